"""Adds to the verdict that there is no plan what clashes, as far as the limits allow."""

from __future__ import annotations

import time
from contextlib import closing
from dataclasses import replace

from mapfasp.infeasibility.proofs.proof import Proof
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible
from mapfasp.problem.result import Result
from mapfasp.solving.supervisor import Interrupted
from mapfasp.solving.tasks import run_explanation
from mapfasp.system.memory import tree_mb
from mapfasp.system.process import POLL_SECONDS, Worker, wait_for

# Whoever has given a long time limit still wants a verdict soon after it is found.
_MOST_SECONDS = 5.0


def with_clash(
    instance: Instance, result: Result, claim: Infeasible, seconds: float, memory: float | None
) -> Result:
    """The verdict stands, whatever becomes of this."""
    if "proof_from" in result.stats and not isinstance(claim, Proof):
        return result  # an assistant found a deadlock that owes nothing to the rules
    began, stats = time.monotonic(), dict(result.stats)
    deadline = began + min(seconds, _MOST_SECONDS)
    result = replace(result, stats=stats)
    try:
        with closing(Worker(run_explanation, (instance, claim))) as worker:
            while not worker.finished and time.monotonic() < deadline:
                wait_for([worker], min(POLL_SECONDS, deadline - time.monotonic()))
                for kind, content in worker.receive():
                    if kind == "clash":
                        result = replace(result, reason=content[0], clash=content[1])
                    elif kind != "value":
                        stats["clash_failure"] = str(content)
                if memory is not None and not worker.finished and tree_mb(worker.pid) > memory:
                    stats["clash_failure"] = "the memory limit was reached"
                    break
            if not worker.finished:
                stats.setdefault("clash_failure", "the time for it ran out")
    except OSError as failure:  # the machine has no room for another process
        stats["clash_failure"] = str(failure)
    except KeyboardInterrupt:
        raise Interrupted(result) from None
    finally:
        spent = round(time.monotonic() - began, 4)
        stats["phase_seconds"] = stats["phase_seconds"] | {"explain": spent}
        stats["seconds"] = round(stats["seconds"] + spent, 4)
    return result
