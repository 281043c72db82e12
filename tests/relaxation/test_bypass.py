"""`Traffic` against the definitions, on crowded tiny instances of every variety."""

from collections import defaultdict
from itertools import combinations
from random import Random

import numpy as np
import pytest

from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.problem.plan import labelled, trimmed
from mapfasp.relaxation.bypass import router
from mapfasp.relaxation.bypass.traffic import Traffic
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.occupancy import Conflict
from mapfasp.search.space import SearchSpace
from mapfasp.settings import DEFAULTS, Settings
from mapfasp.validation.validator import validate_plan
from tests.tiny_instances import line, on_edges, with_rule

CROWDED = Shape(size=7, agents=9)
NO_U_TURNS = ":- move(A,U,V,T), move(A,V,U,T+1)."
NO_FOLLOWING = ":- move(A,_,V,T), at(B,V,T-1), A != B."


def place(instance, route, time):
    if time < len(route):
        return route[time]
    return route[-1] if route and instance.parks else None


def by_definition(instance, routes):
    found = set()
    for time in range(max(map(len, routes))):
        crowds = defaultdict(list)
        for agent, route in enumerate(routes):
            crowds[place(instance, route, time)].append(agent)
        crowds.pop(None, None)
        for vertex, crowd in crowds.items():
            if len(crowd) > instance.capacity[vertex] and any(time < len(routes[a]) for a in crowd):
                found.add(Conflict(tuple(crowd), time, vertex))
        for pair in combinations(range(len(routes)), 2) if time and not instance.swaps else ():
            one, other = (routes[agent][time - 1 : time + 1] for agent in pair)
            if len(set(one)) == 2 and one == other[::-1]:
                found.add(Conflict(pair, time, one[1], one[0]))
    return found


def parts(conflicts):
    return {(a, c.time, c.vertex, c.source) for c in conflicts for a in c.agents}


def wandering(distances, agent, slack, random):
    """A random route that is at most `slack` steps late."""
    states, to_goal = [distances.agent_graphs[agent].start], distances.to_goal(agent)
    for left in range(distances.shortest[agent] + slack - 1, -1, -1):
        if to_goal[states[-1]] == 0 and not distances.instance.parks:
            break
        steps = distances.steps(agent)[states[-1]]
        states.append(random.choice([step for step in steps if to_goal[step] <= left]))
    return trimmed(distances.route_of(agent, states))


def history(instance, distances, seed, settings=DEFAULTS):
    """Rounds of new routes and deadlines, as a backend has them. Yields before each bypass."""
    random, agents = Random(seed), range(len(instance.agents))
    traffic = Traffic(instance, distances, seed, settings=settings)
    deadlines = [shortest + random.choice((0, 0, 1, 3)) for shortest in distances.shortest]
    for _ in range(4):
        yield traffic, {agent for agent in agents if random.random() < 0.9}, list(deadlines)
        for agent in random.sample(agents, min(2, len(agents))):
            deadlines[agent] += random.choice((0, 1, 9))
            if random.random() < 0.5:
                traffic.take(agent)
            slack = deadlines[agent] - distances.shortest[agent]
            traffic.replace(agent, wandering(distances, agent, random.randint(0, slack), random))
        deadlines[random.choice(agents)] += 1


def histories(seed, count, rule=None, settings=DEFAULTS):
    for number in range(count):
        instance = random_instance(CROWDED, seed, number)
        distances = (
            SearchSpace(with_rule(instance, rule)).distances if rule else Distances(instance)
        )
        if max(distances.shortest) < UNREACHABLE:
            for state in history(instance, distances, number, settings):
                yield instance, *state


def test_conflicts_are_those_of_the_definition():
    for instance, traffic, movable, deadlines in histories(0, 150):
        assert set(traffic.conflicts()) == by_definition(instance, traffic.routes)
        after = traffic.bypass(movable, deadlines)
        assert set(after) == by_definition(instance, traffic.routes)
        assert after == traffic.occupancy.conflicts(range(len(deadlines)))
        assert [c.time for c in after] == sorted(c.time for c in after)
        violations = validate_plan(instance, labelled(instance, traffic.routes)).violations
        assert {violation.kind for violation in violations} <= {"capacity", "swap"}
        assert bool(after) == bool(violations)


@pytest.mark.parametrize(("rule", "count"), [(None, 300), (NO_U_TURNS, 25)])
def test_bypassing_costs_nothing_and_only_removes_conflicts(rule, count):
    removed = 0
    for _, traffic, movable, deadlines in histories(1, count, rule):
        before, routes = parts(traffic.conflicts()), list(traffic.routes)
        after = parts(traffic.bypass(movable, deadlines))
        assert after < before or (after == before and traffic.routes == routes)
        for agent, (old, new) in enumerate(zip(routes, traffic.routes, strict=True)):
            assert new == old or agent in movable
            assert (new[0], new[-1]) == (old[0], old[-1])
            assert new == trimmed(new)
            assert len(new) - 1 <= deadlines[agent]
            assert len(traffic.distances.states_of(agent, new)) == len(new)
        removed += len(before - after)
    assert removed > count


def has_clear_route(instance, routes, agent, deadline):
    """Whether it can reach its goal without any conflict, by a search of every node."""
    others = [route for other, route in enumerate(routes) if other != agent]

    def is_free(source, vertex, time):
        crowd = sum(place(instance, route, time) == vertex for route in others)
        swaps = source != vertex and any(r[time - 1 : time + 1] == [vertex, source] for r in others)
        return crowd < instance.capacity[vertex] and (instance.swaps or not swaps)

    start, goal = routes[agent][0], routes[agent][-1]
    reached = {start} if is_free(start, start, 0) else set()
    for time in range(1, deadline + 1):
        if goal in reached and not instance.parks:
            return True
        steps = ((u, v) for u in reached for v in (u, *instance.graph.successors(u)))
        reached = {v for u, v in steps if is_free(u, v, time)}
    later = range(deadline, deadline + max(map(len, routes))) if instance.parks else ()
    return goal in reached and all(is_free(goal, goal, time) for time in later)


def test_nobody_is_left_in_a_conflict_that_has_a_clear_route():
    checked = 0
    for instance, traffic, movable, deadlines in histories(2, 300):
        left = {agent for c in traffic.bypass(movable, deadlines) for agent in c.agents}
        for agent in left & movable:
            assert not has_clear_route(instance, traffic.routes, agent, deadlines[agent])
            checked += 1
    assert checked > 500


def test_a_search_that_runs_out_of_budget_leaves_the_routes_sound():
    hasty = Settings(bypass_budget=6)
    for instance, traffic, movable, deadlines in histories(4, 100, settings=hasty):
        before = parts(traffic.conflicts())
        traffic.bypass(movable, deadlines)
        assert parts(by_definition(instance, traffic.routes)) <= before


def test_a_failed_search_is_not_repeated_until_something_near_it_changes(monkeypatch):
    instance = on_edges([*line(0, 4), (2, 5), *line(6, 8)], [(0, 4), (4, 0), (6, 8)])
    traffic = Traffic(instance, Distances(instance))
    conflicts = traffic.bypass()
    with monkeypatch.context() as patch:
        patch.delattr(router.Router, "detour")
        traffic.replace(0, traffic.take(0))
        traffic.replace(2, [6, 6, 7, 8])
        assert traffic.bypass() == conflicts != []
    traffic.replace(1, [4, 3, 2, 5, 2, 1, 0])
    assert traffic.bypass(deadline=[5, 6, 3]) == []


def test_a_third_agent_makes_way_for_a_bypass():
    """a can leave b only through c's place, and c has a second way."""
    edges = [(0, 1), (1, 2), (0, 3), (3, 2), (4, 1), (1, 5), (6, 3), (3, 7), (6, 8), (8, 7)]
    agents = Agent("a", 0, 2), Agent("b", 4, 5), Agent("c", 6, 7)
    instance = Instance(Graph.from_edges(range(9), edges), agents)
    traffic = Traffic(instance, Distances(instance))
    for agent, route in enumerate([[0, 1, 2], [4, 1, 5], [6, 3, 7]]):
        traffic.replace(agent, route)
    assert traffic.bypass(movable={0, 1}) == [Conflict((0, 1), 1, 1)]
    assert traffic.bypass() == []
    assert traffic.routes == [[0, 3, 2], [4, 1, 5], [6, 8, 7]]


def test_an_agent_waits_for_another_to_come_through_a_long_corridor():
    instance = on_edges([*line(0, 300), (1, 301)], [(0, 300), (300, 301)])
    traffic = Traffic(instance, Distances(instance))
    assert traffic.bypass(deadline=[598, 300]) != []
    assert traffic.bypass(deadline=[599, 300]) == []


def test_an_agent_waits_in_a_large_room_for_the_way_out():
    free = np.ones((70, 221), dtype=bool)
    free[1:, 70:] = False
    graph = Graph.from_grid(free)
    ends = [((0, 69), (220, 0)), ((220, 0), (69, 1))]
    agents = tuple(Agent(str(start), graph.find(start), graph.find(goal)) for start, goal in ends)
    instance = Instance(graph, agents)
    traffic = Traffic(instance, Distances(instance))
    assert traffic.conflicts() != []
    assert traffic.bypass(movable={0}, deadline=400) == []


def test_a_bypass_breaks_no_pattern_that_held():
    removed = 0
    for number in range(25):
        instance = with_rule(random_instance(CROWDED, 5, number), NO_FOLLOWING)
        space = SearchSpace(instance)
        traffic = Traffic(instance, space.distances, number, space.usage())
        before = {(a, c.time, type(c)) for c in traffic.conflicts() for a in c.agents}
        left = traffic.bypass(deadline=max(space.distances.shortest) + 2)
        collisions = {c for c in left if isinstance(c, Conflict)}
        assert collisions == by_definition(instance, traffic.routes)
        after = {(a, c.time, type(c)) for c in left for a in c.agents}
        assert after <= before
        removed += sum(kind is not Conflict for _, _, kind in before - after)
    assert removed > 10
