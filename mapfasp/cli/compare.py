"""`mapfasp compare`."""

from __future__ import annotations

import argparse
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from mapfasp.cli.arguments import positive_number, whole_number
from mapfasp.cli.lineup import add_check_arguments
from mapfasp.compare.agreement import KnownOptima, check_agreement
from mapfasp.compare.checks import check_jobs
from mapfasp.compare.config.model import Config
from mapfasp.compare.config.reading import read_config
from mapfasp.compare.execution.executors import Executor, LocalExecutor
from mapfasp.compare.execution.queue import JobQueue
from mapfasp.compare.execution.running import run_queue
from mapfasp.compare.jobs import Job, plan_jobs
from mapfasp.compare.outcome import Outcome
from mapfasp.compare.report.tables import as_text, solver_table
from mapfasp.compare.store import PAGE_NAME, RESULTS_NAME, Store, stored_outcomes
from mapfasp.crosschecking.checks import CHECK_SECONDS
from mapfasp.errors import InputError
from mapfasp.solving.allowances import usable_cores
from mapfasp.system.files import check_output, warn

EXAMPLES = """\
mapfasp compare configs/quick.yaml --out results/quick
mapfasp compare configs/suite.yaml --dry-run
mapfasp compare configs/suite.yaml --out results/suite --solvers sat,clingo --workers 1
mapfasp compare configs/paper.yaml --out results/paper --scheduler tcp://127.0.0.1:8786
"""

_MOST_PRINTED = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="a YAML file")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the folder for results; a run there is resumed"
    )
    parser.add_argument("--solvers", default="", metavar="A,B", help="only these of the config's")
    parser.add_argument(
        "--time-limit", type=positive_number, metavar="SECONDS", help="in place of the config's"
    )
    parser.add_argument(
        "--retry-errors", action="store_true", help="run stored jobs that ended in error again"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        type=whole_number(1),
        metavar="N",
        help="local processors to use (default: all)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--dry-run", action="store_true", help="list the jobs, and run none")
    instead.add_argument(
        "--report-only", action="store_true", help="report on what is stored, and run nothing"
    )
    add_check_arguments(parser, "the config's, or else 10 with --strict and none without")


def run(arguments: argparse.Namespace) -> int:
    if arguments.out is None and not arguments.dry_run:
        raise InputError("give a folder for the results with --out DIR, or --dry-run")
    config = _config(arguments)
    jobs = plan_jobs(config)
    optima = KnownOptima(config.known_optima)
    optima.warn_of_unused({job.case for job in jobs})
    if arguments.dry_run:
        stored = stored_outcomes(arguments.out) if arguments.out else {}
        _list_jobs(_queue(config, jobs, stored, arguments))
        return 0
    if arguments.report_only:
        # No lock: this may look at a run in progress, and each file is replaced whole.
        if not (stored := stored_outcomes(arguments.out)):
            raise InputError("there are no results here to report on", str(arguments.out))
        queue = _queue(config, jobs, stored, arguments)
        return _report(config, queue, _checks(config, queue, stored, arguments), optima, arguments)
    with Store(arguments.out) as store:
        for name in (RESULTS_NAME, PAGE_NAME):
            check_output(arguments.out / name)
        queue = _queue(config, jobs, store.outcomes, arguments)
        ran = _run_all(config, queue, store, arguments)
        checks = _checks(config, queue, store.outcomes, arguments)
        _run_all(config, checks, store, arguments)
        code = _report(config, queue, checks, optima, arguments)
    print(f"{len(jobs)} jobs: {ran} run now, {len(jobs) - ran} stored or skipped")
    return code


def _config(arguments: argparse.Namespace) -> Config:
    config = read_config(
        arguments.config,
        solvers=[name.strip() for name in arguments.solvers.split(",") if name.strip()],
        run_here=not (arguments.scheduler or arguments.report_only),
    )
    if arguments.check_time is not None:
        config = replace(config, check_time=arguments.check_time)
    elif arguments.strict and not config.check_time:
        config = replace(config, check_time=CHECK_SECONDS)
    if arguments.time_limit is None:
        return config
    return replace(config, limits=replace(config.limits, time=arguments.time_limit))


def _queue(
    config: Config, jobs: list[Job], stored: dict[str, Outcome], arguments: argparse.Namespace
) -> JobQueue:
    if arguments.retry_errors:
        stored = {key: outcome for key, outcome in stored.items() if outcome.status != "error"}
    return JobQueue(jobs, stored, config.stop_after_failure)


def _checks(
    config: Config, queue: JobQueue, stored: dict[str, Outcome], arguments: argparse.Namespace
) -> JobQueue:
    """The queue of independent checks. Unlike solvers, they never stop after a failure."""
    jobs = check_jobs(queue.attempts(), config.check_time)
    return _queue(replace(config, stop_after_failure=False), jobs, stored, arguments)


def _run_all(config: Config, queue: JobQueue, store: Store, arguments: argparse.Namespace) -> int:
    if not queue.peek():
        return 0
    with closing(_executor(config, arguments)) as executor:
        return run_queue(queue, executor, store)


def _executor(config: Config, arguments: argparse.Namespace) -> Executor:
    if arguments.scheduler:
        from mapfasp.compare.execution.cluster import DaskExecutor

        return DaskExecutor(arguments.scheduler)
    processors = usable_cores()
    workers = arguments.workers or processors
    if (wanted := max(workers, *(solver.threads for solver in config.solvers))) > processors:
        warn(f"{wanted} processors are asked for, of {processors}: times will be too long")
    return LocalExecutor(workers, arguments.out / ".mapfasp-jobs")


def _list_jobs(queue: JobQueue) -> None:
    settled = {attempt.job: attempt.outcome for attempt in queue.attempts()}
    for job in queue.jobs:
        state = ""
        if outcome := settled.get(job):
            state = f"skipped: {outcome.reason}" if outcome.status == "skipped" else outcome.status
        print(f"{job.case}: {job.solver.name}{f'  [{state}]' if state else ''}")
    print(f"{len(queue.jobs)} jobs, of which at most {len(queue.jobs) - len(settled)} to run")


def _report(
    config: Config,
    queue: JobQueue,
    checks: JobQueue,
    optima: KnownOptima,
    arguments: argparse.Namespace,
) -> int:
    from mapfasp.compare.report.writing import write_report

    attempts, folder = queue.attempts(), arguments.out
    agreement = check_agreement(attempts, optima, checks.attempts())
    write_report(folder, config, attempts, len(queue.jobs), agreement)
    print(f"{agreement.headline}. {agreement.coverage}")
    errors = [
        f"{attempt.job.case}: {attempt.job.solver.name}: {attempt.outcome.reason}"
        for attempt in (*attempts, *checks.attempts())
        if attempt.outcome.status == "error" and attempt.outcome.validated is None
    ]
    for kind, texts in (("disagreement", agreement.disagreements), ("error", errors)):
        for text in texts[:_MOST_PRINTED]:
            print(f"{kind}: {text}")
        if len(texts) > _MOST_PRINTED:
            print(f"... and {len(texts) - _MOST_PRINTED} more in the report")
    print(f"\n{as_text(solver_table(attempts))}\n")
    print(f"Wrote {folder / RESULTS_NAME} and {folder / PAGE_NAME}")
    if agreement.disagreements:
        return 1
    return 4 if arguments.strict and not all(agreement.confirmed_by.values()) else 0
