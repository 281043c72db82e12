from collections import Counter
from itertools import product

from mapfasp.relaxation.goals.assignment import cheapest_assignment, earliest_assignment
from mapfasp.search.distances import UNREACHABLE, Distances, breadth_first
from tests.tiny_instances import random_instance, with_goal_sets

INSTANCES = [with_goal_sets(random_instance(seed), seed) for seed in range(400)]


def every_assignment(instance):
    """The goals and the distances of each."""
    tables = breadth_first(instance.graph, [agent.start for agent in instance.agents])
    for goals in product(*(agent.goals for agent in instance.agents)):
        lengths = [int(table[goal]) for table, goal in zip(tables, goals, strict=True)]
        fits = all(count <= instance.capacity[goal] for goal, count in Counter(goals).items())
        if max(lengths) < UNREACHABLE and (fits or not instance.parks):
            yield list(goals), lengths


def test_no_assignment_is_cheaper_or_earlier():
    impossible = 0
    for instance in INSTANCES:
        every, distances = list(every_assignment(instance)), Distances(instance)
        impossible += not every
        for best, value in ((cheapest_assignment, sum), (earliest_assignment, max)):
            found = best(distances)
            assert (found is None) == (not every)
            if found is not None:
                assert (found.goals, found.lengths) in every
                assert value(found.lengths) == min(value(lengths) for _, lengths in every)
    assert impossible


def test_the_prices_prove_the_sum():
    priced = 0
    for instance in INSTANCES:
        if (found := cheapest_assignment(Distances(instance))) is None:
            continue
        tables = breadth_first(instance.graph, [agent.start for agent in instance.agents])
        paid = sum(
            min(table[goal] + found.prices.get(goal, 0) for goal in agent.goals)
            for table, agent in zip(tables, instance.agents, strict=True)
        )
        refund = sum(price * instance.capacity[goal] for goal, price in found.prices.items())
        assert paid - refund == sum(found.lengths)
        priced += bool(found.prices)
    assert priced > 10


def test_aiming_a_copy_leaves_the_original_alone():
    lengthened = 0
    for instance in INSTANCES[:100]:
        distances = Distances(instance)
        before = list(distances.shortest)
        if (found := cheapest_assignment(distances)) is not None:
            assert distances.aimed(found.goals).shortest == found.lengths
            assert distances.shortest == before
            lengthened += found.lengths != before
    assert lengthened >= 5
