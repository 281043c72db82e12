"""One route for each agent, and detours around conflicts that cost nothing."""

from __future__ import annotations

from collections.abc import Container
from random import Random

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.distances import Distances
from mapfasp.search.neighbours import Steps
from mapfasp.search.occupancy import Conflict, Occupancy

__all__ = ["Conflict", "Traffic"]

# A search that has failed for this long is cheaper to leave to a solver.

_DETOUR_NODES = 300


class Traffic:
    """Starts from shortest routes. It knows capacities, swaps and parking, but no rules."""

    def __init__(self, instance: Instance, distances: Distances, seed: int = 0) -> None:
        self.occupancy = Occupancy(instance)
        self.routes = self.occupancy.routes
        self._instance = instance
        self._distances = distances
        self._steps = Steps(instance.graph)
        # Every conflict holds at least one of these agents.
        self._suspects = set(range(len(instance.agents)))
        # Short routes first: those agents park early, and the others have to go round them.
        random = Random(seed)
        for agent in sorted(self._suspects, key=distances.shortest.__getitem__):
            self.occupancy.add(agent, self._shortest_route(agent, random.getrandbits(16)))

    def replace(self, agent: int, route: Route) -> None:
        self.occupancy.remove(agent)
        self.occupancy.add(agent, trimmed(route))
        self._suspects.add(agent)

    def conflicts(self) -> list[Conflict]:
        conflicts = self.occupancy.conflicts(self._suspects)
        self._suspects = {agent for conflict in conflicts for agent in conflict.agents}
        return conflicts

    def bypass(
        self, movable: Container[int] | None = None, deadline: int | list[int] | None = None
    ) -> list[Conflict]:
        """Remove conflicts by detours, and return the others. No detour makes a new conflict.

        An agent arrives no later than before or, if there is one, by the `deadline`: one for all,
        or one for each agent.
        """
        conflicts = self.conflicts()
        hopeless: set[tuple[int, int]] = set()
        moved = False
        for conflict in conflicts:
            for agent in conflict.agents:
                if movable is not None and agent not in movable:
                    continue
                if not self._persists(conflict, agent):
                    continue
                # Agents that travel together collide at every step, for one and the same reason.
                if (agent, conflict.time - 1) not in hopeless and self._evade(
                    agent,
                    conflict.time,
                    deadline[agent] if isinstance(deadline, list) else deadline,
                ):
                    moved = True
                else:
                    hopeless.add((agent, conflict.time))
        return self.conflicts() if moved else conflicts

    def _persists(self, conflict: Conflict, agent: int) -> bool:
        _, time, vertex, source = conflict
        if source is None:
            crowd = self.occupancy.agents_on(vertex, time)
            return agent in crowd and len(crowd) > self._instance.capacity[vertex]
        step = self.routes[agent][time - 1 : time + 1]
        return len(step) == 2 and bool(self.occupancy.oncoming(step[0], step[1], time))

    def _shortest_route(self, agent: int, phase: int) -> Route:
        to_goal = self._distances.to_goal(agent).data
        steps, blocks = self._steps, self.occupancy.blocks
        vertex = self._instance.agents[agent].start
        route = [vertex]
        for time, left in enumerate(range(to_goal[vertex] - 1, -1, -1), start=1):
            closer = [step for step in steps[vertex] if to_goal[step] == left]
            # A zigzag keeps off the walls, which leaves room for a detour on either side.
            choice = closer[(time + phase) % len(closer)]
            if len(closer) > 1 and blocks(vertex, choice, time):
                choice = next((step for step in closer if not blocks(vertex, step, time)), choice)
            route.append(vertex := choice)
        return route

    def _evade(self, agent: int, time: int, deadline: int | None) -> bool:
        arrival = len(self.routes[agent]) - 1
        deadline = arrival if deadline is None else max(deadline, arrival)
        if not 0 < time <= deadline:
            return False
        route = self.occupancy.remove(agent)
        padding = [route[-1]] * (deadline - arrival) if self._instance.parks else []
        detour = self._detour(agent, route + padding, time, deadline)
        self.occupancy.add(agent, route if detour is None else trimmed(detour))
        return detour is not None

    def _detour(self, agent: int, old: Route, blocked: int, deadline: int) -> Route | None:
        """Back up from the time that is `blocked`, depth first, until a way round is found."""
        to_goal = self._distances.to_goal(agent).data
        steps, blocks, size = self._steps, self.occupancy.blocks, self.occupancy.size
        vanishes = not self._instance.parks
        route = old[:blocked]
        dead: set[int] = set()
        while route and len(dead) < _DETOUR_NODES:
            time, vertex = len(route), route[-1]
            base, best, least = time * size, -1, deadline - time + 1
            former = old[time] if time < len(old) else -1
            for step in steps[vertex]:
                left = to_goal[step]
                better = left < least or (step == former and left <= deadline - time)
                if better and base + step not in dead and not blocks(vertex, step, time):
                    best, least = step, left
                    if step == former:
                        break
            if best < 0:
                dead.add(base - size + route.pop())
                continue
            route.append(best)
            if vanishes and least == 0:
                return route
            if best == former and time >= blocked:
                return route + old[time + 1 :]
        return None
