"""Instances of asprilo's domains M and Md, from their ground `init` facts.

Every goal must have a robot on it at the end. With as many goals as robots, that is one goal set.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np
from clingo import Symbol, SymbolType

from mapfasp.errors import InputError
from mapfasp.formats.grids import check_dimensions
from mapfasp.formats.words import checked_name
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.problem.names import Cell
from mapfasp.system.input_limits import MAX_AGENTS, check_size

_NOT_M = "only the domains M and Md are path finding"


class Warehouse:
    """An instance's `init` facts. `error(fact, cause)` makes an error with that fact's line."""

    def __init__(
        self, facts: Iterable[Symbol], file: str, error: Callable[[Symbol, str], InputError]
    ) -> None:
        self._file, self._error = file, error
        self._facts: dict[tuple[str, str], list[Symbol]] = defaultdict(list)
        for fact in sorted(facts):
            subject, value = fact.arguments
            if not (subject.match("object", 2) and value.match("value", 2)):
                raise error(fact, "expected init(object(TYPE,ID),value(ATTRIBUTE,VALUE))")
            self._facts[str(subject.arguments[0]), str(value.arguments[0])].append(fact)

    def instance(self) -> Instance:
        graph = self._graph()
        robots = self._by_object("robot", "at")
        if not robots:
            raise InputError("there is no robot", self._file)
        check_size(len(robots), MAX_AGENTS, "agents", self._file, None)
        goals: set[int] = set()
        for fact in self._goals(len(robots)):
            if (goal := self._vertex(graph, fact)) in goals:
                raise self._error(fact, f"another goal is at this place; {_NOT_M}")
            goals.add(goal)
        agents = (
            Agent.with_goals(self._name(robot), self._vertex(graph, fact), goals)
            for robot, fact in robots.items()
        )
        return Instance(graph, tuple(agents))

    def _graph(self) -> Graph:
        cells = np.array([self._cell(fact) for fact in self._facts["node", "at"]])
        if not len(cells):
            raise InputError("there is no node", self._file)
        width, height = (cells.max(axis=0) + 1).tolist()
        check_dimensions(width, height, self._file, None)
        free = np.zeros((height, width), dtype=np.bool_)
        free[cells[:, 1], cells[:, 0]] = True
        return Graph.from_grid(free)

    def _goals(self, robots: int) -> list[Symbol]:
        """For each goal, the `init` fact that says where it is."""
        if self._facts["destination", "at"]:
            kind, goals = "destination", list(self._by_object("destination", "at").values())
        elif self._facts["order", "line"]:
            kind, goals = "order", self._ordered_shelves()
        else:
            kind, goals = "shelf", list(self._by_object("shelf", "at").values())
        if len(goals) != robots:
            counts = f"there are {robots} of 'robot' and {len(goals)} of '{kind}'"
            raise InputError(f"each robot needs one goal, but {counts}; {_NOT_M}", self._file)
        return goals

    def _ordered_shelves(self) -> list[Symbol]:
        products, shelves = self._by_object("product", "on"), self._by_object("shelf", "at")
        found = []
        for line in self._by_object("order", "line").values():
            stock = products.get(self._pair(line)[0])
            if stock is None or self._pair(stock)[0] not in shelves:
                raise self._error(line, "this product is on no shelf that has a place")
            found.append(shelves[self._pair(stock)[0]])
            if found[-1] in found[:-1]:
                raise self._error(line, f"another order is for the same shelf; {_NOT_M}")
        return found

    def _by_object(self, kind: str, attribute: str) -> dict[Symbol, Symbol]:
        found: dict[Symbol, Symbol] = {}
        for fact in self._facts[kind, attribute]:
            if found.setdefault(fact.arguments[0].arguments[1], fact) is not fact:
                why = "" if attribute == "at" else f"; {_NOT_M}"
                raise self._error(fact, f"this {kind} has a second '{attribute}'{why}")
        return found

    def _pair(self, fact: Symbol) -> list[Symbol]:
        value = fact.arguments[1].arguments[1]
        if not value.match("", 2):
            raise self._error(fact, "the value must be a pair")
        return list(value.arguments)

    def _cell(self, fact: Symbol) -> Cell:
        x, y = (n.number if n.type == SymbolType.Number else 0 for n in self._pair(fact))
        if min(x, y) < 1:
            raise self._error(fact, "asprilo's coordinates are whole numbers from 1")
        return x - 1, y - 1

    def _vertex(self, graph: Graph, fact: Symbol) -> int:
        vertex = graph.find(self._cell(fact))
        if vertex is None:
            raise self._error(fact, "there is no node at this place")
        return vertex

    def _name(self, robot: Symbol) -> str:
        name = robot.string if robot.type == SymbolType.String else str(robot)
        return checked_name(name, self._file, None)
