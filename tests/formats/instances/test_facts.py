import pytest

from mapfasp.errors import InputWarning
from mapfasp.formats.instances.loading import load_instance
from mapfasp.problem.facts import fact_lines
from mapfasp.system import input_limits
from tests.formats.samples import GRID, assert_refused, meaning, saved

LINE = "vertex(1..3).\nedge(1,2).\nedge(2,3).\nagent(a).\nstart(a,1).\ngoal(a,3).\n"


@pytest.fixture
def load(tmp_path):
    return lambda text: load_instance(saved(tmp_path, "instance.lp", text))


def test_pools_intervals_and_rules_make_a_grid(tmp_path, load):
    instance = load(
        "#program base. #const last = 4.\n"
        "vertex((0..last,0)). vertex((2,1)). %* vertex((0,1)). %* Zoë *% #script *%\n"
        "% vertex((1,1)).\n"
        "edge((X,Y),(U,V)) :- vertex((X,Y)), vertex((U,V)), |X-U| + |Y-V| = 1.\n"
        "agent(a0; a1). start(a0,(0,0); a1,(1,0)). goal(a0,(last,0); a1,(3,0)).\n"
    )
    assert instance.graph.free.shape == (2, 5)
    assert meaning(instance) == meaning(load_instance(saved(tmp_path, "bay.yaml", GRID)))


def test_edges_are_one_way_unless_a_rule_turns_them(load):
    assert len(load(LINE).graph.targets) == 2
    assert len(load(LINE + "edge(V,U) :- edge(U,V).").graph.targets) == 4


def test_the_end_of_a_rule_is_not_taken_for_a_fact(load):
    instance = load(LINE + "edge(3,2) :-\nedge(2,1).\n")
    assert list(fact_lines(instance, ["edge"])) == ["edge(1,2).", "edge(2,3)."]


def test_cells_with_other_edges_than_a_grid_are_a_roadmap(load):
    graph = load("edge((0,0),(1,1)). edge((1,1),(0,0)). start(a,(0,0)). goal(a,(1,1)).").graph
    assert (graph.free, graph.names, len(graph.targets)) == (None, ((0, 0), (1, 1)), 2)


def test_agents_keep_the_order_of_the_file(load):
    text = "vertex(1).\nagent(z).\nagent(-3).\nagent(b).\nstart(A,1) :- agent(A).\n"
    instance = load(text + "goal(A,1) :- agent(A).")
    assert [agent.name for agent in instance.agents] == ["z", "-3", "b"]


def test_capacities_are_optional_for_each_vertex(load):
    assert load(LINE + "capacity(2,4).").capacity.tolist() == [1, 4, 1]


def test_other_facts_are_kept_for_rules_with_the_names_that_rules_know(tmp_path):
    text = 'edge("hall",room(2)). start(a,"hall"). goal(a,room(2)). waypoint(a,room(2)).'
    with pytest.warns(InputWarning, match='rules know "hall" as hall'):
        instance = load_instance(saved(tmp_path, "instance.lp", text), rules=["waypoints"])
    assert instance.graph.names == ("hall", "room(2)")
    assert instance.facts.text == 'waypoint(a,"room(2)").\n'


def test_a_misspelt_predicate_is_pointed_out(load):
    with pytest.warns(InputWarning) as caught:
        load(LINE + "capacty(2,2).")
    assert any(":7: " in str(w.message) and "'capacity'?" in str(w.message) for w in caught)


@pytest.mark.parametrize(
    ("more", "line", "cause"),
    [
        ("edge(3,4).", 7, "there is no vertex 4"),
        ("vertex((1,2)).\ncapacity((2,1),2).", 8, "are x and y exchanged?"),
        ("start(b,1).", 7, "there is no agent b"),
        ("agent(b).", 7, "agent b has no start"),
        ("start(a,2).", 7, "second start"),
        ("capacity(2,0).", 7, "1 or more"),
        ("capacity(2,2).\ncapacity(2,3).", 8, "second capacity"),
        ("capacity(2,4294967298).", 7, "32-bit"),
        ("edge(1,3,5).", 7, "only edge/2 is known"),
        ('vertex(hall; "hall").', 7, "the same name"),
        ('vertex("Zoë).', 7, "must end on its line"),
        ('vertex("a\\ë").', 7, "only escapes"),
        ("vertex(a-b).", 7, "double quotes"),
        ("vertex(Zoë).", 7, "double quotes"),
        ("vertex(Dock).", 7, "unsafe"),
        ("vertex(4)).", 7, "syntax error"),
        ("{ edge(1,3) }.", 7, "left open"),
        (":- at(a,2,T).", 7, "--rule"),
        (":- edge(1,2).", None, "constraints"),
        ("#script (python)\n#end.", 7, "'#script' cannot"),
        ('#include "other.lp".', 7, "'#include' cannot"),
        ("#program later.", 7, "cannot be part"),
        ("vertex((1..99999,1..99999)).", 7, "more than the limit"),
        (f"vertex({'f(' * 60}1{')' * 60}).", 7, "nesting"),
    ],
)
def test_bad_facts_are_refused(tmp_path, more, line, cause):
    assert_refused(load_instance, saved(tmp_path, "bad.lp", LINE + more), line, cause)


def test_grounding_without_end_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(input_limits, "MAX_GROUNDING_SECONDS", 0.3)
    path = saved(tmp_path, "endless.lp", LINE + "vertex(V+1) :- vertex(V).")
    assert_refused(load_instance, path, None, "limit of 0.3 s")
