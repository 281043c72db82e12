"""CP-SAT's native parameters, checked so that none of them can change an answer."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ortools.sat.python.cp_model_helper import (
    CpModelProto,
    SatParameters,
    SolveWrapper,
)

from mapfasp.backends.options import UNPROVED, refuse_unknown, refuse_unsound
from mapfasp.errors import InputError

# The models are nearly pure clauses, and most are easy: preparing them costs more than it saves.
_DEFAULTS = """
    num_workers: 1
    optimize_with_core: true
    core_minimization_level: 1
    cover_optimization: false
    use_sat_inprocessing: false
    search_branching: PARTIAL_FIXED_SEARCH
    cp_model_presolve: false
    cp_model_probing_level: 0
    symmetry_level: 0
    linearization_level: 0
    catch_sigint_signal: false
    log_to_stdout: false
"""

_UNFINISHED = "CP-SAT documents it as unfinished, or as not for users"
_WRITES_FILES = "it writes files that nobody named"
_ONE_PLAN = "a result holds one optimal plan and no more, so it would have no effect"
REFUSED = {
    "absolute_gap_limit": UNPROVED,
    "relative_gap_limit": UNPROVED,
    "fix_variables_to_their_hinted_value": UNPROVED,
    "also_bump_variables_in_conflict_reasons": "with it, CP-SAT 9.15 proves wrong optima",
    "use_optional_variables": "CP-SAT documents that it can give a wrong optimum",
    "use_pb_resolution": "CP-SAT documents that only its feasible solutions can be trusted",
    "use_exact_lp_reason": "the proof would rest on floating-point arithmetic",
    "optimize_with_max_hs": "the proof would rest on a floating-point MIP solver",
    "disable_constraint_expansion": _UNFINISHED,
    "filter_sat_postsolve_clauses": _UNFINISHED,
    "keep_symmetry_in_presolve": _UNFINISHED,
    "save_lp_basis_in_lb_tree_search": _UNFINISHED,
    "use_new_integer_conflict_resolution": _UNFINISHED,
    "use_shared_tree_search": _UNFINISHED,
    "output_drat_proof": _WRITES_FILES,
    "output_lrat_proof": _WRITES_FILES,
    "enumerate_all_solutions": _ONE_PLAN,
    "fill_additional_solutions_in_response": _ONE_PLAN,
    "fill_tightened_domains_in_response": _ONE_PLAN,
    "subsolver_params": "it could set any other parameter unchecked",
    "log_to_stdout": "standard output is for the result, and the log goes to standard error",
}
SOUND = Path(__file__).with_name("sound_options.txt")

# A variable without a value. CP-SAT looks at its parameters first, and then gives up on this.
_INVALID_MODEL = "variables {}"


class CpSatOptions:
    """The fields of `SatParameters`, with values as in its text format."""

    def __init__(self, options: Mapping[str, str]) -> None:
        self._given = [_checked(key, value) for key, value in options.items()]
        self._own_workers = "num_search_workers" in options
        if options:
            self._check_together()

    def parameters(self, seed: int) -> SatParameters:
        parameters = SatParameters()
        parameters.parse_text_format(_DEFAULTS)
        parameters.random_seed = seed % 2**31
        if self._own_workers:
            parameters.num_workers = 0
        for text in self._given:
            parameters.merge_text_format(text)
        return parameters

    def _check_together(self) -> None:
        parameters = self.parameters(seed=0)
        parameters.log_search_progress = False
        if (complaint := _complaint(parameters)) != _complaint(SatParameters()):
            raise InputError(f"backend 'cpsat' refuses its options: {complaint}")


def _complaint(parameters: SatParameters) -> str:
    """What CP-SAT finds wrong with the ranges and combinations of these parameters, if anything.

    It checks them only when it is asked to solve, and some searches never end even on an empty
    model. So it is given a model that no search is started on.
    """
    model = CpModelProto()
    model.parse_text_format(_INVALID_MODEL)
    solver = SolveWrapper()
    solver.set_parameters(parameters)
    return str(solver.solve(model).solution_info)


def _checked(key: str, value: str) -> str:
    """The one parameter in text format."""
    from google.protobuf import text_format  # type: ignore[import-untyped, unused-ignore]
    from ortools.sat import sat_parameters_pb2

    message = sat_parameters_pb2.SatParameters()
    fields = message.DESCRIPTOR.fields_by_name
    refuse_unknown("cpsat", {key: value}, sorted(fields))
    field = fields[key]
    if field.type == field.TYPE_STRING and not value.startswith(('"', "[")):
        value = f'"{text_format.text_encoding.CEscape(value, as_utf8=False)}"'
    try:
        text_format.Parse(f"{key}: {value}", message)
        understood = [each.name for each, _ in message.ListFields()] == [key]
    except text_format.ParseError:
        understood = False
    if not understood:
        names = field.enum_type and ", ".join(field.enum_type.values_by_name)
        hint = f"; it is one of {names}" if names else ""
        raise InputError(f"option '{key}' of backend 'cpsat' cannot be '{value}'{hint}")
    usual = text_format.Parse(_DEFAULTS, sat_parameters_pb2.SatParameters())
    if getattr(message, key) != getattr(usual, key):
        refuse_unsound("cpsat", key, REFUSED, SOUND)
    if key in ("subsolvers", "extra_subsolvers") and "max_hs" in getattr(message, key):
        cause = REFUSED["optimize_with_max_hs"]
        raise InputError(f"backend 'cpsat' refuses the subsolver 'max_hs': {cause}")
    return str(text_format.MessageToString(message))
