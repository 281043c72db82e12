"""Compiles rules for solvers that know no ASP: clingo grounds, and the result is translated."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from clingo import Control, Observer

from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.rules.compiler.circuit import FALSE, Circuit
from mapfasp.rules.compiler.completion import Completion, GroundRule, HeadCycle
from mapfasp.rules.compiler.grounding import Grounder, grounder, visited_by
from mapfasp.rules.compiler.theory import PlanAtoms, Theory
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import Signature
from mapfasp.rules.language.syntax import RuleSet


def compile_rules(instance: Instance, atoms: PlanAtoms) -> Theory:
    """All the instance's rules over the plan atoms that may be true."""
    return translate(grounder(instance), atoms) if instance.programs else Theory()


def translate(shared: Grounder, atoms: PlanAtoms) -> Theory:
    """Raises `BackendError` on the one thing that clauses cannot say: a head cycle."""
    theory = Theory()
    control, program = shared.control(visited_by(atoms)), _Collector()
    control.register_observer(program, replace=True)
    keys = shared.leave_open(control, atoms)
    add_trees(control, shared.rules.trees)
    ground_checked(control)
    circuit = Circuit(theory)

    def read_input(atom: int) -> int:
        if atom not in keys:
            return FALSE
        variable = circuit.variable()
        match keys[atom][1]:
            case (agent, vertex, time):
                theory.at[agent, vertex, time] = variable
            case (agent, source, target, time):
                theory.moves[agent, source, target, time] = variable
            case (time,):
                theory.time[time] = variable
        return variable

    try:
        Completion(circuit, read_input).translate(program.rules)
    except HeadCycle as cycle:
        raise _refusal(shared.rules, control, cycle.atoms) from None
    return theory


class _Collector(Observer):
    """Rules are all that can come: the statements that give anything else have been refused."""

    def __init__(self) -> None:
        self.rules: list[GroundRule] = []

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self.rules.append(GroundRule(choice, head, body))

    def weight_rule(
        self, choice: bool, head: Sequence[int], lower_bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        literals, weights = [each for each, _ in body], [weight for _, weight in body]
        self.rules.append(GroundRule(choice, head, literals, weights, lower_bound))


def _refusal(rules: RuleSet, control: Control, loop: Collection[int]) -> BackendError:
    looping = {
        Signature("-" * atom.symbol.negative + atom.symbol.name, len(atom.symbol.arguments))
        for atom in control.symbolic_atoms
        if atom.literal in loop
    }
    culprit = max(
        rules.rules,
        key=lambda rule: (
            any(atom.signature in looping for atom in rule.derives),
            not rule.head.plain and rule.head.aggregate is None,
            any(a.signature in looping for part in rule.body if not part.plain for a in part.atoms),
        ),
    )
    return BackendError(
        f"{culprit.file}:{culprit.line}: this backend cannot take a positive loop through two "
        "heads of a disjunction, through a condition, or through an aggregate that is not "
        "monotone; the clingo backend can"
    )
