"""Bypasses for the agents that patterns or pins bind."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol, TypeAlias

from mapfasp.problem.plan import Route
from mapfasp.relaxation.bypass.conflict_set import ConflictSet
from mapfasp.relaxation.bypass.evasion import Deadlines
from mapfasp.relaxation.bypass.failures import Failures
from mapfasp.relaxation.bypass.router import Router
from mapfasp.search.occupancy import Conflict, Occupancy
from mapfasp.search.paths.shortest_paths import Blocks

if TYPE_CHECKING:
    from mapfasp.search.usage import PatternConflict, Usage

# A collision, or a broken pattern of the rules.
AnyConflict: TypeAlias = "Conflict | PatternConflict"


class Pin(Protocol):
    """What a solver has fixed of an agent's route, because a rule reads it."""

    def bars(self, vertex: int, time: int) -> bool: ...

    def departures(self, route: Route) -> list[int]:
        """The times at which the route is not as it was fixed."""


def rules_for(agent: int, usage: Usage | None, pin: Pin | None) -> Blocks | None:
    """A test of whether the patterns or the pin bar a step, or None if there are neither.

    The agent's route must be out of the `usage` while the test is used.
    """
    if usage is None:
        return None if pin is None else lambda _, v, time: pin.bars(v, time)
    if pin is None:
        return lambda u, v, time: usage.blocks(agent, u, v, time)
    return lambda u, v, time: pin.bars(v, time) or usage.blocks(agent, u, v, time)


class RuledEvasion:
    def __init__(
        self,
        occupancy: Occupancy,
        conflicts: ConflictSet,
        router: Router,
        failures: Failures,
        usage: Usage | None,
    ) -> None:
        self._occupancy, self._conflicts, self._router = occupancy, conflicts, router
        self._failures, self._usage = failures, usage

    def sweep(
        self, conflicts: list[AnyConflict], deadlines: Deadlines, pins: Mapping[int, Pin]
    ) -> bool:
        """Try once to bypass each conflict, and say whether any agent has moved."""
        moved, hopeless = False, set()
        for conflict in conflicts:
            for agent in conflict.agents:
                is_bound = self._usage is not None or agent in pins
                if not is_bound or (deadline := deadlines(agent)) is None:
                    continue
                time = conflict.time if isinstance(conflict, Conflict) else conflict.time_of(agent)
                if (agent, time) in hopeless or not self._persists(conflict, agent):
                    continue
                # Agents that travel together collide at every step, for one and the same reason.
                if (agent, time - 1) not in hopeless and self._evade(
                    agent, time, deadline, conflict, pins.get(agent)
                ):
                    moved = True
                else:
                    hopeless.add((agent, time))
        return moved

    def _persists(self, conflict: AnyConflict, agent: int) -> bool:
        if isinstance(conflict, Conflict):
            return any(each[1:] == conflict[1:] for each in self._conflicts.conflicts_of(agent))
        return self._usage is not None and self._usage.persists(conflict, agent)

    def _evade(
        self, agent: int, time: int, deadline: int, conflict: AnyConflict, pin: Pin | None
    ) -> bool:
        # A pin changes with every model, so the failures under it are not kept.
        if not 0 < time <= deadline or (
            pin is None and self._failures.holds(agent, time, deadline)
        ):
            return False
        usage, route, path = (
            self._usage,
            self._occupancy.routes[agent],
            self._occupancy.paths[agent],
        )
        rules = rules_for(agent, usage, pin)
        assert rules is not None
        if usage is not None:
            usage.remove(agent)
        detour, _, barriers = self._router.detour_under_rules(agent, time, deadline, rules)
        moves = (
            bool(detour)
            and not (pin is not None and pin.departures(detour))
            and (usage is None or usage.improves(agent, route, detour))
        )
        if usage is not None:
            usage.add(agent, detour if moves else route)
        if moves:
            self._occupancy.add(agent, detour)
            self._conflicts.touch(agent)
            self._failures.vacate(agent, path)
        elif pin is None:
            # A pattern can bar a vertex from afar. A bypass that is missed so only costs time.
            self._failures.add(agent, time, deadline, barriers + [~a for a in conflict.agents])
        return moves
