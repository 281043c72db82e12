"""Proofs that an instance has no plan. Each returns its reason, or None if it proves nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from mapfasp.errors import BackendError
from mapfasp.infeasibility.reach import stranded_agent
from mapfasp.infeasibility.words import cannot_reach, name_agents, place
from mapfasp.problem.instance import Instance

_STEPS_FOR_BANS = 3_000_000
_STEPS_FOR_PREFIXES = 500_000


def quick_proof(instance: Instance) -> str | None:
    """Overfull starts and goals, and unreachable goals. It finds every one of these."""
    reason = _overfull(instance, [agent.start for agent in instance.agents], "start on")
    if reason is None and instance.has_goal_sets:
        from mapfasp.infeasibility.matching import matching_proof

        return matching_proof(instance)
    if reason is None and instance.parks:
        reason = _overfull(instance, [agent.goal for agent in instance.agents], "end on")
    if reason is None and (stranded := stranded_agent(instance)) is not None:
        reason = cannot_reach(instance, stranded)
    return reason


def slow_proof(instance: Instance, horizon: int = 64) -> str | None:
    """The quick proofs, and those that take up to a few seconds, looking this far ahead."""
    from mapfasp.infeasibility.deadlock import deadlock_proof

    return quick_proof(instance) or deadlock_proof(instance) or _rules_proof(instance, horizon)


def _rules_proof(instance: Instance, horizon: int) -> str | None:
    if not instance.programs:
        return None
    from mapfasp.infeasibility.bans import Bans, bans_proof
    from mapfasp.infeasibility.prefix import prefix_proof
    from mapfasp.infeasibility.scope import Effort
    from mapfasp.rules.analysis.classify import only_forbid
    from mapfasp.rules.language.overflow import SumOverflow

    bans = Bans(instance)
    try:
        reason = bans_proof(instance, bans, Effort(_STEPS_FOR_BANS))
        if reason is None and only_forbid(instance):
            reason = prefix_proof(instance, bans, Effort(_STEPS_FOR_PREFIXES), horizon)
    except (BackendError, SumOverflow):  # a backend may cope, with its own horizon and clingo
        return None
    return reason


def _overfull(instance: Instance, vertices: Sequence[int], verb: str) -> str | None:
    for vertex, count in Counter(vertices).items():
        capacity = instance.own_capacities.get(vertex, instance.default_capacity)
        if count > capacity:
            crowd = [agent for agent, own in enumerate(vertices) if own == vertex]
            where = place(instance, vertex)
            return f"{name_agents(instance, crowd)} {verb} {where}, which holds {capacity}"
    return None
