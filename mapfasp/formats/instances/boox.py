"""boOX's .mpf and .cpf: under `V =` a line for each vertex, and under `E =` one for each edge.

A vertex is `(id,starter,finisher)` or `(id,capacity,starter,finisher)`. The last two are the
numbers of the agents that start and end there, or 0. In a .cpf it is
`(id:cycle)[starter:_:finisher]` or `(id:cycle:capacity)[starter:_:finisher]`.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from mapfasp.errors import InputError
from mapfasp.formats.losses import refuse_goal_sets, warn_of_losses
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.problem.names import describe
from mapfasp.system.files import excerpt, numbered_lines, warn
from mapfasp.system.input_limits import MAX_AGENTS, MAX_VERTICES, check_size

_NUMBER = r"\s*(-?[0-9]{1,9})\s*"
_CONFLICTS = r"\s*(?:<([^>]*)>)?"
_UNUSED = r"\s*-?[0-9]{1,9}\s*"
_VERTEX = re.compile(rf"\({_NUMBER},(?:{_NUMBER},)?{_NUMBER},{_NUMBER}\){_CONFLICTS}")
_CPF_VERTEX = re.compile(
    rf"\({_NUMBER}:{_UNUSED}(?::{_NUMBER})?\)\s*\[{_NUMBER}:{_UNUSED}:{_NUMBER}\]{_CONFLICTS}"
)
_EDGE = re.compile(rf"\{{{_NUMBER},{_NUMBER}\}}(?:\s*\({_UNUSED}\))?{_CONFLICTS}")
_HEADING = re.compile(r"([VE])\s*=", re.IGNORECASE)


@dataclass
class _Reader:
    """Collects a file's vertices and edges. `starts` and `goals` map agents to (vertex, line)."""

    file: str
    ids: dict[int, int] = field(default_factory=dict)
    capacities: dict[int, int] = field(default_factory=dict)
    starts: dict[int, tuple[int, int]] = field(default_factory=dict)
    goals: dict[int, tuple[int, int]] = field(default_factory=dict)
    ends: list[int] = field(default_factory=list)

    def vertex(self, content: str, line: int) -> None:
        pattern, form = _VERTEX, "(vertex,start,goal) or (vertex,capacity,start,goal)"
        if ":" in content:
            pattern, form = _CPF_VERTEX, "(vertex:cycle)[start:goal:goal]"
        name, capacity, starter, finisher = self._parts(pattern, form, content, line)
        if int(name) in self.ids:
            raise InputError(f"vertex {name} is given twice", self.file, line)
        vertex = self.ids[int(name)] = len(self.ids)
        if capacity is not None:
            if int(capacity) < 1:
                raise InputError(f"a capacity is at least 1, not {capacity}", self.file, line)
            self.capacities[vertex] = int(capacity)
        if len(self.capacities) not in (0, len(self.ids)):
            raise InputError("some vertices have a capacity and others none", self.file, line)
        for agent, places, role in (
            (starter, self.starts, "start"),
            (finisher, self.goals, "goal"),
        ):
            if int(agent) in places:
                raise InputError(f"agent {agent} has a second {role}", self.file, line)
            if int(agent) > 0:
                places[int(agent)] = (vertex, line)
                check_size(len(places), MAX_AGENTS, "agents", self.file, line)

    def edge(self, content: str, line: int) -> None:
        for name in self._parts(_EDGE, "an edge {u,v}", content, line):
            if int(name) not in self.ids:
                raise InputError(f"there is no vertex {name}", self.file, line)
            self.ends.append(self.ids[int(name)])

    def instance(self) -> Instance:
        for agent in sorted(self.starts.keys() ^ self.goals.keys()):
            lacking = "goal" if agent in self.starts else "start"
            _, line = (self.starts | self.goals)[agent]
            raise InputError(f"agent {agent} has no {lacking}", self.file, line)
        agents = (Agent(str(a), self.starts[a][0], self.goals[a][0]) for a in sorted(self.starts))
        # Read backwards, the same list gives each edge in the other direction.
        graph = Graph.from_edges(list(self.ids), self.ends + self.ends[::-1])
        return Instance(graph, tuple(agents), own_capacities=self.capacities)

    def _parts(self, pattern: re.Pattern[str], form: str, content: str, line: int) -> list[str]:
        match = pattern.fullmatch(content)
        if match is None:
            raise InputError(f"expected {form}, not {excerpt(content)}", self.file, line)
        *parts, conflicts = match.groups()
        if conflicts and conflicts.strip():
            cause = "conflicts in <...> cannot be honoured: write them as a rule"
            raise InputError(cause, self.file, line)
        return parts


def parse_mpf(text: str, file: str) -> Instance:
    """The instance in a .mpf or .cpf file. Lines above `V =` are ignored, as boOX does."""
    check_size(text.count("("), MAX_VERTICES, "vertices", file, None)
    reader = _Reader(file)
    section = None
    line = 1
    for line, content in numbered_lines(text):
        heading = _HEADING.fullmatch(content)
        if heading and (section, heading[1].upper()) in ((None, "V"), ("V", "E")):
            section = heading[1].upper()
        elif section == "V":
            reader.vertex(content, line)
        elif section == "E":
            reader.edge(content, line)
    if section != "E":
        raise InputError(f"the file ends with no line '{'E' if section else 'V'} ='", file, line)
    return reader.instance()


def format_instance(instance: Instance, capacitated: bool = False) -> str:
    """The instance as a .mpf file. `capacitated` writes the capacities even if all are 1.

    boOX needs that when it is run with `--capacitated`, since the flag alone tells it how many
    fields a vertex has.
    """
    graph = instance.graph
    if graph.reverse is not graph:
        raise InputError("the format 'mpf' cannot hold one-way edges")
    refuse_goal_sets(instance, "mpf")
    starters = _occupants(instance, [agent.start for agent in instance.agents], "start")
    finishers = _occupants(instance, [agent.goal for agent in instance.agents], "goal")
    warn_of_losses(instance, "mpf", holds=["capacities"])
    numbers = [str(number + 1) for number in range(len(instance.agents))]
    if graph.names != tuple(range(graph.size)) or [a.name for a in instance.agents] != numbers:
        warn("the format 'mpf' cannot hold names or cells: vertices count from 0, agents from 1")
    has_capacities = capacitated or bool((instance.capacity != 1).any())
    if has_capacities and not capacitated:
        warn("boOX reads this file rightly only as 'rota_solver_boOX --capacitated'")
    lines = ["V ="]
    for vertex, capacity in enumerate(instance.capacity.tolist()):
        room = f"{capacity}," if has_capacities else ""
        lines.append(f"({vertex},{room}{starters.get(vertex, 0)},{finishers.get(vertex, 0)})")
    edges = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
    return "\n".join([*lines, "E =", *(f"{{{u},{v}}}" for u, v in edges if u < v)]) + "\n"


def _occupants(instance: Instance, vertices: list[int], role: str) -> dict[int, int]:
    occupants: dict[int, int] = {}
    for number, vertex in enumerate(vertices, 1):
        if occupants.setdefault(vertex, number) != number:
            shared = describe(instance.graph.label(vertex))
            raise InputError(f"the format 'mpf' cannot hold a shared {role}, such as {shared}")
    return occupants
