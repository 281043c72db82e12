"""Finds what a candidate plan breaks of the rules as they are written, using no shortcut."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from clingo import ast

from mapfasp.errors import BackendError, WorthAnalysing
from mapfasp.problem.plan import Route
from mapfasp.rules.analysis.atoms_read import Dependence, Reads, case_variables
from mapfasp.rules.analysis.dependencies import with_support
from mapfasp.rules.analysis.evaluation import show
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.parts import Part
from mapfasp.rules.analysis.terms import tuple_of
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.compiler.breaches import Breach, breaches
from mapfasp.rules.compiler.grounding import Grounder, parsed, true_atoms, with_condition
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import Statement

_BREACHES_IN_A_GROUNDING = 5


class Case(NamedTuple):
    """A part that may require something, or one case of it: the text of some variables' values."""

    part: Part
    values: str | None = None


@dataclass(frozen=True)
class Findings:
    """`breaches` are of parts that only forbid, and `cases` of the others."""

    breaches: list[Breach]
    cases: list[Case]

    def __bool__(self) -> bool:
        return bool(self.breaches or self.cases)


class Judge:
    def __init__(self, analysis: RuleAnalysis) -> None:
        self._analysis = analysis
        self._rules = analysis.rules
        self._whole = Grounder(analysis.instance, self._rules)
        self._always_asked = [part for part in analysis.parts if not analysis.has_shortcut(part)]
        self._budget = analysis.settings.restart_after
        self._reads: dict[Case, Reads] = {}
        self._grounder = cache(self._grounder_of)
        self._names = cache(self._names_of)

    def findings(
        self, routes: Sequence[Route], thorough: bool, may_restart: bool = True
    ) -> Findings:
        """What the routes break. Raises `WorthAnalysing` if the caller `may_restart` and that pays.

        If `thorough`, it is empty exactly when the rules allow the routes, or when they have a
        `contradiction`. Otherwise only the parts are asked that have no state graph or pattern, or
        that a plan has broken in spite of one.
        """
        found = self._findings(self._always_asked, routes)
        if may_restart and found.breaches and self._breaks_what_was_put_off(routes):
            self._budget -= len(found.breaches) + _BREACHES_IN_A_GROUNDING
            if self._budget < 0:
                raise WorthAnalysing
        if (
            found
            or not thorough
            or self._always_asked == self._analysis.parts
            or self.allows(routes)
        ):
            return found
        others = (part for part in self._analysis.parts if part not in self._always_asked)
        slipped = [part for part in others if not self._allows(self._grounder((part,)), routes)]
        if not slipped:
            raise BackendError("the rules forbid a plan that each of their parts allows")
        self._always_asked += slipped
        return self._findings(slipped, routes)

    def allows(self, routes: Sequence[Route]) -> bool:
        return self._allows(self._whole, routes)

    def contradiction(self) -> Part | None:
        """A part that the facts break by themselves."""
        parts = self._analysis.static_parts
        return next((x for x in parts if not self._allows(self._grounder((x,)), [])), None)

    def forbidding(self, everything: bool = False) -> Grounder | None:
        """A grounder of the parts that only forbid: all, or those that `findings` always asks."""
        parts = self._analysis.parts if everything else self._always_asked
        chosen = tuple(filter(self._analysis.only_forbids, parts))
        return self._grounder(chosen) if chosen else None

    def reads(self, cases: Iterable[Case]) -> Reads:
        """The agents, and their vertices, that these cases can read of a plan."""
        found: Reads = {}
        for case in cases:
            for agent, vertices in self._reads[case].items():
                known = found.get(agent, frozenset())
                found[agent] = None if known is None or vertices is None else known | vertices
        return found

    def requiring(self, cases: Collection[Case]) -> tuple[Grounder, list[ast.AST]]:
        """The rules for these cases alone, and the statements among them that can reject a plan.

        They mean what the user wrote only if they are given all the atoms that they read.
        """
        parts = tuple(dict.fromkeys(case.part for case in cases))
        rules = self._grounder(parts).rules
        roots = {root: root.tree for part in parts for root in part.roots}
        facts = []
        for index, part in enumerate(parts):
            if (names := self._names(part)) is not None:
                (root,) = part.roots
                roots[root] = with_condition(root.tree, f"__case({index},{tuple_of(names)})")
                facts += [f"__case({index},{case.values})." for case in cases if case.part is part]
        others = [each.tree for each in (*rules.facts, *rules.rules) if each not in roots]
        trees = [*others, *rules.monitors, *parsed("".join(facts)), *roots.values()]
        return Grounder(self._analysis.instance, replace(rules, trees=trees)), list(roots.values())

    def _breaks_what_was_put_off(self, routes: Sequence[Route]) -> bool:
        parts = tuple(filter(self._analysis.has_put_off, self._always_asked))
        if len(parts) in (0, len(self._always_asked)):
            return bool(parts)
        return not self._allows(self._grounder(parts), routes)

    def _grounder_of(self, parts: tuple[Part, ...]) -> Grounder:
        roots = [root for part in parts for root in part.roots]
        rules = parts[0].rules if len(parts) == 1 else with_support(self._rules, roots)
        return Grounder(self._analysis.instance, rules)

    def _findings(self, parts: Sequence[Part], routes: Sequence[Route]) -> Findings:
        forbidding = tuple(filter(self._analysis.only_forbids, parts))
        found = (
            breaches(self._analysis.instance, routes, self._grounder(forbidding))
            if forbidding
            else []
        )
        cases = [
            case for part in parts if part not in forbidding for case in self._cases(part, routes)
        ]
        return Findings(found, cases)

    def _allows(self, grounder: Grounder, routes: Sequence[Route]) -> bool:
        control = grounder.with_plan(true_atoms(self._analysis.instance, routes))
        add_trees(control, grounder.rules.trees)
        ground_checked(control)
        return bool(control.solve().satisfiable)

    def _cases(self, part: Part, routes: Sequence[Route]) -> list[Case]:
        grounder, names = self._grounder((part,)), self._names(part)
        if names is None:
            cases = [] if self._allows(grounder, routes) else [Case(part)]
        else:
            (root,) = part.roots
            control = grounder.with_plan(true_atoms(self._analysis.instance, routes))
            add_trees(
                control, [x.tree for x in (*part.rules.facts, *part.rules.rules) if x is not root]
            )
            add_trees(control, part.rules.monitors)
            control.add("#show." + show(tuple_of(names), (each.tree for each in root.body)))
            ground_checked(control)
            with control.solve(yield_=True) as models:
                values = sorted(next(iter(models)).symbols(shown=True))
            cases = [Case(part, str(value)) for value in values]
        if fresh := [case for case in cases if case not in self._reads]:
            self._reads.update(zip(fresh, self._follow(part, names, fresh), strict=True))
        return cases

    def _names_of(self, part: Part) -> list[str] | None:
        """The variables by which the part splits into cases, or None if it has to stay whole."""
        analysis, root = self._analysis, part.roots[0] if part.roots else None
        if (
            root is None
            or not (analysis.trusts(part) and part.is_one_constraint)
            or str(root.head.tree) != "#false"
        ):
            return None
        try:
            return case_variables(analysis.facts, root)
        except Declined:
            return None

    def _follow(self, part: Part, names: list[str] | None, cases: list[Case]) -> list[Reads]:
        analysis = self._analysis
        if analysis.trusts(part):
            dependence = Dependence(analysis.facts, names or [])
            with suppress(Declined):
                for root in filter(self._reads_plan, part.roots):
                    dependence.add(root)
                return dependence.reads(analysis.steps, [case.values or "()" for case in cases])
        return [dict.fromkeys(range(len(analysis.instance.agents)))] * len(cases)

    def _reads_plan(self, statement: Statement) -> bool:
        return any(atom.signature in self._rules.dynamic for atom in statement.reads)
