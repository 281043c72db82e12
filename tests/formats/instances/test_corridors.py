import random
from itertools import pairwise

import pytest

from mapfasp import InputError, build_instance, draw, load_instance, solve
from mapfasp.formats.instances.instance_yaml import write_instance
from tests import in_process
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
