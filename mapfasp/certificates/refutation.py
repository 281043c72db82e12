"""Shows with a SAT solver that a formula implies clauses, and can write that out as DRAT."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pysat.solvers import Solver

from mapfasp.certificates.formula import Formula


class SatRefuter:
    def __init__(self, formula: Formula, keeps_proof: bool = False) -> None:
        self._formula = formula
        # MiniSat is the quicker on these many short calls, but writes no proof.
        self._solver = Solver("glucose4" if keeps_proof else "minisat22", with_proof=keeps_proof)
        self._solver.append_formula(formula.clauses)
        self._implied: list[Sequence[int]] = []

    def implies(self, clause: Sequence[int]) -> bool:
        """Whether the formula has no model in which all these literals are false."""
        if self._solver.solve([-literal for literal in clause]) is not False:
            return False
        self._implied.append(clause)
        return True

    def drat(self) -> tuple[str, str]:
        """A CNF which says that the formula holds and an implied clause fails, and its proof."""
        first = self._formula.variables + 1
        fails = range(first, first + len(self._implied))
        denials = [[-x, -y] for x, own in zip(fails, self._implied, strict=True) for y in own]
        clauses = [*self._formula.clauses, *denials, fails]
        # Glucose ends each failed call with the empty clause, though its assumptions were to blame.
        # What it deleted stays, since the last steps rest on the learnt clauses of all the calls.
        lines = (line.strip() for line in self._solver.get_proof())
        learnt = "".join(f"{line}\n" for line in lines if line != "0" and not line.startswith("d"))
        ending = _dimacs([*([-selector] for selector in fails), []])
        return f"p cnf {fails.stop - 1} {len(clauses)}\n{_dimacs(clauses)}", learnt + ending


def _dimacs(clauses: Iterable[Sequence[int]]) -> str:
    return "".join(f"{' '.join(map(str, [*clause, 0]))}\n" for clause in clauses)
