import json
import random
import subprocess
import sys
import tracemalloc
import warnings
from itertools import combinations_with_replacement, pairwise

import pytest

from mapfasp import InputError, InputWarning, build_instance, draw, load_instance, solve, validate
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.names import describe
from mapfasp.relaxation.goals.flow import solve_as_flow
from tests import in_process
from tests.formats.samples import assert_refused, meaning, saved
from tests.tiny_instances import optimum


def roadmap(edges, trips=(), **more):
    agents = [{"start": start, "goal": goal} for start, goal in trips]
    options = {key: more.pop(key) for key in ("undirected", "vertices") if key in more}
    return build_instance({"roadmap": {"edges": edges, **options}, "agents": agents, **more})


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_is_that_of_the_places_written_out(seed):
    rng = random.Random(seed)
    edges = [[u, v, rng.randint(1, 3)] for u, v in ("ab", "bc", "ca", "cd", "db")]
    long, narrow = [], []
    for u, v, length in edges:
        inner = [f"{u}{v}{step}" for step in range(1, length)]
        long += map(list, pairwise([u, *inner, v]))
        narrow += [{"vertex": place, "capacity": 1} for place in inner]
    trips = list(zip(rng.sample("abcd", 3), rng.sample("abcd", 3), strict=True))
    options = {
        "undirected": rng.random() < 0.7,
        "capacity": rng.choice([1, 2]),
        "objective": rng.choice(["sum-of-costs", "makespan"]),
        "at_goal": rng.choice(["stay", "vanish"]),
    }
    expected = optimum(roadmap(long, trips, capacities=narrow, **options))
    assert expected is not None
    for backend in ("sat", "clingo", "cpsat", "mdd-sat", "smt-cbs", "exhaustive"):
        assert in_process.optimum(roadmap(edges, trips, **options), backend, 30) == expected


def test_plans_rules_and_capacities_name_the_places(tmp_path):
    instance = roadmap(
        [["hall", "lab", 3]],
        [("hall", "lab"), ("lab", "hall")],
        capacities=[{"vertex": "hall-lab 2/3", "capacity": 2}],
        facts=':- at(a0,"hall-lab 1/3",1).',
    )
    result = solve(instance)
    assert result.cost == 9
    assert list(dict.fromkeys(result.paths["a0"])) == [
        "hall",
        "hall-lab 1/3",
        "hall-lab 2/3",
        "lab",
    ]
    (tmp_path / "again.yaml").write_text(write_instance(instance))
    assert solve(load_instance(tmp_path / "again.yaml")).cost == 9


def test_places_are_drawn_along_their_edge():
    instance = roadmap([["a", "b", 4]], [("a", "b")], vertices={"a": [0, 0], "b": [8, 4]})
    assert instance.graph.coordinates[2:].tolist() == [[2, 1], [4, 2], [6, 3]]
    assert "a-b 2/4" in draw(instance)._repr_svg_()


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ([["a", "b", 0]], "at least 1"),
        ([["a", "b", 1.5]], "whole number"),
        ([["a", "b", 10**9]], "vertices"),
        ([["a", "b", 2], ["b", "a", 2]], "given twice"),
        ([["a", "b", 2], ["a", "a-b 1/2"]], "as another is"),
    ],
)
def test_what_is_refused(edges, cause):
    with pytest.raises(InputError, match=cause):
        roadmap(edges)


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ([["a", "b", 4_000_000], ["b", "c", 4_000_000]], "8,000,001 vertices"),
        ([["a" * 500, "b" * 500, 4_000_000]], "bytes in the names"),
        ([["é" * 30, "b", 4_000_000]], "bytes in the names"),
        ([["a", "b", 2_000_000], ["b", "a", 2_000_000]], "given twice"),
    ],
)
def test_sizes_are_added_up_before_a_place_is_made(edges, cause):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            roadmap(edges)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("format", "file"), [("yaml", "i.yaml"), ("facts", "i.lp"), ("libmrp", "i.yaml")]
)
def test_places_between_the_longest_names_are_read_back(tmp_path, format, file):
    first, second = "a" * 500, "b" * 500
    instance = roadmap([[first, second, 3]], [(first, second)])
    again = load_instance(saved(tmp_path, file, INSTANCE_WRITERS[format](instance)))
    assert meaning(again) == meaning(instance)
    plan = saved(tmp_path, "plan.json", json.dumps(solve(instance).to_json()))
    assert validate(again, plan).cost == 3


@pytest.mark.parametrize("seed", range(30))
def test_corridors_are_told_from_their_places_and_written_with_a_length(tmp_path, seed):
    rng = random.Random(seed)
    names = rng.choice([["a", "a-b", "b-", "1/2"], [-1, 0, 7, "x 1/3"], [(0, 0), (0, -1), (4, 2)]])
    pairs = rng.sample(list(combinations_with_replacement(names, 2)), 4)
    edges = [[*rng.sample(pair, 2), length] for length, pair in enumerate(pairs, 2)]
    undirected = rng.random() < 0.5
    wide = {"vertex": f"{describe(edges[1][0])}-{describe(edges[1][1])} 2/3", "capacity": 3}
    instance = roadmap(edges, undirected=undirected, capacity=2, capacities=[wide])
    found = corridors_of(instance.graph)
    assert [[*instance.graph.labels(c.ends), len(c.places) + 1] for c in found] == edges
    text = write_instance(instance)
    again = load_instance(saved(tmp_path, "again.yaml", text))
    assert meaning(again) == meaning(instance) and write_instance(again) == text
    assert " 1/5" not in text


CHAIN = [["a", "a-b 1/3"], ["a-b 1/3", "a-b 2/3"], ["a-b 2/3", "b"]]


@pytest.mark.parametrize(
    ("edges", "count"),
    [
        (CHAIN, 1),
        (CHAIN[:2], 0),
        ([*CHAIN[:2], ["a-b 2/3", "c"]], 0),
        ([*CHAIN, ["a-b 1/3", "c"]], 0),
        ([["a", "a-b 1/9999999"], ["a-b 1/9999999", "b"]], 0),
    ],
)
def test_places_that_are_written_out_are_a_corridor_if_they_form_one(tmp_path, edges, count):
    instance = roadmap(edges, capacity=2)
    assert len(corridors_of(instance.graph)) == count
    assert meaning(load_instance(saved(tmp_path, "i.yaml", write_instance(instance)))) == meaning(
        instance
    )


def test_facts_cannot_state_a_corridor_that_the_graph_lacks(tmp_path):
    text = "edge(a,p; p,b). start(r,a). goal(r,b).\n_corridor_place(a,b,p)."
    assert_refused(load_instance, saved(tmp_path, "i.lp", text), 2, "no such corridor")


def test_a_lane_that_is_listed_both_ways_is_two_lanes_and_says_so():
    edges, trips = [["a", "b", 3], ["b", "a", 3]], [("a", "b"), ("b", "a")]
    with pytest.warns(InputWarning, match="two lanes .* list it once with 'undirected: true'"):
        assert solve(roadmap(edges, trips, undirected=False)).cost == 6
    with warnings.catch_warnings(action="error"):
        roadmap([["a", "b", 3], ["b", "a", 4], ["a", "c"], ["c", "a"]], undirected=False)


def fork(length, agents):
    """All share a start and a goal set, with a long one-way corridor between them."""
    goals = [f"g{number}" for number in range(agents)]
    edges = [["s", "hub", length], ["hub", "s", 2], *(["hub", goal] for goal in goals)]
    return build_instance(
        {
            "roadmap": {"undirected": False, "edges": edges},
            "capacities": [{"vertex": "s", "capacity": agents}],
            "agents": [{"start": "s", "goals": goals}] * agents,
        }
    )


@pytest.mark.parametrize(("length", "agents"), [(10_000, 2), (300, 12)])
def test_agents_with_one_goal_set_queue_in_a_long_corridor(length, agents):
    waits = sum(range(agents))
    assert in_process.optimum(fork(length, agents), "sat", waits) == agents * (length + 1) + waits


@pytest.mark.parametrize(("length", "agents"), [(20_000, 300), (50_000, 600)])
def test_a_flow_whose_costs_outgrow_64_bits_gives_way(length, agents):
    """OR-Tools refuses the first. In the second, our own products would wrap round."""
    assert solve_as_flow(fork(length, agents), length + 1, in_process.Watch(0)) is None


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_corridor_beyond_the_machines_memory_gets_a_message(tmp_path):
    path = saved(tmp_path, "i.yaml", "roadmap: {edges: [[a, b, 4000000]]}\nagents: []\n")
    limited = ["sh", "-c", 'ulimit -v 500000 && exec "$@"', "sh", sys.executable]
    done = subprocess.run(
        [*limited, "-m", "mapfasp", "solve", path], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (
        2,
        "mapfasp: error: there is not enough memory for this input\n",
    )
