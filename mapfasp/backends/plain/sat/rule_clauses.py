"""The instance's rules, as clauses over the variables of the paths."""

from __future__ import annotations

from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.rules.compiler.theory import At, Move, PlanAtoms


def obey_rules(paths: Paths) -> None:
    if not paths.instance.programs:
        return
    from mapfasp.rules.compiler.cnf import as_clauses
    from mapfasp.rules.compiler.translation import compile_rules

    places: dict[At, int] = {}
    moves: dict[Move, int] = {}
    for agent, path in enumerate(paths.agents):
        for vertex, time, literal in zip(
            *(column.tolist() for column in path.places(paths.horizon)), strict=True
        ):
            places[agent, vertex, time] = literal
        for source, target, time, literal in zip(
            *(column.tolist() for column in path.moves()), strict=True
        ):
            moves[agent, source, target, time] = literal
    atoms = PlanAtoms(places.keys(), moves.keys(), paths.horizon, paths.least_makespan)
    theory = as_clauses(compile_rules(paths.instance, atoms))

    ours = {variable: moves[move] for move, variable in theory.moves.items()}
    ours |= {variable: paths.lasts_until(time) for time, variable in theory.time.items()}
    for (agent, vertex, time), variable in theory.at.items():
        ours[variable] = places[agent, vertex, time]
        if vertex in paths.agents[agent].ends_on:
            # An agent is parked only for as long as the plan lasts.
            ours[variable] = paths.cnf.conjunction([ours[variable], paths.lasts_until(time)])
    helpers = [variable for variable in range(1, theory.variables + 1) if variable not in ours]
    ours.update(zip(helpers, paths.cnf.fresh(len(helpers)).tolist(), strict=True))
    ours |= {-variable: -literal for variable, literal in ours.items()}
    paths.cnf.add(*([ours[literal] for literal in clause] for clause in theory.clauses))
