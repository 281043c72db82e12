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
    """A glyph on one of the scene's spots. `hint` is the tooltip, which says whose goal it is."""

    glyph: str
    spot: int
    colour: str
    hint: str


def candidate_marks(
    sets: Sequence[Sequence[int]], users: Sequence[Sequence[int]], names: Sequence[str]
) -> list[GoalMark]:
    """One mark for each spot that is in a goal set.

    `sets[i]` has the spots of a goal set, and `users[i]` the indices of the agents that have it.
    """
    sets_at = defaultdict(list)
    for spots, agents in zip(sets, users, strict=True):
        for spot in spots:
            sets_at[spot].append(agents)
    marks = []
    for spot, teams in sets_at.items():
        agents = sorted(agent for team in teams for agent in team)
        colour = agent_colour(agents[0]) if len(agents) == 1 else COLOURS["anyone"]
        hint = f"possible goal of {_listed(agents, names)}"
        marks.append(GoalMark("candidate", spot, colour, hint))
    return marks


def shared_marks(goals: Sequence[int | None], names: Sequence[str]) -> list[GoalMark]:
    """One black square for each spot on which too many agents end for a square each.

    `goals` has the spot on which each agent ends, or None if that is not known.
    """
    enders = defaultdict(list)
    for agent, spot in enumerate(goals):
        if spot is not None:
            enders[spot].append(agent)
    return [
        GoalMark("goal", spot, COLOURS["ink"], f"goal of {_listed(agents, names)}")
        for spot, agents in enders.items()
        if len(agents) > _MOST_SQUARES
    ]


def _listed(agents: Sequence[int], names: Sequence[str]) -> str:
    more = f" and {len(agents) - _NAMED} more" if len(agents) > _NAMED else ""
    return ", ".join(names[agent] for agent in agents[:_NAMED]) + more
