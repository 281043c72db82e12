"""The predicates of models/helpers.lp, such as `_arrival/2`, which any rule may read.

A rule can neither define a name that starts with `_` nor read any other such name. So no helper,
present or future, changes the meaning of a rule that has an `arrival/2` of its own, or lacks one.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from clingo.ast import AST, ASTType

from mapfasp.problem.instance import Program
from mapfasp.resources import MODELS
from mapfasp.rules.language.parsing import Source, parse
from mapfasp.rules.language.statement import OF_CORRIDORS, Signature, Statement


@cache
def helpers() -> Mapping[Signature, Sequence[AST]]:
    """The rules that define each helper, by its predicate."""
    path = MODELS / "helpers.lp"
    found: dict[Signature, list[AST]] = {}
    for tree in parse(Source(Program(path.name, path.read_text(encoding="utf-8"), path.name), 0)):
        if tree.ast_type == ASTType.Rule:
            found.setdefault(Statement(tree, path.name, 0).derives[0].signature, []).append(tree)
    return found


def definitions_for(rules: Sequence[Statement]) -> Iterator[Statement]:
    """The helpers that these rules need. Each has the file and line of its first reader."""
    readers, defined = list(rules), set(OF_CORRIDORS)
    for reader in readers:
        for signature in (atom.signature for atom in reader.reads):
            if signature.name.startswith("_") and signature not in defined:
                defined.add(signature)
                added = [Statement(tree, reader.file, reader.line) for tree in helpers()[signature]]
                readers += added
                yield from added
