"""CP-SAT's native parameters, checked so that none of them can change an answer."""

from __future__ import annotations

from collections.abc import Mapping

from ortools.sat.python.cp_model_helper import (
    CpModelProto,
    CpSolverStatus,
    SatParameters,
    SolveWrapper,
)

from mapfasp.backends.options import refuse_unknown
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

_UNPROVED = "with it, a plan could be called optimal without a proof"
_REFUSED = {
    "absolute_gap_limit": _UNPROVED,
    "relative_gap_limit": _UNPROVED,
    "fix_variables_to_their_hinted_value": _UNPROVED,
    "subsolver_params": "it could set any other parameter unchecked",
    "log_to_stdout": "standard output is for the result, and the log goes to standard error",
}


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
        """CP-SAT checks ranges and combinations only when it solves, so give it an empty model."""
        parameters = self.parameters(seed=0)
        parameters.log_search_progress = False
        solver = SolveWrapper()
        solver.set_parameters(parameters)
        response = solver.solve(CpModelProto())
        if response.status == CpSolverStatus.MODEL_INVALID:
            raise InputError(f"backend 'cpsat' refuses its options: {response.solution_info}")


def _checked(key: str, value: str) -> str:
    """The one parameter in text format."""
    from google.protobuf import text_format  # type: ignore[import-untyped, unused-ignore]
    from ortools.sat import sat_parameters_pb2

    message = sat_parameters_pb2.SatParameters()
    fields = message.DESCRIPTOR.fields_by_name
    refuse_unknown("cpsat", {key: value}, sorted(fields))
    if key in _REFUSED:
        raise InputError(f"backend 'cpsat' refuses the option '{key}': {_REFUSED[key]}")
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
    return str(text_format.MessageToString(message))
