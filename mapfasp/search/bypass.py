"""One route for each agent, and bypasses: detours around conflicts that cost nothing."""

from __future__ import annotations

from collections.abc import Callable, Container
from random import Random
from typing import TYPE_CHECKING, Protocol, TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.distances import Distances
from mapfasp.search.long_waits import clear_route
from mapfasp.search.occupancy import Conflict, Occupancy

if TYPE_CHECKING:
    from mapfasp.search.usage import Clash, Usage

# A collision, or a broken pattern of the rules.
Trouble: TypeAlias = "Conflict | Clash"

# Whether a step from a vertex to a vertex, ending at a time, runs into something.
Blocks: TypeAlias = Callable[[int, int, int], bool]

# A search that has failed for this long is cheaper to leave to a solver.
_DETOUR_NODES = 300

# With this much slack a whole search is cheaper than the layers that a solver would need.
_LONG_WAIT = 8


class Pin(Protocol):
    """What a solver has fixed of an agent's route, because a rule reads it."""

    def bars(self, vertex: int, time: int) -> bool: ...

    def departures(self, route: Route) -> list[int]:
        """The times at which the route is not as it was fixed."""


class Traffic:
    """Starts from shortest routes. Of the rules, it knows the state graphs and the `usage`.

    A bypass keeps to the goal on which the route ends: that is where `distances` are aimed.
    """

    def __init__(
        self, instance: Instance, distances: Distances, seed: int = 0, usage: Usage | None = None
    ) -> None:
        self.occupancy = Occupancy(instance)
        self.routes = self.occupancy.routes
        self.usage = usage
        self.pins: dict[int, Pin] = {}
        self._instance = instance
        self.distances = distances.aimed()
        # Every conflict holds at least one of these agents.
        self._suspects = set(range(len(instance.agents)))
        self._searched: set[int] = set()
        # Short routes first: those agents park early, and the others have to go round them.
        random = Random(seed)
        for agent in sorted(self._suspects, key=distances.shortest.__getitem__):
            self._put(agent, self._shortest_route(agent, random.getrandbits(16)))

    def take(self, agent: int) -> Route:
        if self.usage is not None:
            self.usage.remove(agent)
        return self.occupancy.remove(agent)

    def replace(self, agent: int, route: Route) -> None:
        self.take(agent)
        self._put(agent, trimmed(route))
        self._suspects.add(agent)
        self._searched.discard(agent)

    def obstacles(self, agent: int) -> Blocks:
        """What the others put in the way of an agent that has been taken out."""
        collides, usage = self.occupancy.blocks, self.usage
        if usage is None:
            return collides
        return lambda u, v, time: collides(u, v, time) or usage.blocks(agent, u, v, time)

    def conflicts(self) -> list[Trouble]:
        conflicts: list[Trouble] = [*self.occupancy.conflicts(self._suspects)]
        if self.usage is not None:
            conflicts += self.usage.clashes(self._suspects)
        self._suspects = {agent for conflict in conflicts for agent in conflict.agents}
        return conflicts

    def bypass(
        self, movable: Container[int] | None = None, deadline: int | list[int] | None = None
    ) -> list[Trouble]:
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
                time = conflict.time if isinstance(conflict, Conflict) else conflict.time_of(agent)
                if (agent, time) in hopeless and self.usage is not None:
                    continue
                if not self._persists(conflict, agent):
                    continue
                # Agents that travel together collide at every step, for one and the same reason.
                if (agent, time - 1) not in hopeless and self._evade(
                    agent, time, deadline[agent] if isinstance(deadline, list) else deadline
                ):
                    moved = True
                else:
                    hopeless.add((agent, time))
        return self.conflicts() if moved else conflicts

    def _put(self, agent: int, route: Route) -> None:
        self.occupancy.add(agent, route)
        if self.usage is not None:
            self.usage.add(agent, route)

    def _persists(self, conflict: Trouble, agent: int) -> bool:
        if not isinstance(conflict, Conflict):
            return self.usage is not None and self.usage.persists(conflict, agent)
        _, time, vertex, source = conflict
        if source is None:
            crowd = self.occupancy.agents_on(vertex, time)
            return agent in crowd and len(crowd) > self._instance.capacity[vertex]
        step = self.routes[agent][time - 1 : time + 1]
        return len(step) == 2 and bool(self.occupancy.oncoming(step[0], step[1], time))

    def _on_states(self, agent: int, blocks: Blocks) -> Blocks:
        graph, pin = self.distances.journeys[agent].graph, self.pins.get(agent)
        if graph.plain and pin is None:
            return blocks
        vertex = graph.vertex.data
        if pin is None:
            return lambda u, v, time: blocks(vertex[u], vertex[v], time)
        return lambda u, v, time: pin.bars(vertex[v], time) or blocks(vertex[u], vertex[v], time)

    def _shortest_route(self, agent: int, phase: int) -> Route:
        to_goal = self.distances.to_goal(agent).data
        steps, blocks = self.distances.steps(agent), self._on_states(agent, self.obstacles(agent))
        state = self.distances.journeys[agent].start
        states = [state]
        for time, left in enumerate(range(to_goal[state] - 1, -1, -1), start=1):
            closer = [step for step in steps[state] if to_goal[step] == left]
            # A zigzag keeps off the walls, which leaves room for a detour on either side.
            choice = closer[(time + phase) % len(closer)]
            if len(closer) > 1 and blocks(state, choice, time):
                choice = next((step for step in closer if not blocks(state, step, time)), choice)
            states.append(state := choice)
        return trimmed(self.distances.route_of(agent, states))

    def _evade(self, agent: int, time: int, deadline: int | None) -> bool:
        arrival = len(self.routes[agent]) - 1
        deadline = arrival if deadline is None else max(deadline, arrival)
        if not 0 < time <= deadline:
            return False
        route, usage = self.routes[agent], self.usage
        self.distances.aim({agent: route[-1]})
        padding = [route[-1]] * (deadline - arrival) if self._instance.parks else []
        old, to_goal = (
            self.distances.states_of(agent, route + padding),
            self.distances.to_goal(agent),
        )
        if len(old) < time or to_goal[old[-1]] > 0:
            return False
        self.take(agent)
        states = self._detour(agent, old, time, deadline)
        spare = deadline - self.distances.shortest[agent]
        if states is None and spare >= _LONG_WAIT and self._may_search(agent):
            states = clear_route(self.distances, self.occupancy, agent, deadline)
            self._searched.add(agent)
        detour = route if states is None else trimmed(self.distances.route_of(agent, states))
        if (pin := self.pins.get(agent)) and pin.departures(detour):
            detour = route
        if usage is not None and detour is not route and not usage.improves(agent, route, detour):
            detour = route
        self._put(agent, detour)
        return detour is not route

    def _may_search(self, agent: int) -> bool:
        """The whole search knows no rules, and is tried once for each route from a solver."""
        plain = self.distances.journeys[agent].graph.plain
        is_free = plain and self.usage is None and agent not in self.pins
        return is_free and agent not in self._searched

    def _detour(self, agent: int, old: list[int], blocked: int, deadline: int) -> list[int] | None:
        """Back up from the time that is `blocked`, depth first, until a way round is found."""
        to_goal = self.distances.to_goal(agent).data
        steps, blocks = self.distances.steps(agent), self._on_states(agent, self.obstacles(agent))
        vanishes, size = not self._instance.parks, len(to_goal)
        states = old[:blocked]
        dead: set[int] = set()
        while states and len(dead) < _DETOUR_NODES:
            time, state = len(states), states[-1]
            base, best, least = time * size, -1, deadline - time + 1
            former = old[time] if time < len(old) else -1
            for step in steps[state]:
                left = to_goal[step]
                better = left < least or (step == former and left <= deadline - time)
                if better and base + step not in dead and not blocks(state, step, time):
                    best, least = step, left
                    if step == former:
                        break
            if best < 0:
                dead.add(base - size + states.pop())
                continue
            states.append(best)
            if least == 0 and (vanishes or time == deadline):
                return states
            if best == former and time >= blocked:
                return states + old[time + 1 :]
        return None
