"""One bounded problem, as the widening loop hands it to a backend."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.distances import Windows


@dataclass(frozen=True)
class Member:
    """An agent in a round. It arrives by `shortest + slack`, inside its windows.

    If it `may_leave`, it can instead pay a delay of `slack + 1` and hinder nobody.
    """

    agent: int
    shortest: int
    slack: int
    windows: Windows
    may_leave: bool


@dataclass(frozen=True)
class Round:
    """Plan these agents as if there were no others. With rules, all agents are members.

    In an `exact` round no member may leave, and the rules must see exactly the plan's atoms. In
    other rounds the rules only forbid, so spare atoms do no harm. The round minimises the sum of
    the delays if `minimise_delays`, and otherwise the number of members that leave.
    """

    instance: Instance
    members: tuple[Member, ...]
    exact: bool
    minimise_delays: bool


# An optimum of the round: each member's route, or None for one that left. None if there is none.
RoundSolver: TypeAlias = Callable[[Round], list[Route | None] | None]
