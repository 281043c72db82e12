"""Evaluates the rules' `#show mark(...)` statements on a plan. No solve ever grounds them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from clingo import Control, MessageCode, Symbol, ast
from clingo.ast import AST, ASTType

from mapfasp.errors import InputError
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance, Program
from mapfasp.problem.names import Vertex
from mapfasp.rules.language.parsing import Source, add_trees, locate
from mapfasp.rules.language.syntax import rule_set
from mapfasp.system.input_limits import check_size
from mapfasp.validation.rules import plan_facts
from mapfasp.view.mark_terms import MarkReader
from mapfasp.view.marks import Mark

_MOST_MARKS = 500_000
# Each statement becomes a rule for this predicate, which gets the checks that all rules get.
_HEAD = "marked_for_the_viewer"


def evaluate(
    instance: Instance, paths: Sequence[Sequence[Vertex]]
) -> tuple[list[Mark], list[InputError]]:
    """The marks, and what to warn of. `paths` has one for each agent, up to its last arrival."""
    programs = [_with_mark_rules(program, n) for n, program in enumerate(instance.programs)]
    rules = rule_set(replace(instance, facts=None, rules=tuple(programs)))
    words = {word for rule in rules.rules for word in re.findall(r"[a-z]+", str(rule.tree))}
    facts = "".join((*fact_lines(instance, words), *plan_facts(instance, paths, words)))
    remarks: dict[str, InputError] = {}

    def log(code: MessageCode, message: str) -> None:
        if code == MessageCode.OperationUndefined:
            remark = locate(rules.sources, message)
            if (remark.file, remark.line) in places:
                remarks.setdefault(message, remark)

    places = {(rule.file, rule.line) for rule in rules.rules if _HEAD in str(rule.tree.head)}
    # An illegal plan needs its marks most of all, so what forbids it is left out step by step.
    lenient = [tree for tree in rules.trees if not _is_constraint(tree)]
    bare = [tree for tree in lenient if _HEAD in str(tree) or not getattr(tree, "body", None)]
    answers = (_answer(facts, trees, Control(logger=log)) for trees in (rules.trees, lenient, bare))
    atoms = next((answer for answer in answers if answer is not None), [])
    check_size(len(atoms), _MOST_MARKS, "marks", None, None)
    reader = MarkReader(instance)
    for atom in sorted(atoms):
        program, line, term = atom.arguments
        reader.add(term, programs[program.number].file, line.number)
    return reader.marks(), [*remarks.values(), *reader.remarks.values()]


def _with_mark_rules(program: Program, index: int) -> Program:
    """In the same text, so that a mark sees the file's own `#const`."""
    source = Source(program, 0)
    text = program.text.rstrip()
    lines = [source.line(number + 1) for number in range(text.count("\n") + 1)]
    trees: list[AST] = []
    ast.parse_string(text, trees.append, logger=lambda code, message: None)
    for tree in trees:
        for term, body in _marks_in(tree):
            lines.append(source.line(tree.location.begin.line))
            text += f"\n{_HEAD}({index},{lines[-1]},({term})) :- {'; '.join(['#true', *body])}."
    return replace(program, text=text, lines=tuple(lines))


def _marks_in(tree: AST) -> Iterator[tuple[str, list[str]]]:
    if tree.ast_type == ASTType.ShowTerm and re.match(r"\(?mark\(", str(tree.term)):
        yield str(tree.term), [str(literal) for literal in tree.body]
    elif tree.ast_type == ASTType.ShowSignature and tree.name == "mark" and tree.positive:
        atom = f"mark({','.join(f'X{n}' for n in range(min(tree.arity, 9)))})"
        yield atom, [atom]


def _is_constraint(tree: AST) -> bool:
    if tree.ast_type != ASTType.Rule or tree.head.ast_type != ASTType.Literal:
        return False
    return bool(tree.head.sign or tree.head.atom.ast_type != ASTType.SymbolicAtom)


def _answer(facts: str, trees: Sequence[AST], control: Control) -> list[Symbol] | None:
    control.add(f"{facts} #show {_HEAD}/3.")
    add_trees(control, trees)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return next((list(model.symbols(shown=True)) for model in models), None)
