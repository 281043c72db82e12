"""Looks up on the map what rules and facts name: vertices, edges and corridors."""

from __future__ import annotations

import re
from functools import cached_property

from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.graph import Graph
from mapfasp.problem.names import asp_term

CELL = re.compile(r"\((-?\d+),(-?\d+)\)")


class MapTerms:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @cached_property
    def names(self) -> dict[str, int]:
        """The id of each vertex of a roadmap, by its term."""
        return {asp_term(name): vertex for vertex, name in enumerate(self.graph.names or ())}

    def vertex(self, term: str) -> int | None:
        """The id of the vertex that the text of a term spells out, if it does."""
        if cell := CELL.fullmatch(term):
            return self.graph.find((int(cell[1]), int(cell[2])))
        return self.names.get(term)

    def has_edge(self, source: int, target: int) -> bool:
        return target in self.graph.successors(source)

    @cached_property
    def corridors(self) -> set[tuple[int, int]]:
        """Each (U, V) for which a corridor leads from U to V."""
        found = corridors_of(self.graph)
        return {each.ends for each in found} | {each.ends[::-1] for each in found if each.two_way}
