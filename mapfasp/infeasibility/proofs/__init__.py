"""Proofs that an instance has no plan. These three functions try them, from the cheapest.

Each returns None if it proves nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from mapfasp.infeasibility.proofs.reachability import stranded_agent
from mapfasp.infeasibility.words import cannot_reach, name_agents, place
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Progress

if TYPE_CHECKING:
    from mapfasp.infeasibility.proofs.proof import Method

HORIZON = 64
METHODS: tuple[Method, ...] = ("facts", "bans", "states", "prefix")


def quick_proof(instance: Instance) -> str | None:
    """The reason, if a start or a goal is overfull or out of reach. It finds every such case."""
    reason = _overfull(instance, [agent.start for agent in instance.agents], "start on")
    if reason is None and instance.has_goal_sets:
        from mapfasp.infeasibility.proofs.matching import matching_proof

        return matching_proof(instance)
    if reason is None and instance.parks:
        reason = _overfull(instance, [agent.goal for agent in instance.agents], "end on")
    if reason is None and (stranded := stranded_agent(instance)) is not None:
        reason = cannot_reach(instance, stranded)
    return reason


def slow_proof(instance: Instance, horizon: int = HORIZON) -> str | None:
    """The reason from any proof. That takes a few seconds, and looks `horizon` steps ahead."""
    proof = first_proof(instance, METHODS, horizon)
    return None if proof is None else proof.reason


def first_proof(
    instance: Instance,
    methods: Iterable[Method],
    horizon: int = HORIZON,
    progress: Progress | None = None,
) -> Infeasible | None:
    """The first proof that succeeds: those that ignore the rules, and then the `methods`.

    `progress` is told if clingo contradicts the analysis of a rule.
    """
    from mapfasp.infeasibility.proofs.deadlocks.selection import deadlock_proof

    if reason := quick_proof(instance) or deadlock_proof(instance):
        return Infeasible(reason)
    if not instance.programs:
        return None
    from mapfasp.infeasibility.proofs.prover import Prover

    return Prover(instance, horizon, progress=progress).prove(methods)


def _overfull(instance: Instance, vertices: Sequence[int], verb: str) -> str | None:
    for vertex, count in Counter(vertices).items():
        capacity = instance.own_capacities.get(vertex, instance.default_capacity)
        if count > capacity:
            crowd = [agent for agent, own in enumerate(vertices) if own == vertex]
            where = place(instance, vertex)
            return f"{name_agents(instance, crowd)} {verb} {where}, which holds {capacity}"
    return None
