"""One route for each agent, and bypasses: detours around conflicts that cost nothing."""

from __future__ import annotations

from collections.abc import Container
from random import Random
from typing import TYPE_CHECKING, Protocol, TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.detours import Blocks as Blocks
from mapfasp.search.distances import Distances
from mapfasp.search.evasion import Deadlines, Evasion
from mapfasp.search.ledger import Ledger
from mapfasp.search.occupancy import Conflict, Occupancy, earliest_first
from mapfasp.search.router import Router

if TYPE_CHECKING:
    from mapfasp.search.usage import Clash, Usage

# A collision, or a broken pattern of the rules.
Trouble: TypeAlias = "Conflict | Clash"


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
        self.distances = distances.aimed()
        self._router = Router(self.distances, self.occupancy)
        self._ledger = Ledger(self.occupancy)
        self._evasion = Evasion(self.occupancy, self._ledger, self._router)
        # Every clash holds at least one of these agents.
        self._suspects = set(range(len(self.routes)))
        # Short routes first: those agents park early, and the others have to go round them.
        random = Random(seed)
        for agent in sorted(self._suspects, key=distances.shortest.__getitem__):
            route = self._router.shortest(agent, self._rules(agent), random.getrandbits(16))
            self._put(agent, route)

    def take(self, agent: int) -> Route:
        self._evasion.expect_change(agent)
        self._ledger.touch(agent)
        if self.usage is not None:
            self.usage.remove(agent)
        return self.occupancy.remove(agent)

    def replace(self, agent: int, route: Route) -> None:
        self._evasion.expect_change(agent)
        self._suspects.add(agent)
        if self.usage is not None:
            self.usage.remove(agent)
        self._put(agent, trimmed(route))

    def obstacles(self, agent: int) -> Blocks:
        """What the others put in the way of an agent that has been taken out."""
        collides, usage = self.occupancy.blocks, self.usage
        if usage is None:
            return collides
        return lambda u, v, time: collides(u, v, time) or usage.blocks(agent, u, v, time)

    def conflicts(self) -> list[Trouble]:
        conflicts: list[Trouble] = [*earliest_first(self._ledger.conflicts())]
        if self.usage is not None:
            conflicts += self.usage.clashes(self._suspects)
            self._suspects = {agent for conflict in conflicts for agent in conflict.agents}
        return conflicts

    def bypass(
        self, movable: Container[int] | None = None, deadline: int | list[int] | None = None
    ) -> list[Trouble]:
        """Remove conflicts by detours, and return the others. There is no new one among those.

        An agent arrives no later than before or, if there is one, by the `deadline`: one for all,
        or one for each agent. An agent without a conflict may move too, to make way for another.
        """

        def deadlines(agent: int) -> int | None:
            if movable is not None and agent not in movable:
                return None
            own = deadline[agent] if isinstance(deadline, list) else deadline
            return max(own or 0, len(self.routes[agent]) - 1)

        if self.usage is not None or self.pins:
            conflicts = self.conflicts()
            moved = self._evade_under_rules(conflicts, deadlines)
            if self.usage is not None:
                return self.conflicts() if moved else conflicts
        self._evasion.run(lambda agent: None if agent in self.pins else deadlines(agent))
        return self.conflicts()

    def _put(self, agent: int, route: Route) -> None:
        self.occupancy.add(agent, route)
        self._ledger.touch(agent)
        if self.usage is not None:
            self.usage.add(agent, route)

    def _rules(self, agent: int) -> Blocks | None:
        usage, pin = self.usage, self.pins.get(agent)
        if usage is None:
            return None if pin is None else lambda _, v, time: pin.bars(v, time)
        if pin is None:
            return lambda u, v, time: usage.blocks(agent, u, v, time)
        return lambda u, v, time: pin.bars(v, time) or usage.blocks(agent, u, v, time)

    def _evade_under_rules(self, conflicts: list[Trouble], deadlines: Deadlines) -> bool:
        """One pass, for the agents that patterns or pins bind. Whether any has moved."""
        moved, hopeless = False, set()
        for conflict in conflicts:
            for agent in conflict.agents:
                if self._rules(agent) is None or (deadline := deadlines(agent)) is None:
                    continue
                time = conflict.time if isinstance(conflict, Conflict) else conflict.time_of(agent)
                if (agent, time) in hopeless or not self._persists(conflict, agent):
                    continue
                if (agent, time - 1) not in hopeless and self._evade_ruled(agent, time, deadline):
                    moved = True
                else:
                    hopeless.add((agent, time))
        return moved

    def _persists(self, conflict: Trouble, agent: int) -> bool:
        if isinstance(conflict, Conflict):
            return any(each[1:] == conflict[1:] for each in self._ledger.conflicts_of(agent))
        return self.usage is not None and self.usage.persists(conflict, agent)

    def _evade_ruled(self, agent: int, time: int, deadline: int) -> bool:
        route, usage, pin = self.routes[agent], self.usage, self.pins.get(agent)
        if not 0 < time <= deadline:
            return False
        if usage is not None:
            usage.remove(agent)
        detour = self._router.detour(agent, time, deadline, self._rules(agent)).route
        if (
            not detour
            or (pin is not None and pin.departures(detour))
            or (usage is not None and not usage.improves(agent, route, detour))
        ):
            if usage is not None:
                usage.add(agent, route)
            return False
        self._evasion.expect_change(agent)
        self._put(agent, detour)
        return True
