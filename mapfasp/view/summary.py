"""The line above a drawing: what the plan costs, and how good it is known to be."""

from __future__ import annotations

from mapfasp.formats.plans.plan_json import StatedPlan
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import Result, relative_gap
from mapfasp.problem.verdict import Verdict


def summary(instance: Instance, verdict: Verdict | None, source: object) -> str:
    """The number of agents, the plan's costs and quality, and the names of the rules.

    `source` is what the plan came from. If that is a result or a stored one, its bound is used.
    """
    parts = [_counted(len(instance.agents), "agent")]
    if verdict is None:
        parts += _without_plan(source) if isinstance(source, Result) else []
    elif verdict.legal:
        parts += [f"sum of costs {verdict.sum_of_costs}", f"makespan {verdict.makespan}"]
        parts.append(_quality(verdict.cost, source))
    else:
        parts.append(f"illegal plan: {_counted(len(verdict.violations), 'violation')}")
    if names := [rule.name for rule in instance.rules if rule != instance.map_facts]:
        parts.append(f"rule{'s' * (len(names) > 1)} {', '.join(names)}")
    return " · ".join(parts)


def _without_plan(result: Result) -> list[str]:
    if result.status == "infeasible":
        return ["proved to have no plan"]
    bound = [] if result.lower_bound is None else [f"lower bound {result.lower_bound}"]
    return ["no plan found", *bound]


def _quality(cost: int, source: object) -> str:
    """Whether a plan of this cost is proved optimal, or else its lower bound and gap.

    A bound that is stated beside another cost is ignored: it is of another plan or objective.
    """
    stated = source if isinstance(source, Result | StatedPlan) and source.cost == cost else None
    if stated is None or stated.lower_bound is None or stated.lower_bound > cost:
        return "not proved optimal"
    says = "" if isinstance(stated, Result) else ", by its file"
    gap = relative_gap(cost, stated.lower_bound)
    if gap == 0:
        return f"proved optimal{says}"
    share = "" if gap is None else f", gap {100 * gap:.3g}%" if gap < 1 else f", gap {gap:.0%}"
    return f"lower bound {stated.lower_bound}{share}{says}"


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
