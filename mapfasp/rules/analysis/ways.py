"""Chooses, for each constraint, the fastest way of handling it that its wording allows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, Literal, NamedTuple, TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.state_graph import Journey
from mapfasp.rules.analysis.automata.construction import automata_of, monitor_of
from mapfasp.rules.analysis.automata.product import journeys_of
from mapfasp.rules.analysis.parts import Part, parts_of
from mapfasp.rules.analysis.patterns.construction import patterns_of
from mapfasp.rules.analysis.patterns.pattern import Pattern
from mapfasp.rules.analysis.predicates import Predicates, SeveralAgents
from mapfasp.rules.analysis.settings import MODES, Settings
from mapfasp.rules.analysis.static import NotYetWorthIt, Static
from mapfasp.rules.analysis.steps import StepTable
from mapfasp.rules.analysis.terms import Declined
from mapfasp.rules.language.statement import Statement

Way: TypeAlias = Literal["state graph", "pattern", "lazy grounding", "exact grounding"]

# A ban that singles out later times than this is cheaper as a pattern than as states.
_SHORT_WHILE = 8


class Handling(NamedTuple):
    """`obstacle` says what ruled out a faster way."""

    statement: Statement
    way: Way
    obstacle: Declined | None = None


class Shortcuts(NamedTuple):
    """What an analysis found, fit to be sent to another process. A number is a rule's place."""

    journeys: list[Journey | None]
    patterns: list[tuple[int, dict[str, Any]]]
    ways: dict[int, Way]


class RuleAnalysis:
    """`journeys` and `patterns` hold in every legal plan. Some illegal ones may satisfy them too.

    With `analysis` off there are none, and all the rules are one part that may require anything.
    A `thrifty` analysis leaves to lazy grounding what only forbids and would be dear to analyse.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Settings = MODES["on"],
        thrifty: bool = False,
        known: Shortcuts | None = None,
    ) -> None:
        self.instance = instance
        self.settings = settings
        self._thrifty = thrifty
        self.static = static = Static(instance, settings)
        self.steps = StepTable(instance)
        self.predicates = Predicates(static)
        self.journeys: list[Journey | None] = [None] * len(instance.agents)
        self.patterns: list[Pattern] = []
        self.in_states: list[Statement] = []
        self._ways: dict[Statement, Way] = {}
        self._obstacles: dict[Statement, Declined] = {}
        whole = Part([*static.rules.facts, *static.rules.rules], static.rules)
        parts = parts_of(static.rules) if settings.enabled else [whole]
        self.parts = [part for part in parts if not part.is_static]
        self.static_parts = [part for part in parts if part.is_static]
        if known is not None:
            rules = static.rules.rules
            self.journeys = known.journeys
            self.patterns = [Pattern(rules[index], **rest) for index, rest in known.patterns]
            self._ways = {rules[index]: way for index, way in known.ways.items()}
        elif settings.enabled and instance.agents:
            self._choose_ways()

    def shortcuts(self) -> Shortcuts | None:
        """None while some have been put off."""
        if any(map(self.has_put_off, self.parts)):
            return None
        place = self.static.rules.rules.index
        names = [field.name for field in fields(Pattern) if field.name != "statement"]
        patterns = [(place(p.statement), {x: getattr(p, x) for x in names}) for p in self.patterns]
        return Shortcuts(self.journeys, patterns, {place(x): way for x, way in self._ways.items()})

    def only_forbids(self, part: Part) -> bool:
        return self.settings.enabled and part.only_forbids

    def covers(self, part: Part) -> bool:
        """Whether plans that fit the journeys and the patterns will hardly ever break this part."""
        return part.is_one_constraint and part.roots[0] in self._ways

    def has_put_off(self, part: Part) -> bool:
        return any(map(self._is_put_off, part.roots))

    def handlings(self) -> list[Handling]:
        found = []
        for part in self.parts:
            general: Way = "lazy grounding" if self.only_forbids(part) else "exact grounding"
            for root in (root for root in part.roots if not root.derives):
                way = self._ways.get(root, general)
                found.append(
                    Handling(root, way, self._obstacles.get(root) if way == general else None)
                )
        order = {statement: index for index, statement in enumerate(self.static.rules.rules)}
        return sorted(found, key=lambda handling: order[handling.statement])

    def journeys_under(self, constraints: Sequence[Statement]) -> list[Journey | None]:
        monitor = monitor_of(self.static, self.predicates, constraints)
        return journeys_of(self.instance, self.steps, automata_of(self.static, self.steps, monitor))

    def _choose_ways(self) -> None:
        parts = {root: part for part in self.parts for root in part.roots if root.is_constraint}
        candidates = [root for root, part in parts.items() if self._suits_states(root, part)]
        # What only forbids loses least by another way, so it is the first to go.
        candidates.sort(key=lambda root: parts[root].only_forbids)
        self.static.thrifty = self._thrifty and all(parts[root].only_forbids for root in candidates)
        if not self._try_states(candidates) and len(candidates) > 1:
            for root in candidates:
                self._obstacles.pop(root, None)
                self._try_states([*self.in_states, root])
        self._ways = dict.fromkeys(self.in_states, "state graph")
        for root in (
            root for root in parts if root not in self._ways and not self._is_put_off(root)
        ):
            self.static.thrifty = self._thrifty and parts[root].only_forbids
            try:
                self.patterns += patterns_of(self.static, self.predicates, self.steps, root)
                self._ways[root] = "pattern"
            except Declined as obstacle:
                if root not in self._obstacles or isinstance(obstacle, NotYetWorthIt):
                    self._obstacles[root] = obstacle
        self.static.thrifty = False

    def _is_put_off(self, constraint: Statement) -> bool:
        return isinstance(self._obstacles.get(constraint), NotYetWorthIt)

    def _suits_states(self, constraint: Statement, part: Part) -> bool:
        try:
            clock = monitor_of(self.static, self.predicates, [constraint]).clock
        except SeveralAgents:
            return False
        except Declined as obstacle:
            self._obstacles[constraint] = obstacle
            return False
        return clock.settled <= _SHORT_WHILE or not part.only_forbids

    def _try_states(self, constraints: list[Statement]) -> bool:
        try:
            if constraints:
                self.journeys, self.in_states = self.journeys_under(constraints), constraints
        except Declined as obstacle:
            self._obstacles[constraints[-1]] = obstacle
            return False
        return True
