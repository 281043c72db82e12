"""A round: one bounded problem for one group of agents, as a backend gets it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.state_graph import AgentGraph
from mapfasp.relaxation.rounds.contest import Footprint
from mapfasp.relaxation.rounds.mdd import Mdd
from mapfasp.search.distances import MddSpans

if TYPE_CHECKING:
    from clingo.ast import AST

    from mapfasp.rules.analysis.atoms_read import Reads
    from mapfasp.rules.compiler.grounding import Grounder
    from mapfasp.search.usage import Usage


@dataclass(frozen=True)
class Member:
    """An agent in a round. It arrives by `shortest + slack`, inside its spans.

    If it `may_leave`, it can instead pay a delay of `slack + 1` and hinder nobody. The rules see
    its nodes at the `watched` times. If it is `exact` they see all, and none that it does not use.

    `shortest` and `to_goal` include the goal's price, if it has one: see `DualPrices`. To be on
    time for such a goal is to arrive by that much earlier.

    `footprints` keeps its MDDs by slack from round to round. They hold for this graph alone.
    """

    agent: int
    shortest: int
    slack: int
    spans: MddSpans
    may_leave: bool
    agent_graph: AgentGraph
    to_goal: IntArray
    watched: range = range(0)
    exact: bool = False
    footprints: dict[int, Footprint] = field(default_factory=dict, compare=False, repr=False)

    def footprint(self, instance: Instance, slack: int) -> Footprint:
        """The footprint of its MDD at this slack, which may be less than its own."""
        known = self.footprints
        if slack not in known:
            if len(known) > 2:
                del known[next(iter(known))]
            mdd = Mdd(self.agent_graph, self.spans, self.to_goal, self.shortest, slack)
            known[slack] = Footprint(instance, self.agent, mdd)
        return known[slack]


@dataclass(frozen=True)
class Requirements:
    """Rules that may require something. They bind unless an exact member leaves.

    `roots` are the statements among them that can reject a plan. If time is `open`, agents that
    are not exact may prolong it, up to the `horizon`.
    """

    rules: Grounder
    roots: Sequence[AST]
    reads: Reads
    horizon: int
    open: bool


@dataclass(frozen=True)
class RoundRules:
    """The rules of a round.

    Those that are `forbidding` only forbid, so a model may make more plan atoms true than its
    routes need. `usage` has their patterns.
    """

    least_makespan: int
    forbidding: Grounder | None
    usage: Usage | None
    requirements: Requirements | None


class EitherLate(NamedTuple):
    """A dilemma in terms of delays: in every legal plan, one of the agents has a larger one."""

    agents: tuple[int, int]
    delays: tuple[int, int]


@dataclass(frozen=True)
class Round:
    """Plan these agents as if there were no others.

    The round minimises the sum of the delays if `minimise_delays`, and otherwise the number of
    members that leave.

    For each of the `dilemmas`, one agent is charged for being that late, whatever its route is and
    even if it leaves. It need not be a member. Each agent pays its charge or its delay: the larger.
    """

    instance: Instance
    members: tuple[Member, ...]
    minimise_delays: bool
    rules: RoundRules | None = None
    dilemmas: tuple[EitherLate, ...] = ()


class Answer(NamedTuple):
    """Each member's route, or None for one that left, and the delays that dilemmas charge."""

    routes: list[Route | None]
    charges: Mapping[int, int]


# An optimum of the round, or None if there is none.
RoundSolver: TypeAlias = Callable[[Round], Answer | None]
