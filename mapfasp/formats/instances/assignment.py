"""Whether libMultiRobotPlanning's `potentialGoals` mean what goal sets do.

Its `cbs_ta` gives as many agents as it can a goal of their own, and lets the others end anywhere.
So the two agree just if no agent is left over.
"""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.problem.instance import Agent


def left_over(agents: Sequence[Agent]) -> Agent | None:
    """The first agent that cannot have a goal to itself, if all before it have one."""
    owners: dict[int, int] = {}
    return next((a for index, a in enumerate(agents) if not _augment(agents, owners, index)), None)


def _augment(agents: Sequence[Agent], owners: dict[int, int], newcomer: int) -> bool:
    # For each agent in the search: the goal that it would give up, and to whom.
    yields: dict[int, tuple[int, int] | None] = {newcomer: None}
    queue = [newcomer]
    for agent in queue:
        for goal in agents[agent].goals:
            if goal not in owners:
                step: tuple[int, int] | None = (goal, agent)
                while step is not None:
                    owners[step[0]] = step[1]
                    step = yields[step[1]]
                return True
            if owners[goal] not in yields:
                yields[owners[goal]] = (goal, agent)
                queue.append(owners[goal])
    return False
