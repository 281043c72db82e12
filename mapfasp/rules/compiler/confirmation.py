"""Asks clingo whether constraints, as they are written, reject what a shortcut has rejected."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from clingo import Control, ast

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.rules.analysis.automata.one_agent import OneAgent
from mapfasp.rules.analysis.dependencies import with_support
from mapfasp.rules.analysis.reading import name_for_anonymous
from mapfasp.rules.compiler.grounding import Grounder, true_atoms, visited_by, with_condition
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import Statement
from mapfasp.rules.language.syntax import RuleSet

# To start a grounding takes as long as to ground so many atoms.
_ATOMS_FOR_A_START = 300


class Confirmation:
    """Puts samples to the `constraints`. `work` counts the atoms that have been ground."""

    def __init__(
        self, instance: Instance, rules: RuleSet, constraints: Sequence[Statement]
    ) -> None:
        self._instance, self.constraints = instance, constraints
        self._grounder = Grounder(instance, with_support(rules, constraints))
        self.work = 0

    def allowed_sample(self, samples: Sequence[PlanAtoms]) -> int | None:
        """The index of a set of atoms that breaks none of the constraints, if there is one."""
        grounder = self._grounder
        control = grounder.control(vertex for atoms in samples for vertex in visited_by(atoms))
        for index, atoms in enumerate(samples):
            control.add(grounder.plan_text(atoms, f" :- __asked({index})."))
        add_trees(control, grounder.rules.trees)
        return self._allowed(control, {str(index): index for index in range(len(samples))})

    def allowed_agent(
        self, routes: Mapping[int, Route], forms: Mapping[Statement, OneAgent], cases: str
    ) -> int | None:
        """An agent whose route breaks no constraint about it, if there is one.

        `forms` say which agent each constraint is about. `cases` is the ASP that defines theirs.
        """
        grounder, rules = self._grounder, self._grounder.rules
        plan = [routes.get(agent, []) for agent in range(len(self._instance.agents))]
        control = grounder.with_plan(true_atoms(self._instance, plan))
        trees = list(rules.monitors)
        for each in (*rules.facts, *rules.rules):
            if each not in forms or (owner := forms[each].rules[0].owner) is None:
                trees.append(each.tree)
            else:
                asked = f"__asked({owner}), {forms[each].cases or '#true'}"
                trees.append(with_condition(_Naming(owner.name)(each.tree), asked))
        control.add(cases)
        add_trees(control, trees)
        return self._allowed(control, {grounder.agent_terms[agent]: agent for agent in routes})

    def _allowed(self, control: Control, choices: Mapping[str, int]) -> int | None:
        asked = "; ".join(f"__asked({each})" for each in choices)
        control.add(f"1 {{ {asked} }} 1. #show __asked/1.")
        ground_checked(control)
        self.work += _ATOMS_FOR_A_START + len(control.symbolic_atoms)
        with control.solve(yield_=True) as models:
            for model in models:
                return choices[str(model.symbols(shown=True)[0].arguments[0])]
        return None


class _Naming(ast.Transformer):
    """Writes out the `_` that has this name in the analysis, if there is one."""

    def __init__(self, name: str) -> None:
        self._name = name

    def visit_Variable(self, node: ast.AST) -> ast.AST:
        is_it = node.name == "_" and name_for_anonymous(node) == self._name
        return node.update(name=self._name) if is_it else node
