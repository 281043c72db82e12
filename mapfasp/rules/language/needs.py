"""What some built-in rules need of the map and the facts, said in plain words.

Without it they would forbid nothing, or every plan.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from mapfasp.errors import InputError, did_you_mean
from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import describe
from mapfasp.rules.language.loading import is_builtin
from mapfasp.rules.language.map_terms import MapTerms
from mapfasp.rules.language.statement import Atom, Signature, Statement, variables
from mapfasp.rules.language.syntax import RuleSet, rule_set
from mapfasp.system.files import excerpt

_HEADINGS = ("north", "east", "south", "west")
_CELLS = "cells (a grid, or a roadmap whose vertices are written [x, y])"


def check_needs(instance: Instance, file: str | None = None) -> None:
    """Raises `InputError` on the first need that is not met. `file` is the instance's."""
    for rule in instance.rules:
        if rule.name in _NEEDS and is_builtin(rule):
            for unmet in _NEEDS[rule.name](instance.graph, rule_set(instance)):
                cause = f"the rule {rule.name} needs {unmet.cause}"
                raise InputError(cause, unmet.file or file, unmet.line)


def _turning(graph: Graph, rules: RuleSet) -> Iterator[InputError]:
    yield from map(InputError, _without_directions(graph))
    for fact, atom in _stated(rules, Signature("heading", 2)):
        if fact.is_fact and (word := atom.texts[1]) not in _HEADINGS:
            hint = did_you_mean(word.strip('"').lower(), _HEADINGS)
            cause = f"north, east, south or west as a heading, not {word}{hint}"
            yield InputError(cause, fact.file, fact.line)


def _large_agents(graph: Graph, rules: RuleSet) -> Iterator[InputError]:
    if Signature("size", 3) not in rules.definitions:
        return
    for corridor in corridors_of(graph):
        first, second = map(describe, graph.labels(corridor.ends))
        yield InputError(
            f"a cell for each step, and the corridor between {first} and {second} has none; "
            "list the cells along it, or draw the map as a grid"
        )
    for name in (name for name in graph.names or () if not isinstance(name, tuple)):
        yield InputError(f"{_CELLS}, and {excerpt(str(name))} is a name")


def _traffic_lights(graph: Graph, rules: RuleSet) -> Iterator[InputError]:
    terms, lights = MapTerms(graph), _stated(rules, Signature("light", 2))
    crossings = {v for _, atom in lights if (v := terms.vertex(atom.texts[0])) is not None}
    # A light that is derived may stand anywhere.
    anywhere = any(any(variables(atom.arguments[:1])) for _, atom in lights)
    for lack in _without_directions(graph, None if anywhere else crossings):
        cause = f"{lack}. That is for light/2: red(U,V,C,From,To) works on any edge"
        yield InputError(cause, lights[0][0].file, lights[0][0].line)


def _stated(rules: RuleSet, signature: Signature) -> list[tuple[Statement, Atom]]:
    statements = rules.definitions.get(signature, ())
    return [(s, atom) for s in statements for atom in s.derives if atom.signature == signature]


def _without_directions(graph: Graph, targets: Collection[int] | None = None) -> Iterator[str]:
    """Why the edges and corridors into `targets`, or all, do not go north, east, south or west."""
    if graph.names is None:
        return
    places = {place for corridor in corridors_of(graph) for place in corridor.places}
    edges = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
    links = [edge for edge in edges if places.isdisjoint(edge)] + sorted(MapTerms(graph).corridors)
    if targets is None:
        vertices = [vertex for vertex in range(graph.size) if vertex not in places]
    else:
        links = [(source, target) for source, target in links if target in targets]
        vertices = [*targets, *(source for source, _ in links)]
    for name in (name for name in graph.labels(vertices) if not isinstance(name, tuple)):
        yield f"{_CELLS}, and {excerpt(str(name))} is a name"
    for source, target in map(graph.labels, links):
        assert isinstance(source, tuple) and isinstance(target, tuple)
        if (source[0] == target[0]) == (source[1] == target[1]):
            yield (
                "edges that run along a row or a column, and the one between "
                f"{describe(source)} and {describe(target)} does not"
            )


_NEEDS: dict[str, Callable[[Graph, RuleSet], Iterator[InputError]]] = {
    "large_agents": _large_agents,
    "traffic_lights": _traffic_lights,
    "turning": _turning,
}
