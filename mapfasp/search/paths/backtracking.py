"""A detour for an agent that patterns or pins bind.

Those are asked in Python, which is slow. This search asks about only the step that it takes next,
where SIPP would ask about every time at which the agent could wait.
"""

from __future__ import annotations

from mapfasp.search.distances import Distances
from mapfasp.search.paths.bypass_query import BypassQuery
from mapfasp.search.paths.shortest_paths import Blocks


def backtrack(distances: Distances, agent: int, query: BypassQuery, blocks: Blocks) -> list[int]:
    """The states of the whole new path, or none. `blocks` is asked about steps between states.

    The search is depth first. It starts just before the conflict, and backs up along the old path.
    """
    old: list[int] = query.old.tolist()
    blocked, deadline, vanishes = query.blocked, query.deadline, not distances.instance.parks
    to_goal, steps = distances.to_goal(agent).data, distances.steps(agent)
    if not vanishes and distances.agent_graphs[agent].graph.plain:
        old += old[-1:] * (deadline + 1 - len(old))
    states, size = old[:blocked], len(to_goal)
    dead: set[int] = set()
    while len(states) > query.earliest and len(dead) < query.budget:
        time, state = len(states), states[-1]
        base, best, least = time * size, -1, deadline - time + 1
        former = old[time] if time < len(old) else -1
        for step in steps[state]:
            left = to_goal[step]
            better = left < least or (step == former and left <= deadline - time)
            if better and base + step not in dead and not blocks(state, step, time):
                best, least = step, left
                if step == former:
                    break
        if best < 0:
            dead.add(base - size + states.pop())
            continue
        states.append(best)
        if least == 0 and (vanishes or time == deadline):
            return states
        if best == former and time >= blocked:
            return states + old[time + 1 :]
    return []
