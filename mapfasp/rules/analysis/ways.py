"""Chooses, for each constraint, the fastest way of handling it that its wording allows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Any, Literal, NamedTuple, TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.state_graph import AgentGraph
from mapfasp.rules.analysis.arrivals.construction import arrivals_of
from mapfasp.rules.analysis.arrivals.limits import ArrivalLimits, Limit
from mapfasp.rules.analysis.automata.construction import automata_of, monitor_of
from mapfasp.rules.analysis.automata.one_agent import OneAgent, for_one_agent, reads_several
from mapfasp.rules.analysis.automata.product import agent_graphs_of
from mapfasp.rules.analysis.classify import trends_of
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.obstacles import Declined, PutOff, SeveralAgents
from mapfasp.rules.analysis.parts import Part, parts_of
from mapfasp.rules.analysis.patterns.construction import patterns_of
from mapfasp.rules.analysis.patterns.pattern import Pattern
from mapfasp.rules.analysis.steps import StepTable
from mapfasp.rules.language.statement import Statement
from mapfasp.settings import MODES, Settings

Way: TypeAlias = Literal[
    "state graph", "arrival times", "pattern", "lazy grounding", "exact grounding"
]

# A ban that singles out later times than this is cheaper as a pattern than as states.
_SHORT_WHILE = 8


class Handling(NamedTuple):
    """The way in which a constraint is handled. `obstacle` says what ruled out a faster one."""

    statement: Statement
    way: Way
    obstacle: Declined | None = None


class Shortcuts(NamedTuple):
    """What an analysis found, fit to be sent to another process. A number is a rule's place."""

    agent_graphs: list[AgentGraph | None]
    patterns: list[tuple[int, dict[str, Any]]]
    limits: dict[int, list[Limit]]
    ways: dict[int, Way]


class RuleAnalysis:
    """The state graphs, patterns and limits on arrivals of the rules, and each one's way.

    They hold in every legal plan, and some illegal ones may satisfy them too. With the analysis
    switched off there are none, and all the rules are one part that may require anything.

    If it `may_put_off`, what only forbids and would be dear to analyse is left to lazy grounding.
    `mismatches` name the constraints on which clingo has contradicted an earlier analysis. Those
    get no shortcut.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Settings = MODES["on"],
        may_put_off: bool = False,
        known: Shortcuts | None = None,
        mismatches: Mapping[Statement, str] | None = None,
    ) -> None:
        self.instance, self.settings, self.mismatches = instance, settings, dict(mismatches or {})
        self.facts = Facts(instance, settings)
        self.rules = rules = self.facts.rules
        self.steps = StepTable(instance)
        self.agent_graphs: list[AgentGraph | None] = [None] * len(instance.agents)
        self.patterns: list[Pattern] = []
        # The rules behind each constraint that was tried for a state graph.
        self.one_agent: dict[Statement, OneAgent] = {}
        self.limits: dict[Statement, list[Limit]] = {}
        self._ways: dict[Statement, Way] = {}
        self._obstacles: dict[Statement, Declined] = {}
        parts = parts_of(rules) if settings.enabled else [Part([*rules.facts, *rules.rules], rules)]
        self.parts = [part for part in parts if not part.is_static]
        self.static_parts = [part for part in parts if part.is_static]
        self._forbidding = {
            x for x in self.parts if self.trusts(x) and trends_of(rules).only_forbid(x.rules)
        }
        if known is not None:
            self.agent_graphs = known.agent_graphs
            self.patterns = [Pattern(rules.rules[index], **rest) for index, rest in known.patterns]
            self.limits = {rules.rules[index]: own for index, own in known.limits.items()}
            self._ways = {rules.rules[index]: way for index, way in known.ways.items()}
        elif instance.agents:
            self._choose_ways(may_put_off)
        limits = [limit for own in self.limits.values() for limit in own]
        self.arrival_limits = ArrivalLimits(limits) if limits else None

    def shortcuts(self) -> Shortcuts | None:
        """What another process needs to skip the analysis. None while a rule is put off."""
        if any(map(self.has_put_off, self.parts)):
            return None
        place = self.rules.rules.index
        names = [field.name for field in fields(Pattern) if field.name != "statement"]
        patterns = [(place(p.statement), {x: getattr(p, x) for x in names}) for p in self.patterns]
        limits = {place(x): own for x, own in self.limits.items()}
        ways = {place(x): way for x, way in self._ways.items()}
        return Shortcuts(self.agent_graphs, patterns, limits, ways)

    @property
    def in_states(self) -> list[Statement]:
        return [constraint for constraint, way in self._ways.items() if way == "state graph"]

    def on_its_own(self, agent: int) -> list[Statement]:
        """The constraints behind the agent's state graph and the limits on its arrival alone."""
        timed = (x for x, own in self.limits.items() if any(y.agents == (agent,) for y in own))
        return [*(self.in_states if self.agent_graphs[agent] else ()), *timed]

    def trusts(self, part: Part) -> bool:
        return self.settings.enabled and self.mismatches.keys().isdisjoint(part.roots)

    def only_forbids(self, part: Part) -> bool:
        return part in self._forbidding

    def has_shortcut(self, part: Part) -> bool:
        """Whether plans that fit the state graphs and the patterns will hardly ever break it."""
        constraints = {root for root in part.roots if root.is_constraint}
        return bool(constraints) and constraints <= self._ways.keys()

    def has_put_off(self, part: Part) -> bool:
        return any(isinstance(self._obstacles.get(root), PutOff) for root in part.roots)

    def handlings(self) -> list[Handling]:
        found = []
        for part in self.parts:
            general: Way = "lazy grounding" if self.only_forbids(part) else "exact grounding"
            for root in (root for root in part.roots if not root.derives):
                obstacle = None if root in self._ways else self._obstacles.get(root)
                found.append(Handling(root, self._ways.get(root, general), obstacle))
        order = {statement: index for index, statement in enumerate(self.rules.rules)}
        return sorted(found, key=lambda handling: order[handling.statement])

    def agent_graphs_under(self, constraints: Sequence[Statement]) -> list[AgentGraph | None]:
        rules = (rule for each in constraints for rule in self.one_agent[each].rules)
        monitor = monitor_of(self.facts, list(dict.fromkeys(rules)))
        return agent_graphs_of(
            self.instance, self.steps, automata_of(self.facts, self.steps, monitor)
        )

    def _choose_ways(self, may_put_off: bool) -> None:
        parts = filter(self.trusts, self.parts)
        forbids = {
            x: self.only_forbids(part) for part in parts for x in part.roots if x.is_constraint
        }
        timed = [x for x in forbids if self._try_arrivals(x)]
        latest = {x: _SHORT_WHILE if forbids[x] else math.inf for x in forbids}
        latest |= dict.fromkeys(timed, self.settings.latest_arrival_in_states)
        candidates = [x for x in forbids if self._suits_states(x, latest[x])]
        # What only forbids loses least by another way, so it is the first to go.
        candidates.sort(key=forbids.__getitem__)
        self.facts.may_put_off = may_put_off and all(map(forbids.get, candidates))
        if candidates and not self._try_states(candidates) and len(candidates) > 1:
            for root in candidates:
                self._obstacles.pop(root, None)
                self._try_states([*self.in_states, root])
        self._ways |= {x: "arrival times" for x in timed if x not in self._ways}
        for root in forbids:
            if root not in self._ways and not isinstance(self._obstacles.get(root), PutOff):
                self.facts.may_put_off = may_put_off and forbids[root]
                self._try_patterns(root)
        self.facts.may_put_off = False

    def _try_arrivals(self, constraint: Statement) -> bool:
        """Note the limits on arrivals that follow from it. True if it needs no other way."""
        with suppress(Declined):
            limits, suffice = arrivals_of(self.facts, constraint)
            self.limits |= {constraint: limits} if limits else {}
            return suffice
        return False

    def _suits_states(self, constraint: Statement, latest: float) -> bool:
        """Whether it is about one agent at a time, and singles out no time after the `latest`."""
        try:
            # One with a limit has another good way, and is not worth rewording.
            own = for_one_agent(self.facts, constraint, may_reword=latest == math.inf)
            if reads_several(self.facts, own):
                return False
            self.one_agent[constraint] = own
            return monitor_of(self.facts, own.rules).clock.settled <= latest
        except SeveralAgents:
            return False
        except Declined as obstacle:
            self._obstacles[constraint] = obstacle
            return False

    def _try_states(self, constraints: list[Statement]) -> bool:
        try:
            self.agent_graphs = self.agent_graphs_under(constraints)
        except Declined as obstacle:
            self._obstacles[constraints[-1]] = obstacle
            return False
        self._ways = dict.fromkeys(constraints, "state graph")
        return True

    def _try_patterns(self, constraint: Statement) -> None:
        try:
            self.patterns += patterns_of(self.facts, self.steps, constraint)
            self._ways[constraint] = "pattern"
        except Declined as obstacle:
            # A rule about one agent is best reworded for a state graph.
            if constraint not in self._obstacles or isinstance(obstacle, PutOff):
                self._obstacles[constraint] = obstacle
