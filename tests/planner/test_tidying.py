import pytest

from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.planner.instance_arrays import arrays_of
from mapfasp.planner.joint import lacam
from mapfasp.planner.prioritised.breaches import breach_finder
from mapfasp.planner.prioritised.drafting import draft
from mapfasp.planner.tidying import tidy
from mapfasp.problem.plan import count_moves
from mapfasp.relaxation.goals.assignment import cheapest_assignment
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.occupancy import Occupancy
from mapfasp.search.space import SearchSpace
from tests.planner.helpers import on_rows, verdict_on
from tests.tiny_instances import line, on_edges, random_instance, with_goal_sets, with_rule

FIDGETING = [[1, 0, 1, 2, 1, 2]]


def rough_plan(instance):
    distances = Distances(instance)
    # A plan for the first goals leaves much to gain from the others.
    goals = [agent.goal for agent in instance.agents]
    if UNREACHABLE in distances.aimed(goals).shortest:
        goals = cheapest_assignment(distances).goals
    search = lacam.ConfigurationSearch(arrays_of(distances), 0, arrays_of(distances.aimed(goals)))
    return search.routes() if search.advance() == lacam.FOUND else None


def tidied(instance, routes, by_makespan=True):
    space = SearchSpace(instance)
    schedule = draft(space, routes, 0)
    tidy(schedule, breach_finder(space), by_makespan)
    verdict_on(instance, schedule.routes())
    return schedule.routes()


def options_alone(instance, routes, agent):
    """Each possible arrival among the others' paths, with its fewest moves. Nothing is pruned."""
    others, own = Occupancy(instance), instance.agents[agent]
    for other, route in enumerate(routes):
        if other != agent:
            others.add(other, route)
    span, moves = max(map(len, routes)) + 1, {own.start: 0}
    for time in range(len(routes[agent])):
        later = range(time + 1, span) if instance.parks else ()
        ends = [
            v for v in own.goals if v in moves and not any(others.blocks(v, v, t) for t in later)
        ]
        if ends:
            yield time, min(map(moves.__getitem__, ends))
        steps = [
            (count + (there != here), there)
            for here, count in moves.items()
            for there in (here, *instance.graph.successors(here))
            if not others.blocks(here, there, time + 1)
        ]
        moves = {there: count for count, there in sorted(steps, reverse=True)}


def instances():
    for seed, instance in enumerate(plain_instances()):
        yield instance
        yield with_goal_sets(instance, seed)


def plain_instances():
    yield from (random_instance(seed, most_vertices=9, most_agents=5) for seed in range(200))
    rows = ["........", ".@@.@.2.", "...2....", ".@..@@..", "........"]
    for seed in range(18):
        yield on_rows(rows, 16, seed, at_goal=("stay", "stay", "vanish")[seed % 3])


@pytest.mark.parametrize("by_makespan", [False, True])
def test_no_agent_could_do_better_alone(by_makespan):
    changed = 0
    for instance in instances():
        if quick_proof(instance) or (rough := rough_plan(instance)) is None:
            continue
        routes = tidied(instance, rough, by_makespan)
        changed += routes != rough
        for agent, route in enumerate(routes):
            options = dict(options_alone(instance, routes, agent))
            assert count_moves(route) == min(options.values())
            assert len(route) - 1 == min(options) or not by_makespan
            assert len(route) <= len(rough[agent])
    assert changed > 30


def test_a_deadline_leaves_a_legal_plan_and_says_so():
    schedule = draft(SearchSpace(on_edges(line(0, 2), [(1, 2)])), FIDGETING, 0)
    assert not tidy(schedule, None, False, deadline=0)
    assert schedule.routes() == FIDGETING


@pytest.mark.parametrize(
    ("rule", "arrival", "moves"),
    [
        (":- at(a,2,T), T < 3.", 3, 1),
        (":- not at(a,0,_).", 3, 3),
        (":- at(a,V,T), at(a,V,T+1). :- at(a,2,1).", 3, 3),
        (":- #count { T : move(a,_,_,T) } != 5.", 5, 5),
    ],
)
def test_rules_still_hold(rule, arrival, moves):
    (route,) = tidied(with_rule(on_edges(line(0, 2), [(1, 2)]), rule), FIDGETING)
    assert (len(route) - 1, count_moves(route)) == (arrival, moves)


def test_an_agent_that_a_rule_holds_does_not_keep_the_others_untidy():
    instance = on_edges([*line(0, 2), *line(3, 5)], [(1, 2), (4, 5)], objective="makespan")
    instance = with_rule(instance, ":- #count { T : move(a,_,_,T) } != 5.")
    assert tidied(instance, [*FIDGETING, [4, 3, 4, 5]])[1] == [4, 5]
