"""The instance's rules, as constraints over the Booleans of the model."""

from __future__ import annotations

from ortools.sat.python.cp_model import LinearExpr
from ortools.sat.python.cp_model_helper import Literal

from mapfasp.backends.plain.cpsat.model import PlanModel
from mapfasp.rules.compiler.theory import PlanAtoms


def obey_rules(plan: PlanModel) -> None:
    if not plan.instance.programs:
        return
    from mapfasp.rules.compiler.translation import compile_rules

    moves = [(index, *move) for index, agent in enumerate(plan.agents) for move in agent.moves()]
    atoms = PlanAtoms(plan.places.keys(), moves, plan.horizon, plan.least_makespan)
    theory, model = compile_rules(plan.instance, atoms), plan.model

    ours: dict[int, Literal] = {v: plan.lasts_until(time) for time, v in theory.time.items()}
    for (agent, source, target, time), variable in theory.moves.items():
        on = plan.agents[agent].on
        ours[variable] = plan.all_of([on[time - 1][source], on[time][target]])
    for (agent, vertex, time), variable in theory.at.items():
        ours[variable] = plan.places[agent, vertex, time]
        if vertex in plan.agents[agent].goals:
            # An agent is parked only for as long as the plan lasts.
            ours[variable] = plan.all_of([ours[variable], plan.lasts_until(time)])
    for variable in range(1, theory.variables + 1):
        if variable not in ours:
            ours[variable] = model.new_bool_var("")
        ours[-variable] = ~ours[variable]

    for clause in theory.clauses:
        model.add_bool_or([ours[literal] for literal in clause])
    for threshold in theory.thresholds:
        literals, weights = zip(*threshold.terms, strict=True)
        total = LinearExpr.weighted_sum([ours[literal] for literal in literals], weights)
        model.add(total >= threshold.bound).only_enforce_if(ours[threshold.head])
        model.add(total < threshold.bound).only_enforce_if(ours[-threshold.head])
