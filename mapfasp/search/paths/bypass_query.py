"""What a search for a detour is asked to do."""

from __future__ import annotations

from typing import NamedTuple

from mapfasp.problem.graph import IntArray
from mapfasp.search.reservations import NOBODY


class BypassQuery(NamedTuple):
    """Find a way round the conflict that the path `old`, of states, has at the time `blocked`.

    The detour leaves `old` no sooner than at `earliest`, and arrives by the `deadline`. The search
    gives up after `budget` nodes. If a `partner` is named and there is no clear way, one step may
    conflict with other agents, but not with that one.
    """

    old: IntArray
    earliest: int
    blocked: int
    deadline: int
    budget: int
    partner: int = NOBODY
