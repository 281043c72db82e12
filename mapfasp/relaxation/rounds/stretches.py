"""Cutting a round down to the stretches that need a solver, without changing its optimum.

A node is contested if its member can be in a crowd or a swap there, or break a rule. Using any
other node harms nobody. So a member needs no variable for a node that it can reach, or finish from,
over uncontested nodes alone. If it has a whole route of them, it needs no larger delay than that.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from mapfasp.errors import BackendError
from mapfasp.problem.arrays import distinct
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.plan import Route
from mapfasp.problem.state_graph import StateGraph
from mapfasp.relaxation.rounds.contest import contested_nodes
from mapfasp.relaxation.rounds.mdd import Mdd
from mapfasp.relaxation.rounds.round import Answer, Member, Round

_OPEN_AREA_NODES = 300


@dataclass(frozen=True)
class Stretch:
    """What a member has to decide. Node i is `state[i]` at `time[i]`, sorted in that order.

    Unless the member has a state graph of its own, a node's state is its `vertex`.
    A node's `layer` is the least delay of a route through it. The member goes from one of the
    `entries` along the arcs from `tails` to `heads`, and ends on one of the `arrivals`. Or it gets
    to some `exits[j]`, from where it finishes with the delay `exit_delays[j]` and harms nobody.
    Or, if it `may_leave`, it pays `slack + 1`. It can meet another member only at nodes that are
    `contested`, or when it is parked after one of the `arrivals`.
    """

    agent: int
    shortest: int
    slack: int
    may_leave: bool
    exact: bool
    graph: StateGraph
    state: IntArray
    vertex: IntArray
    time: IntArray
    layer: IntArray
    contested: BoolArray
    tails: IntArray
    heads: IntArray
    entries: IntArray
    exits: IntArray
    exit_delays: IntArray
    arrivals: IntArray

    @cached_property
    def goals(self) -> dict[int, int]:
        """The vertices of the `arrivals`, each with the time of an arrival that has no delay."""
        ends = self.arrivals
        on_time = self.time[ends] - self.layer[ends]
        return dict(zip(self.vertex[ends].tolist(), on_time.tolist(), strict=True))

    @property
    def has_choice(self) -> bool:
        """Whether a model has to say on which of the `goals` the member ends, if on any.

        With one goal and no exit, its delay tells that. An exit stands for all later ways to finish
        as well, so a rule must not see the member parked from the time that the exit promises.
        """
        return len(self.goals) + bool(len(self.exits)) > 1

    def open_area(self) -> IntArray:
        """The contested nodes on shortest routes, if they are enough for search order to matter."""
        nodes = np.flatnonzero(self.contested & (self.layer == 0))
        return nodes if len(nodes) >= _OPEN_AREA_NODES else nodes[:0]


@dataclass(frozen=True)
class Decision:
    """A member's delay, which nodes of its stretch it may use, and on which goal it may end."""

    delay: int
    chosen: BoolArray
    goal: int | None


class Solution(NamedTuple):
    """A decision for each stretch, and the delays that the round's dilemmas charge."""

    decisions: Sequence[Decision]
    charges: Mapping[int, int]


# An optimum of the round, or None if there is none. With dilemmas, there may be no stretch.
StretchSolver: TypeAlias = Callable[[Round, Sequence[Stretch]], Solution | None]


@dataclass(frozen=True)
class _Undecided:
    member: Member
    mdd: Mdd
    may_leave: bool
    contested: BoolArray
    reached: BoolArray


@dataclass(frozen=True)
class Cutter:
    """Solves a round by handing only its stretches to the backend.

    It keeps no state, since it is used again after a restart with other state graphs.
    """

    solve_stretches: StretchSolver

    def solve_round(self, round_: Round) -> Answer | None:
        routes: dict[int, Route | None] = {member.agent: None for member in round_.members}
        undecided = self._settle_easy_members(round_, routes)
        cuts = [_cut(each) for each in undecided]
        if not cuts:
            if not round_.dilemmas:
                return Answer(list(routes.values()), {})
            round_ = replace(round_, rules=None)
        solution = self.solve_stretches(round_, [stretch for stretch, _ in cuts])
        if solution is None:
            return None
        for each, (_, nodes), decision in zip(undecided, cuts, solution.decisions, strict=True):
            if decision.delay <= each.mdd.slack:
                routes[each.member.agent] = _route(each, nodes, decision)
        return Answer(list(routes.values()), solution.charges)

    def _settle_easy_members(
        self, round_: Round, routes: dict[int, Route | None]
    ) -> list[_Undecided]:
        """Put uncontested routes into `routes`, and return the members that need the solver.

        Each such route frees nodes for the others, so this repeats until none is found.
        """
        instance = round_.instance
        active = [(member, member.slack, member.may_leave) for member in round_.members]
        while active:
            footprints = [member.footprint(instance, slack) for member, slack, _ in active]
            contests = contested_nodes(instance, footprints)
            if round_.rules is not None:
                from mapfasp.relaxation.rounds.claims import contest_rules

                contest_rules(round_, [member for member, _, _ in active], footprints, contests)
            undecided, narrowed = [], []
            for (member, slack, may_leave), footprint, contested in zip(
                active, footprints, contests, strict=True
            ):
                mdd = footprint.mdd
                reached = mdd.reached(~contested)
                easy_delays = mdd.layer[mdd.arrivals[reached[mdd.arrivals]]].tolist()
                if not easy_delays:
                    undecided.append(_Undecided(member, mdd, may_leave, contested, reached))
                    narrowed.append((member, slack, may_leave))
                    continue
                routes[member.agent] = mdd.route(reached, mdd.arrivals, easy_delays[0])
                if easy_delays[0] > 0 and round_.minimise_delays:
                    # Leaving now stands for the easy route, and has its price.
                    narrowed.append((member, easy_delays[0] - 1, True))
            if len(undecided) == len(active):
                return undecided
            active = narrowed
        return []


def _route(undecided: _Undecided, nodes: IntArray, decision: Decision) -> Route:
    mdd, usable = undecided.mdd, ~undecided.contested
    # A spare node may lie on another goal, where no place was kept for the member.
    ends = mdd.arrivals[usable[mdd.arrivals] | (mdd.vertex[mdd.arrivals] == decision.goal)]
    usable[nodes[decision.chosen]] = True
    route = mdd.route(mdd.reached(usable), ends, decision.delay)
    if route is None:
        raise BackendError("the solver's answer holds no route to a goal")
    return route


def _cut(undecided: _Undecided) -> tuple[Stretch, IntArray]:
    """The member's stretch, and the MDD's node for each of the stretch's."""
    mdd, reached = undecided.mdd, undecided.reached
    tails, heads = mdd.tails, mdd.heads
    finishing = mdd.finishing(~undecided.contested)
    kept = ~(reached | finishing)
    nodes, index = np.flatnonzero(kept), np.cumsum(kept) - 1

    entries = np.zeros(mdd.size, dtype=np.bool_)
    entries[heads[reached[tails]]] = entries[mdd.start] = True
    inner = kept[tails] & kept[heads]
    leaving = kept[tails] & finishing[heads]
    exits, delays = tails[leaving], mdd.layer[heads[leaving]]
    exits, delays = np.divmod(distinct(exits * (mdd.slack + 1) + delays), mdd.slack + 1)
    stretch = Stretch(
        agent=undecided.member.agent,
        shortest=undecided.member.shortest,
        slack=mdd.slack,
        may_leave=undecided.may_leave,
        exact=undecided.member.exact,
        graph=undecided.member.agent_graph.graph,
        state=mdd.state[nodes],
        vertex=mdd.vertex[nodes],
        time=mdd.time[nodes],
        layer=mdd.layer[nodes],
        contested=undecided.contested[nodes],
        tails=index[tails[inner]],
        heads=index[heads[inner]],
        entries=index[entries & kept],
        exits=index[exits],
        exit_delays=delays,
        arrivals=index[mdd.arrivals[kept[mdd.arrivals]]],
    )
    return stretch, nodes
