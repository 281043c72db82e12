"""Where a proof under rules falls short, makes a certificate claim what can be verified."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from mapfasp.certificates.usable_rules import UsableRules
from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import Result
from mapfasp.solving.supervisor import Interrupted
from mapfasp.solving.verify import verify


def with_provable_bound(
    instance: Instance,
    result: Result,
    seconds: float,
    memory: float | None,
    solve: Callable[..., Result],
) -> Result:
    """The result with the better of two proofs: the cores that hold, or one without any rules.

    If the time is too short to tell, the certificate stays as it is, and `verify` says what holds.
    """
    deadline, own = time.monotonic() + seconds, result.certificate
    if own is None or seconds <= 0:
        return result
    proved = own["lower_bound"]
    try:
        if UsableRules(instance).left_out:
            found = verify(instance, own, time_limit=seconds / 2, memory_limit=memory)
            if found.status != "open" or found.limit:
                return result
            proved = found.lower_bound
        # It is also lower after a search that writes no cores, such as one over choices.
        if proved == result.lower_bound:
            return result
        # Rules only forbid, so a bound that is proved without them holds with them.
        relaxed = solve(
            replace(instance, rules=(), facts=None),
            time_limit=max(deadline - time.monotonic(), 0.001),
            memory_limit=memory,
            assist=False,
            certificate=True,
        )
    except BackendError:
        return result
    except KeyboardInterrupt:
        raise Interrupted(result) from None
    proofs = [own | {"lower_bound": proved}, relaxed.certificate]
    best = max(filter(None, proofs), key=lambda proof: proof["lower_bound"])
    return replace(result, certificate=best | {"paths": own["paths"]})
