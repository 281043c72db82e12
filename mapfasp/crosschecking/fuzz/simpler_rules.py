"""The texts that are one step simpler than a generated program. Some of them are unsafe."""

from __future__ import annotations

from collections.abc import Iterator

from clingo import ast
from clingo.ast import AST, ASTType

from mapfasp.rules.language.statement import Statement

# The lists in a syntax tree that mean something with a member less.
_SHORTENED = ("body", "elements", "condition")


def one_line_less(text: str) -> Iterator[str]:
    lines = text.splitlines(keepends=True)
    return ("".join(lines[:index] + lines[index + 1 :]) for index in range(len(lines)))


def simpler_texts(text: str) -> Iterator[str]:
    """Each text in which one line has lost a statement, a literal, an element or an operation."""
    lines = text.splitlines(keepends=True)
    for index, line in enumerate(lines):
        trees: list[AST] = []
        ast.parse_string(line, trees.append)
        # The parser puts `#program base.` first.
        for simpler in _simpler_lists(trees[1:], may_shorten=len(trees) > 2):
            written = " ".join(str(tree).replace("#false :- ", ":- ") for tree in simpler)
            yield "".join([*lines[:index], f"{written}\n", *lines[index + 1 :]])


def _simpler_lists(nodes: list[AST], may_shorten: bool) -> Iterator[list[AST]]:
    for index in range(len(nodes)) if may_shorten else ():
        yield nodes[:index] + nodes[index + 1 :]
    for index, node in enumerate(nodes):
        yield from ([*nodes[:index], each, *nodes[index + 1 :]] for each in _simpler_trees(node))


def _simpler_trees(node: AST) -> Iterator[AST]:
    if node.ast_type == ASTType.Rule and _is_recursive(node):
        return  # its grounding might no longer end
    if node.ast_type in (ASTType.BinaryOperation, ASTType.Interval):
        yield from (node.left, node.right)
    elif node.ast_type == ASTType.Pool:
        yield from node.arguments
    elif node.ast_type == ASTType.Literal and node.sign == ast.Sign.DoubleNegation:
        yield node.update(sign=ast.Sign.NoSign)
    for key in node.child_keys:
        child = getattr(node, key)
        if isinstance(child, AST):
            yield from (node.update(**{key: each}) for each in _simpler_trees(child))
        elif child is not None:
            lists = _simpler_lists(list(child), key in _SHORTENED)
            yield from (node.update(**{key: each}) for each in lists)


def _is_recursive(rule: AST) -> bool:
    statement = Statement(rule.unpool()[0], "", 0)
    derived = {atom.signature for atom in statement.derives}
    return any(atom.signature in derived for atom in statement.reads)
