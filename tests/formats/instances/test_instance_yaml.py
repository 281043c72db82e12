import re

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from mapfasp import solve
from mapfasp.errors import InputError, InputWarning
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.formats.instances.loading import build_instance, load_instance
from mapfasp.formats.yaml.tree import parse_yaml
from mapfasp.problem.facts import fact_lines
from tests.formats.samples import GRID, MAP, assert_refused, meaning, saved

AGENTS = GRID[GRID.index("agents:") :]
ROADMAP = "roadmap:\n  edges:\n    - [hall, lab]\nagents:\n  - {start: hall, goal: lab}\n"


@pytest.fixture
def load(tmp_path):
    return lambda text: load_instance(saved(tmp_path, "instance.yaml", text))


def test_a_grid_compiles_to_these_facts(load):
    instance = load(
        "map: {dimensions: [2, 2], obstacles: [[0, 1], [1, 1]]}\n"
        "capacity: 2\ncapacities: [{vertex: [1, 0], capacity: 3}]\n"
        "agents: [{name: a, start: [0, 0], goal: [1, 0]}]\n"
    )
    assert " ".join(fact_lines(instance)) == (
        "vertex((0,0)). vertex((1,0)). edge((0,0),(1,0)). edge((1,0),(0,0)). "
        "capacity((0,0),2). capacity((1,0),3). agent(a). start(a,(0,0)). goal(a,(1,0))."
    )


@pytest.mark.parametrize(
    "text",
    [
        "map:\n  rows: |\n    .....\n    @@.@@\n" + AGENTS,
        "map: {rows: ['.....', '##.TT']}\n" + AGENTS,
        "map: {file: bay.map}\n" + AGENTS,
        GRID.replace("[[0, 1], ", "[!!python/tuple [0, 1], "),
        GRID.replace("map", "MAP").replace("start", "Start") + "At-Goal: Stay\n",
        GRID.replace("[5, 2]", '["5", "2"]'),
        GRID.replace("\n", "\r\n\r\n").encode("utf-16"),
        GRID.replace("name: a0, ", "").replace("name: a1, ", ""),
        GRID + "format: 1\ndynamic_obstacles: {}\nrules:\nfacts:\n",
        yaml.dump(yaml.safe_load(GRID), default_flow_style=True),
    ],
)
def test_other_spellings_give_the_same_instance(tmp_path, load, text):
    saved(tmp_path, "bay.map", MAP)
    assert meaning(load(text)) == meaning(load(GRID))


def test_digits_in_rows_are_capacities_that_a_list_overrides(load):
    instance = load(
        "map: {rows: ['.219']}\ncapacity: 3\nagents: []\n"
        "capacities: [{vertex: [3, 0], capacity: 40}]\n"
    )
    assert instance.capacity.tolist() == [3, 2, 1, 40]


def test_the_options_are_read(load):
    instance = load(GRID + "objective: makespan\nswaps: yes\nat_goal: vanish\n")
    assert (instance.objective, instance.swaps, instance.at_goal) == ("makespan", True, "vanish")


def test_names_are_kept_as_typed(load):
    instance = load(
        "roadmap: {undirected: false, edges: [[no, 007], [007, 7], ['7', Zoë], [a-b, Room 2]]}\n"
        "agents: [{name: no, start: no, goal: 7}, {name: 007, start: a-b, goal: Room 2}]\n"
    )
    assert instance.graph.names == ("no", "007", 7, "Zoë", "a-b", "Room 2")
    assert [agent.name for agent in instance.agents] == ["no", "007"]
    assert list(fact_lines(instance, ["edge"])) == [
        'edge(no,"007").',
        'edge("007",7).',
        'edge(7,"Zoë").',
        'edge("a-b","Room 2").',
    ]


def test_listed_vertices_have_positions_and_need_no_edge(load):
    listed = "  allow_wait_actions: True\n  vertices: {lab: [1.5, 0], hall: [0, 2], shed: [3, 3]}\n"
    graph = load(ROADMAP.replace("  edges", listed + "  edges")).graph
    assert graph.names == ("lab", "hall", "shed")
    assert graph.coordinates.tolist() == [[1.5, 0], [0, 2], [3, 3]]


def test_an_edge_to_an_unlisted_vertex_is_suspect(load):
    with pytest.warns(InputWarning, match=":4: 'lab' is not under 'vertices'"):
        load(ROADMAP.replace("  edges", "  vertices: {hall: [0, 0]}\n  edges"))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GRID + "capacty: 2\n", 7, "unknown key 'capacty'; did you mean 'capacity'?"),
        (GRID.replace("goal: [3", "gaol: [3"), 6, "did you mean 'goal'?"),
        (GRID + "Agents: []\n", 7, "'agents' is given twice, first on line 4"),
        (GRID.replace("a1", "a0"), 6, "name 'a0' is given twice, first on line 5"),
        (GRID.replace("start: [1, 0]", "start: [1, 1]"), 6, "a1, [1, 1], is on an obstacle"),
        (GRID.replace("start: [1, 0]", "start: [-1, 0]"), 6, "is off the map"),
        (GRID.replace("[4, 0]", "[0, 4]"), 5, "are x and y exchanged?"),
        (GRID.replace("[4, 1]", "[1, 4]"), 3, "obstacle [1, 4] is off the 5 by 2 map"),
        (GRID.replace("[4, 0]", "[4, 0.5]"), 5, "agents[0].goal[1] must be a whole number"),
        (GRID.replace("[4, 0]", "[4, 0, 1]"), 5, "must be a pair [x, y]"),
        (GRID.replace(", goal: [3, 0]", ""), 6, "agents[1] has no 'goal'"),
        (GRID.replace("a1", '"a\\0"'), 6, "NUL"),
        (GRID.replace("a1", '"a\\ud800"'), 6, "not valid YAML"),
        (GRID.replace("a1", '"a\\r"'), 6, "carriage return"),
        (GRID.replace("a1", "a" * 501), 6, "limit of 500 characters"),
        (GRID.replace("[5, 2]", "[50000, 50000]"), 2, "more than the limit of 4,194,304"),
        (GRID + "capacity: 0\n", 7, "capacity must be at least 1"),
        (GRID + "capacity: 4294967297\n", 7, "at most 2147483647"),
        (GRID + "capacities:\n- {vertex: [0, 0], capacity: 0}\n", 8, "at least 1"),
        (GRID + "capacities:\n" + "- {vertex: [0, 0], capacity: 2}\n" * 2, 9, "given twice"),
        (GRID + "objective: fuel\n", 7, "'sum-of-costs' or 'makespan'"),
        (GRID + "swaps: maybe\n", 7, "true or false"),
        (GRID + "format: 2\nportals: []\n", 7, "upgrade mapfasp"),
        (GRID + "rules: [no_folowing]\n", 7, "did you mean 'no_following'?"),
        (GRID + "facts: |\n  one(1).\n  two(2)).\n", 9, "syntax error"),
        (GRID + "roadmap: {edges: []}\n", 7, "not both"),
        (AGENTS, 1, "needs 'map' or 'roadmap'"),
        ("map: {file: none.map}\n" + AGENTS, 1, "none.map: cannot read"),
        ("map:\n  rows: |\n    ...\n    ..\n" + AGENTS, 4, "row 1 has 2 cells, not 3"),
        ("map:\n  rows: |\n    ...\n    .0.\n" + AGENTS, 4, "cell [1, 1] is '0'"),
        ("map:\n  rows:\n    ...\n    ...\n" + AGENTS, 3, "write 'rows: |'"),
        ("map: {rows: ['...'], dimensions: [1, 3]}\n" + AGENTS, 1, "the map is [3, 1]"),
        (ROADMAP.replace("goal: lab", "goal: labs"), 5, "not a vertex; did you mean 'lab'?"),
        (ROADMAP.replace("lab]", "lab, 3, 1]"), 3, "perhaps a length"),
        (ROADMAP.replace("  edges", "  conflicts: [[0]]\n  edges"), 2, "'conflicts' cannot"),
        (ROADMAP.replace("  edges", "  allow_wait_actions: no\n  edges"), 2, "allow_wait_actions"),
        ("just words\n", 1, "must be a mapping"),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_bad_instances_are_refused_with_line_and_cause(tmp_path, text, line, cause):
    assert_refused(load_instance, saved(tmp_path, "bad.yaml", text), line, cause)


def test_python_values_build_the_same_instance(load):
    data = yaml.safe_load(GRID)
    data["map"] = {"dimensions": (np.int64(5), 2), "obstacles": np.array(data["map"]["obstacles"])}
    assert meaning(build_instance(data)) == meaning(load(GRID))


@pytest.mark.parametrize(
    ("agents", "cause"),
    [
        ([{"name": "\ud800", "start": "a", "goal": "b"}], "half a surrogate pair"),
        ([{"start": "a\0", "goal": "b"}], "NUL"),
        ([{"start": (0.5, 0), "goal": "b"}], r"agents\[0\].start\[0\] must be a whole number"),
        ([{"start": "a", "goal": "b"}] * 100_001, "more than the limit of 100,000"),
    ],
)
def test_bad_python_values_are_refused(agents, cause):
    with pytest.raises(InputError, match=cause):
        build_instance({"roadmap": {"edges": [("a", "b")]}, "agents": agents})


def test_a_written_instance_holds_its_own_rules(tmp_path, load):
    rule = saved(tmp_path, "mine.lp", "% Closed cells.\n\n:- shut(V),\n   at(_,V,_).\n")
    instance = load(GRID + "rules: [no_following, mine.lp]\nfacts: shut((2,1)).\n")
    text = write_instance(instance)
    rule.unlink()
    assert "  - no_following\n" in text
    assert meaning(load(text)) == meaning(instance)


@pytest.mark.filterwarnings("ignore::mapfasp.errors.InputWarning")
@given(st.text(" \t\n%", min_size=1).filter(lambda text: "%" in text))
def test_the_layout_of_a_rule_survives_writing(text):
    instance = build_instance({**yaml.safe_load(GRID), "rules": [{"text": text}]})
    assert build_instance(parse_yaml(write_instance(instance)).value).rules[0].text == text


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("start_time: 3", "A rule holds it back"),
        ("releaseTime: 3", "A rule holds it back"),
        ("deadline: 9", "rules: [deadlines]"),
        ("Speed: 0.5", "pace(a,2)"),
    ],
)
def test_a_key_of_other_software_is_told_its_rule(tmp_path, key, cause):
    path = saved(tmp_path, "i.yaml", GRID.replace("name: a1", key))
    assert_refused(load_instance, path, 6, cause)


def test_the_rule_in_the_message_holds_an_agent_back(tmp_path):
    text = "map: {rows: ..}\nagents: [{name: a, start: [0, 0], goal: [1, 0]%s}]\n"
    with pytest.raises(InputError) as caught:
        load_instance(saved(tmp_path, "i.yaml", text % ", start_time: 3"))
    advice = re.search(r"'(rules: .*)'", caught.value.cause)[1]
    assert solve(load_instance(saved(tmp_path, "i.yaml", text % "" + advice))).cost == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("map: yard.map", "'map: {file: yard.map}'. ITA-CBS2's files"),
        ("map: my maps/a,b.map", '{file: "my maps/a,b.map"}'),
        ("map: |\n  ..@\n  ...", "goes under 'rows'"),
        ("map: ['..@', '...']", "goes under 'rows'"),
        ("roadmap: [[a, b], [b, c]]", "go under 'edges'"),
    ],
)
def test_a_map_without_its_key_is_told_the_key(tmp_path, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        load_instance(saved(tmp_path, "i.yaml", f"{text}\nagents: []\n"))
