"""Ground rules as clauses of the formula."""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.rules.compiler.cnf import as_clauses
from mapfasp.rules.compiler.theory import Theory


def add_theory(
    formula: Formula, theory: Theory, plan_atoms: dict[int, int], unless: Sequence[int] = ()
) -> None:
    """Post the clauses of ground rules, which bind unless a literal of `unless` holds.

    `plan_atoms` has the formula's literal for each variable of the theory that is a plan atom.
    """
    clauses = as_clauses(theory)
    ours = [0] + [
        plan_atoms.get(each) or formula.new_variable() for each in range(1, clauses.variables + 1)
    ]
    off = -formula.true
    if unless:
        off = formula.new_variable()
        formula.add([-off, *unless])
    formula.add_all(
        [*(ours[literal] if literal > 0 else -ours[-literal] for literal in clause), off]
        for clause in clauses.clauses
    )
