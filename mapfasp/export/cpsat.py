"""The plain encoding of `cpsat`, as a `CpModelProto` in text format."""

from __future__ import annotations

from ortools.sat.python.cp_model import CpModel

from mapfasp.backends.plain.cpsat.model import PlanModel
from mapfasp.backends.plain.cpsat.rules import obey_rules
from mapfasp.backends.plain.mdd import Reach


def write_cpsat(reach: Reach, bound: int, heading: str) -> str:
    if reach.admits(bound):
        plan = PlanModel(reach, bound)
        obey_rules(plan)
        model = plan.model
    else:
        model = CpModel()
        model.add_bool_or([])
    model.name = heading
    return str(model.proto)
