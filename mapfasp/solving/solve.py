"""Solving one instance with one backend, under hard limits."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import Literal

from mapfasp.backends.options import ANALYSIS
from mapfasp.backends.registry import (
    DEFAULT_BACKEND,
    MAIN_BACKENDS,
    create_backend,
    gives_certificates,
    is_plain,
)
from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import Result
from mapfasp.solving import tasks
from mapfasp.solving.allowances import (
    SMALL_MAP,
    PlanAllowance,
    affords_analysis,
    diagnosis_allowance,
    proofs_allowance,
    puzzle_allowance,
    usable_cores,
)
from mapfasp.solving.evidence import Evidence
from mapfasp.solving.shown_atoms import with_shown
from mapfasp.solving.supervisor import BACKEND, DIAGNOSIS, PLANNER, PROOFS, PUZZLE, Job, Supervisor
from mapfasp.solving.transcript import Transcript

LARGEST_SEED = 2**30

_AFTER_A_MISMATCH = (
    "That is a fault in mapfasp's analysis of this rule; please report it. "
    "The solve went on with the rule as it is written, which is slower"
)


def solve(
    instance: Instance,
    backend: str = DEFAULT_BACKEND,
    *,
    options: Mapping[str, str] | None = None,
    time_limit: float = 60.0,
    memory_limit: float | None = None,
    seed: int = 0,
    gap: float = 0.0,
    threads: int = 1,
    assist: bool | Literal["proofs"] = True,
    on_progress: Callable[[float, int, int | None], None] | None = None,
    certificate: bool = False,
) -> Result:
    """Find an optimal plan, or as much as the limits (seconds, megabytes) allow.

    `options` are the backend's own. A `gap` of 0.02 stops at a plan proved within 2%. A slow
    backend is assisted by proofs of infeasibility, by the planner, and on small puzzles by a joint
    search; `assist="proofs"` keeps only the proofs, and `assist=False` none. The second of the
    `threads` runs the planner, and further ones race copies of the backend with other seeds.
    `on_progress(seconds, lower_bound, cost)` is called a few times a second. With `certificate`,
    which needs `sat`, a result that has a bound also has its proof, for `verify`.

    Raises `InputError` on bad arguments. A backend's failure is a result with the status `error`.
    Ctrl-C during the search raises a `KeyboardInterrupt` whose `result` is what had been found.
    """
    evidence = Evidence(backend)
    _require(isinstance(instance, Instance), "solve takes an Instance: see load_instance")
    _require(time_limit > 0, f"the time limit is above 0, not {time_limit}")
    _require(memory_limit is None or memory_limit > 0, "the memory limit is above 0")
    _require(0 <= seed <= LARGEST_SEED, f"the seed is between 0 and {LARGEST_SEED}, not {seed}")
    _require(gap >= 0, f"the gap is 0 or more, not {gap}")
    _require(threads >= 1, f"the number of threads is 1 or more, not {threads}")
    _require(assist in (True, False, "proofs"), "assist is True, False or 'proofs'")
    _require(gap == 0 or assist is True, "a gap needs the planner: leave assist on")
    settings = {key: str(value) for key, value in (options or {}).items()}
    # This refuses bad options before anything runs, and forks inherit the backend's imports.
    incremental = getattr(create_backend(backend, settings), "is_incremental", False)
    # A plain encoding is run for its own bound and plan, and to do without the analysis of rules.
    if plain := is_plain(backend, settings):
        _require(gap == 0, "a gap needs the planner, which shortcuts=off leaves out")
        assist = assist and "proofs"
    proves = gives_certificates(backend, settings)
    _require(
        proves or not certificate, "only the backend sat, with its shortcuts, gives certificates"
    )

    cores = min(threads, usable_cores())
    planner_has_core = assist is True and cores > 1
    jobs = [
        Job(BACKEND, tasks.run_backend, (instance, backend, settings, seed + copy, certificate))
        for copy in range(cores - planner_has_core)
    ]
    is_small = instance.graph.size <= SMALL_MAP
    if assist:
        share = proofs_allowance(instance, time_limit)
        jobs.append(Job(PROOFS, tasks.run_proofs, (instance, is_small and not plain), share))
    if assist and instance.programs and not plain:

        def diagnosis_arguments() -> tuple[object, ...]:
            return instance, not is_small, evidence.proved_delay, evidence.pickled_analysis

        share = diagnosis_allowance(instance, time_limit)
        jobs.append(Job(DIAGNOSIS, tasks.run_diagnosis, diagnosis_arguments, share))
    # The references and users' own backends are run for their own answers, so nothing races them.
    races = assist is True and backend in MAIN_BACKENDS
    if races and (turn := puzzle_allowance(instance, time_limit, evidence.elapsed)):
        jobs.append(Job(PUZZLE, tasks.run_puzzle, (instance,), turn))
    if assist is True:
        allowance = (
            None if planner_has_core else PlanAllowance(instance, time_limit, gap, incremental)
        )

        def planner_arguments() -> tuple[object, ...]:
            deadline = evidence.started + time_limit
            analysis = settings.get(ANALYSIS) != "off" and affords_analysis(evidence, time_limit)
            return instance, seed, deadline, analysis, evidence.pickled_analysis

        jobs.append(Job(PLANNER, tasks.run_planner, planner_arguments, allowance))
    # Under the sum of costs the planner seldom saves time by ending the solve, so by default it
    # does not, and the clock does not pick the plan.
    ends_early = gap > 0 or planner_has_core or (races and instance.objective == "makespan")
    stop_gap = gap if ends_early else None
    transcript = Transcript(instance) if certificate else None
    supervisor = Supervisor(
        jobs, evidence, time_limit, memory_limit, stop_gap, on_progress, transcript
    )
    result = supervisor.run()
    for mismatch in result.stats.get("mismatches", ()):
        warnings.warn(f"{mismatch}. {_AFTER_A_MISMATCH}", RuntimeWarning, stacklevel=2)
    seconds = time_limit - evidence.elapsed
    if assist and instance.programs and result.status == "infeasible" and supervisor.claim:
        from mapfasp.solving.explanation import with_clash

        return with_clash(instance, result, supervisor.claim, seconds, memory_limit)
    result = with_shown(instance, result, seconds, memory_limit)
    if certificate and instance.programs and assist is True:
        from mapfasp.solving.provable_bound import with_provable_bound

        seconds = time_limit - evidence.elapsed
        return with_provable_bound(instance, result, seconds, memory_limit, solve)
    return result


def _require(holds: bool, cause: str) -> None:
    if not holds:
        raise InputError(cause)
