"""The independent checks of a comparison: one more job for each instance that was solved."""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.compare.config.model import OwnSolver
from mapfasp.compare.jobs import Job, digest
from mapfasp.compare.outcome import Attempt
from mapfasp.crosschecking.judging import CERTIFICATE, is_independent

_NAME = "the independent checks"


def check_jobs(attempts: Sequence[Attempt], seconds: float) -> list[Job]:
    """A job for each solved instance: solve it with `sat`, and run the checks for `seconds`."""
    solver = OwnSolver(name=_NAME, backend="sat", check_time=seconds)
    solved = {a.job.case.problem: a.job for a in attempts if a.outcome.solved and seconds}
    return [
        Job(job.case, solver, job.limits, digest(problem, _NAME, float(seconds)))
        for problem, job in solved.items()
    ]


def provers(attempt: Attempt) -> list[str]:
    """The independent checks that proved the attempt's verdict, by their names in
    `confirmed_by`.
    """
    solver, outcome = attempt.job.solver, attempt.outcome
    if not (isinstance(solver, OwnSolver) and outcome.solved):
        return []
    if solver.check_time:
        return list(outcome.stats["proved_by"])
    if outcome.verification.get("status") == "optimal":
        return [CERTIFICATE]
    return [solver.backend] if is_independent(solver.backend, outcome.stats) else []
