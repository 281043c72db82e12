"""Reading an agent's route from a model."""

from __future__ import annotations

from mapfasp.backends.sat.mdd import WindowedMdd
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.distances import Distances
from mapfasp.search.neighbours import Steps
from mapfasp.search.occupancy import Occupancy


class Decoder:
    """Outside its window a route is free: it keeps to the old one, and out of others' way."""

    def __init__(self, instance: Instance, distances: Distances) -> None:
        self._instance = instance
        self._distances = distances
        self._size = instance.graph.size
        self._forward = Steps(instance.graph)
        self._backward = Steps(instance.graph.reverse)

    def route(self, layers: WindowedMdd, model: BoolArray, old: Route, others: Occupancy) -> Route:
        arrival = layers.shortest + layers.delay(model)
        if not layers.window or arrival < layers.window.start:
            start = self._instance.agents[layers.agent].start
            return self._onwards(layers, [start], arrival, old, others)
        keys, variables = layers.nodes
        true = set(keys[model[variables]].tolist())
        last = min(arrival, layers.window.stop - 1)
        to_goal = self._distances.to_goal(layers.agent)
        ends = layers.during(range(last, last + 1))
        vertices = ends.keys[model[ends.variables]] % self._size
        exits = vertices[to_goal[vertices] <= arrival - last].tolist()
        vertex = old[last] if old[last : last + 1] and old[last] in exits else exits[0]
        route = self._back_to_start(layers, vertex, last, true, old, others)
        return self._onwards(layers, route, arrival, old, others)

    def _back_to_start(
        self,
        layers: WindowedMdd,
        vertex: int,
        last: int,
        true: set[int],
        old: Route,
        others: Occupancy,
    ) -> Route:
        from_start = self._distances.from_start(layers.agent).data
        route = [vertex]
        for time in range(last - 1, -1, -1):
            if time >= layers.window.start:
                options = [u for u in self._backward[vertex] if time * self._size + u in true]
            else:
                options = [u for u in self._backward[vertex] if from_start[u] <= time]
            if time < len(old) and old[time] in options:
                if time < layers.window.start:
                    return old[: time + 1] + route[::-1]
                vertex = old[time]
            elif len(options) == 1:
                vertex = options[0]
            else:
                options = options[time % 2 :] + options[: time % 2]
                vertex = next((u for u in options if not others.blocks(u, u, time)), options[0])
            route.append(vertex)
        return route[::-1]

    def _onwards(
        self, layers: WindowedMdd, route: Route, arrival: int, old: Route, others: Occupancy
    ) -> Route:
        to_goal = self._distances.to_goal(layers.agent).data
        vertex = route[-1]
        for time in range(len(route), arrival + 1):
            if to_goal[vertex] == 0:
                break
            options = [v for v in self._forward[vertex] if to_goal[v] <= arrival - time]
            if len(old) <= arrival + 1 and time < len(old) and old[time] in options:
                return route + old[time:]
            if len(options) > 1:
                options = sorted(options[time % 2 :] + options[: time % 2], key=to_goal.__getitem__)
                free = (v for v in options if not others.blocks(vertex, v, time))
                options[0] = next(free, options[0])
            route.append(vertex := options[0])
        return route
