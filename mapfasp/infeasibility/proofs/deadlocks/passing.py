"""Proof that agents would have to pass each other in a corridor or on a ring, and cannot."""

from __future__ import annotations

from itertools import pairwise
from typing import TypeAlias

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.deadlocks.ranges import Ranges, Stuck
from mapfasp.infeasibility.proofs.deadlocks.scope import Scope
from mapfasp.infeasibility.proofs.deadlocks.tree import RoomTree
from mapfasp.infeasibility.words import cannot_reach, name_agents, place

# For each agent, the room of its start and the rooms of its goals.
Trips: TypeAlias = dict[int, tuple[int, set[int]]]


def passing_proof(scope: Scope, budget: Budget) -> str | None:
    """The reason, if agents cannot pass. Unless they vanish, this takes about linear time."""
    tree = RoomTree(scope)
    budget.spend(8 * len(scope.successors))
    rooms = {goals: {tree.room[goal] for goal in goals} for goals in set(scope.goals)}
    choices = {
        agent: (tree.room[start], rooms[goals])
        for agent, start, goals in zip(scope.agents, scope.starts, scope.goals, strict=True)
    }
    if not scope.instance.parks:
        return _nobody_arrives(scope, tree, choices, budget)
    # The next two must know where everybody ends, so they leave out the agents that can choose.
    agents = scope.instance.agents
    trips = {
        a: (start, min(ends)) for a, (start, ends) in choices.items() if not agents[a].goal_set
    }
    reason = None
    if len(trips) > 1:
        reason = _out_of_range(scope, tree, trips) or _out_of_order(scope, tree, trips)
    if reason is None and len(trips) < len(choices):
        reason = _hemmed_in(scope, tree, choices, budget)
    return reason


def _hemmed_in(scope: Scope, tree: RoomTree, choices: Trips, budget: Budget) -> str | None:
    """The reason, if some agent has none of its goals in its range."""
    ranges = Ranges(tree, (start for start, _ in choices.values()))
    for agent, (start, goals) in choices.items():
        if not _may_arrive(ranges, start, goals, budget):
            corridor = _corridor(scope, tree, ranges.barrier(ranges.of(start), min(goals)))
            return (
                f"{cannot_reach(scope.instance, agent)}: it would have to pass other agents in "
                f"{corridor}, with no room to make way"
            )
    return None


def _may_arrive(ranges: Ranges, start: int, goals: set[int], budget: Budget) -> bool:
    extent = ranges.of(start)
    if start in goals or (len(goals) > 1 and not budget.spend(len(goals))):
        return True
    return any(ranges.includes(extent, goal) for goal in goals)


def _out_of_range(scope: Scope, tree: RoomTree, trips: dict[int, tuple[int, int]]) -> str | None:
    """The reason, if an agent's range on the starts differs from that on the goals.

    No move changes a range.
    """
    instance = scope.instance
    first = Ranges(tree, (start for start, _ in trips.values()))
    last = Ranges(tree, (goal for _, goal in trips.values()))
    for agent, (start, goal) in trips.items():
        before, after = first.of(start), last.of(goal)
        if before == after:
            continue
        rooms = (
            last.barrier(after, start) if isinstance(after, Stuck) else first.barrier(before, after)
        )
        other = _changes_sides(tree, rooms, agent, trips)
        if other is not None:
            who = f"{name_agents(instance, sorted([agent, other]))} would have to pass each other"
        else:
            own = instance.agents[agent]
            who = (
                f"on its way from {place(instance, own.start)} to {place(instance, own.goal)}, "
                f"{name_agents(instance, [agent])} would have to pass other agents"
            )
        return f"{who} in {_corridor(scope, tree, rooms)}, with no room to make way"
    return None


def _changes_sides(
    tree: RoomTree, rooms: list[int], agent: int, trips: dict[int, tuple[int, int]]
) -> int | None:
    """For an agent that starts and ends in the corridor, another that ends on its other side."""
    if not set(trips[agent]) <= set(rooms):
        return None
    start, goal = (rooms.index(room) for room in trips[agent])

    def is_ahead(index: int, room: int) -> bool:
        if index + 1 < len(rooms):
            return tree.lies_beyond(rooms[index], rooms[index + 1], room)
        return not tree.lies_beyond(rooms[index], rooms[index - 1], room)

    for other, trip in trips.items():
        if other != agent and is_ahead(start, trip[0]) != is_ahead(goal, trip[1]):
            return other
    return None


def _out_of_order(scope: Scope, tree: RoomTree, trips: dict[int, tuple[int, int]]) -> str | None:
    """The reason, if agents that cannot leave a ring would have to change their order round it."""
    if len(tree.vertices) > 1 and tree.capacity_before[-1] > len(trips):
        return None
    instance = scope.instance
    residents: dict[int, list[int]] = {}
    for agent, (room, _) in trips.items():
        residents.setdefault(room, []).append(agent)
    for room, agents in residents.items():
        if not tree.is_ring(room):
            continue
        ring = tree.vertices[room]
        index = {vertex: position for position, vertex in enumerate(ring)}
        leader, *others = sorted(agents, key=lambda agent: index[instance.agents[agent].start])
        origin = index[instance.agents[leader].goal]
        lead = {a: (index[instance.agents[a].goal] - origin) % len(ring) for a in others}
        for one, other in pairwise(others):
            if lead[one] > lead[other]:
                return (
                    f"{name_agents(instance, sorted([leader, one, other]))} would have to change "
                    f"their order round the ring of {len(ring)} vertices through "
                    f"{place(instance, ring[0])}, where nobody can overtake"
                )
    return None


def _nobody_arrives(scope: Scope, tree: RoomTree, trips: Trips, budget: Budget) -> str | None:
    """The reason, if agents remain once all have vanished that might reach their goals."""
    while len(trips) > 1 and budget.spend(4 * len(trips) + len(tree.corridors)):
        ranges = Ranges(tree, (start for start, _ in trips.values()))
        remaining = {
            agent: (start, goals)
            for agent, (start, goals) in trips.items()
            if not _may_arrive(ranges, start, goals, budget)
        }
        if len(remaining) == len(trips):
            start, goals = next(iter(trips.values()))
            corridor = _corridor(scope, tree, ranges.barrier(ranges.of(start), min(goals)))
            return (
                f"none of {name_agents(scope.instance, list(trips))} can reach its goal until "
                f"another has vanished: there is no room to pass in {corridor}"
            )
        trips = remaining
    return None


def _corridor(scope: Scope, tree: RoomTree, rooms: list[int]) -> str:
    first, last = tree.door[rooms[0], rooms[1]], tree.door[rooms[-1], rooms[-2]]
    return f"the corridor from {place(scope.instance, first)} to {place(scope.instance, last)}"
