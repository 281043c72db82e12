"""Instances as ASP: vertex/1, edge/2, capacity/2, agent/1, start/2 and goal/2."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from clingo import Symbol, SymbolicAtoms, SymbolType

from mapfasp.errors import BackendError, InputError, did_you_mean
from mapfasp.formats.asp_text import lines_of
from mapfasp.formats.instances.asp_grounding import check_text, ground
from mapfasp.formats.instances.asprilo_domain import Warehouse
from mapfasp.formats.words import checked_name
from mapfasp.problem.facts import CORRIDOR_PREDICATES, FACT_PREDICATES, corridor_facts
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program
from mapfasp.problem.names import Vertex, asp_term, canonical_name
from mapfasp.system import input_limits
from mapfasp.system.files import excerpt, warn
from mapfasp.system.process import LimitReached, call_limited

_AGENT_FACT = re.compile(r"""^agent\(("(?:[^"\\\n]|\\.)*+"|[-\w']+)\)\.""", re.MULTILINE)


def parse_facts(text: str, file: str) -> Instance:
    """The instance in ASP text. It is ground in a child process, under limits."""
    check_text(text, file)
    seconds, megabytes = input_limits.MAX_GROUNDING_SECONDS, input_limits.MAX_GROUNDING_MB
    try:
        instance, remarks = call_limited(
            _read, (text, file), time_limit=seconds, memory_limit=megabytes
        )
    except LimitReached as reached:
        limit = f"{seconds} s" if reached.limit == "time" else f"{megabytes} MB"
        raise InputError(f"grounding needs more than the limit of {limit}", file) from None
    except BackendError as error:
        raise InputError(f"clingo cannot ground this: {error}", file) from None
    for remark in remarks:
        warn(remark.cause, remark.file, remark.line)
    return instance


def _read(text: str, file: str) -> tuple[Instance, list[InputError]]:
    control, remarks = ground(text, file)
    reader = _Reader(control.symbolic_atoms, text, file)
    return reader.instance(), remarks + reader.remarks


class _Reader:
    def __init__(self, atoms: SymbolicAtoms, text: str, file: str) -> None:
        self.atoms, self.text, self.file = atoms, text, file
        self.remarks: list[InputError] = []
        # The terms that rules will know by another spelling, such as f(1) by "f(1)".
        self.respelt: dict[Symbol, str] = {}

    def instance(self) -> Instance:
        if not (self._has("vertex", 1) or self._has("edge", 2)) and self._has("init", 2):
            return Warehouse(self._facts("init", 2), self.file, self._error).instance()
        others = self._other_signatures()
        graph, vertices = self._graph()
        self._check_corridors(graph)
        agents = self._agents(vertices)
        capacities: dict[int, int] = {}
        for fact in self._facts("capacity"):
            term, capacity = fact.arguments
            if capacity.type != SymbolType.Number or capacity.number < 1:
                raise self._error(fact, "a capacity is a whole number of 1 or more")
            vertex = self._known(vertices, term, fact, "vertex")
            if capacities.setdefault(vertex, capacity.number) != capacity.number:
                raise self._error(fact, f"vertex {term} has a second capacity")
        for term, spelling in list(self.respelt.items())[:1]:
            self.remarks.append(InputError(f"rules know {term} as {spelling}", self.file))
        return Instance(graph, agents, own_capacities=capacities, facts=self._program(others))

    def _has(self, name: str, arity: int) -> bool:
        return any(True for _ in self.atoms.by_signature(name, arity))

    def _program(self, signatures: list[tuple[str, int, bool]]) -> Program | None:
        """The facts that are left for rules to read, each placed on its line of the file."""
        facts = [fact for signature in signatures for fact in self._facts(*signature)]
        if not facts:
            return None
        text = "".join(f"{self._spelt(fact)}.\n" for fact in facts)
        lines = tuple(line or 1 for line in lines_of([str(fact) for fact in facts], self.text))
        return Program("facts", text, self.file, lines=lines)

    def _other_signatures(self) -> list[tuple[str, int, bool]]:
        others = []
        for name, arity, positive in sorted(self.atoms.signatures):
            first = next(iter(self.atoms.by_signature(name, arity, positive)), None)
            if first is None or (FACT_PREDICATES.get(name) == arity and positive):
                continue
            if name in FACT_PREDICATES:
                known = f"{name}/{FACT_PREDICATES[name]}"
                raise self._error(first.symbol, f"this cannot be honoured: only {known} is known")
            typed = FACT_PREDICATES.keys() - CORRIDOR_PREDICATES.keys()
            same_arity = [known for known in typed if FACT_PREDICATES[known] == arity]
            if hint := did_you_mean(name, same_arity):
                self.remarks.append(self._error(first.symbol, f"only rules read this{hint}"))
            others.append((name, arity, positive))
        return others

    def _graph(self) -> tuple[Graph, dict[Symbol, int]]:
        """The graph, and the id of each vertex term. Without vertex/1, the edges' ends count."""
        ids = {fact.arguments[0]: index for index, fact in enumerate(self._facts("vertex"))}
        declared = bool(ids)
        ends = [
            self._known(ids, end, fact, "vertex") if declared else ids.setdefault(end, len(ids))
            for fact in self._facts("edge")
            for end in fact.arguments
        ]
        if not ids:
            raise InputError("there is no vertex/1 and no edge/2: is this an instance?", self.file)
        input_limits.check_size(len(ids), input_limits.MAX_VERTICES, "vertices", self.file, None)
        labels = self._labels(list(ids), "vertex")
        if not all(isinstance(label, tuple) for label in labels):
            return Graph.from_edges(labels, ends), ids
        graph = Graph.from_edges(labels, ends, np.array(labels))
        if (found := _as_grid(graph)) is None:
            return graph, ids
        return found[0], dict(zip(ids, found[1], strict=True))

    def _check_corridors(self, graph: Graph) -> None:
        """Refuse facts about corridors that differ from what the names of the places say."""
        stated = [fact for name in CORRIDOR_PREDICATES for fact in self._facts(name)]
        known = set(corridor_facts(graph)) if stated else set()
        for fact in (fact for fact in stated if f"{fact}." not in known):
            cause = 'the graph has no such corridor: its places are named like "hall-lab 1/3"'
            raise self._error(fact, f"{cause}, and have no other edge")

    def _agents(self, vertices: dict[Symbol, int]) -> tuple[Agent, ...]:
        """The agents of agent/1, or without it, all that have a start."""
        declarations = {f.arguments[0]: f for f in self._facts("agent") or self._facts("start")}
        if not declarations:
            raise InputError("there is no agent/1 and no start/2", self.file)
        input_limits.check_size(
            len(declarations), input_limits.MAX_AGENTS, "agents", self.file, None
        )
        places: dict[str, dict[Symbol, list[int]]] = {"start": {}, "goal": {}}
        for role, place in places.items():
            for fact in self._facts(role):
                agent, vertex = fact.arguments
                self._known(declarations, agent, fact, "agent")
                if role == "start" and agent in place:
                    raise self._error(fact, f"agent {agent} has a second start")
                place.setdefault(agent, []).append(self._known(vertices, vertex, fact, "vertex"))
            for agent, fact in declarations.items():
                if agent not in place:
                    raise self._error(fact, f"agent {agent} has no {role}")
        terms = self._in_written_order(list(declarations))
        names = self._labels(terms, "agent")
        return tuple(
            Agent.with_goals(str(name), places["start"][agent][0], places["goal"][agent])
            for name, agent in zip(names, terms, strict=True)
        )

    def _in_written_order(self, agents: list[Symbol]) -> list[Symbol]:
        """The agents in the order of the file, which clingo does not keep for agent(-3)."""
        written = dict.fromkeys(_AGENT_FACT.findall(self.text))
        spelt = {str(agent): agent for agent in agents}
        if not spelt.keys() <= written.keys():
            return agents
        return [spelt[term] for term in written if term in spelt]

    def _facts(self, name: str, arity: int | None = None, positive: bool = True) -> list[Symbol]:
        facts = []
        arity = FACT_PREDICATES[name] if arity is None else arity
        for atom in self.atoms.by_signature(name, arity, positive):
            if not atom.is_fact:
                raise self._error(atom.symbol, "this is left open, but an instance is facts")
            facts.append(atom.symbol)
        return facts

    def _labels(self, terms: list[Symbol], role: str) -> list[Vertex]:
        labels: dict[Vertex, Symbol] = {}
        for term in terms:
            written = str(term)
            label: Vertex
            if role == "vertex" and (cell := re.fullmatch(r"\((-?\d+),(-?\d+)\)", written)):
                label = (int(cell[1]), int(cell[2]))
            else:
                name = term.string if written.startswith('"') else written
                label = canonical_name(checked_name(name, self.file, None))
            if labels.setdefault(label, term) is not term:
                raise self._error(term, f"this {role} and {labels[label]} have the same name")
            if asp_term(label) != written:
                self.respelt[term] = asp_term(label)
        return list(labels)

    def _known(self, known: dict[Symbol, Any], term: Symbol, fact: Symbol, role: str) -> Any:
        found = known.get(term)
        if found is None:
            cause = f"there is no {role} {term}"
            if term.match("", 2) and any(k.match("", 2) for k in known):
                x, y = term.arguments
                if f"({y},{x})" in map(str, known):
                    cause += f"; ({y},{x}) is one: are x and y exchanged?"
            raise self._error(fact, cause)
        return found

    def _spelt(self, term: Symbol, is_atom: bool = True) -> str:
        if not is_atom and term in self.respelt:
            return self.respelt[term]
        if not self.respelt or term.type != SymbolType.Function or not term.arguments:
            return str(term)
        inner = ",".join(self._spelt(part, is_atom=False) for part in term.arguments)
        comma = "," if not term.name and len(term.arguments) == 1 else ""
        return f"{'-' if term.negative else ''}{term.name}({inner}{comma})"

    def _error(self, fact: Symbol, cause: str) -> InputError:
        (line,) = lines_of([str(fact)], self.text)
        return InputError(f"{excerpt(str(fact))}: {cause}", self.file, line)


def _as_grid(graph: Graph) -> tuple[Graph, list[int]] | None:
    """The graph as a grid, and each vertex's id there, or None if it is not exactly a grid."""
    cells = np.array(graph.names, dtype=np.int64)
    width, height = (cells.max(axis=0) + 1).tolist()
    if cells.min() < 0 or width * height > input_limits.MAX_VERTICES:
        return None
    free = np.zeros((height, width), dtype=np.bool_)
    free[cells[:, 1], cells[:, 0]] = True
    grid = Graph.from_grid(free)
    lengths = np.abs(cells[graph.sources] - cells[graph.targets]).sum(axis=1)
    if len(graph.targets) != len(grid.targets) or (lengths != 1).any():
        return None
    return grid, (np.cumsum(free) - 1)[cells[:, 1] * width + cells[:, 0]].tolist()
