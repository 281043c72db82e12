"""The searches for a bypass that have failed, so that none is repeated in vain."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from mapfasp.problem.graph import IntArray


class Failures:
    """The failed searches, by agent and time of conflict, with what was in their way.

    A failure holds until the agent's deadline rises, or one of its barriers may have gone. A
    barrier is a vertex on which somebody was in the way, or `~agent` for an agent that did not make
    way.
    """

    def __init__(self, paths: list[IntArray]) -> None:
        self._paths = paths
        self._former: dict[int, IntArray] = {}
        # For each agent, and the time of a conflict, the deadline that was too early.
        self._deadlines: list[dict[int, int]] = [{} for _ in paths]
        self._watchers: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._lapsed: set[int] = set()

    def holds(self, agent: int, time: int, deadline: int) -> bool:
        """Whether this search has failed, and nothing has changed that could help it."""
        return self._deadlines[agent].get(time, -1) >= deadline

    def add(self, agent: int, time: int, deadline: int, barriers: Iterable[int]) -> None:
        self._deadlines[agent][time] = deadline
        watcher, watchers = (agent, time), self._watchers
        for barrier in set(barriers):
            watchers[barrier].append(watcher)

    def expect_change(self, agent: int) -> None:
        """Call this before the agent's route is replaced from outside, maybe by the same one."""
        self._former.setdefault(agent, self._paths[agent])

    def review_changes(self) -> None:
        """Forget the failures that the routes replaced since the last call may have caused."""
        for agent, old in self._former.items():
            if old.tobytes() != self._paths[agent].tobytes():
                self._deadlines[agent].clear()
                self._lapsed.add(agent)
                self.lift(~agent)
                self.vacate(agent, old)
        self._former.clear()

    def lift(self, barrier: int) -> None:
        """Forget the failures that had this barrier."""
        for agent, time in self._watchers.pop(barrier, ()):
            if self._deadlines[agent].pop(time, None) is not None:
                self._lapsed.add(agent)

    def take_lapsed(self) -> set[int]:
        """The agents of which a failure has been forgotten since the last call."""
        lapsed, self._lapsed = self._lapsed, set()
        return lapsed

    def vacate(self, agent: int, old: IntArray) -> None:
        """Lift the barriers on the vertices where the agent's path now differs from the `old`."""
        new = self._paths[agent]
        both = min(len(old), len(new))
        differs = old[:both] != new[:both]
        # A swap is barred by where the agent goes next.
        differs[:-1] |= differs[1:]
        left = old[:both][differs].tolist()
        if len(old) != len(new):
            left += old[max(both - 1, 0) :].tolist()
        for vertex in self._watchers.keys() & left:
            self.lift(vertex)
