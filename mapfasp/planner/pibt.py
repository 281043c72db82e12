"""One step for all agents, by priority inheritance with backtracking (PIBT).

An agent books the vertex that it likes best. If that overfills the vertex, one who stands there
must choose next, and if it cannot get away, the first agent tries its second best.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.planner.dice import roll
from mapfasp.planner.terrain import SEVERAL, Terrain
from mapfasp.search.distances import UNREACHABLE
from mapfasp.system.native import Ints, integers, kernel

GONE = -1
_UNDECIDED = -2
_NOBODY = -1

_TRIED = 2**62
_HINDRANCES = 8
_TIE_BREAKS = 1024


class Step(NamedTuple):
    """Each agent goes from `here` to `there`. `booked` counts those bound for each vertex.

    The agents on a vertex form a list, through `first_on` and `next_on`. `chain` holds those that
    push each other, and for each of them `ranks` orders its options and `partners` names the agent
    that it would pull along.

    An agent heads for `goals[aims[agent]]`, and `distance[aims[agent]]` leads there. Agents with
    goal sets may trade their aims. That only guides them: each may end on any of its goals.
    """

    here: Ints
    there: Ints
    booked: Ints
    first_on: Ints
    next_on: Ints
    chain: Ints
    ranks: Ints
    partners: Ints
    aims: Ints
    goals: Ints
    distance: Ints


def new_step(aimed: Terrain) -> Step:
    agents, size = aimed.distance.shape
    options = int(np.diff(aimed.offsets).max()) + 1
    return Step(
        here=np.full(agents, GONE, dtype=np.int64),
        there=np.full(agents, GONE, dtype=np.int64),
        booked=integers(size),
        first_on=np.full(size, _NOBODY, dtype=np.int64),
        next_on=integers(agents),
        chain=integers(agents),
        ranks=integers(agents, options),
        partners=integers(agents),
        aims=np.arange(agents, dtype=np.int64),
        goals=aimed.goals,
        distance=aimed.distance,
    )


@kernel
def begin_step(terrain: Terrain, step: Step, configurations: Ints, row: int) -> None:
    """Forget the last step, and stand the agents on this configuration."""
    for agent in range(len(step.here)):
        if step.here[agent] >= 0:
            step.first_on[step.here[agent]] = _NOBODY
        if step.there[agent] >= 0:
            step.booked[step.there[agent]] = 0
    for agent in range(len(step.here)):
        vertex = configurations[row, agent]
        # To vanish at the first chance can only help the others.
        if vertex == GONE or (not terrain.parks and terrain.distance[agent, vertex] == 0):
            step.here[agent] = step.there[agent] = GONE
        else:
            step.here[agent], step.there[agent] = vertex, _UNDECIDED
            step.next_on[agent], step.first_on[vertex] = step.first_on[vertex], agent
    for agent in range(len(step.here)):
        if terrain.goals[agent] == SEVERAL and step.here[agent] != GONE:
            _trade_aims(terrain, step, agent)


@kernel
def _trade_aims(terrain: Terrain, step: Step, agent: int) -> None:
    """With a neighbour, if that shortens their ways or evens them out. They then need not pass."""
    here, distance = step.here[agent], step.distance
    for edge in range(terrain.offsets[here], terrain.offsets[here + 1]):
        there = terrain.targets[edge]
        other = step.first_on[there]
        while other != _NOBODY:
            own, theirs = step.aims[agent], step.aims[other]
            old = distance[own, here], distance[theirs, there]
            new = distance[theirs, here], distance[own, there]
            gain = old[0] + old[1] - new[0] - new[1]
            if (
                (gain > 0 or (gain == 0 and max(new) < max(old)))
                and terrain.distance[agent, step.goals[theirs]] == 0
                and terrain.distance[other, step.goals[own]] == 0
            ):
                step.aims[agent], step.aims[other] = theirs, own
            other = step.next_on[other]


@kernel
def aim_of(step: Step, agent: int) -> int:
    goal: int = step.goals[step.aims[agent]]
    return goal


@kernel
def count_options(terrain: Terrain, vertex: int) -> int:
    options: int = terrain.offsets[vertex + 1] - terrain.offsets[vertex] + 1
    return options


@kernel
def option(terrain: Terrain, vertex: int, number: int) -> int:
    """The successors of a vertex by number, and last the vertex itself."""
    edge = terrain.offsets[vertex] + number
    target: int = terrain.targets[edge] if edge < terrain.offsets[vertex + 1] else vertex
    return target


@kernel
def book(terrain: Terrain, step: Step, agent: int, vertex: int) -> bool:
    """Send the agent there, unless it conflicts with an earlier booking or can never arrive."""
    if step.booked[vertex] >= terrain.capacity[vertex]:
        return False
    if terrain.distance[agent, vertex] >= UNREACHABLE:
        return False
    if not terrain.swaps and vertex != step.here[agent]:
        other = step.first_on[vertex]
        while other != _NOBODY:
            if step.there[other] == step.here[agent]:
                return False
            other = step.next_on[other]
    step.there[agent] = vertex
    step.booked[vertex] += 1
    return True


@kernel
def finish_step(terrain: Terrain, step: Step, orders: Ints, row: int, dice: Ints) -> bool:
    """Decide for all who have not booked, in this order. False if no legal step came of it."""
    for position in range(len(step.here)):
        agent = orders[row, position] + 0
        if step.there[agent] == _UNDECIDED:
            _decide(terrain, step, agent, dice)
            if step.booked[step.there[agent]] > terrain.capacity[step.there[agent]]:
                return False
    return True


@kernel
def _decide(terrain: Terrain, step: Step, first: int, dice: Ints) -> None:
    depth, pushed = -1, first
    while True:
        if pushed != _NOBODY:
            depth += 1
            step.chain[depth] = pushed
            _rank_options(terrain, step, depth, dice)
        agent = step.chain[depth]
        if step.there[agent] == _UNDECIDED and not _book_best(terrain, step, depth):
            # It stays, so the one that pushed it has to give up its booking.
            step.there[agent] = step.here[agent]
            step.booked[step.here[agent]] += 1
            if depth == 0:
                return
            depth, pushed = depth - 1, _NOBODY
            step.booked[step.here[agent]] -= 1
            step.there[step.chain[depth]] = _UNDECIDED
            step.partners[depth] = _NOBODY
            continue
        pushed = _in_excess(terrain, step, step.there[agent])
        if pushed == _NOBODY:
            break
    for link in range(depth, -1, -1):
        _pull_partner(terrain, step, link)


@kernel
def _in_excess(terrain: Terrain, step: Step, vertex: int) -> int:
    """An undecided agent on the vertex, if there is no room for all of those to stay."""
    room, found = terrain.capacity[vertex] - step.booked[vertex], _NOBODY
    other = step.first_on[vertex]
    while other != _NOBODY:
        if step.there[other] == _UNDECIDED:
            room -= 1
            if found == _NOBODY or aim_of(step, found) == vertex:
                found = other
        other = step.next_on[other]
    return found if room < 0 else _NOBODY


@kernel
def _book_best(terrain: Terrain, step: Step, depth: int) -> bool:
    agent = step.chain[depth]
    while True:
        best = _best_option(terrain, step, depth)
        if step.ranks[depth, best] == _TRIED:
            return False
        step.ranks[depth, best] = _TRIED
        if book(terrain, step, agent, option(terrain, step.here[agent], best)):
            return True
        step.partners[depth] = _NOBODY


@kernel
def _best_option(terrain: Terrain, step: Step, depth: int) -> int:
    best = 0
    for number in range(1, count_options(terrain, step.here[step.chain[depth]])):
        if step.ranks[depth, number] < step.ranks[depth, best]:
            best = number
    return best


@kernel
def _rank_options(terrain: Terrain, step: Step, depth: int, dice: Ints) -> None:
    """Nearest to the goal first, then least in the neighbours' way. To pass, the reverse."""
    agent = step.chain[depth]
    here, distance = step.here[agent], step.distance
    options = count_options(terrain, here)
    for number in range(options):
        left = distance[step.aims[agent], option(terrain, here, number)]
        step.ranks[depth, number] = left * _HINDRANCES * _TIE_BREAKS + roll(dice, _TIE_BREAKS)
    neighbours = 0
    for edge in range(terrain.offsets[here], terrain.offsets[here + 1]):
        other = step.first_on[terrain.targets[edge]]
        if other != _NOBODY and neighbours < _HINDRANCES - 1:
            neighbours, aim = neighbours + 1, step.aims[other]
            for number in range(options - 1):
                vertex = option(terrain, here, number)
                if vertex != step.here[other] and distance[aim, vertex] < distance[aim, here]:
                    step.ranks[depth, number] += _TIE_BREAKS
    step.partners[depth] = _NOBODY
    if neighbours > 0 and not terrain.swaps and terrain.capacity[here] == 1:
        ahead = option(terrain, here, _best_option(terrain, step, depth))
        step.partners[depth] = _partner(terrain, step, agent, ahead)
    if step.partners[depth] != _NOBODY:
        for number in range(options):
            step.ranks[depth, number] = -step.ranks[depth, number]


@kernel
def _partner(terrain: Terrain, step: Step, agent: int, ahead: int) -> int:
    """A neighbour that the agent can only pass by backing out of a corridor with it."""
    here = step.here[agent]
    if ahead == here:
        return _NOBODY
    found: int = step.first_on[ahead]
    if found != _NOBODY and not (
        step.there[found] == _UNDECIDED and _must_pass(terrain, step, agent, found, here, ahead)
    ):
        found = _NOBODY
    for edge in range(terrain.offsets[here], terrain.offsets[here + 1]):
        follower = step.first_on[terrain.targets[edge]]
        follows = found == _NOBODY and follower != _NOBODY and terrain.targets[edge] != ahead
        if follows and _must_pass(terrain, step, follower, agent, here, ahead):
            found = follower
    return found if found != _NOBODY and _can_pass(terrain, step, ahead, here) else _NOBODY


_FORK = -1
_DEAD_END = -2


@kernel
def _onward(terrain: Terrain, step: Step, behind: int, vertex: int) -> int:
    """The next vertex of a corridor. A niche with its owner in it does not make a fork."""
    if terrain.capacity[vertex] > 1:
        return _FORK
    found = _DEAD_END
    for edge in range(terrain.offsets[vertex], terrain.offsets[vertex + 1]):
        target = terrain.targets[edge]
        owner = step.first_on[target]
        is_niche = count_options(terrain, target) == 2 and terrain.capacity[target] == 1
        if target == behind or (is_niche and owner != _NOBODY and aim_of(step, owner) == target):
            continue
        if found != _DEAD_END:
            return _FORK
        found = target
    return found


@kernel
def _must_pass(
    terrain: Terrain, step: Step, pusher: int, other: int, rear: int, front: int
) -> bool:
    """Whether pushing the other down the corridor would leave them wanting to change places."""
    distance, own, theirs = step.distance, step.aims[pusher], step.aims[other]
    while distance[own, front] < distance[own, rear]:
        onward = _onward(terrain, step, rear, front)
        if onward == _FORK:
            return False
        if onward == _DEAD_END:
            break
        rear, front = front, onward
    if distance[theirs, rear] >= distance[theirs, front]:
        return False
    return bool(distance[own, rear] == 0 or distance[own, front] < distance[own, rear])


@kernel
def _can_pass(terrain: Terrain, step: Step, behind: int, vertex: int) -> bool:
    """Whether the corridor leads to a fork, and not to a dead end or round a ring."""
    origin = behind
    for _ in range(len(terrain.capacity)):
        behind, vertex = vertex, _onward(terrain, step, behind, vertex)
        if vertex < 0 or vertex == origin:
            break
    return vertex == _FORK


@kernel
def _pull_partner(terrain: Terrain, step: Step, depth: int) -> None:
    partner, vacated = step.partners[depth], step.here[step.chain[depth]]
    if partner != _NOBODY and step.there[partner] == _UNDECIDED:
        for edge in range(
            terrain.offsets[step.here[partner]], terrain.offsets[step.here[partner] + 1]
        ):
            if terrain.targets[edge] == vacated:
                book(terrain, step, partner, vacated)
