"""The answer of a solve."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from mapfasp.problem.names import Vertex

Status: TypeAlias = Literal["optimal", "feasible", "unknown", "infeasible", "error"]

RESULT_FORMAT = 1

EXIT_CODES: dict[Status, int] = {
    "optimal": 0,
    "error": 1,
    "infeasible": 3,
    "feasible": 4,
    "unknown": 4,
}


class Quote(NamedTuple):
    """A rule or a fact, and where the user wrote it."""

    file: str
    line: int
    text: str


@dataclass(frozen=True)
class Blame:
    """Rule lines, facts and agents that stand in the way of a plan.

    It is `minimal` only if, for each member, the others were seen to have a plan without it.
    """

    rules: tuple[Quote, ...]
    facts: tuple[Quote, ...]
    agents: tuple[str, ...]
    minimal: bool = False

    def to_json(self) -> dict[str, Any]:
        return {
            "rules": [rule._asdict() for rule in self.rules],
            "facts": [fact._asdict() for fact in self.facts],
            "agents": list(self.agents),
            "minimal": self.minimal,
        }


@dataclass(frozen=True, kw_only=True)
class Result:
    """`paths` is there for `optimal` and `feasible` alone, and has passed the validator.

    `reason` says why the status is not `optimal`. `shown` has the terms that the rules name with
    `#show`, as ASP text. Under rules, `clash` is proved to leave no plan, and `suspects` keep
    raising the bound of a solve that ends `unknown`. `certificate` is the JSON object that `verify`
    checks, if one was asked for. It is a file of its own, and no part of `to_json`.
    """

    status: Status
    backend: str
    cost: int | None = None
    lower_bound: int | None = None
    sum_of_costs: int | None = None
    makespan: int | None = None
    paths: dict[str, list[Vertex]] | None = None
    shown: list[str] | None = None
    reason: str | None = None
    clash: Blame | None = None
    suspects: Blame | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """How far the plan may be above the optimum, as a share of the lower bound."""
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, self.lower_bound)

    def to_json(self) -> dict[str, Any]:
        """The object that `solve --json` prints."""
        paths = {
            name: [list(vertex) if isinstance(vertex, tuple) else vertex for vertex in path]
            for name, path in (self.paths or {}).items()
        }
        return {
            "format": RESULT_FORMAT,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "sum_of_costs": self.sum_of_costs,
            "makespan": self.makespan,
            "backend": self.backend,
            "reason": self.reason,
            "paths": None if self.paths is None else paths,
            "shown": self.shown,
            "clash": self.clash and self.clash.to_json(),
            "suspects": self.suspects and self.suspects.to_json(),
            "stats": self.stats,
        }


def relative_gap(cost: int, lower_bound: int) -> float | None:
    """(cost - bound) / bound, or None if the bound is 0 and the cost is not."""
    if cost == lower_bound:
        return 0.0
    return (cost - lower_bound) / lower_bound if lower_bound > 0 else None
