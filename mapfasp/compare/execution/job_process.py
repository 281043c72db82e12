"""The process of a job that one of our backends solves. Its start-up is timed: import little."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import time
import warnings
from typing import TYPE_CHECKING, Any

from mapfasp.system.collector import collect_seldom, skip_last_collection

if TYPE_CHECKING:
    from mapfasp.problem.instance import Instance
    from mapfasp.problem.result import Result, Status

REQUEST = "mapfasp-request.json"
ANSWER = "mapfasp-answer.json"


def main() -> None:
    collect_seldom()
    skip_last_collection()
    from dataclasses import replace

    from mapfasp.errors import InputError, InputWarning
    from mapfasp.formats.instances.loading import load_instance
    from mapfasp.solving.solve import solve

    # The user saw these when the config was read.
    warnings.simplefilter("ignore", InputWarning)
    with open(REQUEST, encoding="utf-8") as file:
        request = json.load(file)
    try:
        instance = load_instance(
            request["file"], capacity=request["capacity"], teams=request["teams"]
        )
        time_left = max(request["deadline"] - time.time(), 0.001)
        if request["check_time"]:
            result = _checked(instance, time_left, request)
        else:
            result = solve(instance, time_limit=time_left, **request["settings"])
        answer = replace(result, paths=None).to_json()
    except InputError as error:
        answer = {"status": "error", "reason": str(error)}
    with open(ANSWER, "w", encoding="utf-8") as file:
        json.dump(answer, file)


def _checked(instance: Instance, time_limit: float, request: dict[str, Any]) -> Result:
    """Cross-check the instance. The result's stats hold `proved_by` and `faults`."""
    from mapfasp.crosschecking.crosscheck import crosscheck
    from mapfasp.crosschecking.judging import has_verdict
    from mapfasp.problem.result import Result

    settings = request["settings"]
    comparison = crosscheck(
        instance,
        [settings["backend"]],
        time_limit=time_limit,
        memory_limit=settings["memory_limit"],
        check_time=request["check_time"],
    )
    wrong = {fault.backend: fault.message for fault in comparison.faults if fault.kind != "error"}
    proofs = [r for name, r in comparison.checks.items() if has_verdict(r) and name not in wrong]
    unproved: Status = "unknown" if comparison.cost is None else "feasible"
    return Result(
        status=proofs[0].status if proofs else unproved,
        backend=settings["backend"],
        cost=comparison.cost,
        stats={"proved_by": [proof.backend for proof in proofs], "faults": list(wrong.values())},
    )


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        # The backend runs in a child, so this is the machine's: a full disk, or no more processes.
        with contextlib.suppress(OSError):
            print(error.strerror, file=sys.stderr, flush=True)
        os._exit(os.EX_OSERR)
