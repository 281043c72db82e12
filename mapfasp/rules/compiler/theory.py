"""Ground rules as constraints that belong to no solver."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TypeAlias

# Agents are indices into `Instance.agents`, and vertices are ids.
At: TypeAlias = tuple[int, int, int]  # agent, vertex, time
Move: TypeAlias = tuple[int, int, int, int]  # agent, from, to, time of arrival


@dataclass(frozen=True)
class PlanAtoms:
    """The plan atoms that may be true; all others are false.

    `at` includes the places of parked agents. `time(T)` may hold up to `horizon`, and is known
    to hold up to `least_makespan`.
    """

    at: Collection[At]
    moves: Collection[Move]
    horizon: int
    least_makespan: int = 0


@dataclass(frozen=True)
class Threshold:
    """`head` is true exactly when the weights of the true literals add up to `bound` or more."""

    head: int
    terms: tuple[tuple[int, int], ...]  # literal, positive weight
    bound: int


@dataclass
class Theory:
    """Constraints over the variables 1..`variables`; a negative literal is a negation.

    Given values for the plan atoms, the other variables can satisfy the constraints exactly when
    the rules have an answer set. `at`, `moves` and `time` give the variables of the plan atoms
    that the constraints read. An empty clause means that no plan over these atoms is legal.
    """

    variables: int = 0
    at: dict[At, int] = field(default_factory=dict)
    moves: dict[Move, int] = field(default_factory=dict)
    time: dict[int, int] = field(default_factory=dict)
    clauses: list[list[int]] = field(default_factory=list)
    thresholds: list[Threshold] = field(default_factory=list)
