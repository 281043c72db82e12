"""Applies `#const` to the user's own text, so that it never reaches our facts or encodings."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from clingo.ast import AST, ASTType, Transformer

from mapfasp.rules.language.parsing import Source

Definitions = Mapping[str, Sequence[tuple[Source, AST]]]


def definitions_in(parsed: Mapping[Source, Sequence[AST]]) -> Definitions:
    definitions: dict[str, list[tuple[Source, AST]]] = {}
    for source, trees in parsed.items():
        for tree in trees:
            if tree.ast_type == ASTType.Definition:
                definitions.setdefault(tree.name, []).append((source, tree))
    return definitions


class Constants(Transformer):
    """Replaces the constants in one source.

    An `[override]` comes first, then the source's own definition, then another's. Those in
    `taken` also name an agent or a vertex, and are replaced only where they are defined.
    """

    def __init__(self, source: Source, definitions: Definitions, taken: Collection[str]) -> None:
        self._source = source
        self._open: list[str] = []
        self._visible: dict[str, list[tuple[Source, AST]]] = {}
        for name, everywhere in definitions.items():
            own = [(where, tree) for where, tree in everywhere if where == source]
            visible = own if name in taken else list(everywhere)
            if chosen := [each for each in visible if not each[1].is_default] or own or visible:
                self._visible[name] = chosen

    def apply(self, tree: AST) -> AST:
        mentioned = self._visible and any(name in str(tree) for name in self._visible)
        return self.visit(tree) if mentioned else tree

    def visit_SymbolicTerm(self, term: AST) -> AST:
        name = str(term)
        if name not in self._visible:
            return term
        source, definition = self._visible[name][-1]
        line = definition.location.begin.line
        if len({str(tree.value) for _, tree in self._visible[name]}) > 1:
            raise source.error(f"the constant {name} is given two different values", line)
        if name in self._open:
            raise source.error(f"the constant {name} is defined in terms of itself", line)
        self._open.append(name)
        value = self.visit(definition.value)
        self._open.pop()
        return value
