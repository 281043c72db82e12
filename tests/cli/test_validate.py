import json

import pytest

from mapfasp.cli.main import main
from tests.formats.samples import GRID, PLAN, saved

COLLIDING = {**PLAN, "a1": [(1, 0), (2, 0), (3, 0)]}


@pytest.fixture
def validate(tmp_path, capsys):
    def run(plan, *options):
        files = saved(tmp_path, "bay.yaml", GRID), saved(tmp_path, "plan.json", json.dumps(plan))
        return main(["validate", *map(str, (*files, *options))]), *capsys.readouterr()

    return run


def test_a_legal_plan_gets_its_recomputed_cost(validate):
    answer = validate({"paths": PLAN, "cost": 1}, "--objective", "makespan")
    assert answer == (0, "legal: cost 4 (sum of costs 8, makespan 4)\n", "")


def test_a_violation_says_what_who_where_and_when(validate):
    code, output, _ = validate({"paths": COLLIDING})
    assert code == 1
    assert "capacity: agents a0, a1 are on [3, 0] at time 3" in output
    code, output, _ = validate({"paths": COLLIDING}, "--json")
    verdict = json.loads(output)
    assert (code, verdict["legal"], verdict["cost"]) == (1, False, 6)
    (found,) = verdict["violations"]
    assert (found["agents"], found["vertices"], found["times"]) == (["a0", "a1"], [[3, 0]], [3])


def test_instance_options_change_the_verdict(validate, tmp_path):
    assert validate({"paths": COLLIDING}, "--capacity", 2)[0] == 0
    assert validate({"paths": COLLIDING}, "--at-goal", "vanish")[0] == 0
    swapping = {**PLAN, "a1": [(1, 0), (0, 0), (1, 0), (2, 0), (3, 0)]}
    assert [validate({"paths": swapping}, flag)[0] for flag in ("--swaps", "--no-swaps")] == [0, 1]
    rule = saved(tmp_path, "no_bay.lp", "% The bay is shut.\n:- at(A,(2,1),T).\n")
    code, output, _ = validate({"paths": PLAN}, "--rule", rule)
    assert code == 1
    assert "no_bay.lp:2" in output


def test_a_plan_for_the_first_agents_gets_a_hint(validate):
    code, _, errors = validate({"paths": {"a0": PLAN["a0"]}})
    assert code == 1
    assert "--agents 1" in errors
    assert validate({"paths": {"a0": PLAN["a0"]}}, "--agents", 1)[0] == 0


def test_a_rule_that_grounds_without_end_gives_no_verdict(validate, tmp_path):
    rule = saved(tmp_path, "endless.lp", "n(0). n(X+1) :- n(X).\n:- n(X), at(a0,(2,1),X).\n")
    code, output, errors = validate({"paths": PLAN}, "--rule", rule, "--time-limit", 0.3, "--json")
    assert (code, json.loads(output)["legal"]) == (4, None)
    assert "time limit" in errors


def test_a_bad_plan_file_is_bad_input(validate):
    code, output, errors = validate({"paths": {"a0": 3}})
    assert (code, output) == (2, "")
    assert errors.endswith("plan.json:1: paths.a0 must be a list, not '3'\n")
