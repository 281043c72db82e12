import json
from xml.etree import ElementTree

import numpy as np
import pytest

from mapfasp import InputError, build_instance, draw, load_instance, solve
from mapfasp.cli.main import main
from mapfasp.problem.graph import Graph
from mapfasp.view.layout import roadmap_points
from tests.own_backends import CASES, ROOT
from tests.rules.helpers import ruled

JUNCTION = ROOT / "instances" / "capacity_two.yaml"
CROSSING = {"a": [(0, 0), (1, 0), (2, 0)], "b": [(1, 1), (1, 0), (0, 0)]}


def elements(svg, tag):
    return list(ElementTree.fromstring(svg).iter(f"{{http://www.w3.org/2000/svg}}{tag}"))


def texts(svg, tag="text"):
    return [element.text for element in elements(svg, tag)]


def test_a_notebook_gets_the_ways_and_the_shared_vertex():
    instance = load_instance(JUNCTION)
    svg = draw(instance, solve(instance))._repr_svg_()
    assert [len(way.get("points").split()) for way in elements(svg, "polyline")] == [3, 3]
    assert "2/2" in texts(svg)
    assert "a, b at time 1" in texts(svg, "title")


def goal_hints(instance, plan=None):
    return [hint for hint in texts(draw(instance, plan).svg(), "title") if "goal of" in hint]


def test_candidates_are_marked_once_and_only_the_goal_that_is_reached_is_squared():
    agents = [
        {"name": "a", "start": [1, 0], "goals": [[0, 0], [2, 0]]},
        {"name": "b", "start": [4, 0], "goals": [[2, 0], [3, 0]]},
        {"name": "c", "start": [5, 0], "goals": "any"},
    ]
    instance = build_instance({"map": {"rows": "......"}, "agents": agents})
    candidates = [f"possible goal of {who}" for who in ("a", "a, b", "b")]
    assert goal_hints(instance) == candidates
    plan = {"a": [(1, 0), (2, 0)], "b": [(4, 0)], "c": [(5, 0)]}
    assert goal_hints(instance, plan) == [*candidates, "goal of a", "goal of c"]
    svg = draw(instance, plan).svg()
    (square,) = (r for r in elements(svg, "rect") if len(r) and r[0].text == "goal of a")
    end = float(elements(svg, "polyline")[0].get("points").split()[-1].split(",")[0])
    assert 0 < end - float(square.get("x")) < float(square.get("width"))
    assert "c may end anywhere" in texts(svg)


def test_a_shelter_of_many_has_one_square():
    agents = [{"start": [1, 0], "goals": [[0, 0], [2, 0]]}] * 9
    instance = build_instance({"map": {"rows": "999"}, "agents": agents})
    plan = {agent.name: [(1, 0), (2, 0)] for agent in instance.agents}
    assert goal_hints(instance, plan)[2:] == ["goal of a0, a1, a2, a3 and 5 more"]


def test_a_violation_is_ringed_where_it_happens():
    svg = draw(load_instance(JUNCTION, capacity=1), CROSSING).svg()
    circles = {circle[0].text: circle for circle in elements(svg, "circle")}
    (ring,) = (circle for title, circle in circles.items() if "at time 1" in title)
    assert ring.get("cx") == circles["start of b"].get("cx")
    assert ring.get("cy") == circles["start of a"].get("cy")


@pytest.mark.parametrize(("at_goal", "shared"), [("stay", True), ("vanish", False)])
def test_an_agent_that_has_vanished_shares_no_vertex(at_goal, shared):
    agents = [{"start": [2, 0], "goal": [2, 0]}, {"start": [0, 0], "goal": [3, 0]}]
    data = {"map": {"rows": "..2."}, "agents": agents, "at_goal": at_goal}
    plan = {"a0": [(2, 0)], "a1": [(x, 0) for x in range(4)]}
    assert ("2/2" in texts(draw(build_instance(data), plan).svg())) == shared


@pytest.mark.parametrize(
    "plan",
    [
        {},
        {"a": [], "nobody": [(0, 0)]},
        {"a": [(0, 0), (10**9, -7), "hall", (0, 1)], "b": [[1, 1], [0, 0]]},
    ],
)
def test_a_malformed_plan_is_drawn_as_illegal(plan):
    svg = draw(load_instance(JUNCTION), plan).svg()
    assert "illegal plan" in " ".join(texts(svg))
    assert float(ElementTree.fromstring(svg).get("width")) < 1000


def test_names_stay_text():
    name = '<b>&"Zoë"</b>'
    agents = [{"name": name, "start": "</svg>", "goal": "x"}]
    svg = draw(build_instance({"roadmap": {"edges": [["</svg>", "x"]]}, "agents": agents})).svg()
    assert {f"start of {name}", "</svg>"} <= set(texts(svg, "title"))


@pytest.mark.parametrize(
    ("size", "edges"),
    [
        (2, []),
        (2, [(0, 1)]),
        (7, [(0, leaf) for leaf in range(1, 7)]),
        (6, [(0, 1), (1, 2), (3, 4)]),
        (30, [(v, (v + 1) % 30) for v in range(30)]),
    ],
)
def test_vertices_without_coordinates_do_not_overlap(size, edges):
    points = roadmap_points(Graph.from_edges(range(size), edges))
    apart = np.linalg.norm(points[:, None] - points, axis=2) + 9 * np.eye(size)
    assert apart.min() > 1


def test_a_large_roadmap_keeps_its_edges_short():
    grid = Graph.from_grid(np.ones((30, 30)))
    graph = Graph.from_edges(range(grid.size), np.stack([grid.sources, grid.targets], axis=1))
    points = roadmap_points(graph)
    longest = np.linalg.norm(points[graph.sources] - points[graph.targets], axis=1).max()
    assert longest < np.ptp(points, axis=0).min() / 8


def test_given_coordinates_are_only_scaled():
    given = np.array([[10, 10], [30, 10], [30, 50]])
    points = roadmap_points(Graph.from_edges("abc", [(0, 1), (1, 2)], given))
    assert np.allclose(points / points.max(), (given - 10) / 40)


def test_names_that_would_overlap_are_thinned_and_corridors_have_none():
    vertices = {"L1:7": [0, 0], "dock": [0.01, 0], "hall": [40, 0], "lab": [40, 30]}
    edges = [["L1:7", "hall", 40], ["dock", "hall", 40], ["hall", "lab", 30]]
    svg = draw(
        build_instance({"roadmap": {"vertices": vertices, "edges": edges}, "agents": []})
    ).svg()
    assert texts(svg)[:-1] == ["dock", "hall", "lab"]
    assert {"L1:7", "hall-lab 1/30"} <= set(texts(svg, "title"))


def test_the_picture_lists_delays_and_what_the_rules_show():
    instance = ruled("#show visits(A) : at(A,(2,1),_). #show mark(area((0,0)),x).")
    plan = {"a": [(x, 0) for x in range(5)], "b": [(1, 0), (2, 0), (2, 1), (2, 0), (3, 0)]}
    lines = set(texts(draw(instance, plan).svg()))
    assert {"Delay over the shortest path: b +2", "The rules show: visits(b)"} <= lines


def test_show_draws_a_plan_file_or_solves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(json.dumps({"paths": CROSSING}))
    assert main(["show", str(JUNCTION), "plan.json", "--capacity", "1", "-o", "bad.SVG"]) == 0
    assert "2/1" in texts((tmp_path / "bad.SVG").read_text())
    assert main(["show", str(JUNCTION), "plan.json", "--rule", "no_following", "-o", "r.svg"]) == 0
    assert "rule no_following" in " ".join(texts((tmp_path / "r.svg").read_text()))
    assert main(["show", str(JUNCTION), "--solve"]) == 0
    assert "sum of costs 4" in (tmp_path / "capacity_two.html").read_text()
    (tmp_path / "plan.json").write_text(
        json.dumps({"paths": CROSSING, "cost": 4, "lower_bound": 4})
    )
    assert main(["show", str(JUNCTION), "plan.json", "-o", "stored.svg"]) == 0
    assert "proved optimal, by its file" in " ".join(texts((tmp_path / "stored.svg").read_text()))
    assert main(["show", str(CASES / "walled_off.yaml"), "--solve"]) == 3
    assert (tmp_path / "walled_off.html").exists()


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.html or \.svg"):
        draw(load_instance(JUNCTION)).save(tmp_path / "picture.png")
    assert not list(tmp_path.iterdir())


def test_a_plan_of_numpy_numbers_is_drawn_like_any_other():
    instance = load_instance(JUNCTION)
    plan = {name: [tuple(cell) for cell in np.array(path)] for name, path in CROSSING.items()}
    assert draw(instance, plan).html() == draw(instance, CROSSING).html()


def test_a_rule_that_never_grounds_stops_show_at_the_limit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(json.dumps({"paths": CROSSING}))
    (tmp_path / "endless.lp").write_text("p(0). p(X+1) :- p(X). :- p(X), at(_,_,X), X > 9.")
    words = ["plan.json", "--rule", "endless.lp", "--time-limit", "0.3"]
    assert main(["show", str(JUNCTION), *words]) == 4
    assert "time limit" in capsys.readouterr().err
