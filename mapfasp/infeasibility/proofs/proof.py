"""A proof that rules leave no plan, and whom it is about."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

from mapfasp.infeasibility.words import cannot_reach, listed, name_agents
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible

Method: TypeAlias = Literal["facts", "bans", "states", "prefix"]


class Line(Protocol):
    @property
    def file(self) -> str: ...

    @property
    def line(self) -> int: ...


@dataclass(frozen=True)
class Proof(Infeasible):
    """These agents have no plan, whatever the others do."""

    method: Method
    agents: tuple[int, ...]


def proved(
    instance: Instance, method: Method, agents: Sequence[int], rules: Iterable[Line]
) -> Proof:
    return Proof(reason_for(instance, method, agents, rules), method, tuple(agents))


def reason_for(
    instance: Instance, method: Method, agents: Sequence[int], rules: Iterable[Line]
) -> str:
    named = name_rules(rules)
    if method == "facts":
        return f"the facts alone break {named}" if named else "the facts contradict each other"
    if not agents:
        return f"every plan breaks {named}, wherever the agents go"
    under = f"under {named}" if named else "even without the rules"
    if len(agents) == 1:
        return f"{cannot_reach(instance, agents[0])}, even alone, {under}"
    return f"{name_agents(instance, agents)} cannot reach their goals together {under}"


def name_rules(rules: Iterable[Line]) -> str:
    """Such as "the rules at a.lp:1 and a.lp:4", or nothing."""
    lines = list(dict.fromkeys(f"{rule.file}:{rule.line}" for rule in rules))
    return f"the rule{'s' * (len(lines) > 1)} at {listed(lines)}" if lines else ""
