"""A sample of the times of arrival that limits deny, for clingo to confirm.

Each differs in one agent's time from a schedule that the limits allow, so that nothing else hides
a wrong limit. Only the last steps are given: a limit has to hold whatever comes before them.
"""

from __future__ import annotations

from random import Random

from mapfasp.rules.analysis.arrivals.limits import NEVER, ArrivalLimits
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.search.distances import UNREACHABLE, Distances

_SAMPLES = 12
_FARTHEST = 200


def denied_arrivals(limits: ArrivalLimits, distances: Distances) -> list[PlanAtoms]:
    """The last steps of all agents, of which one is at the nearest denied time before or after."""
    shortest = distances.shortest
    if max(shortest) >= UNREACHABLE:
        return []
    times, denied = [-1] * len(shortest), list[tuple[int, int]]()
    for agent in sorted(range(len(times)), key=shortest.__getitem__):
        free = limits.next_free(agent, shortest[agent], times)
        times[agent] = free if free < NEVER else shortest[agent]
    # The bound rests first on the agents that are held up.
    agents = Random(0).sample(list(limits.of), len(limits.of))
    for agent in sorted(agents, key=lambda each: times[each] == shortest[each]):
        time, own = times[agent], limits.of[agent]
        for tries in (range(time, shortest[agent] - 1, -1), range(time + 1, time + _FARTHEST)):
            closed = (t for t in tries if any(x.next_free(agent, t, times) > t for x in own))
            if len(denied) < _SAMPLES and (nearest := next(closed, None)) is not None:
                denied.append((agent, nearest))
    samples = (_last_steps(distances, [*times[:a], t, *times[a + 1 :]]) for a, t in denied)
    return [sample for sample in samples if sample]


def _last_steps(distances: Distances, times: list[int]) -> PlanAtoms | None:
    """Each agent ends on its nearest goal. None if one of them has no edge to come by."""
    instance, at, moves = distances.instance, [], []
    for agent, time in enumerate(times):
        goals, lengths = distances.to_each_goal(agent)
        goal = goals.item(lengths.argmin())
        at.append((agent, goal, time))
        if time > 0:
            if not (sources := instance.graph.reverse.successors(goal)):
                return None
            moves.append((agent, sources[0], goal, time))
    return PlanAtoms(at, moves, max(times))
