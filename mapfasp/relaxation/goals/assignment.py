"""Which goal each agent would take if agents never met on the way: an assignment problem."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mapfasp.errors import BackendError
from mapfasp.problem.arrays import distinct
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.search.distances import Distances


@dataclass(frozen=True)
class Assignment:
    """A goal for each agent, within the capacities, and the distances to them.

    `prices` prove that the sum of the distances is least: they are the dual solution. With its
    price added to each distance, no agent prefers another goal, and only full goals have one.
    """

    goals: list[int]
    lengths: list[int]
    prices: dict[int, int] = field(default_factory=dict)


class _Offers(NamedTuple):
    """Row i says that `agents[i]` can reach `goals[i]` in `lengths[i]` steps. Agents are rising."""

    agents: IntArray
    goals: IntArray
    lengths: IntArray

    def where(self, kept: BoolArray) -> _Offers:
        return _Offers(self.agents[kept], self.goals[kept], self.lengths[kept])


def first_assignment(distances: Distances) -> Assignment | None:
    """The best assignment for the instance's objective, or None if there is none."""
    instance = distances.instance
    if not instance.has_goal_sets:
        return Assignment([agent.goal for agent in instance.agents], distances.shortest)
    if instance.objective == "makespan":
        return earliest_assignment(distances)
    return cheapest_assignment(distances)


def cheapest_assignment(distances: Distances) -> Assignment | None:
    """The assignment with the least sum of distances, or None if there is none."""
    offers = _offers(distances)
    taken = _cheapest(distances, offers)
    if taken is None:
        return None
    return Assignment(taken.goals.tolist(), taken.lengths.tolist(), _prices(offers, taken))


def earliest_assignment(distances: Distances) -> Assignment | None:
    """The cheapest of the assignments whose longest distance is least. It has no prices."""
    offers = _offers(distances)

    def within(limit: int) -> _Offers | None:
        return _cheapest(distances, offers.where(offers.lengths <= limit))

    limits = distinct(np.maximum(offers.lengths, max(distances.shortest, default=0))).tolist()
    first = bisect_left(limits, True, key=lambda limit: within(limit) is not None)
    taken = within(limits[first]) if first < len(limits) else _cheapest(distances, offers)
    return None if taken is None else Assignment(taken.goals.tolist(), taken.lengths.tolist())


def _offers(distances: Distances) -> _Offers:
    agents = distances.instance.agents
    rows = [np.zeros((3, 0), dtype=np.int64)]
    for agent in range(len(agents)):
        goals, lengths = distances.to_each_goal(agent)
        # The others cannot fill as many goals as there are agents, so a farther one never pays.
        nearest = lengths.argsort(kind="stable")[: len(agents) + 1]
        rows.append(np.stack([np.full(len(nearest), agent), goals[nearest], lengths[nearest]]))
    return _Offers(*np.concatenate(rows, axis=1))


def _cheapest(distances: Distances, offers: _Offers) -> _Offers | None:
    """One offer for each agent, by a minimum-cost flow unless the nearest goals will do."""
    instance, count = distances.instance, len(distances.shortest)
    nearest = offers.where(np.diff(offers.agents, prepend=-1) > 0)
    if len(nearest.agents) < count:
        return None
    wanted, demand = np.unique(nearest.goals, return_counts=True)
    if not instance.parks or (demand <= instance.capacity[wanted]).all():
        return nearest
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    goals, places = np.unique(offers.goals, return_inverse=True)
    flow, sink = SimpleMinCostFlow(), count + len(goals)
    arcs = flow.add_arcs_with_capacity_and_unit_cost(
        offers.agents, count + places, np.ones_like(places), offers.lengths
    )
    flow.add_arcs_with_capacity_and_unit_cost(
        np.arange(count, sink),
        np.full_like(goals, sink),
        instance.capacity[goals],
        np.zeros_like(goals),
    )
    flow.set_nodes_supplies(np.append(np.arange(count), sink), np.array([1] * count + [-count]))
    status = flow.solve()
    if status == flow.INFEASIBLE:
        return None
    if status != flow.OPTIMAL:
        raise BackendError(f"the assignment of goals ended with {status.name}")
    return offers.where(flow.flows(arcs) > 0)


def _prices(offers: _Offers, taken: _Offers) -> dict[int, int]:
    """The least prices at which no agent prefers another goal, by Bellman and Ford's method."""
    goals, places = np.unique(offers.goals, return_inverse=True)
    own = goals.searchsorted(taken.goals)[offers.agents]
    saving = taken.lengths[offers.agents] - offers.lengths
    prices = np.zeros(len(goals), dtype=np.int64)
    while (tempting := prices[own] + saving > prices[places]).any():
        np.maximum.at(prices, places[tempting], (prices[own] + saving)[tempting])
    return dict(zip(goals[prices > 0].tolist(), prices[prices > 0].tolist(), strict=True))
