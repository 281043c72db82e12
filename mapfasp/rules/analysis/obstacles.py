"""Why a rule cannot go a fast way, and the rewordings that would help."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from mapfasp.rules.language.statement import Statement

PLAIN_WORDING = "move that into a helper with one atom as its head and plain literals as its body"
FIXED_DISTANCE = "bound the distance between the times, as in T < S, S <= T+3"
CARRY_IT = "carry a helper from T-1 to T that holds what is needed, and no time but T"
PLAIN_CLOCK = "only add to a time, compare it with facts, or take a remainder such as T \\ 6"
LESS_MEMORY = "remember directions and small amounts, not vertices or long spans of time"
ONE_STEP_EACH = (
    "forbid one step each of two agents, or more than N agents that take one step; "
    "put what concerns one agent alone, or one fixed time, in a constraint of its own"
)
LOOKS_AHEAD = (
    "whether an agent has arrived for good depends on its later steps; if any arrival will do, "
    "write goal(A,V), move(A,_,V,T), and for being under way at(A,V,T), not goal(A,V)"
)
RELATE_BY_FACTS = "relate the places through edge/2 or facts, and the agents through other facts"


class Declined(Exception):
    """`reason` is a sentence without its subject, which is the `statement`. `hint` is advice."""

    def __init__(self, reason: str, hint: str = "", statement: Statement | None = None) -> None:
        super().__init__(reason)
        self.reason, self.hint, self.statement = reason, hint, statement


class SeveralAgents(Declined):
    """No wording would make this a rule about one agent."""


class PutOff(Declined):
    """A large grounding was put off, since lazy grounding may turn out to be enough."""


@contextmanager
def blaming(statement: Statement) -> Iterator[None]:
    """Gives this statement to a `Declined` that has none yet."""
    try:
        yield
    except Declined as obstacle:
        obstacle.statement = obstacle.statement or statement
        raise
