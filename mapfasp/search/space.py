"""The search space: an instance, with what the analysis has made of its rules.

State graphs and patterns are relaxations: they keep every legal plan, and may keep more. So the
`judge` has the last word on any paths. clingo is imported only if there are rules.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from mapfasp.errors import AnalysisRefuted
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import objective_value
from mapfasp.problem.protocol import Infeasible, Progress
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.settings import MODES, Settings

if TYPE_CHECKING:
    from mapfasp.rules.analysis.arrivals.limits import ArrivalLimits
    from mapfasp.rules.analysis.ways import RuleAnalysis, Shortcuts
    from mapfasp.rules.compiler.judge import Judge
    from mapfasp.rules.language.statement import Statement
    from mapfasp.search.rule_check import RuleCheck
    from mapfasp.search.usage import Usage


class SearchSpace:
    """`distances` has each agent's state graph. Without rules, `analysis` and `judge` are None.

    The state graphs have passed the `check`, unless they are `known` from another process.
    `may_put_off` lets the analysis skip rules that would be slow to analyse.

    All that is computed from these graphs belongs to one search, which is made from one space and
    dropped with it. A backend keeps nothing of it from one search to the next.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Settings | bool = True,
        may_put_off: bool = False,
        known: Shortcuts | None = None,
        check: RuleCheck | None = None,
    ) -> None:
        self.instance = instance
        if isinstance(settings, bool):
            settings = MODES["on" if settings else "off"]
        self.settings = settings
        self.analysis: RuleAnalysis | None = None
        self.judge: Judge | None = None
        if not instance.programs:
            self.distances = Distances(instance)
            return
        from mapfasp.rules.analysis import ways
        from mapfasp.rules.compiler import judge
        from mapfasp.search import rule_check

        self._check = check = check or rule_check.RuleCheck()
        while self.analysis is None:
            analysis = ways.RuleAnalysis(instance, settings, may_put_off, known, check.mismatches)
            self.distances = Distances(instance, analysis.agent_graphs)
            with suppress(AnalysisRefuted):
                if settings.checked and known is None:
                    check.state_graphs(analysis, self.distances)
                    check.arrivals(analysis, self.distances)
                self.analysis, self.judge = analysis, judge.Judge(analysis)

    @property
    def arrival_limits(self) -> ArrivalLimits | None:
        return self.analysis.arrival_limits if self.analysis else None

    def lower_bound(self) -> int:
        """The cost if no agent met another on its way."""
        costs, limits = self.distances.shortest, self.arrival_limits
        return objective_value(self.instance, limits.least_costs(costs) if limits else costs)

    def usage(self, only_forbidding: bool = False, checked: bool = False) -> Usage | None:
        """An empty table of the patterns' claims, or None if no constraint is a pattern.

        A bound may rest only on the conflicts of a `checked` one, which has clingo confirm a sample
        of them and can raise `AnalysisRefuted`.
        """
        if (analysis := self.analysis) is None:
            return None
        from mapfasp.search.usage import Usage

        parts = (x for x in analysis.parts if analysis.only_forbids(x) or not only_forbidding)
        roots = {root for part in parts for root in part.roots}
        if not (patterns := [each for each in analysis.patterns if each.statement in roots]):
            return None
        watch = self._check.conflict_watcher(analysis, [each.statement for each in patterns])
        return Usage(
            self.instance,
            analysis.steps,
            patterns,
            watch if checked and self.settings.checked else None,
        )

    def report(self, progress: Progress) -> None:
        """Say in the result's `stats` how each constraint is handled."""
        if self.analysis is not None:
            from mapfasp.rules.analysis.explanation import described

            progress.stats(rules=described(self.analysis))

    def lone_failure(self) -> Infeasible | None:
        """The proof that there is no plan, if the facts or a lone agent cannot obey the rules."""
        if self.judge is not None and (part := self.judge.contradiction()) is not None:
            return Infeasible(f"the facts alone break the rules at {_places(part.roots)}")
        for agent, shortest in enumerate(self.distances.shortest):
            limits = self.arrival_limits
            if (limits.next_free(agent, shortest) if limits else shortest) >= UNREACHABLE:
                reason = f"agent {self.instance.agents[agent].name} cannot reach its goal"
                if rules := self.analysis and self.analysis.on_its_own(agent):
                    reason += f", even alone, under the rules at {_places(rules)}"
                return Infeasible(reason)
        return None


def _places(statements: Iterable[Statement]) -> str:
    lines = sorted({(statement.file, statement.line) for statement in statements})
    return ", ".join(f"{file}:{line}" for file, line in lines)
