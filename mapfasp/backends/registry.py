"""Backends by name. One is imported only when it is asked for, since imports are slow."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from types import ModuleType

from mapfasp.backends.options import SHORTCUTS, UPPER_BOUND, choice
from mapfasp.errors import InputError, did_you_mean
from mapfasp.problem.protocol import Backend

ENTRY_POINT_GROUP = "mapfasp.backends"
DEFAULT_BACKEND = "sat"
MAIN_BACKENDS = ("clingo", "cpsat", "sat")
REFERENCES = ("mdd-sat", "smt-cbs", "exhaustive")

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
_PLAIN = {
    "clingo": "mapfasp.backends.plain.clingo.backend:PlainClingoBackend",
    "cpsat": "mapfasp.backends.plain.cpsat.backend:PlainCpSatBackend",
    "sat": "mapfasp.backends.plain.sat.backend:PlainSatBackend",
}


def backend_names() -> list[str]:
    return list(_BUILT_IN | _installed())


def usual_spelling(name: str) -> str:
    """A built-in backend's name matches in any letter case, with `-`, `_` or a space in it."""
    folded = name.lower().replace("_", "-").replace(" ", "-")
    return folded if folded in _BUILT_IN else name


def is_python_class(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def is_plain(name: str, options: Mapping[str, str]) -> bool:
    """Whether the options choose a main backend's plain encoding."""
    is_main = usual_spelling(name) in MAIN_BACKENDS
    return is_main and choice(name, options, SHORTCUTS, ("on", "off")) == "off"


def gives_certificates(name: str, options: Mapping[str, str]) -> bool:
    return usual_spelling(name) == "sat" and not is_plain(name, options)


def create_backend(name: str, options: Mapping[str, str]) -> Backend:
    """The backend of that name. Raises `InputError` on an unknown name or a bad option."""
    if target := _BUILT_IN.get(usual_spelling(name)):
        if is_plain(name, options):
            target = _PLAIN[usual_spelling(name)]
        elif usual_spelling(name) in MAIN_BACKENDS and UPPER_BOUND in options:
            raise InputError(f"option '{UPPER_BOUND}' of backend '{name}' needs {SHORTCUTS}=off")
        if usual_spelling(name) in MAIN_BACKENDS:
            options = {key: value for key, value in options.items() if key != SHORTCUTS}
        module, _, attribute = target.partition(":")
        backend_class: type[Backend] = getattr(_imported(name, module), attribute)
        return backend_class(options)
    target = name if is_python_class(name) else _installed().get(name)
    if target is None:
        names = backend_names()
        hint = did_you_mean(name, names) or (
            f"; there are {', '.join(names)}, or give your own as FILE.py or MODULE:CLASS"
        )
        raise InputError(f"there is no backend '{name}'{hint}")
    from mapfasp.backends.user.python_class import instantiate

    return instantiate(target, options)


def _imported(backend: str, module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:  # its solver is missing or broken
        raise InputError(f"backend '{backend}' cannot be loaded: {error}") from error


def _installed() -> dict[str, str]:
    from importlib.metadata import entry_points

    points = entry_points(group=ENTRY_POINT_GROUP)
    return {point.name: f"{point.module}:{point.attr}" for point in points}
