"""What the comment of each file in instances/ says that it shows."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from mapfasp import crosscheck, load_instance, solve
from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from tests.own_backends import ROOT

COSTS = {
    "building": 18,
    "capacity_two": 4,
    "drones": 42,
    "evacuation": 25,
    "fleet": 35,
    "footpath": 6,
    "make_way": 10,
    "makespan": 6,
    "no_plan": None,
    "roundabout": 12,
    "shelters": 83,
    "warehouse": 67,
}


def example(name, **changes):
    return replace(load_instance(ROOT / "instances" / f"{name}.yaml"), **changes)


def arrivals(result):
    return {name: len(path) - 1 for name, path in result.paths.items()}


def test_every_example_is_listed_and_says_what_it_shows():
    files = list((ROOT / "instances").glob("*.yaml"))
    assert {file.stem for file in files} == set(COSTS)
    assert all(file.read_text().startswith("# ") for file in files)


@pytest.mark.parametrize("name", COSTS)
def test_the_backends_agree(name):
    comparison = crosscheck(example(name), ["clingo", "cpsat", "sat", "mdd-sat"], check_time=600)
    assert comparison.confirmed_by[:3] == ("clingo", "cpsat", "sat")
    assert (comparison.outcome, comparison.cost) == ("agree", COSTS[name])


def test_capacity_one_costs_a_step_more():
    assert solve(example("capacity_two", default_capacity=1)).cost == 5


def test_capacity_two_makes_no_plan_cheaper_on_three_cells():
    def optimum(instance):
        routes = JointSearch(instance).run(lambda bound: None)
        return routes and cost_of(instance, routes)

    row = Graph.from_grid(np.ones((1, 3)))
    compared = 0
    for count in (2, 3):
        for ends in product(range(3), repeat=2 * count):
            starts, goals = ends[:count], ends[count:]
            if len(set(starts)) == len(set(goals)) == count:
                agents = tuple(Agent(f"a{i}", starts[i], goals[i]) for i in range(count))
                if (narrow := optimum(Instance(row, agents))) is not None:
                    assert optimum(Instance(row, agents, default_capacity=2)) == narrow
                    compared += 1
    assert compared > 10


def test_the_lab_door_is_taken_in_turn_and_holds_people_up():
    building = example("building")
    paths = solve(building).paths
    assert len({paths[name].index("lab door") for name in ("Ann", "Bo", "Cy")}) == 3
    wide = building.own_capacities | {building.graph.find("lab door"): 3}
    assert solve(replace(building, own_capacities=wide)).cost < COSTS["building"]


def test_drones_start_and_land_in_stacks():
    paths = solve(example("drones")).paths
    assert {paths[name][0] for name in ("w1", "w2", "w3")} == {(0, 2)}
    assert {paths[name][-1] for name in ("e1", "e2", "e3")} == {(0, 2)}
    assert solve(example("drones", own_capacities={}, default_capacity=2)).status == "infeasible"


def test_the_warehouse_costs_more_without_its_bays():
    assert solve(example("warehouse", own_capacities={})).lower_bound > COSTS["warehouse"]


def test_the_fleet_shares_the_bay_and_stops_to_charge():
    paths = solve(example("fleet")).paths
    assert paths["r1"][5] == paths["r2"][5] == (5, 1)
    assert paths["r3"].count((4, 3)) == 2


def test_all_cars_on_the_roundabout_move_in_every_step():
    paths = solve(example("roundabout")).paths
    assert all(len(path) == len(set(path)) == 4 for path in paths.values())


def test_the_agent_that_makes_way_pays_for_its_wait():
    result = solve(example("make_way"))
    assert arrivals(result) == {"a": 5, "b": 5}
    assert (4, 1) in result.paths["b"]


def test_no_plan_is_best_for_both_objectives():
    by_sum = solve(example("makespan", objective="sum-of-costs"))
    assert arrivals(by_sum) == {"a": 7, "b": 2, "c": 4}
    assert solve(example("makespan")).sum_of_costs > by_sum.cost


def test_agents_leave_by_the_exit_one_a_step():
    assert sorted(arrivals(solve(example("evacuation"))).values()) == [3, 4, 5, 6, 7]
    assert solve(example("evacuation", at_goal="stay")).status == "infeasible"


def test_the_footpath_needs_swaps():
    assert solve(example("footpath", swaps=False)).status == "infeasible"


def test_capacity_two_lets_the_express_overtake():
    assert solve(example("no_plan", default_capacity=2)).status == "optimal"


def test_some_people_pass_over_the_nearest_shelter():
    roomy = example(
        "shelters", own_capacities=dict.fromkeys(example("shelters").own_capacities, 14)
    )
    assert solve(roomy).cost < COSTS["shelters"]
