"""The check, while solving, that the rules as written reject what their analysis rejects.

The validator shows only that a plan is legal. A state graph or a pattern that forbids too much
would give a false bound, and nothing else would notice. Only a sample can be afforded.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING

from mapfasp.errors import AnalysisRefuted
from mapfasp.problem.plan import Route
from mapfasp.problem.protocol import Progress
from mapfasp.rules.analysis.arrivals.limits import ArrivalLimits
from mapfasp.rules.analysis.dependencies import with_support
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.compiler.confirmation import Confirmation
from mapfasp.rules.compiler.grounding import true_atoms
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.rules.language.map_terms import MapTerms
from mapfasp.rules.language.statement import Statement
from mapfasp.search.denied_arrivals import denied_arrivals
from mapfasp.search.denied_paths import denied_paths, is_allowed
from mapfasp.search.distances import UNREACHABLE, Distances

if TYPE_CHECKING:
    from mapfasp.search.usage import PatternConflict

# In ground atoms, for the state graphs and for each constraint's patterns. One grounding is free.
_BUDGET = 3000
_STEPS_IN_A_BATCH = 800
_BATCHES = 6
# The verdict that there is no plan rests on the state graphs alone, and ends the solve.
_MORE_WITHOUT_A_PATH = 6
_CONFLICTS_IN_A_BATCH = 3


class RuleCheck:
    """`mismatches` say what clingo has found against constraints. They hold for a whole solve.

    Each method raises `AnalysisRefuted` once it has added to them.
    """

    def __init__(self, progress: Progress | None = None) -> None:
        self.mismatches: dict[Statement, str] = {}
        self._progress, self._seconds = progress, 0.0

    def state_graphs(self, analysis: RuleAnalysis, distances: Distances) -> None:
        if not any(analysis.agent_graphs):
            return
        with self._timed():
            constraints = analysis.in_states
            forms = {each: analysis.one_agent[each] for each in constraints}
            cases = analysis.facts.program(each.cases for each in forms.values() if each.cases)
            clingo = Confirmation(analysis.instance, analysis.rules, constraints)
            more = _MORE_WITHOUT_A_PATH if max(distances.shortest) >= UNREACHABLE else 1
            named = _named_vertices(analysis) if more > 1 else []
            batches = islice(denied_paths(distances, _STEPS_IN_A_BATCH, named), _BATCHES * more)
            for routes in filter(None, batches):
                if (agent := clingo.allowed_agent(routes, forms, cases)) is not None:
                    name = analysis.instance.agents[agent].name
                    cause = f"its state graph denied agent {name} a path that it allows"
                    self._refute(_denying(analysis, agent, routes[agent]) or constraints, cause)
                if clingo.work > _BUDGET * more:
                    return

    def arrivals(self, analysis: RuleAnalysis, distances: Distances) -> None:
        """Have clingo confirm, for each constraint, some of the arrivals that its limits deny."""
        for constraint, limits in analysis.limits.items():
            with self._timed():
                if samples := denied_arrivals(ArrivalLimits(limits), distances):
                    clingo = Confirmation(analysis.instance, analysis.rules, [constraint])
                    self.rejections(clingo, samples, "its analysis denied an arrival")

    def conflict_watcher(
        self, analysis: RuleAnalysis, constraints: Sequence[Statement]
    ) -> Callable[[Sequence[Route], Sequence[PatternConflict]], None]:
        """The `watch` of a `Usage`. `constraints` has the statement behind each of its patterns."""
        instance, reports = analysis.instance, Counter[Statement]()
        clingo = cache(lambda constraint: Confirmation(instance, analysis.rules, [constraint]))

        def watch(routes: Sequence[Route], conflicts: Sequence[PatternConflict]) -> None:
            for constraint in dict.fromkeys(
                constraints[conflict.pattern] for conflict in conflicts
            ):
                reports[constraint] += 1
                # The first reports, and then ever fewer.
                if reports[constraint].bit_count() == 1 and (
                    reports[constraint] == 1 or clingo(constraint).work < _BUDGET
                ):
                    with self._timed():
                        own = [x for x in conflicts if constraints[x.pattern] is constraint]
                        spread = own[:: 1 + (len(own) - 1) // _CONFLICTS_IN_A_BATCH]
                        samples = [
                            x for conflict in spread for x in _atoms_of(analysis, routes, conflict)
                        ]
                        self.rejections(
                            clingo(constraint), samples, "its pattern reported a conflict"
                        )

        return watch

    def rejections(self, clingo: Confirmation, samples: Sequence[PlanAtoms], what: str) -> None:
        """Each of the `samples` has to break one of the constraints, or `what` was wrong."""
        if clingo.allowed_sample(samples) is not None:
            self._refute(clingo.constraints, f"{what} where it allows the steps")

    def _refute(self, constraints: Collection[Statement], cause: str) -> None:
        self.mismatches |= dict.fromkeys(constraints, cause)
        if self._progress is not None:
            lines = (f"{each.file}:{each.line}: {text}" for each, text in self.mismatches.items())
            self._progress.stats(mismatches=list(dict.fromkeys(lines)))
        raise AnalysisRefuted

    @contextmanager
    def _timed(self) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self._seconds += time.monotonic() - began
            if self._progress is not None:
                self._progress.stats(rule_check_seconds=round(self._seconds, 4))


def _named_vertices(analysis: RuleAnalysis) -> list[int]:
    """Those that are spelt out in the constraints with a state graph, or in what they rest on."""
    rules, terms = (
        with_support(analysis.rules, analysis.in_states),
        MapTerms(analysis.instance.graph),
    )
    atoms = (atom for x in (*rules.facts, *rules.rules) for atom in (*x.derives, *x.reads))
    vertices = (terms.vertex(text) for atom in atoms for text in atom.texts)
    return sorted({vertex for vertex in vertices if vertex is not None})


def _denying(analysis: RuleAnalysis, agent: int, route: Route) -> list[Statement]:
    """The constraints whose state graphs, each by itself, deny the agent this route."""
    found = []
    for constraint in analysis.in_states:
        with suppress(Declined):
            distances = Distances(analysis.instance, analysis.agent_graphs_under([constraint]))
            found += [constraint] * (not is_allowed(distances, agent, route))
    return found


def _atoms_of(
    analysis: RuleAnalysis, routes: Sequence[Route], conflict: PatternConflict
) -> list[PlanAtoms]:
    """The party's steps alone, and its whole routes. A pattern says that both break the rule."""
    longest = max(range(len(routes)), key=lambda agent: len(routes[agent]))
    plan = [route if a in (longest, *conflict.agents) else [] for a, route in enumerate(routes)]
    atoms = true_atoms(analysis.instance, plan)
    ends = {(each.agent, end) for each, end in zip(conflict.party, conflict.times, strict=True)}
    steps = (
        [x for x in atoms.at if (x[0], x[-1]) in ends or (x[0], x[-1] + 1) in ends],
        [x for x in atoms.moves if (x[0], x[-1]) in ends],
    )
    whole = (
        [x for x in atoms.at if x[0] in conflict.agents],
        [x for x in atoms.moves if x[0] in conflict.agents],
    )
    return [PlanAtoms(at, moves, atoms.horizon) for at, moves in (steps, whole)]
