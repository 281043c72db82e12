"""Decides for whom an agent has to wait before it enters a vertex.

Two visits to a vertex are ordered if the dependencies make one end before the other begins. Visits
that are pairwise unordered can all be made to overlap. So by Dilworth's theorem, a vertex of
capacity c is never overfull exactly if its visits can be split into c ordered chains: one for each
of its places. The chains are a bipartite matching, in which each visit has the one whose place it
takes. A new visit gets a dependency only if no augmenting path makes room for it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from mapfasp.export.adg.action import Action


@dataclass(eq=False, slots=True)
class Visit:
    """A place is in use from the start of `entry` to the finish of `exit`.

    There is no `entry` for an agent that starts there, and no `exit` as long as it stays.
    `predecessor` used the same place before, and `later` is the index of the first visit to the
    vertex that was added after `exit`.
    """

    entry: Action | None
    predecessor: Visit | None = None
    exit: Action | None = None
    later: int = 0

    def ends_before(self, action: Action | None) -> bool:
        return action is not None and self.exit is not None and action.follows(self.exit)


# The visits that a chain can be made to end in. For one that has a successor now: that successor,
# and the visit whose place it would take instead.
_Handovers: TypeAlias = dict[Visit | None, tuple[Visit, Visit] | None]


class Places:
    """The visits to one vertex. They are added and ended in the order of their actions' ids."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._visits: list[Visit] = []
        self._last_users: dict[Visit, None] = {}
        self._present = 0

    @property
    def has_room(self) -> bool:
        return self._present < self._capacity

    def enter(self, entry: Action | None) -> tuple[Visit, Action | None]:
        """Add a visit. Gives it, and the action that `entry` must newly wait for, if any."""
        visit, awaited = Visit(entry), None
        if len(self._last_users) == self._capacity:
            visit.predecessor = self._take_place(entry)
            if visit.predecessor is not None and not visit.predecessor.ends_before(entry):
                awaited = visit.predecessor.exit
        self._visits.append(visit)
        self._last_users[visit] = None
        self._present += 1
        return visit, awaited

    def leave(self, visit: Visit, exit: Action) -> None:
        visit.exit, visit.later = exit, len(self._visits)
        self._present -= 1

    def _take_place(self, entry: Action | None) -> Visit | None:
        """Rearrange the chains so that one ends in the visit that this gives, or is empty (None).

        That visit is one that `entry` follows already, or else the earliest to end of all that a
        chain can end in.
        """
        queue = [visit for visit in self._last_users if visit.exit is not None]
        handovers: _Handovers = dict.fromkeys(queue)
        for visit in queue:
            if visit.ends_before(entry):
                return self._hand_over(visit, handovers)
            for successor in self._visits[visit.later :]:
                freed = successor.predecessor
                if freed not in handovers and visit.ends_before(successor.entry):
                    handovers[freed] = successor, visit
                    if freed is None:
                        return self._hand_over(None, handovers)
                    queue.append(freed)
        earliest = min(queue, key=lambda visit: visit.exit.id if visit.exit else 0)
        return self._hand_over(earliest, handovers)

    def _hand_over(self, freed: Visit | None, handovers: _Handovers) -> Visit | None:
        """Follow the augmenting path from `freed` to the last user of a place."""
        visit = freed
        while handover := handovers[visit]:
            successor, visit = handover
            successor.predecessor = visit
        assert visit is not None
        del self._last_users[visit]
        return freed
