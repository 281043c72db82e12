"""The arithmetic of the cores: how much each adds to the bound, if it holds, and whom it is about.

The sum of costs is the first bound plus all that the *terms* exceed their least values by. A term
is an agent's charge, the price of a goal's vacant places, or the count of a core's true literals.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mapfasp.certificates.distances import Distances
from mapfasp.certificates.document import Literal
from mapfasp.certificates.refusals import Wrong


class Core(NamedTuple):
    """One of the literals is true in every legal plan. If so, that is worth `gain`.

    Under the sum of costs, gains add to the first bound. Under the makespan, a gain is a bound.
    """

    literals: Sequence[Literal]
    gain: int


def first_bound(distances: Distances) -> int:
    """The bound that needs no core."""
    instance, prices = distances.instance, distances.prices
    if prices and (instance.objective == "makespan" or not instance.parks):
        raise Wrong("prices need the sum of costs, and agents that stay on their goals")
    if instance.objective == "makespan":
        return max(distances.least, default=0)
    collected = sum(price * int(instance.capacity[goal]) for goal, price in prices.items())
    return sum(distances.least) - collected


def with_gains(distances: Distances, given: Sequence[Sequence[Literal]]) -> list[Core]:
    """Raises `Wrong` if a core counts what has been counted before."""
    by_makespan = distances.instance.objective == "makespan"
    # For each term, the lowest level whose literal has not been counted.
    uncounted = {("agent", agent): least for agent, least in enumerate(distances.least)}
    uncounted |= {("goal", goal): 0 for goal, price in distances.prices.items() if price}
    cores = []
    for index, literals in enumerate(given):
        if not literals:
            raise Wrong(f"cores[{index}] is empty")
        for kind, number, level in literals:
            if (kind, number) not in uncounted or (by_makespan and kind != "agent"):
                raise Wrong(f"cores[{index}] has a literal on a {kind} that is no term of the cost")
            if not by_makespan:
                skipped = level - uncounted[kind, number]
                if skipped < 0:
                    raise Wrong(f"cores[{index}] counts a step that the bound has counted before")
                uncounted[kind, number] = level + 1
        if by_makespan:
            cores.append(Core(literals, 1 + min(literal.level for literal in literals)))
        else:
            cores.append(Core(literals, 1 + skipped * (len(literals) == 1)))
        uncounted["core", index] = 1
    return cores


def independent_groups(distances: Distances, cores: Sequence[Core]) -> list[list[int]]:
    """The indices of the cores, in groups that have no agent in common."""
    groups: list[tuple[set[tuple[str, int]], list[int]]] = []
    for index, core in enumerate(cores):
        terms, members = {("core", index), *(literal[:2] for literal in core.literals)}, [index]
        terms |= {("agent", agent) for agent in agents_in(distances, core.literals)}
        for group in [each for each in groups if not each[0].isdisjoint(terms)]:
            groups.remove(group)
            terms, members = terms | group[0], group[1] + members
        groups.append((terms, members))
    return [sorted(members) for _, members in groups]


def agents_in(distances: Distances, literals: Sequence[Literal]) -> set[int]:
    """Those that the literals name, and those that could end on a goal that they name."""
    agents = {number for kind, number, _ in literals if kind == "agent"}
    for goal in {number for kind, number, _ in literals if kind == "goal"}:
        agents.update(a for a, own in enumerate(distances.instance.agents) if goal in own.goals)
    return agents
