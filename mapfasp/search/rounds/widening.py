"""From bounded rounds to an optimal plan: solve, allow more delay where needed, and repeat."""

from __future__ import annotations

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value, trimmed
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.rounds.round import Member, Round, RoundSolver
from mapfasp.search.rounds.slack import Relaxation, wider

_ALWAYS_BROKEN = Infeasible("the rules are broken whatever the agents do")


def solve_by_widening(
    instance: Instance, solve_round: RoundSolver, progress: Progress
) -> Optimum | Infeasible:
    """An optimal plan. On most instances that have none, this runs until it is stopped."""
    distances = Distances(instance)
    for agent, shortest in zip(instance.agents, distances.shortest, strict=True):
        if shortest >= UNREACHABLE:
            return Infeasible(f"agent {agent.name} cannot reach its goal")
    progress.bound(objective_value(instance, distances.shortest))
    relaxation = Relaxation(instance, distances, solve_round)
    if not instance.programs:
        from mapfasp.search.rounds.independence import IndependenceDetection

        return IndependenceDetection(instance, distances, relaxation).solve(progress)

    from mapfasp.rules.analysis.classify import only_forbid

    if only_forbid(instance):
        return _relax_together(instance, relaxation, progress)
    distances.prepare(range(len(instance.agents)))
    if instance.objective == "makespan":
        return _exact_makespan(instance, distances, solve_round, progress)
    return _exact_sum_of_costs(instance, distances, solve_round, progress)


def _relax_together(
    instance: Instance, relaxation: Relaxation, progress: Progress
) -> Optimum | Infeasible:
    """A rule can tie any agents together, so they form one group."""
    while True:
        routes = relaxation.solve(range(len(instance.agents)))
        if routes is None:
            if relaxation.deadline is None or not instance.agents:
                return _ALWAYS_BROKEN
            relaxation.deadline += 1
        elif None in routes:
            relaxation.widen(agent for agent, route in enumerate(routes) if route is None)
        else:
            return Optimum(_whole(routes), relaxation.lower_bound)
        progress.bound(relaxation.lower_bound)


def _exact_sum_of_costs(
    instance: Instance, distances: Distances, solve_round: RoundSolver, progress: Progress
) -> Optimum | Infeasible:
    """A plan outside a round has an agent delayed by more than the slack, and costs that much."""
    least, slack = sum(distances.shortest), 0
    while True:
        routes = solve_round(_exact_round(instance, distances, [slack] * len(instance.agents)))
        if routes is None:
            if not instance.agents:
                return _ALWAYS_BROKEN
            next_slack = wider(slack)
        else:
            plan = _whole(routes)
            delay = sum(len(route) - 1 for route in plan) - least
            if delay <= slack + 1:
                return Optimum(plan, least + delay)
            next_slack = delay - 1
        progress.bound(least + slack + 1)
        slack = min(next_slack, 2 * wider(slack))


def _exact_makespan(
    instance: Instance, distances: Distances, solve_round: RoundSolver, progress: Progress
) -> Optimum | Infeasible:
    deadline = max(distances.shortest, default=0)
    while True:
        slacks = [deadline - shortest for shortest in distances.shortest]
        routes = solve_round(_exact_round(instance, distances, slacks))
        if routes is not None:
            return Optimum(_whole(routes), deadline)
        if not instance.agents:
            return _ALWAYS_BROKEN
        deadline += 1
        progress.bound(deadline)


def _exact_round(instance: Instance, distances: Distances, slacks: list[int]) -> Round:
    members = tuple(
        Member(agent, distances.shortest[agent], slack, distances.windows(agent, slack), False)
        for agent, slack in enumerate(slacks)
    )
    return Round(instance, members, True, instance.objective == "sum-of-costs")


def _whole(routes: list[Route | None]) -> list[Route]:
    return [trimmed(route) for route in routes if route is not None]
