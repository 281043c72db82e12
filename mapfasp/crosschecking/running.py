"""One solve within a cross-check."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, TypeAlias

from mapfasp.crosschecking.lineup import Entry
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import Result
from mapfasp.solving.solve import solve

# Takes the backend that is running, its seconds so far and its lower bound.
OnProgress: TypeAlias = Callable[[Entry, float, int], None]


class _Refuted(Exception):
    def __init__(self, result: Result) -> None:
        self.result = result


def run_entry(
    instance: Instance,
    entry: Entry,
    seconds: float,
    memory: float | None,
    seed: int,
    assist: bool | Literal["proofs"],
    best: int | None,
    on_progress: OnProgress,
    certificate: bool = False,
) -> Result:
    """Solve with one backend of a cross-check.

    It is stopped once its bound passes `best`, a legal plan's cost: it is then wrong, and may never
    stop by itself.
    """

    def watch(elapsed: float, lower_bound: int, _cost: int | None) -> None:
        on_progress(entry, elapsed, lower_bound)
        if best is not None and lower_bound > best:
            result = Result(
                status="unknown",
                backend=entry.backend,
                lower_bound=lower_bound,
                reason="it was stopped, with a lower bound above a legal plan's cost",
                stats={"seconds": round(elapsed, 4)},
            )
            raise _Refuted(result)

    on_progress(entry, 0.0, 0)
    try:
        return solve(
            instance,
            entry.backend,
            options=entry.options,
            time_limit=seconds,
            memory_limit=memory,
            seed=seed,
            assist=assist,
            on_progress=watch,
            certificate=certificate and entry.gives_certificates,
        )
    except _Refuted as refuted:
        return refuted.result
