import dataclasses
import json

import clingo
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from mapfasp.errors import InputError, InputWarning
from mapfasp.formats.instances.loading import build_instance
from mapfasp.formats.plans.registry import PLAN_FORMATS, read_plan, write_plan
from mapfasp.problem.plan import trimmed
from tests.formats.samples import GRID, PLAN, assert_refused, saved

BAY = dataclasses.replace(build_instance(yaml.safe_load(GRID)), name="bay-5-random-3")
ROOMS = build_instance(
    {
        "roadmap": {"edges": [("no", "007"), ("007", 7)]},
        "agents": [{"name": "Zoë 🤖", "start": "no", "goal": 7}],
    }
)

PATHS = (
    "Agent 0: (0,0)->(0,1)->(0,2)->(0,3)->(0,4)->\nAgent 1: (0,1)->(0,2)->(1,2)->(0,2)->(0,3)->\n"
)
VISUALIZER = "0:(0,0),(1,0),\n1:(1,0),(2,0),\n2:(2,0),(2,1),\n3:(3,0),(2,0),\n4:(4,0),(3,0),\n"
HEADER = "map_name,scen_type,type_id,agents,solution_cost,solution_plan,flip_up_down\n"
TRACKER = HEADER + 'bay-5,random,3,2,8,"4r\nrdur",FALSE\n'
MOVE = "occurs(object(robot,{}),action(move,({})),{})"
MOVES = [MOVE.format(1, "1,0", time) for time in (1, 2, 3, 4)] + [
    MOVE.format(2, step, time) for time, step in enumerate(["1,0", "0,1", "0,-1", "1,0"], 1)
]


def schedule(keys):
    states = [[{"x": x, "y": y, "t": t} for t, (x, y) in enumerate(p)] for p in PLAN.values()]
    return {
        "statistics": {"cost": 8, "makespan": 4},
        "schedule": dict(zip(keys, states, strict=True)),
    }


@pytest.fixture
def read(tmp_path):
    def read(text, instance=BAY):
        plan = read_plan(saved(tmp_path, "plan", text), instance)
        return {name: trimmed(path) for name, path in plan.items()}

    return read


@pytest.mark.parametrize(
    ("format", "text"), [("paths", PATHS), ("visualizer", VISUALIZER), ("tracker", TRACKER)]
)
def test_text_is_written_as_its_tool_has_it(format, text):
    assert write_plan(BAY, PLAN, format) == text


def test_a_schedule_is_written_with_its_statistics():
    assert yaml.safe_load(write_plan(BAY, PLAN, "schedule")) == schedule(PLAN)


def test_asprilo_gets_moves_and_an_instance_counted_from_one():
    control = clingo.Control()
    control.add(write_plan(BAY, PLAN, "asprilo"))
    control.ground()
    facts = {str(atom.symbol) for atom in control.symbolic_atoms}
    assert {fact for fact in facts if fact.startswith("occurs")} == set(MOVES)
    assert facts >= {
        "init(object(node,6),value(at,(3,2)))",
        "init(object(robot,2),value(at,(2,1)))",
        "init(object(shelf,2),value(at,(4,1)))",
    }


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"paths": PLAN}),
        json.dumps({"format": 1, "status": "optimal", "Paths": PLAN}).replace("4", '"4"'),
        yaml.dump({"paths": PLAN}),
        yaml.dump(schedule(PLAN)),
        yaml.dump(schedule(["agent0", "agent1"]), default_flow_style=True),
        PATHS,
        PATHS.replace("->\n", "\r\n\r\n").replace(",", ", ").upper().encode("utf-16"),
        "agents=2\nmap_file=bay.map\nstarts=(0,0),(1,0),\nsolution=\n" + VISUALIZER,
        VISUALIZER.replace(")", ",X_PLUS)"),
        ".\n".join(MOVES) + ".\n% " + MOVE.format(1, "1,0", 5),
        f"Answer: 1\n{MOVE.format(1, '0,1', 9)}\nAnswer: 2\n{' '.join(MOVES)}\nSATISFIABLE\n",
        TRACKER,
        TRACKER.replace("rdur", "rudr").replace("FALSE", "true"),
        "sep=;\n" + TRACKER.replace(",", ";").replace("4r", "rrrr").replace("\n", "\r\n").upper(),
        TRACKER + 'bay-5,random,3,1,4,4r,FALSE\nbay-5,even,3,2,2,"r\nr",FALSE\n',
    ],
)
def test_each_tools_plan_is_recognised_and_read(read, text):
    assert read(text) == PLAN


@st.composite
def walks(draw):
    steps = st.sampled_from([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
    plan = {}
    for name, (start, *_) in PLAN.items():
        path = plan[name] = [start]
        for dx, dy in draw(st.lists(steps, max_size=14)):
            path.append((path[-1][0] + dx, path[-1][1] + dy))
    return plan


@pytest.mark.filterwarnings("ignore::mapfasp.errors.InputWarning")
@pytest.mark.parametrize("format", PLAN_FORMATS)
@settings(max_examples=40)
@given(plan=walks())
def test_any_walk_reads_back(read, format, plan):
    assert read(write_plan(BAY, plan, format)) == {name: trimmed(p) for name, p in plan.items()}


@pytest.mark.parametrize("format", ["json", "schedule"])
def test_names_on_a_roadmap_read_back(read, format):
    plan = {"Zoë 🤖": ["no", "007", 7]}
    assert read(write_plan(ROOMS, plan, format), ROOMS) == plan


def test_a_schedule_waits_through_the_times_it_leaves_out(read):
    text = "schedule:\n  agent0: [{v: no, t: 0}, {v: 007, t: 3}]\n"
    assert read(text, ROOMS) == {"Zoë 🤖": ["no", "no", "no", "007"]}


@pytest.mark.parametrize("keys", [("agent0", "agent1"), ("agent1", "agent0")])
def test_the_starts_tell_whether_a_schedule_goes_by_name_or_position(read, keys):
    swapped = build_instance(yaml.safe_load(GRID.replace("a0", "agent1").replace("a1", "agent0")))
    assert read(yaml.dump(schedule(keys)), swapped) == {"agent1": PLAN["a0"], "agent0": PLAN["a1"]}


def test_a_path_too_many_is_kept_for_the_validator(read):
    assert list(read(PATHS + "Agent 2: (0,0)->\n")) == ["a0", "a1", "number 2"]


def test_a_tracker_row_that_is_upside_down_is_pointed_out(read):
    down = build_instance(yaml.safe_load(GRID.replace("[3, 0]", "[2, 1]")))
    with pytest.warns(InputWarning, match="flip_up_down"):
        assert read(TRACKER.replace("rdur", "ru"), down)["a1"][-1] == (2, -1)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("\n", None, "empty"),
        ("hello\n", 1, "not a plan in a known format"),
        ('{"format": 2,\n"paths": {}}', 1, "upgrade mapfasp"),
        ('{"status": "unknown", "paths": null}', 1, "holds no plan (its status is unknown)"),
        ('{"paths": {\n"a0": [[0, 0]],\n"a0": []}}', 3, "given twice"),
        ('{"paths": {\n"a0": [[0, 0],\n[1, 0.5]]}}', 3, "paths.a0[1][1] must be a whole number"),
        ('{"paths": {\n"a0": [[0, 0],', 2, "not valid YAML or JSON"),
        ('{"paths": ' + "[" * 5000, 1, "nesting"),
        ("schedule:\n  a0:\n  - {x: 0, y: 0, t: 1}\n", 3, "t must be 0"),
        ("schedule:\n  a0:\n" + "  - {x: 0, y: 0, t: 0}\n" * 2, 4, "time 0 is given twice"),
        ("schedule:\n  a0: [{v: a, t: 0}, {v: a, t: 3}, {v: a, t: 2}]\n", 2, "comes after time 3"),
        ("clingo version 5.8.0\nSolving...\nUNSATISFIABLE\n", 3, "holds no plan"),
        ("schedule:\n  a0:\n  - {x: 0, t: 0}\n", 3, "needs 'x' and 'y'"),
        ("schedule:\n  a0: [{v: a, t: 0}, {v: a, t: 2000000000}]\n", 2, "limit"),
        (PATHS + "Agent 1: (0,0)->\n", 3, "given twice"),
        (PATHS.replace("(1,2)", "(1;2)"), 2, "expected (row,column)->"),
        (VISUALIZER.replace("3:", "5:"), 4, "expected '3:'"),
        (VISUALIZER.replace("(2,1),", ""), 3, "time 0 has 2"),
        (f"{MOVES[0]}.\n{MOVE.format(1, '0,1', 1)}.", 2, "two moves at time 1"),
        (MOVE.format(3, "0,1", 1), 1, "no robot 3"),
        (MOVE.format(1, "0,1", 0), 1, "first move is at time 1"),
        (MOVE.format(1, "0,1", 999999999), None, "limit"),
        ("occurs(object(robot,1),action(pickup,()),1).", 1, "action(move"),
        (TRACKER.replace("4r", "4x"), 2, "u, d, l, r, w"),
        (TRACKER.replace("4r", "999999999w"), 2, "limit"),
        (TRACKER.replace("4r\n", ""), 2, "is for 2 agents"),
        (TRACKER + TRACKER.removeprefix(HEADER), 4, "both fit"),
        (HEADER, None, "no row is for"),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_bad_plans_are_refused(tmp_path, text, line, cause):
    assert_refused(lambda path: read_plan(path, BAY), saved(tmp_path, "plan", text), line, cause)


@pytest.mark.parametrize("format", ["paths", "visualizer", "asprilo", "tracker"])
def test_grid_formats_refuse_a_roadmap(format):
    with pytest.raises(InputError, match="roadmap"):
        write_plan(ROOMS, {"Zoë 🤖": ["no"]}, format)


@pytest.mark.parametrize("format", ["asprilo", "tracker"])
@pytest.mark.parametrize("path", [[(0, 0), (4, 0)], [(3, 0), (4, 0)]])
def test_formats_of_moves_refuse_a_jump_or_a_wrong_start(format, path):
    with pytest.raises(InputError, match="cannot hold the path of agent a0"):
        write_plan(BAY, {**PLAN, "a0": path}, format)
