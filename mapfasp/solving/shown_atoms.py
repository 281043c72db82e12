"""Adds to a result what its rules name with `#show`."""

from __future__ import annotations

import re
from dataclasses import replace

from mapfasp.errors import BackendError, InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.problem.result import Result
from mapfasp.solving.supervisor import Interrupted
from mapfasp.system.process import LimitReached, call_limited

_SHOWS = re.compile(r"#show\s*+(?!\.|\(?mark\b)")

# A plan that comes at the time limit should still have its atoms.
_LEAST_SECONDS = 1.0


def with_shown(instance: Instance, result: Result, seconds: float, memory: float | None) -> Result:
    """The result with `shown` filled in. If that fails, `stats.shown_failure` says why."""
    if result.paths is None or not any(_SHOWS.search(each.text) for each in instance.programs):
        return result
    arguments = instance, [result.paths[agent.name] for agent in instance.agents]
    try:
        shown = call_limited(
            _terms, arguments, time_limit=max(seconds, _LEAST_SECONDS), memory_limit=memory
        )
    except (BackendError, InputError, LimitReached, OSError) as failure:
        return replace(result, stats=result.stats | {"shown_failure": str(failure)})
    except KeyboardInterrupt:
        note = {"shown_failure": "the solve was interrupted"}
        raise Interrupted(replace(result, stats=result.stats | note)) from None
    return replace(result, shown=shown)


def _terms(instance: Instance, paths: list[list[Vertex]]) -> list[str]:
    from mapfasp.validation.shown import shown_terms

    return shown_terms(instance, paths)
