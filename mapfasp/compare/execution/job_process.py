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

REQUEST = "mapfasp-request.json"
ANSWER = "mapfasp-answer.json"
CERTIFICATE = "mapfasp-certificate.json"


def main() -> None:
    collect_seldom()
    skip_last_collection()
    from mapfasp.errors import InputError, InputWarning
    from mapfasp.formats.instances.loading import load_instance

    # The user saw these when the config was read.
    warnings.simplefilter("ignore", InputWarning)
    with open(REQUEST, encoding="utf-8") as file:
        request = json.load(file)
    try:
        instance = load_instance(
            request["file"], capacity=request["capacity"], teams=request["teams"]
        )
        time_left = max(request["deadline"] - time.time(), 0.001)
        answer = _TASKS[request["task"]](instance, time_left, request)
    except InputError as error:
        answer = {"status": "error", "reason": str(error)}
    with open(ANSWER, "w", encoding="utf-8") as file:
        json.dump(answer, file)


def _solve(instance: Instance, time_limit: float, request: dict[str, Any]) -> dict[str, Any]:
    from dataclasses import replace

    from mapfasp.solving.solve import solve

    result = solve(instance, time_limit=time_limit, **request["settings"])
    if result.certificate is not None:
        with open(CERTIFICATE, "w", encoding="utf-8") as file:
            file.write(json.dumps(result.certificate, separators=(",", ":")))
    return replace(result, paths=None).to_json()


def _verify(instance: Instance, time_limit: float, request: dict[str, Any]) -> dict[str, Any]:
    from mapfasp.solving.verify import verify

    memory = request["settings"]["memory_limit"]
    return verify(instance, CERTIFICATE, time_limit=time_limit, memory_limit=memory).to_json()


def _check(instance: Instance, time_limit: float, request: dict[str, Any]) -> dict[str, Any]:
    """Cross-check the instance. The result's stats hold `proved_by` and `faults`."""
    from mapfasp.crosschecking.crosscheck import crosscheck
    from mapfasp.crosschecking.judging import is_independent, settles

    settings = request["settings"]
    comparison = crosscheck(
        instance,
        [settings["backend"]],
        time_limit=time_limit,
        memory_limit=settings["memory_limit"],
        check_time=request["check_time"],
    )
    wrong = {fault.backend: fault.message for fault in comparison.faults if fault.kind != "error"}
    cost = comparison.cost
    provers = [
        check.backend
        for name, check in comparison.checks.items()
        if name not in wrong and is_independent(check.backend, check.stats) and settles(check, cost)
    ]
    if provers:
        status = "infeasible" if cost is None else "optimal"
    else:
        status = "unknown" if cost is None else "feasible"
    stats = {"proved_by": provers, "faults": list(wrong.values())}
    return {"status": status, "cost": cost, "reason": None, "stats": stats}


_TASKS = {"solve": _solve, "verify": _verify, "check": _check}


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        # The backend runs in a child, so this is the machine's: a full disk, or no more processes.
        with contextlib.suppress(OSError):
            print(error.strerror, file=sys.stderr, flush=True)
        os._exit(os.EX_OSERR)
