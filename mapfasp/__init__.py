"""Provably optimal multi-agent path finding with vertex capacities.

The names in `__all__` are the public API. Everything else may change in any release.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from mapfasp.version import __version__

if TYPE_CHECKING:
    from mapfasp.crosschecking.crosscheck import crosscheck
    from mapfasp.crosschecking.judging import Comparison
    from mapfasp.errors import BackendError, InputError, InputWarning
    from mapfasp.formats.instances.loading import build_instance, load_instance
    from mapfasp.problem.instance import Instance
    from mapfasp.problem.protocol import Backend, Infeasible, Optimum, Progress
    from mapfasp.problem.result import Result
    from mapfasp.problem.verdict import Verdict, Violation
    from mapfasp.problem.verification import Verification
    from mapfasp.solving.solve import solve
    from mapfasp.solving.validate import validate
    from mapfasp.solving.verify import verify
    from mapfasp.system.process import LimitReached
    from mapfasp.view.drawing import draw

__all__ = [
    "Backend",
    "BackendError",
    "Comparison",
    "Infeasible",
    "InputError",
    "InputWarning",
    "Instance",
    "LimitReached",
    "Optimum",
    "Progress",
    "Result",
    "Verdict",
    "Verification",
    "Violation",
    "__version__",
    "build_instance",
    "crosscheck",
    "draw",
    "load_instance",
    "solve",
    "validate",
    "verify",
]

# Imported on first use, so that a command loads only what it needs.
_MODULES = {
    "problem.protocol": ("Backend", "Infeasible", "Optimum", "Progress"),
    "errors": ("BackendError", "InputError", "InputWarning"),
    "formats.instances.loading": ("build_instance", "load_instance"),
    "problem.instance": ("Instance",),
    "problem.result": ("Result",),
    "problem.verdict": ("Verdict", "Violation"),
    "crosschecking.judging": ("Comparison",),
    "crosschecking.crosscheck": ("crosscheck",),
    "system.process": ("LimitReached",),
    "solving.solve": ("solve",),
    "solving.validate": ("validate",),
    "problem.verification": ("Verification",),
    "solving.verify": ("verify",),
    "view.drawing": ("draw",),
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
