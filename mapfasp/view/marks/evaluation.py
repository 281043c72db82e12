"""Evaluates the rules' `#show mark(...)` statements on a plan. No solve ever grounds them."""

from __future__ import annotations

from collections.abc import Sequence

from clingo import MessageCode
from clingo.ast import AST, ASTType

from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.rules.language.parsing import locate
from mapfasp.system.input_limits import check_size
from mapfasp.validation.shown import MARKED, Showing
from mapfasp.view.marks.mark import Mark
from mapfasp.view.marks.terms import MarkReader

_MOST_MARKS = 500_000


def evaluate(
    instance: Instance, paths: Sequence[Sequence[Vertex]]
) -> tuple[list[Mark], list[InputError]]:
    """The marks for these paths (one for each agent), and an error for each faulty statement."""
    try:
        showing = Showing(instance, paths)
    except InputError:
        # What is wrong may be a `#show` that draws nothing.
        showing = Showing(instance, paths, [MARKED])
    rules, programs = showing.rules, showing.programs
    remarks: dict[str, InputError] = {}

    def log(code: MessageCode, message: str) -> None:
        if code == MessageCode.OperationUndefined:
            remark = locate(rules.sources, message)
            if (remark.file, remark.line) in places:
                remarks.setdefault(message, remark)

    places = {(rule.file, rule.line) for rule in rules.rules if MARKED in str(rule.tree.head)}
    # An illegal plan needs its marks most of all, so what forbids it is left out step by step.
    lenient = [tree for tree in rules.trees if not _is_constraint(tree)]
    bare = [tree for tree in lenient if MARKED in str(tree) or not getattr(tree, "body", None)]
    answers = (showing.answer(MARKED, trees, log) for trees in (rules.trees, lenient, bare))
    atoms = next((answer for answer in answers if answer is not None), [])
    check_size(len(atoms), _MOST_MARKS, "marks", None, None)
    reader = MarkReader(instance)
    for atom in atoms:
        program, line, term = atom.arguments
        reader.add(term, programs[program.number].file, line.number)
    return reader.marks(), [*remarks.values(), *reader.remarks.values()]


def _is_constraint(tree: AST) -> bool:
    if tree.ast_type != ASTType.Rule or tree.head.ast_type != ASTType.Literal:
        return False
    return bool(tree.head.sign or tree.head.atom.ast_type != ASTType.SymbolicAtom)
