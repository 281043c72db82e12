"""What one program can speak of: its constants, its predicates, and the constructs that it uses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from random import Random
from typing import Literal, TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import Route

Sort: TypeAlias = Literal["agent", "vertex", "number", "time"]
SORTS: tuple[Sort, ...] = ("agent", "vertex", "number", "time")

# The chance of each construct wherever it could stand, in a program that uses it at all. Each
# program uses only a few of them, and those often, so that any few of them meet now and then.
# That is known as swarm testing.
CONSTRUCTS = {
    "anonymous variable": 0.15,
    "anywhere": 0.8,
    "arithmetic": 0.3,
    "backward recursion": 0.9,
    "choice": 0.02,
    "classical negation": 0.12,
    "constant": 0.4,
    "coordinates": 0.3,
    "domain atom": 0.9,
    "double negation": 0.1,
    "facts by time": 0.8,
    "interval or pool": 0.1,
    "name as a number": 0.7,
    "never": 0.8,
    "odd number": 0.2,
    "offset": 0.5,
    "timetable": 0.9,
    "undefined arithmetic": 0.4,
    "wrong sort": 0.2,
}
# One odd construct in a plain rule gets further into the analysis than many do.
_USED_SHARES = (0.15, 0.15, 0.35)

# The last lies beyond the end of most plans.
_ODD_NUMBERS = ("0", "-1", "-2", "none", "10")
_MOST_ROWS = 4


@dataclass(frozen=True, eq=False)
class Predicate:
    """`statements` define it, and they read the predicates `reads`.

    `owner` is the name of the one agent whose path it reads, if no argument stands for that.
    """

    name: str
    sorts: tuple[Sort, ...]
    statements: tuple[str, ...] = ()
    reads: tuple[Predicate, ...] = ()
    owner: str | None = None

    @property
    def opposite(self) -> Predicate:
        """Its classical negation, which the same statements define."""
        return replace(self, name=self.name[1:] if self.name[0] == "-" else f"-{self.name}")

    def atom(self, terms: Sequence[str]) -> str:
        return f"{self.name}({','.join(terms)})" if terms else self.name


AT = Predicate("at", ("agent", "vertex", "time"))
MOVE = Predicate("move", ("agent", "vertex", "vertex", "time"))
TIME = Predicate("time", ("time",))
AGENT = Predicate("agent", ("agent",))
VERTEX = Predicate("vertex", ("vertex",))
INSTANCE_FACTS = (
    Predicate("start", ("agent", "vertex")),
    Predicate("goal", ("agent", "vertex")),
    Predicate("edge", ("vertex", "vertex")),
    Predicate("capacity", ("vertex", "number")),
)
BUILT_IN_HELPERS = tuple(
    Predicate(name, ("agent", "time")) for name in ("_arrival", "_en_route", "_stays", "_waits")
)


def definitions(predicates: Iterable[Predicate]) -> list[str]:
    """The statements that define these predicates and all that they read, each once."""
    lines = (line for each in predicates for line in (*definitions(each.reads), *each.statements))
    return list(dict.fromkeys(lines))


class Vocabulary:
    """Most constants are vertices and times of `plan`, so that a rule bears on it."""

    def __init__(self, random: Random, instance: Instance, plan: Sequence[Route]) -> None:
        graph = instance.graph
        vertices = [asp_term(label) for label in graph.labels(range(graph.size))]
        visited = [vertices[vertex] for route in plan for vertex in route]
        self.random = random
        self.has_cells = graph.free is not None
        self.has_several_agents = len(instance.agents) > 1
        self.has_numbered_agents = all(agent.name.isdigit() for agent in instance.agents)
        self.helpers: list[Predicate] = []
        self._tables: list[Predicate] = []
        self._constants: dict[Sort, list[str]] = {
            "agent": [asp_term(agent.name) for agent in instance.agents],
            "vertex": [*visited, *visited, random.choice(vertices)],
            "number": ["0", "1", "1", "1", "2", "2", "3"],
            "time": [str(time) for time in range(max(map(len, plan)) + 1)] + ["1", "2"],
        }
        self._first_sorts: dict[str, Sort] = {}
        share = random.choice(_USED_SHARES)
        self._chances = {name: c for name, c in CONSTRUCTS.items() if self.chance(share)}
        self.named_number = Predicate("k", (), (f"#const k = {random.randint(0, 2)}.",))

    def uses(self, construct: str) -> bool:
        """Whether to write one of the `CONSTRUCTS` here."""
        return construct in self._chances and self.chance(self._chances[construct])

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def constant(self, sort: Sort) -> str:
        if sort in ("number", "time") and self.uses("odd number"):
            return self.random.choice(_ODD_NUMBERS)
        # Where numbers are names, one constant may so come to stand for things of two sorts.
        shared = [name for name, first in self._first_sorts.items() if first != sort]
        shared = [name for name in shared if name in self._constants[sort]]
        named = sort in ("agent", "vertex")
        pool = shared if shared and named and self.chance(0.5) else self._constants[sort]
        constant = self.random.choice(pool)
        if named:
            self._first_sorts.setdefault(constant, sort)
        return constant

    def table(self, sorts: tuple[Sort, ...]) -> Predicate:
        """A predicate that is given by facts. Mostly each agent has rows of its own."""
        alike = [table for table in self._tables if table.sorts == sorts]
        if alike and self.chance(0.3):
            return self.random.choice(alike)
        bare = Predicate(f"fact{len(self._tables)}", sorts)
        facts = [f"{bare.atom(row)}." for row in self._rows(sorts)]
        if self.uses("choice"):
            facts[0] = f"{{ {facts[0][:-1]} }}."
        if self.uses("classical negation"):
            # The opposite may share a row, and then the facts contradict each other.
            facts.append(f"{bare.opposite.atom(self._rows(sorts)[0])}.")
            bare = bare.opposite if self.chance(0.7) else bare
        self._tables.append(Predicate(bare.name, sorts, (" ".join(facts),)))
        return self._tables[-1]

    def _rows(self, sorts: tuple[Sort, ...]) -> list[tuple[str, ...]]:
        agents = self._constants["agent"]
        if "agent" in sorts and len(sorts) > 1 and self.chance(0.7):
            owners = agents * self.random.choice((1, 1, 1, 2))
        else:
            owners = self.random.choices(agents, k=self.random.randint(1, len(sorts) + 1))
        rows = (
            row
            for owner in owners
            for row in product(*([owner] if s == "agent" else self._column(s) for s in sorts))
        )
        return list(dict.fromkeys(rows))[: _MOST_ROWS * len(agents)]

    def _column(self, sort: Sort) -> list[str]:
        return [self.constant(sort) for _ in range(1 + (sort == "vertex" and self.chance(0.4)))]
