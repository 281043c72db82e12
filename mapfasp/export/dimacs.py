"""DIMACS CNF for SAT solvers, and WCNF for MaxSAT solvers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mapfasp.backends.paper.cnf import FALSE, Cnf
from mapfasp.backends.paper.mdd import Reach
from mapfasp.export.formula import BoundedFormula, heading


def write_dimacs(reach: Reach, bound: int) -> str:
    text = _ClauseText(reach, bound, prefix="")
    header = f"p cnf {text.cnf.variables} {text.cnf.clauses}\n"
    return "".join([*text.comments(), header, *text.blocks])


def write_wcnf(reach: Reach, bound: int) -> str:
    """In the format without a header, where `h` marks a hard clause."""
    text = _ClauseText(reach, bound, prefix="h ")
    soft = [f"1 {-literal} 0\n" for literal in text.formula.surcharges]
    if text.formula.least_cost:
        # Every model pays this, so that the solver's cost is the plan's.
        soft.append(f"{text.formula.least_cost} {FALSE} 0\n")
    return "".join([*text.comments(), *text.blocks, *soft])


class _ClauseText:
    def __init__(self, reach: Reach, bound: int, prefix: str) -> None:
        self._heading = heading(reach, bound)
        self._prefix = prefix
        self.blocks: list[str] = []
        self.cnf = Cnf(self._write)
        self.formula = BoundedFormula(self.cnf, reach, bound)

    def comments(self) -> Iterable[str]:
        yield f"c {self._heading}\n"
        for variable, atom in self.formula.names():
            one_line = atom.replace("\r", "\\r")
            yield f"c var {variable} {one_line}\n"

    def _write(self, clauses: Iterable[Sequence[int]]) -> None:
        lines = (f"{self._prefix}{' '.join(map(str, clause))} 0\n" for clause in clauses)
        self.blocks.append("".join(lines))
