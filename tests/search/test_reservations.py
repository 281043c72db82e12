"""The reservation table against the definitions, while paths of any kind come and go."""

from random import Random

import numpy as np
import pytest

from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.search.reservations import NOBODY, NOWHERE, ReservationTable
from tests.tiny_instances import line, on_edges


def place(instance, route, time):
    if time < len(route):
        return route[time]
    return route[-1] if route and instance.parks else NOWHERE


def met(instance, routes, agent, source, vertex, time):
    """Whom this step conflicts with, and whether by a swap."""
    others = [(other, route) for other, route in enumerate(routes) if other != agent]
    crowd = [other for other, route in others if place(instance, route, time) == vertex]
    found = {(other, False) for other in crowd if len(crowd) >= instance.capacity[vertex]}
    if source != vertex and not instance.swaps and time:
        found |= {
            (x, True) for x, route in others if route[time - 1 : time + 1] == [vertex, source]
        }
    return found


def changed(graph, old, random):
    """A random walk, which often shares its beginning, its end or its length with the old one."""
    route = old[: random.randint(0, len(old))]
    for _ in range(random.choice((0, 1, 3, 12))):
        steps = [route[-1], *graph.successors(route[-1])] if route else range(graph.size)
        route.append(random.choice(steps))
    return route + old[len(route) :] * random.randrange(2)


def tables():
    for number in range(60):
        instance, random = random_instance(Shape(size=5, agents=6), 0, number), Random(number)
        routes = [changed(instance.graph, [], random) for _ in instance.agents]
        table = ReservationTable(instance, routes)
        for _ in range(4):
            yield instance, routes, table
            for agent in random.choices(range(len(routes)), k=10):
                routes[agent] = changed(instance.graph, routes[agent], random)
                assert table.replace(agent, routes[agent]).tolist() == routes[agent]


def test_it_holds_the_paths():
    for instance, routes, table in tables():
        agents, times = np.arange(len(routes)), np.arange(max(map(len, routes)) + 2)
        assert [table.route(agent) for agent in agents] == routes
        assert table.costs.tolist() == [len(route) - 1 for route in routes]
        expected = [[place(instance, route, time) for time in times] for route in routes]
        assert table.vertices_at(agents, times).tolist() == expected


def test_a_step_is_blocked_exactly_if_it_meets_somebody():
    answers = set()
    for instance, routes, table in tables():
        for source in range(instance.graph.size):
            for vertex in (source, *instance.graph.successors(source)):
                for time in range(1, max(map(len, routes)) + 2, 2):
                    for agent in (NOBODY, 0):
                        step = agent, source, vertex, time
                        answers.add(expected := bool(met(instance, routes, *step)))
                        assert table.is_blocked(*step) == expected
    assert answers == {False, True}


def test_meetings_are_those_of_the_definition():
    kinds = set()
    for instance, routes, table in tables():
        for agent, route in enumerate(routes):
            steps = list(zip(route[:1] + route, route, range(len(route)), strict=False))
            if route and instance.parks:
                passed = {t for each in routes for t, v in enumerate(each) if v == route[-1]}
                steps += [(route[-1], route[-1], time) for time in passed if time >= len(route)]
            expected = [(x[2], *each) for x in steps for each in met(instance, routes, agent, *x)]
            found = table.meetings(agent)
            assert sorted(found) == sorted(expected)
            assert [time for time, *_ in found] == sorted(time for time, *_ in found)
            kinds |= {(swaps, time >= len(route)) for time, _, swaps in found}
    assert kinds == {(True, False), (False, False), (False, True)}


@pytest.mark.parametrize(
    "ask",
    [
        lambda table: table.replace(0, [0, 3]),
        lambda table: table.replace(0, [-1]),
        lambda table: table.replace(1, [0]),
        lambda table: table.remove(-1),
        lambda table: table.route(1),
        lambda table: table.meetings(1),
        lambda table: table.is_blocked(0, 0, 3, 1),
        lambda table: table.is_blocked(1, 0, 0, 1),
    ],
)
def test_an_unknown_agent_or_vertex_is_refused_and_changes_nothing(ask):
    table = ReservationTable(on_edges(line(0, 2), [(0, 2)]), [[0, 1, 2]])
    with pytest.raises(IndexError):
        ask(table)
    assert table.route(0) == [0, 1, 2]
