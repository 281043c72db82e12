"""Each export is read back by its solver alone."""

import re
from pathlib import Path

import clingo
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

from mapfasp.backends.exhaustive.backend import ExhaustiveBackend
from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.errors import InputError
from mapfasp.export.bounded import BOUNDED_FORMATS, export_bounded
from mapfasp.formats.instances.loading import build_instance, load_instance
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import labelled
from mapfasp.validation.validator import validate_plan
from tests.tiny_instances import (
    MENDABLE_RULES,
    Recorder,
    line,
    on_edges,
    optimum,
    random_instance,
    with_goal_sets,
    with_rule,
)

CASES = Path(__file__).parents[1] / "cases"


def read_clingo(text):
    control = clingo.Control(["--warn=none"])
    control.add(text)
    control.ground()
    found = []
    control.solve(on_model=lambda m: found.append((m.cost[0], m.symbols(shown=True))))
    return (found[-1][0], list(map(str, found[-1][1]))) if found else None


def true_atoms(text, model):
    names = re.findall(r"^c var (\d+) (.*)$", text, re.MULTILINE)
    return [atom for variable, atom in names if int(variable) in set(model)]


def read_dimacs(text):
    formula = CNF(from_string=text)
    assert f"\np cnf {formula.nv} {len(formula.clauses)}\n" in text
    with Solver(bootstrap_with=formula) as solver:
        return (None, true_atoms(text, solver.get_model())) if solver.solve() else None


def read_wcnf(text):
    with RC2(WCNF(from_string=text)) as solver:
        model = solver.compute()
        return None if model is None else (solver.cost, true_atoms(text, model))


def read_cpsat(text):
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(text)
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    values = zip(model.proto.variables, solver.response_proto.solution, strict=True)
    return solver.objective_value, [v.name for v, value in values if value and v.name]


READERS = {"clingo": read_clingo, "dimacs": read_dimacs, "wcnf": read_wcnf, "cpsat": read_cpsat}
every_format = pytest.mark.parametrize("format", BOUNDED_FORMATS)


def plan_of(instance, atoms):
    labels = instance.graph.labels(range(instance.graph.size))
    ids = {asp_term(label): vertex for vertex, label in enumerate(labels)}
    routes = {asp_term(agent.name): [] for agent in instance.agents}
    places = [clingo.parse_term(atom).arguments for atom in atoms]
    for agent, vertex, _ in sorted(places, key=lambda place: place[2]):
        routes[str(agent)].append(ids[str(vertex)])
    return labelled(instance, list(routes.values()))


def check_round_trip(instance, format, cost):
    read = READERS[format]
    assert cost == 0 or read(export_bounded(instance, format, cost - 1)) is None
    # CNF has no objective, so only a tight bound pins its cost.
    bound = cost if format == "dimacs" else cost + 2
    claimed, atoms = read(export_bounded(instance, format, bound))
    verdict = validate_plan(instance, plan_of(instance, atoms))
    assert (verdict.violations, verdict.cost) == ((), cost)
    assert format == "dimacs" or claimed == cost


@every_format
def test_random_instances_keep_their_optimum(format):
    for seed in range(50):
        instance = random_instance(seed, most_vertices=6, most_agents=3)
        cost = optimum(instance)
        if cost is None:
            assert READERS[format](export_bounded(instance, format, 8)) is None
        else:
            check_round_trip(instance, format, cost)


@every_format
@pytest.mark.parametrize("rule", MENDABLE_RULES)
@pytest.mark.parametrize("settings", [{}, {"at_goal": "vanish", "objective": "makespan"}], ids=str)
def test_rules_are_included(format, rule, settings):
    instance = with_rule(on_edges([*line(0, 3), (1, 3)], [(0, 2), (3, 1)], **settings), rule)
    check_round_trip(instance, format, ExhaustiveBackend({}).solve(instance, Recorder(), 0).cost)


@every_format
def test_goal_sets_keep_their_optimum(format):
    for seed in range(60):
        plain = random_instance(seed, most_vertices=5, most_agents=3, one_way=False)
        instance = with_goal_sets(plain, seed)
        if (routes := JointSearch(instance).run()) is None:
            assert READERS[format](export_bounded(instance, format, 8)) is None
            continue
        check_round_trip(instance, format, cost_of(instance, routes))
        if len(instance.agents) == 2 < instance.graph.size:
            ruled = with_rule(instance, MENDABLE_RULES[seed % len(MENDABLE_RULES)])
            check_round_trip(ruled, format, ExhaustiveBackend({}).solve(ruled, Recorder(), 0).cost)


@every_format
def test_names_stay_text(format):
    rooms = ["Room 2", 'a "b"', "not", "two\nlines"]
    agents = [
        {"name": "Zoë", "start": rooms[0], "goal": rooms[3]},
        {"name": "a-b", "start": rooms[2], "goal": rooms[0]},
    ]
    edges = [[rooms[1], room] for room in (rooms[0], *rooms[2:])]
    check_round_trip(build_instance({"roadmap": {"edges": edges}, "agents": agents}), format, 5)


@every_format
@pytest.mark.parametrize("name", ["corridor_deadlock", "walled_off", "overfull_goal"])
def test_an_infeasible_instance_has_no_model(format, name):
    instance = load_instance(CASES / f"{name}.yaml")
    assert READERS[format](export_bounded(instance, format, 12)) is None


def test_the_default_bound_is_the_optimum():
    instance = load_instance(CASES / "passing_place.yaml")
    assert export_bounded(instance, "dimacs", None) == export_bounded(instance, "dimacs", 10)


@pytest.mark.parametrize(
    ("name", "format", "bound", "message"),
    [
        ("walled_off", "wcnf", None, "no optimum .* cannot reach its goal"),
        ("rotation", "wcnf", -1, "between 0 and"),
        ("rotation", "wcnf", 10**8, "limit of an export"),
        ("rotation", "lp", 4, "one of clingo, dimacs"),
    ],
)
def test_refusals(name, format, bound, message):
    with pytest.raises(InputError, match=message):
        export_bounded(load_instance(CASES / f"{name}.yaml"), format, bound)
