"""How goals are drawn. Each vertex is marked once, however many agents may or do end there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from mapfasp.view.palette import COLOURS, agent_colour

# More agents' squares than this on one vertex cannot be told apart.
_MOST_SQUARES = 6

_NAMED = 4


@dataclass(frozen=True)
class GoalMark:
    """A glyph on a place. `hint` says whose it is."""

    glyph: str
    place: int
    colour: str
    hint: str


def candidate_marks(
    sets: Sequence[Sequence[int]], users: Sequence[Sequence[int]], names: Sequence[str]
) -> list[GoalMark]:
    """For the places of each goal set, and the agents that have it."""
    sets_at = defaultdict(list)
    for places, agents in zip(sets, users, strict=True):
        for place in places:
            sets_at[place].append(agents)
    marks = []
    for place, teams in sets_at.items():
        agents = sorted(agent for team in teams for agent in team)
        colour = agent_colour(agents[0]) if len(agents) == 1 else COLOURS["anyone"]
        hint = f"possible goal of {_listed(agents, names)}"
        marks.append(GoalMark("candidate", place, colour, hint))
    return marks


def shared_marks(goals: Sequence[int | None], names: Sequence[str]) -> list[GoalMark]:
    """One square for each place where too many agents end to have one each."""
    enders = defaultdict(list)
    for agent, place in enumerate(goals):
        if place is not None:
            enders[place].append(agent)
    return [
        GoalMark("goal", place, COLOURS["ink"], f"goal of {_listed(agents, names)}")
        for place, agents in enders.items()
        if len(agents) > _MOST_SQUARES
    ]


def _listed(agents: Sequence[int], names: Sequence[str]) -> str:
    more = f" and {len(agents) - _NAMED} more" if len(agents) > _NAMED else ""
    return ", ".join(names[agent] for agent in agents[:_NAMED]) + more
