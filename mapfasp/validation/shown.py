"""Evaluates the rules' `#show` statements on a finished plan. No backend ever grounds them.

A result's `shown` and the viewer's marks both come from here. So where the rules leave a choice,
they describe the same answer set.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from clingo import Control, MessageCode, Symbol, ast
from clingo.ast import AST, ASTType

from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance, Program
from mapfasp.problem.names import Vertex
from mapfasp.rules.language.loading import with_marks
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import Source, add_trees
from mapfasp.rules.language.syntax import rule_set
from mapfasp.system.input_limits import check_size
from mapfasp.validation.rules import plan_facts

# Each statement becomes a rule for one of these, and so gets the checks that all rules get.
# Their arguments are the number of the program, the line, and the term.
MARKED, SHOWN = "marked_for_the_viewer", "shown_in_the_answer"

_MOST_ATOMS = 500_000
_MOST_ARGUMENTS = 99


class Showing:
    """The rules with their `#show` statements as ordinary rules, and a plan as facts.

    `paths` has a path for each agent, up to its last arrival.
    """

    def __init__(
        self,
        instance: Instance,
        paths: Sequence[Sequence[Vertex]],
        heads: Sequence[str] = (MARKED, SHOWN),
    ) -> None:
        self.programs = [_with_rules(each, n, heads) for n, each in enumerate(instance.programs)]
        self.rules = rule_set(replace(instance, facts=None, rules=tuple(self.programs)))
        read = {signature.name for signature in self.rules.read}
        self._facts = "".join((*fact_lines(instance, read), *plan_facts(instance, paths, read)))

    def answer(
        self,
        head: str,
        trees: Sequence[AST],
        log: Callable[[MessageCode, str], None] = lambda *_: None,
    ) -> list[Symbol] | None:
        """The atoms of `head` in the first answer set of these statements, or None without one."""
        control = Control(logger=log)
        control.add(f"{self._facts} #show {MARKED}/3. #show {SHOWN}/3.")
        add_trees(control, trees)
        ground_checked(control)
        with control.solve(yield_=True) as models:
            for model in models:
                return sorted(atom for atom in model.symbols(shown=True) if atom.name == head)
        return None


def shown_terms(instance: Instance, paths: Sequence[Sequence[Vertex]]) -> list[str]:
    """What the rules show of a legal plan, in clingo's order, and without the viewer's marks."""
    showing = Showing(with_marks(instance), paths)
    atoms = showing.answer(SHOWN, showing.rules.trees) or []
    check_size(len(atoms), _MOST_ATOMS, "shown atoms", None, None)
    return list(map(str, sorted({atom.arguments[2] for atom in atoms})))


def _with_rules(program: Program, index: int, heads: Sequence[str]) -> Program:
    """The program, with a rule appended for each `#show` that derives one of `heads`.

    They go into the same text so that they see the file's own `#const`.
    """
    source = Source(program, 0)
    text = program.text.rstrip()
    lines = [source.line(number + 1) for number in range(text.count("\n") + 1)]
    trees: list[AST] = []
    ast.parse_string(text, trees.append, logger=lambda code, message: None)
    for tree in trees:
        for term, body in _shown_by(tree):
            head = MARKED if re.match(r"\(?mark\(", term) else SHOWN
            if head in heads:
                lines.append(source.line(tree.location.begin.line))
                text += f"\n{head}({index},{lines[-1]},({term})) :- {'; '.join(['#true', *body])}."
    return replace(program, text=text, lines=tuple(lines))


def _shown_by(tree: AST) -> Iterator[tuple[str, list[str]]]:
    if tree.ast_type == ASTType.ShowTerm:
        yield str(tree.term), [str(literal) for literal in tree.body]
    elif tree.ast_type == ASTType.ShowSignature and tree.name and tree.arity <= _MOST_ARGUMENTS:
        arguments = ",".join(f"X{position}" for position in range(tree.arity))
        atom = "-" * (not tree.positive) + tree.name + f"({arguments})" * bool(arguments)
        yield atom, [atom]
