"""An instance, compiled to integer ids: the one input that all backends share."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import lt
from typing import Literal, TypeAlias, get_args

import numpy as np

from mapfasp.errors import InputError
from mapfasp.problem.graph import Graph, IntArray
from mapfasp.problem.names import LARGEST_NUMBER

Objective: TypeAlias = Literal["sum-of-costs", "makespan"]
AtGoal: TypeAlias = Literal["stay", "vanish"]


class GoalSet(tuple[int, ...]):
    """Vertex ids, rising. A large team shares one, which is sorted and hashed only once."""

    def __new__(cls, goals: Iterable[int]) -> GoalSet:
        return goals if isinstance(goals, GoalSet) else super().__new__(cls, sorted(set(goals)))

    def __hash__(self) -> int:
        return self._hash

    def __contains__(self, vertex: object) -> bool:
        if not isinstance(vertex, int | np.integer):
            return False
        index = bisect_left(self, int(vertex))
        return index < len(self) and bool(self[index] == vertex)

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()


@dataclass(frozen=True)
class Agent:
    """`start` and `goal` are vertex ids; `Graph.label` gives their labels.

    An agent with a `goal_set` may end on any vertex of it, and `goal` is merely the first.
    """

    name: str
    start: int
    goal: int
    goal_set: tuple[int, ...] | range = ()

    @staticmethod
    def with_goals(name: str, start: int, goals: Iterable[int]) -> Agent:
        """An agent that may end on any of `goals`. A `range` of them is not written out."""
        rising = goals if isinstance(goals, range) and goals.step > 0 else GoalSet(goals)
        if not rising:
            raise InputError(f"agent {name} has no goal")
        return Agent(name, start, rising[0], rising if len(rising) > 1 else ())

    @property
    def goals(self) -> tuple[int, ...] | range:
        """The vertices on which the agent may end, rising."""
        return self.goal_set or (self.goal,)

    def __post_init__(self) -> None:
        goals = self.goal_set
        if isinstance(goals, range):
            rises = goals.step > 0
        else:
            rises = isinstance(goals, GoalSet) or all(map(lt, goals, goals[1:]))
        if goals and (len(goals) == 1 or goals[0] != self.goal or not rises):
            raise InputError(f"make agent {self.name}, which has a goal set, by Agent.with_goals")


@dataclass(frozen=True)
class Program:
    """ASP text from a user. Messages place its first line at `first_line` of `file`.

    `name` is a built-in rule's name, or else the path as the user gave it. Text that was
    gathered from all over a file has `lines`: where each of its lines stands there.
    """

    name: str
    text: str
    file: str
    first_line: int = 1
    lines: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem to solve. It holds the text of its rules, so it needs no files.

    `map_facts` is what a map's file says of chargers, doors and so on. No solver sees it until
    `with_map_facts` makes it a rule, so that an instance without rules stays one.
    """

    graph: Graph
    agents: tuple[Agent, ...]
    default_capacity: int = 1
    own_capacities: Mapping[int, int] = field(default_factory=dict)
    objective: Objective = "sum-of-costs"
    swaps: bool = False
    at_goal: AtGoal = "stay"
    rules: tuple[Program, ...] = ()
    facts: Program | None = None
    name: str = "instance"
    map_facts: Program | None = None

    def __post_init__(self) -> None:
        if self.objective not in get_args(Objective):
            raise InputError(f"objective is 'sum-of-costs' or 'makespan', not {self.objective!r}")
        if self.at_goal not in get_args(AtGoal):
            raise InputError(f"at_goal is 'stay' or 'vanish', not {self.at_goal!r}")
        for capacity in {self.default_capacity, *self.own_capacities.values()}:
            if not 1 <= capacity <= LARGEST_NUMBER:
                raise InputError(f"a capacity is between 1 and {LARGEST_NUMBER}, not {capacity}")
        if len({agent.name for agent in self.agents}) < len(self.agents):
            raise InputError("two agents have the same name")
        ends = (vertex for a in self.agents for vertex in (a.start, a.goal, a.goals[-1]))
        size = self.graph.size
        for vertex in (*ends, *self.own_capacities):
            if not 0 <= vertex < size:
                raise InputError(f"the graph has no vertex with the id {vertex}")

    @cached_property
    def capacity(self) -> IntArray:
        """The capacity of each vertex."""
        capacity = np.full(self.graph.size, self.default_capacity, dtype=np.int64)
        capacity[list(self.own_capacities)] = list(self.own_capacities.values())
        return capacity

    @property
    def parks(self) -> bool:
        """Whether an agent that is done goes on using a place on its goal."""
        return self.at_goal == "stay"

    @cached_property
    def has_goal_sets(self) -> bool:
        return any(agent.goal_set for agent in self.agents)

    @property
    def programs(self) -> tuple[Program, ...]:
        """All the ASP that judges a plan: the extra facts, then the rules."""
        return self.rules if self.facts is None else (self.facts, *self.rules)

    def with_map_facts(self) -> Instance:
        """The instance with `map_facts` among its rules, where the others can read them."""
        if self.map_facts is None or self.map_facts in self.rules:
            return self
        return replace(self, rules=(*self.rules, self.map_facts))
