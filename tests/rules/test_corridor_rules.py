"""Rules that name a corridor, and what is said when a rule or a fact does not fit the map."""

import warnings
from dataclasses import replace

import clingo
import pytest

from mapfasp import InputError, InputWarning, build_instance, draw, load_instance, solve, validate
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.resources import MODELS
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.language.loading import builtin_source
from mapfasp.rules.language.syntax import rule_set
from mapfasp.validation.rules import plan_facts
from tests.formats.samples import saved
from tests.rules.helpers import BACKENDS, optimum_up_to

RING = [["a", "b", 3], ["b", "c", 3], ["c", "a", 3]]
BEND = [[[0, 0], [3, 0], 3], [[3, 0], [3, 3], 3]]
LANE = [["a", "in"], ["b", "in"], ["in", "out", 5], ["out", "c"], ["out", "d"]]
BACK, ROUND, THROUGH = [("b", "a")], [([0, 0], [3, 3])], [("a", "c"), ("b", "d")]


def roadmap(edges, trips, rule, facts="", undirected=True, **more):
    return build_instance(
        {
            "roadmap": {"edges": edges, "undirected": undirected},
            "agents": [{"start": start, "goal": goal} for start, goal in trips],
            "rules": [{"text": rule} if ":-" in rule else rule],
            "facts": facts,
            **more,
        }
    )


OPTIMA = [
    (RING, BACK, "one_way", "one_way(a,b).", 6),
    (RING, BACK, "one_way", "one_way(b,a).", 3),
    (RING, [("a-b 1/3", "a")], "one_way", "one_way(a,b).", 8),
    ([["a", "a", 4]], [("a-a 1/4", "a")], "one_way", "one_way(a,a).", 3),
    (RING, BACK, "edge_capacity", "edge_capacity(a,b,0).", 6),
    (LANE, THROUGH, "edge_capacity", "edge_capacity(out,in,1).", 19),
    (RING, BACK, "traffic_lights", "red(b,a,20,0,19).", 6),
    # The agent drives up to the light while it is red.
    (RING, BACK, "traffic_lights", "red(b,a,20,0,3).", 4),
    (RING, BACK, "traffic_lights", "red(b,a,20,0,2; a,b,20,0,19).", 3),
    (BEND, ROUND, "traffic_lights", "light((3,0),2).", 7),
    (BEND, ROUND, "turning", "heading(a0,east).", 7),
    (BEND, [([3, 3], [0, 0])], "turning", "heading(a0,south).", 9),
    (BEND, [("[0, 0]-[3, 0] 2/3", [3, 3])], "turning", "heading(a0,west).", 7),
    ([edge[:2] for edge in BEND], ROUND, "turning", "heading(a0,east).", 3),
    (LANE, THROUGH, "zone_limit", "zone(z,in; z,out). zone_limit(z,1).", 15),
    (LANE, THROUGH, "zone_limit", "zone_corridor(z,in,out). zone_limit(z,1).", 18),
    (RING, BACK, "barred_zones", "zone_corridor(z,a,b). barred(a0,z).", 6),
    (RING, BACK, "closures", "closed(P,0,2) :- _corridor_place(a,b,P).", 5),
    (RING, BACK, ":- _along(A,b,a,T).", "", 6),
    (RING, BACK, ":- _corridor_step(b,a,b,Q), move(A,b,Q,1).", "", 4),
    (BEND, ROUND, ":- _direction(A,south,T), T < 6.", "", 8),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("edges", "trips", "rule", "facts", "optimum"), OPTIMA)
def test_the_optimum_and_the_fast_way(edges, trips, rule, facts, optimum):
    instance = roadmap(edges, trips, rule, facts)
    # Listing the plans of two agents with so much delay takes too long.
    for backend in BACKENDS if len(trips) == 1 else BACKENDS[:3]:
        assert optimum_up_to(optimum, instance, backend) == optimum
    assert {each.way for each in RuleAnalysis(instance).handlings()} <= {"state graph", "pattern"}


@pytest.mark.parametrize("format", ["yaml", "facts"])
@pytest.mark.parametrize("undirected", [True, False])
def test_a_corridor_is_still_one_after_export(tmp_path, format, undirected):
    edges = [["b", "a", 3], ["b", "c", 3], ["c", "a", 3]]
    instance = roadmap(edges, BACK, "one_way", "one_way(a,b).", undirected)
    for _ in range(2):
        text = INSTANCE_WRITERS[format](replace(instance, rules=()))
        path = saved(tmp_path, "again.yaml" if format == "yaml" else "again.lp", text)
        instance = load_instance(path, rules=["one_way"])
        assert optimum_up_to(6, instance, "sat") == 6


@pytest.mark.parametrize(("edges", "trips", "rule", "facts", "_"), OPTIMA[:1] + OPTIMA[10:11])
def test_clingo_alone_can_judge_by_the_exported_facts(edges, trips, rule, facts, _):
    instance = roadmap(edges, trips, rule, facts)
    for judged, is_legal in ((replace(instance, rules=()), False), (instance, True)):
        paths = [*solve(judged).paths.values()]
        control = clingo.Control(["--warn=none"])
        control.load(str(MODELS / "helpers.lp"))
        control.add(INSTANCE_WRITERS["facts"](replace(instance, rules=())) + builtin_source(rule))
        control.add("".join(plan_facts(instance, paths)))
        control.ground()
        assert control.solve().satisfiable == is_legal == validate(instance, {"a0": paths[0]}).legal


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("case", "label"), [(0, "one way"), (5, "corridor for 1"), (9, "red light")]
)
def test_the_viewer_marks_the_corridor(case, label):
    assert label in draw(roadmap(*OPTIMA[case][:4])).svg()


def test_what_needs_a_corridor_is_left_out_only_where_there_is_none():
    long = roadmap(RING, BACK, "one_way", "one_way(a,b).")
    short = roadmap([edge[:2] for edge in RING], BACK, "one_way", "one_way(a,b).")
    assert [len(rule_set(each).rules) for each in (short, long)] == [1, 3]
    assert rule_set(short).trees == rule_set(long).trees


def test_a_users_own_predicates_are_not_taken():
    facts = "corridor(a,b,3). corridor_step(1,2,3,4). along(b)."
    assert optimum_up_to(6, roadmap(RING, BACK, ":- along(V), at(A,V,1).", facts), "sat") == 3
    with pytest.raises(InputError, match="_corridor_place/3 is reserved"):
        roadmap(RING, BACK, "one_way", "_corridor_place(a,b,c).")


MIXED = [["a", "b", 3], ["b", "c"], ["c", "d"], ["d", "c"]]
OWN = ":- lane(U,V), move(A,U,V,T)."


@pytest.mark.parametrize(
    ("rule", "facts", "warning"),
    [
        ("one_way", "one_way(a,c).", r"one_way\(a,c\) names no edge: .* between a and c$"),
        ("one_way", "one_way(a,c; a,d; c,d).", r"\(and 1 more of one_way/2\)"),
        ("one_way", "one_way(a,b; b,a; b,c; c,b).", None),
        ("edge_capacity", "edge_capacity(d,b,1).", "names no edge"),
        ("edge_capacity", "edge_capacity(b,a,1; c,b,1).", None),
        ("edge_capacity", "edge_capacity(U,V,1) :- edge(U,V).", None),
        ("traffic_lights", "red(b,a,4,0,1).", "leads only from a to b"),
        ("traffic_lights", "red(c,b,4,0,1).", "leads only from b to c"),
        ("traffic_lights", 'red(a,b,4,0,1; a,"a-b 1/3",4,0,1).', None),
        ("zone_limit", "zone_corridor(z,b,c). zone_limit(z,1).", "names no corridor"),
        ("zone_limit", "zone_corridor(z,b,a). zone_limit(z,1).", None),
        ("zone_limit", "zone_limit(z,1).", "nothing defines zone/2"),
        ("one_way", "one_way(a,e).", "the vertex e, which does not exist"),
        (OWN, "lane(a,b).", "names a corridor, but is read as a single step.*_along"),
        (OWN, "lane(b,d).", "names no edge"),
        (f"{OWN} :- lane(U,V), at(A,U,T), at(A,V,T+2).", "lane(b,d).", None),
        (":- move(A,a,b,T).", "", "names a corridor"),
        (":- _along(A,a,d,T).", "", "names no edge"),
        (":- edge(a,d), move(A,c,d,T).", "", None),
        (":- corridor_place(a,b,P), at(A,P,1).", "", "did you mean _corridor_place/3"),
    ],
)
def test_a_fact_that_names_no_edge(rule, facts, warning):
    with (
        pytest.warns(InputWarning, match=warning)
        if warning
        else warnings.catch_warnings(action="error")
    ):
        roadmap(MIXED, [("a", "d")], rule, facts, undirected=False)


def test_cells_that_are_not_neighbours():
    data = {"map": {"rows": "..\n.."}, "agents": [], "rules": "one_way"}
    with pytest.warns(InputWarning, match=r"none between \(0,0\) and \(1,1\)"):
        build_instance({**data, "facts": "one_way((0,0),(1,1))."})


SLANT = [*BEND, [[0, 0], [3, 3], 2]]


@pytest.mark.parametrize(
    ("edges", "rule", "facts", "cause"),
    [
        (RING, "turning", "", "turning needs cells .* 'a' is a name"),
        ([*BEND, [[0, 0], "dock"]], "turning", "", "'dock' is a name"),
        (SLANT, "turning", "", r"row or a column, .* between \[0, 0\] and \[3, 3\] does not"),
        (BEND, "turning", "heading(a0,up).", "needs north, east, south or west .* not up"),
        (BEND, "turning", 'heading(a0,"East").', "did you mean 'east'"),
        (BEND, "large_agents", "size(a0,2,1).", "needs a cell for each step"),
        (RING, "traffic_lights", "light(a,2).", "needs cells .* works on any edge"),
        (RING, "traffic_lights", "light(V,2) :- vertex(V).", "needs cells"),
        (SLANT, "traffic_lights", "light((3,3),2).", "row or a column"),
    ],
)
def test_a_rule_says_what_it_needs(edges, rule, facts, cause):
    with pytest.raises(InputError, match=cause):
        roadmap(edges, [edges[0][:2]], rule, facts)


def test_a_light_needs_directions_only_where_it_stands():
    assert solve(roadmap(SLANT, ROUND, "traffic_lights", "light((3,0),2).")).cost == 2


def test_one_wait_serves_a_turn_and_a_pace():
    data = {
        "map": {"rows": "..\n@."},
        "agents": [{"name": "a", "start": [0, 0], "goal": [1, 1]}],
        "rules": ["turning", "slow_agents"],
        "facts": "heading(a,east). turn_time(a,2). pace(a,3).",
    }
    assert solve(build_instance(data)).cost == 6
