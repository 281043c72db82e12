"""Other projects' formats. The map is not square, so that exchanged axes show."""

import pytest

from mapfasp import InputError, InputWarning, build_instance, load_instance
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from tests.formats.samples import MAP, assert_refused, saved

ROWS = ".....\n@@.@@\n"
COURSE = "2 5\n. . . . . \n@ @ . @ @ \n2\n0 0 0 4\n0 1 1 2\n"
BGU = f"0,bay\nGrid:\n2,5\n{ROWS}Agents:\n2\n0,0,4,0,0\n1,1,2,0,1,#hard\n"
CBSH2 = "2\n0,0,0,4,\n0,1,1,2,\n"
KEY_VALUE = "# two\nmap_file=bay.map\nagents=2\nrandom_problem=0\n0,0,4,0\n1,0,2,1\n2,0,3,0\n"
FLOOR = "init(object(node,X),value(at,(X,1))) :- X = 1..5. init(object(node,6),value(at,(3,2))).\n"
ROBOTS = FLOOR + "init(object(robot,1),value(at,(1,1))).\ninit(object(robot,2),value(at,(2,1))).\n"
MD = ROBOTS + "init(object(destination,2),value(at,(3,2));object(destination,1),value(at,(5,1))).\n"
M = ROBOTS + (
    "init(object(shelf,1),value(at,(3,2)); object(shelf,2),value(at,(5,1))).\n"
    "init(object(product,7),value(on,(2,1)); object(product,8),value(on,(1,1))).\n"
    "init(object(order,1),value(line,(7,1)); object(order,2),value(line,(8,1))).\n"
)
TRIPS = [[(0, 0), (4, 0)], [(1, 0), (2, 1)]]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "map").mkdir()
    saved(tmp_path, "map/bay.map", MAP)
    saved(tmp_path, "bay.map", f"2,5\n{ROWS}")
    return tmp_path


def trips(instance):
    assert instance.graph.free.tolist() == [[cell == "." for cell in row] for row in ROWS.split()]
    return [instance.graph.labels([agent.start, agent.goal]) for agent in instance.agents]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("test_1.txt", COURSE),
        ("Instance-5-0", BGU),
        ("baymap-2agents-0.agents", CBSH2),
        ("bay.txt", CBSH2),
        ("bay.txt", KEY_VALUE),
    ],
)
def test_each_format_gives_the_same_trips(folder, name, text):
    untidy = text.replace("\n", " \r\n\r\n").encode("utf-16")
    for content in (text, untidy):
        assert trips(load_instance(saved(folder, name, content))) == TRIPS


def test_the_map_is_found_where_mapf_ir_keeps_it_or_is_given(folder):
    (folder / "instances").mkdir()
    assert trips(load_instance(saved(folder, "instances/bay.txt", KEY_VALUE))) == TRIPS
    agents = saved(folder, "instances/other.agents", CBSH2)
    assert_refused(load_instance, agents, None, "give --map")
    assert trips(load_instance(agents, map=folder / "map/bay.map")) == TRIPS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [M, MD], ids=["M", "Md"])
def test_any_of_asprilos_robots_may_take_any_goal(tmp_path, text):
    instance = load_instance(saved(tmp_path, "bay.lp", text))
    labels = instance.graph.labels
    assert [(a.name, labels([a.start, *a.goals])) for a in instance.agents] == [
        ("1", [(0, 0), (4, 0), (2, 1)]),
        ("2", [(1, 0), (4, 0), (2, 1)]),
    ]
    copy = load_instance(saved(tmp_path, "copy.lp", INSTANCE_WRITERS["asprilo"](instance)))
    assert copy.agents == instance.agents


def test_an_export_to_asprilo_warns_that_goals_are_pooled(folder):
    with pytest.warns(InputWarning, match="any robot take any goal"):
        text = INSTANCE_WRITERS["asprilo"](load_instance(saved(folder, "bay.txt", COURSE)))
    assert load_instance(saved(folder, "bay.txt", text)).has_goal_sets


def test_a_cpf_has_capacities_after_its_cycles(tmp_path):
    text = "V =\n(0:-1:1)[1:0:0]\n(1:-1:3)[0:0:1]\nE =\n{0,1} (-1)\n"
    instance = load_instance(saved(tmp_path, "pair.cpf", text))
    assert instance.capacity.tolist() == [1, 3]
    assert [(a.name, a.start, a.goal) for a in instance.agents] == [("1", 0, 1)]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (COURSE.replace("2 5", "3 5"), 4, "row 2 has 1 cells"),
        (COURSE.replace("\n2\n", "\n3\n"), 4, "announces 3 agents, but the file ends after 2"),
        (COURSE + "0 2 0 3\n", 4, "more lines follow"),
        (COURSE.replace("0 1 1 2", "0 1 1"), 6, "expected start row, start column"),
        (COURSE.replace("0 1 1 2", "1 1 1 2"), 6, "on an obstacle"),
        (COURSE.partition("2\n")[0], None, "the end of the file"),
        (COURSE.replace("2 5", "99999 99999"), 1, "limit"),
        (BGU.replace("Agents:\n", ""), 6, "expected 'Agents:'"),
        (BGU.replace("\n1,1,2", "\n0,1,2"), 9, "agent 0 is given twice"),
        (BGU.replace("@@.", "@S."), 5, "is 'S'"),
        (KEY_VALUE.replace("problem=0", "problem=1"), 4, "at random"),
        (KEY_VALUE.replace("agents=2", "agents=4"), 3, "4 agents, but 3 are listed"),
        (KEY_VALUE.replace("bay", "lost"), 2, "give --map"),
        (KEY_VALUE + "solution=\n", 8, "a solver's log"),
        (MD + "init(object(robot,3),value(at,(3,1))).", None, "3 of 'robot' and 2 of 'dest"),
        (M + "init(object(product,7),value(on,(3,1))).", 7, "only the domains M and Md"),
        (M + "init(object(order,3),value(line,(9,1))).", 7, "on no shelf"),
        (MD.replace("(2,1)", "(2,2)"), 3, "no node at this place"),
        (MD.replace("(2,1)", "(0,1)"), 3, "whole numbers from 1"),
        (MD.replace("(5,1)", "(3,2)"), 1, "another goal is at this place"),
        (MD + "init(robot,3).", 5, "expected init(object("),
        ("Dear reader,\nthis is a letter.\n", 1, "known format (YAML"),
        (" \n", None, "empty"),
    ],
)
def test_bad_files_are_refused(folder, text, line, cause):
    assert_refused(load_instance, saved(folder, "bad.txt", text), line, cause)


def test_a_misspelt_key_is_pointed_out(folder):
    with pytest.warns(InputWarning, match=r"txt:3: .* did you mean 'agents'"):
        load_instance(saved(folder, "bay.txt", KEY_VALUE.replace("agents", "agent")))


def test_a_map_with_rows_beyond_its_header_is_refused(folder):
    saved(folder, "bay.map", f"1,5\n{ROWS}")
    with pytest.raises(InputError, match=r"bay\.map:3: the map has more rows"):
        load_instance(saved(folder, "bay.agents", CBSH2))


def test_each_other_fact_of_an_instance_keeps_its_line(tmp_path):
    text = "edge(1,2). start(a,1).\nwaypoint(a,2).\ngoal(a,2).\n\nwaypoint( a, 9 ).\n"
    with pytest.warns(InputWarning, match=r"line\.lp:5: waypoint\(a,9\) names the vertex 9"):
        load_instance(saved(tmp_path, "line.lp", text), rules=["waypoints"])


@pytest.mark.parametrize(
    ("edges", "swaps", "warned"),
    [("ab ba bc", False, True), ("ab ba bc", True, False), ("ab bc ca", False, False)],
)
def test_an_export_warns_if_libmrp_would_let_agents_swap(recwarn, edges, swaps, warned):
    roadmap = {"edges": [tuple(edge) for edge in edges.split()], "undirected": False}
    agents = [{"start": "a", "goal": "b"}, {"start": "b", "goal": "a"}]
    INSTANCE_WRITERS["libmrp"](
        build_instance({"roadmap": roadmap, "agents": agents, "swaps": swaps})
    )
    assert ["lets agents swap" in str(found.message) for found in recwarn] == [True] * warned
