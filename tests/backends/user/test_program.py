import json
import re

import pytest

from mapfasp import InputError, build_instance, crosscheck, load_instance, solve
from tests.own_backends import CASES, JOINT_SEARCH, ROOT, python_program

STEP = {"roadmap": {"edges": [["hall", "lab"]]}, "agents": [{"start": "hall", "goal": "lab"}]}
ANSWER = {"status": "optimal", "cost": 1, "paths": [[0, 1]]}


def run(command, instance=None, **options):
    instance = instance or build_instance(STEP)
    return solve(instance, "program", options={"command": command, **options}, assist=False)


def printing(folder, text):
    return python_program(folder, f"print({text!r})")


def test_the_example_program_answers():
    assert run(JOINT_SEARCH, load_instance(CASES / "parked_takes_a_place.yaml")).cost == 12
    assert run(JOINT_SEARCH, load_instance(CASES / "odd_permutation.yaml")).status == "infeasible"


def test_the_request_is_the_documented_one(tmp_path):
    source = "print(json.dumps({'status': 'infeasible', 'reason': sys.stdin.read()}))"
    page = (ROOT / "docs" / "checking-encodings.md").read_text()
    documented = re.search(r'```json\n(\{"format".*?)```', page, re.DOTALL)[1]
    assert json.loads(run(python_program(tmp_path, source)).reason) == json.loads(documented)


def test_log_lines_indented_json_and_figures_are_understood(tmp_path):
    text = f'thinking\n{{"lower_bound": 1, "clauses": 7}}\n{json.dumps(ANSWER, indent=2)}\nbye'
    result = run(printing(tmp_path, text))
    assert (result.status, result.paths) == ("optimal", {"a0": ["hall", "lab"]})
    assert result.stats["clauses"] == 7


def test_goal_sets_reach_only_a_program_that_supports_them(tmp_path):
    source = "print(json.dumps({'status': 'infeasible', 'reason': sys.stdin.read()}))"
    command = python_program(tmp_path, source)
    agents = [{"start": "hall", "goals": "any"}, {"start": "lab", "goal": "lab"}]
    instance = build_instance(STEP | {"agents": agents})
    assert "goal_sets" in run(command, instance, supports="makespan,rules").stats["unsupported"]
    assert json.loads(run(command, instance, supports="goal_sets").reason)["agents"] == [
        {"name": "a0", "start": 0, "goals": [0, 1]},
        {"name": "a1", "start": 1, "goals": [1]},
    ]


def test_a_feature_reaches_only_a_program_that_supports_it(tmp_path):
    command, instance = (
        printing(tmp_path, json.dumps(ANSWER)),
        build_instance(STEP | {"swaps": True}),
    )
    assert "swaps" in run(command, instance).stats["unsupported"]
    assert run(command, instance, supports="vanish,swaps").status == "optimal"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"status": "done"}, "status is 'done'"),
        ({"cost": "1"}, "not a whole number"),
        ({"cost": 2}, "its plan costs 1"),
        ({"paths": {"a0": [0, 1]}}, "not a list of 1 paths"),
        ({"paths": [["hall", "lab"]]}, "vertex numbers from 0 to 1"),
        ({"paths": [[0, -1]]}, "vertex numbers from 0 to 1"),
        ({"paths": [[0]]}, "illegal"),
    ],
)
def test_a_bad_answer_is_an_error(change, cause, tmp_path):
    result = run(printing(tmp_path, json.dumps(ANSWER | change)))
    assert result.status == "error"
    assert cause in result.reason


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("pass", "printed no 'status'"),
        (f"print({ANSWER!r})", "not JSON"),
        (f"print(json.dumps({ANSWER!r})); sys.exit('no licence')", "exit code 1: no licence"),
    ],
)
def test_a_failed_run_is_an_error(source, cause, tmp_path):
    assert cause in run(python_program(tmp_path, source)).reason


@pytest.mark.parametrize(
    ("command", "supports", "cause"),
    [
        ("", "", "needs a command"),
        ("'open", "", "cannot be split"),
        ("./no-such-solver", "", "missing or not executable"),
        (JOINT_SEARCH, "swap", "did you mean 'swaps'"),
    ],
)
def test_bad_options_are_refused(command, supports, cause):
    with pytest.raises(InputError, match=cause):
        run(command, supports=supports)


def test_the_documented_class_takes_part_through_an_entry_point(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "checking-encodings.md").read_text()
    (tmp_path / "my_solver.py").write_text(
        re.search(r"```python\n(from mapfasp.*?)```", page, re.S)[1]
    )
    metadata = tmp_path / "my_solver-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: my-solver\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[mapfasp.backends]\nmine = my_solver:Selfish\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert crosscheck(build_instance(STEP), ["sat", "mine"]).outcome == "agree"
    (fault,) = crosscheck(load_instance(CASES / "passing_place.yaml"), ["sat", "mine"]).faults
    assert (fault.backend, fault.kind) == ("mine", "illegal-plan")
