"""A sample of the paths that the agents' state graphs deny them, for clingo to confirm.

A path that is denied for two reasons would hide a wrong one. So these stay close to a path that is
allowed or shortest: a wait more or less, a loop left out, a step aside.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from random import Random

from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.distances import UNREACHABLE, Distances, breadth_first
from mapfasp.search.neighbours import Steps

# The map is searched for only so many agents that their vertices add up to this.
_VERTICES_SEARCHED = 50_000
_TRIES = 6
_MOST_STOPS = 4
_LONGEST_WAIT = 12


def denied_paths(
    distances: Distances, steps: int, named: Sequence[int]
) -> Iterator[dict[int, Route]]:
    """Endless batches with at most one new path for each agent, and about so many `steps` each.

    Agents that have no path at all come first. The first batch has shortest paths of the map.
    They also get tours of the vertices that the rules have `named`, in case one has to be visited.
    """
    instance, random = distances.instance, Random(0)
    agents = [agent for agent, own in enumerate(distances.agent_graphs) if not own.graph.plain]
    random.shuffle(agents)
    agents.sort(key=lambda agent: distances.shortest[agent] < UNREACHABLE)
    searched = agents[: 1 + _VERTICES_SEARCHED // instance.graph.size]
    on_map = Distances(replace(instance, agents=tuple(instance.agents[a] for a in searched)))
    around, seen = Steps(instance.graph), set[tuple[int, ...]]()

    stops = random.sample(named, min(len(named), _MOST_STOPS))
    towards = cache(lambda stop: breadth_first(instance.graph.reverse, [stop])[0])

    def tour(agent: int, vertices: Sequence[int]) -> Iterator[Route]:
        route = [instance.agents[agent].start]
        for left in (*map(towards, vertices), on_map.to_goal(searched.index(agent))):
            if left[route[-1]] >= UNREACHABLE:
                return
            while left[route[-1]]:
                route.append(min(around[route[-1]], key=left.item))
        yield route

    @cache
    def originals(agent: int) -> list[Route]:
        tables = [(on_map, searched.index(agent))] if agent in searched else []
        tables.append((distances, agent))
        return [shortest_route(x, i, random) for x, i in tables if x.shortest[i] < UNREACHABLE]

    def candidates(agent: int) -> Iterator[Route]:
        yield from originals(agent)[: agent in searched]
        is_stuck = distances.shortest[agent] >= UNREACHABLE and agent in searched
        if is_stuck and stops and random.random() < 0.5:
            some = random.sample(stops, random.choice((len(stops), random.randint(1, len(stops)))))
            yield from tour(agent, some)
        for _ in range(_TRIES if originals(agent) else 0):
            route = random.choice(originals(agent))
            for _ in range(random.choice((1, 1, 2))):
                route = trimmed(random.choice(_CHANGES)(route, around, random))
            yield route

    while True:
        batch, left = {}, steps
        for agent in (agent for agent in agents if left > 0):
            for route in candidates(agent):
                # To make and to walk a path is far less work than to ground it.
                left -= len(route) // 4
                if (agent, *route) not in seen and not is_allowed(distances, agent, route):
                    seen.add((agent, *route))
                    batch[agent], left = route, left - len(route)
                    break
        yield batch
        random.shuffle(agents)


def shortest_route(distances: Distances, agent: int, random: Random | None = None) -> Route:
    """In the agent's state graph, where it must have one. Ties go to the first step, or to any."""
    states, left = [distances.agent_graphs[agent].start], distances.to_goal(agent).item
    steps = distances.steps(agent)
    for remaining in reversed(range(distances.shortest[agent])):
        nearer = [state for state in steps[states[-1]] if left(state) == remaining]
        states.append(random.choice(nearer) if random else nearer[0])
    return distances.route_of(agent, states)


def is_allowed(distances: Distances, agent: int, route: Route) -> bool:
    ends = distances.agent_graphs[agent].ends
    states = distances.states_of(agent, route) if ends else []
    return len(states) == len(route) and states[-1] in ends


def _with_waits(route: Route, _around: Steps, random: Random) -> Route:
    time = random.choice((0, random.randrange(len(route))))
    waits = random.randint(1, random.choice((1, 3, _LONGEST_WAIT)))
    return route[:time] + [route[time]] * waits + route[time:]


def _with_shortcut(route: Route, around: Steps, random: Random) -> Route:
    """Without a wait, or without a stretch whose ends are one step apart."""
    latest = {vertex: time for time, vertex in enumerate(route)}
    cuts = [(t + 1, t + 2) for t in range(len(route) - 1) if route[t] == route[t + 1]]
    cuts += [
        (t + 1, latest[v])
        for t, u in enumerate(route)
        for v in around[u]
        if latest.get(v, 0) > t + 1
    ]
    first, last = random.choice(cuts or [(0, 0)])
    return route[:first] + route[last:]


def _with_step_aside(route: Route, around: Steps, random: Random) -> Route:
    """Onto another vertex, and from there back or further on."""
    time = random.randrange(len(route))
    aside = random.choice(around[route[time]])
    onward = [t for t in range(time, min(time + 3, len(route))) if route[t] in around[aside]]
    return [*route[: time + 1], aside, *route[random.choice(onward) :]] if onward else route


_CHANGES: Sequence[Callable[[Route, Steps, Random], Route]] = (
    _with_waits,
    _with_shortcut,
    _with_step_aside,
)
