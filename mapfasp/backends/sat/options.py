"""The options of `sat`, which its plain encoding takes too."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mapfasp.backends.options import ANALYSIS, SHORTCUTS, choice, refuse_unknown
from mapfasp.backends.pysat_options import CARDINALITY_ENCODINGS, SOLVERS
from mapfasp.errors import InputError

CONFLICT_MODES = ("lazy", "eager", "callback")
CALLBACK_SOLVER = "cadical195"


class SatOptions(NamedTuple):
    conflicts: str
    cardinality: str
    solver: str


def sat_options(options: Mapping[str, str], *, conflicts: str, solver: str) -> SatOptions:
    """The checked options, with these defaults."""
    refuse_unknown("sat", options, (*SatOptions._fields, ANALYSIS, SHORTCUTS))
    conflicts = choice("sat", options, "conflicts", CONFLICT_MODES, conflicts)
    cardinality = choice("sat", options, "cardinality", CARDINALITY_ENCODINGS)
    solver = choice("sat", options, "solver", SOLVERS, solver)
    if conflicts != "callback":
        return SatOptions(conflicts, cardinality, solver)
    if options.get("solver", CALLBACK_SOLVER) != CALLBACK_SOLVER:
        raise InputError(f"conflicts=callback needs solver={CALLBACK_SOLVER}")
    if "cardinality" in options:
        raise InputError("conflicts=callback posts clauses, and takes no cardinality")
    return SatOptions(conflicts, cardinality, CALLBACK_SOLVER)
