"""What a backend is: a class made from its options, with one method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route


@dataclass(frozen=True)
class Optimum:
    """A route for each agent, in the instance's order, and the claim that `cost` is optimal."""

    routes: Sequence[Route]
    cost: int


@dataclass(frozen=True)
class Infeasible:
    """The claim that there is no plan."""

    reason: str


class Progress(Protocol):
    """What a backend reports as it goes. This survives when a limit ends the backend."""

    def bound(self, lower_bound: int) -> None:
        """No plan costs less than this."""

    def stats(self, **figures: Any) -> None:
        """Set entries of the result's `stats`, such as `variables` and `clauses`."""


class Backend(Protocol):
    """A backend runs in a process of its own, which is killed at a limit."""

    def __init__(self, options: Mapping[str, str]) -> None:
        """Raise `InputError` on an option that is not understood."""

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        """Run until there is an answer. Raise `BackendError` rather than ignore any feature."""
