"""Cross-checking the answers of a comparison with each other and with known optima."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mapfasp.compare.checks import provers
from mapfasp.compare.config.known_optima import warn_of_unchecked
from mapfasp.compare.config.model import KnownOptimum
from mapfasp.compare.jobs import Case
from mapfasp.compare.outcome import Attempt
from mapfasp.crosschecking.judging import CERTIFICATE

_OTHER_NAME = "the config has no instance of that name"
_OTHER_PROBLEM = "no job without added rules has those agents, that capacity and that objective"


@dataclass(frozen=True)
class Agreement:
    """What the cross-check of a comparison found.

    `compared` counts the instances that two or more solvers solved, and `confirmed` those that were
    checked against a known optimum. `confirmed_by` maps each solved problem to the independent
    checks that proved its verdict.
    """

    disagreements: tuple[str, ...]
    compared: int
    confirmed: int
    confirmed_by: Mapping[str, Sequence[str]]

    @property
    def proved_independently(self) -> int:
        return sum(map(bool, self.confirmed_by.values()))

    @property
    def checked(self) -> bool:
        return bool(self.compared or self.confirmed or self.proved_independently)

    @property
    def headline(self) -> str:
        if count := len(self.disagreements):
            return f"{count} disagreement{'s' * (count > 1)}"
        return "No disagreement" if self.checked else "No optimum cross-checked"

    @property
    def coverage(self) -> str:
        return (
            f"Instances solved optimally by two or more solvers: {self.compared}. "
            f"Checked against a known optimum: {self.confirmed}. "
            f"Confirmed by an independent check: {self.proved_independently} "
            f"of {len(self.confirmed_by)}."
        )


@dataclass(frozen=True)
class _Claim:
    """The optimum lies between `low` and `high`. It is infinite when there is no plan."""

    low: float
    high: float
    who: str
    says: str
    has_plan: bool = False
    is_certified: bool = False


class KnownOptima:
    """Finds the lines of a file of known optima that speak of a case."""

    def __init__(self, optima: Sequence[KnownOptimum]) -> None:
        self._optima = optima
        self._by_instance = defaultdict(list)
        for known in optima:
            for name in set(known.names):
                self._by_instance[name].append(known)

    def of(self, case: Case) -> list[KnownOptimum]:
        base = case.source.instance
        if case.rule_set.rules or case.rule_set.facts:
            return []
        return [
            known
            for known in self._by_instance.get(case.source.name, ())
            if (known.agents or len(base.agents)) == case.agents
            and (known.capacity or base.default_capacity) == case.capacity
            and known.objective in (None, base.objective)
        ]

    def warn_of_unused(self, cases: Collection[Case]) -> None:
        """Warn of known optima that match no case: a misspelt name would pass for agreement."""
        names = {case.source.name for case in cases}
        used = {(known.file, known.line) for case in cases for known in self.of(case)}
        unused: dict[tuple[str, Path], set[int]] = defaultdict(set)
        for known in self._optima:
            if (known.file, known.line) not in used:
                cause = _OTHER_PROBLEM if names.intersection(known.names) else _OTHER_NAME
                unused[cause, known.file].add(known.line)
        for (cause, file), lines in unused.items():
            warn_of_unchecked(cause, file, sorted(lines))


def check_agreement(
    attempts: Sequence[Attempt], optima: KnownOptima, checks: Sequence[Attempt] = ()
) -> Agreement:
    problems = defaultdict(list)
    for attempt in attempts:
        problems[attempt.job.case.problem].append(attempt)
    disagreements = [
        f"{job.case}: {job.solver.name} gave a wrong answer: {outcome.reason}"
        for job, outcome in ((attempt.job, attempt.outcome) for attempt in attempts)
        if outcome.validated is False
    ]
    disagreements += [
        f"{check.job.case}: {fault}"
        for check in checks
        for fault in check.outcome.stats.get("faults", ())
    ]
    disagreements += [
        f"{a.job.case}: {a.job.solver.name} wrote a certificate that is wrong: {found['reason']}"
        for a in attempts
        if (found := a.outcome.verification).get("status") == "wrong"
    ]
    checks_of = {check.job.case.problem: [check] for check in checks}
    compared = confirmed = 0
    confirmed_by: dict[str, list[str]] = {}
    for problem, same in problems.items():
        known = {known for attempt in same for known in optima.of(attempt.job.case)}
        solvers = {attempt.job.solver.name for attempt in same if attempt.outcome.solved}
        compared += len(solvers) > 1
        confirmed += bool(solvers and known)
        judged = same + checks_of.get(problem, [])
        if solvers:
            confirmed_by[problem] = sorted({name for each in judged for name in provers(each)})
        claims = [*_claims(judged), *map(_known_claim, sorted(known, key=lambda k: k.place))]
        if claims and max(c.low for c in claims) > min(c.high for c in claims):
            disagreements.append(f"{same[0].job.case}: {_describe(claims)}")
            confirmed_by.get(problem, []).clear()
    return Agreement(tuple(disagreements), compared, confirmed, confirmed_by)


def _claims(attempts: Sequence[Attempt]) -> Iterator[_Claim]:
    for attempt in attempts:
        outcome, who = attempt.outcome, attempt.job.solver.name
        cost, bound = outcome.cost, outcome.lower_bound
        proved = outcome.verification.get("lower_bound")
        if CERTIFICATE in provers(attempt):
            proved = cost
        if proved is not None:
            says = f"no plan costs less than {proved}"
            yield _Claim(proved, math.inf, "a verified certificate", says, is_certified=True)
        if outcome.status == "infeasible":
            yield _Claim(math.inf, math.inf, who, "no plan exists")
        elif outcome.status == "optimal" and cost is not None:
            evidence = "with a validated plan" if outcome.validated else "without showing a plan"
            says = f"the optimum is {cost} ({evidence})"
            yield _Claim(cost, cost, who, says, has_plan=bool(outcome.validated))
        elif outcome.status in ("feasible", "unknown"):
            if bound is not None:
                yield _Claim(bound, math.inf, who, f"no plan costs less than {bound}")
            if cost is not None:
                yield _Claim(0, cost, who, f"a validated plan costs {cost}", has_plan=True)


def _known_claim(known: KnownOptimum) -> _Claim:
    if known.cost is None:
        return _Claim(math.inf, math.inf, known.place, "no plan exists")
    return _Claim(known.cost, known.cost, known.place, f"the optimum is {known.cost}")


def _describe(claims: Sequence[_Claim]) -> str:
    """A message with the claims that contradict another, and who makes each."""
    low, high = max(c.low for c in claims), min(c.high for c in claims)
    makers: dict[str, dict[str, None]] = defaultdict(dict)
    for claim in claims:
        if claim.low > high or claim.high < low:
            makers[claim.says][claim.who] = None
    text = "; ".join(f"by {' and '.join(who)}, {says}" for says, who in makers.items())
    proved = max((claim.low for claim in claims if claim.is_certified), default=0)
    below = [claim for claim in claims if claim.high < proved]
    # A validated plan below a verified bound would be our own fault, and nobody is blamed for it.
    if not below or any(claim.has_plan for claim in below):
        return text
    wrong = dict.fromkeys(claim.who for claim in below)
    return f"{' and '.join(wrong)} {'is' if len(wrong) == 1 else 'are'} wrong: {text}"
