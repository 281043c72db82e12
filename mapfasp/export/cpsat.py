"""A CP-SAT model, as a `CpModelProto` in text format."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mapfasp.backends.paper.cnf import Cnf
from mapfasp.backends.paper.mdd import Reach
from mapfasp.export.formula import BoundedFormula, heading
from mapfasp.problem.graph import IntArray


def write_cpsat(reach: Reach, bound: int) -> str:
    model = _Model()
    formula = BoundedFormula(model, reach, bound)
    model.proto.name = heading(reach, bound)
    names = dict(formula.names())
    for number in range(1, model.variables + 1):
        model.proto.variables.add(domain=(0, 1), name=names.get(number, ""))
    variables, weights, constant = _linear(formula.surcharges)
    model.proto.objective.vars.extend(variables)
    model.proto.objective.coeffs.extend(weights)
    model.proto.objective.offset = formula.least_cost + constant
    return str(model.proto)


class _Model(Cnf):
    """Keeps capacities and the bound on the cost as linear constraints."""

    def __init__(self) -> None:
        from ortools.sat.cp_model_pb2 import CpModelProto

        self.proto = CpModelProto()
        super().__init__(self._add_clauses)

    def at_most(self, rows: IntArray, bound: int) -> None:
        for literals in rows.tolist() if rows.shape[1] > bound else ():
            variables, weights, constant = _linear(literals)
            linear = self.proto.constraints.add().linear
            linear.vars.extend(variables)
            linear.coeffs.extend(weights)
            linear.domain.extend((-constant, bound - constant))

    def _add_clauses(self, clauses: Iterable[Sequence[int]]) -> None:
        for clause in clauses:
            # CP-SAT counts its variables from 0, and negates i as -i - 1.
            literals = [literal - 1 if literal > 0 else literal for literal in clause]
            self.proto.constraints.add().bool_or.literals.extend(literals)


def _linear(literals: Sequence[int]) -> tuple[list[int], list[int], int]:
    """The number of true literals, as variables, their weights and a constant."""
    weights: dict[int, int] = {}
    for literal in literals:
        variable = abs(literal) - 1
        weights[variable] = weights.get(variable, 0) + (1 if literal > 0 else -1)
    return list(weights), list(weights.values()), sum(literal < 0 for literal in literals)
