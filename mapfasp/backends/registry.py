"""Backends by name. One is imported only when it is asked for, since imports are slow."""

from __future__ import annotations

import importlib
from collections.abc import Mapping

from mapfasp.errors import InputError, did_you_mean
from mapfasp.problem.protocol import Backend

ENTRY_POINT_GROUP = "mapfasp.backends"
DEFAULT_BACKEND = "sat"
MAIN_BACKENDS = ("clingo", "cpsat", "sat")

_BUILT_IN = {
    "clingo": "mapfasp.backends.clingo.backend:ClingoBackend",
    "cpsat": "mapfasp.backends.cpsat.backend:CpSatBackend",
    "sat": "mapfasp.backends.sat.backend:SatBackend",
    "mdd-sat": "mapfasp.backends.paper.mdd_sat:MddSatBackend",
    "smt-cbs": "mapfasp.backends.paper.smt_cbs:SmtCbsBackend",
    "exhaustive": "mapfasp.backends.exhaustive.backend:ExhaustiveBackend",
    "encoding": "mapfasp.backends.user.asp_encoding:EncodingBackend",
    "program": "mapfasp.backends.user.program:ProgramBackend",
}


def backend_names() -> list[str]:
    return list(_BUILT_IN | _installed())


def create_backend(name: str, options: Mapping[str, str]) -> Backend:
    """The backend of that name. Raises `InputError` on an unknown name or a bad option."""
    target = _BUILT_IN.get(name) or _installed().get(name)
    if target is None:
        names = backend_names()
        hint = did_you_mean(name, names) or f"; there are {', '.join(names)}"
        raise InputError(f"there is no backend '{name}'{hint}")
    module, _, attribute = target.partition(":")
    try:
        backend_class: type[Backend] = getattr(importlib.import_module(module), attribute)
    except Exception as error:  # an entry point runs somebody else's code
        raise InputError(f"backend '{name}' cannot be loaded from {target}: {error}") from error
    return backend_class(options)


def _installed() -> dict[str, str]:
    from importlib.metadata import entry_points

    points = entry_points(group=ENTRY_POINT_GROUP)
    return {point.name: f"{point.module}:{point.attr}" for point in points}
