import csv
import random
from dataclasses import replace

import numpy as np
import pytest

from mapfasp import InputError, load_instance, solve
from mapfasp.backends.pysat_options import CARDINALITY_ENCODINGS, SOLVERS
from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.conflicts import mutexes
from mapfasp.backends.sat.optimisation.objectives import SumOfCosts
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.relaxation.mutexes.dilemmas import Dilemmas
from mapfasp.search.distances import Distances
from mapfasp.settings import DEFAULTS, Settings
from tests.backends.bottlenecks import crossing_streams
from tests.in_process import optimum
from tests.own_backends import ROOT
from tests.tiny_instances import line, on_edges, with_goal_sets

# Windows and mutexes matter even on small instances.
KEEN = Settings(least_shared_nodes=1, mutex_period=1, window_radius=1)


def test_mutexes_keep_the_optimum(monkeypatch):
    found, fired = [], 0

    def spy(*arguments, find_chains=mutexes.find_chains):
        found.append(find_chains(*arguments))
        return found[-1]

    monkeypatch.setattr(mutexes, "find_chains", spy)
    monkeypatch.setattr(Dilemmas, "behind", lambda *arguments: ())
    for seed in range(60):
        instance = crossing_streams(seed)
        found.clear()
        assert optimum(instance, "sat", 6, settings=KEEN) == optimum(instance, "mdd-sat", 6), seed
        fired += any(len(chains.times) for chains in found)
    assert fired >= 20


@pytest.mark.parametrize("bypasses", [True, False])
def test_narrow_windows_keep_the_optimum(bypasses):
    settings = KEEN if bypasses else replace(KEEN, bypass_budget=0, bypass_budget_under_rules=0)
    for number in range(60):
        instance = random_instance(Shape(size=8, agents=7), int(bypasses), number)
        expected = optimum(instance, "mdd-sat", 7)
        assert optimum(instance, "sat", 7, number, settings) == expected, number


@pytest.mark.parametrize("goal_sets", [False, True])
def test_proving_the_bound_anew_keeps_the_optimum(monkeypatch, goal_sets):
    restarts, first_bounds, solve, draw = [], {}, Formula.solve, random.Random(0)

    def impatient(formula, assumptions, conflicts=None, *propagations):
        if conflicts and conflicts >= DEFAULTS.first_call_budget and draw.random() < 0.3:
            return None
        return solve(formula, assumptions, conflicts, *propagations)

    def spy(objective, restart=SumOfCosts.restart):
        restarts.append(objective.bound > first_bounds.setdefault(objective, objective.bound))
        restart(objective)

    monkeypatch.setattr(Formula, "solve", impatient)
    monkeypatch.setattr(SumOfCosts, "restart", spy)
    for number in range(50):
        instance = random_instance(Shape(size=6, agents=6), 2, number)
        instance = with_goal_sets(instance, number) if goal_sets else instance
        if not quick_proof(instance):
            assert optimum(instance, "sat", 6) == optimum(instance, "mdd-sat", 6), number
    assert sum(restarts) >= 10


def test_a_window_that_grows_backwards_ties_the_arrivals_that_it_reaches():
    instance = on_edges(line(0, 2), [(0, 2)])
    formula = Formula("glucose4")
    encoding = Encoding(formula, Distances(instance), {}, [[]])
    encoding.widen(0, 5)
    encoding.extend_window(0, range(6, 8))
    encoding.extend_window(0, range(1, 3))
    layers = encoding.agents[0]
    assert formula.solve([layers.arrival.parked(2)])
    assert not formula.solve([layers.arrival.parked(2), -layers.at(2, 2)])


@pytest.mark.parametrize(
    "options",
    [{"solver": solver} for solver in SOLVERS]
    + [{"conflicts": c, "cardinality": e} for c in ("lazy", "eager") for e in CARDINALITY_ENCODINGS]
    + [{"conflicts": "callback"}],
    ids=lambda options: "-".join(options.values()),
)
def test_every_option_gives_the_optimum(options):
    for name, cost in (("drones", 42), ("building", 18)):
        instance = load_instance(ROOT / "instances" / f"{name}.yaml")
        assert optimum(instance, "sat", 50, **options) == cost


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"conflict": "lazy"}, "did you mean 'conflicts'"),
        ({"solver": "kissat404"}, "not 'kissat404'"),
        ({"conflicts": "callback", "solver": "glucose4"}, "needs solver=cadical195"),
        ({"conflicts": "callback", "cardinality": "totalizer"}, "takes no cardinality"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(on_edges(line(0, 1), [(0, 1)]), options=options)


def test_agents_that_meet_nobody_are_not_encoded():
    graph = Graph.from_grid(np.ones((30, 30)))
    rows = tuple(Agent(f"a{y}", graph.find((0, y)), graph.find((29, y))) for y in range(30))
    result = solve(Instance(graph, rows))
    assert (result.cost, result.stats["solver_calls"]) == (30 * 29, 0)
    assert solve(replace(Instance(graph, rows), objective="makespan")).cost == 29


@pytest.mark.parametrize(
    ("scenario", "agents", "capacity"),
    [
        ("brc202d-random-1.scen", 40, 2),
        ("den520d-random-2.scen", 80, 1),
        ("empty-8-8-random-1.scen", 28, 1),
        ("maze-32-32-2-random-1.scen", 25, 1),
        ("random-32-32-20-random-1.scen", 140, 2),
        ("warehouse-10-20-10-2-1-random-2.scen", 100, 1),
    ],
)
def test_known_optima_on_real_maps(movingai, scenario, agents, capacity):
    with open(movingai / "optima.csv", newline="") as file:
        known = {tuple(row[:3]): row[3] for row in csv.reader(file)}
    result = solve(load_instance(movingai / scenario, agents=agents, capacity=capacity))
    assert (result.status, str(result.cost)) == (
        "optimal",
        known[scenario, f"{agents}", f"{capacity}"],
    )
