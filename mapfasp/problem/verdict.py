"""What the validator says of a plan."""

from __future__ import annotations

from dataclasses import dataclass

from mapfasp.problem.names import Vertex


@dataclass(frozen=True)
class Violation:
    """One way in which a plan is illegal. `message` says all of it in a sentence.

    `kind` is one of: agents (one is missing or unknown), start, goal, vertex (not on the map),
    move (no such edge), capacity, swap, rule. A broken rule has its `file` and `line`.
    """

    kind: str
    message: str
    agents: tuple[str, ...] = ()
    vertices: tuple[Vertex, ...] = ()
    times: tuple[int, ...] = ()
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True)
class Verdict:
    """A plan's violations and its recomputed costs. `cost` is the objective's value."""

    violations: tuple[Violation, ...]
    cost: int
    sum_of_costs: int
    makespan: int

    @property
    def legal(self) -> bool:
        return not self.violations
