import json

import pytest

from mapfasp import solve
from mapfasp.cli.main import main
from mapfasp.view.marks.evaluation import evaluate
from tests.tiny_instances import line, on_edges, with_rule

APART = on_edges([*line(0, 2), (1, 3), *line(4, 5)], [(0, 2), (4, 5)])
TASK = """
    #const place = 3.
    { serves(A,place) : agent(A) } = 1.
    :- serves(A,V), not at(A,V,_).
    -late(A) :- agent(A), not move(A,_,_,2).
    #show serves/2. #show -late/1. #show ("done at",T) : serves(A,V), at(A,V,T).
    #show mark(area(V),"task") : serves(_,V).
"""


@pytest.mark.parametrize("backend", ["sat", "clingo", "cpsat", "mdd-sat", "smt-cbs", "exhaustive"])
def test_every_backend_shows_the_same(backend):
    result = solve(with_rule(APART, TASK), backend, assist=False)
    assert result.cost == 5
    assert sorted(result.shown) == ['("done at",2)', "-late(b)", "serves(a,3)"]
    assert result.to_json()["shown"] == result.shown


def test_the_viewer_draws_the_choice_that_is_shown():
    rule = "{ pick(V) : vertex(V) } = 1. #show V : pick(V). #show mark(area(V),V) : pick(V)."
    instance = with_rule(APART, rule)
    result = solve(instance)
    (mark,), _ = evaluate(instance, list(result.paths.values()))
    assert [mark.label] == result.shown


@pytest.mark.parametrize("rule", ["p.", "p. #show.", '#show mark(area(1),"here").'])
def test_nothing_is_shown_unasked(rule):
    assert solve(with_rule(APART, rule)).shown is None


def test_a_show_that_cannot_be_evaluated_leaves_the_plan_and_the_drawing():
    instance = with_rule(APART, '#show mark(area(1),"here").\n#show X : not agent(X).')
    result = solve(instance)
    assert (result.status, result.cost, result.shown) == ("optimal", 3, None)
    assert "test.lp:2: unsafe variable X" in result.stats["shown_failure"]
    assert len(evaluate(instance, list(result.paths.values()))[0]) == 1


def test_the_command_prints_and_writes_them(tmp_path, capfd):
    file, plan = tmp_path / "one.yaml", tmp_path / "plan.json"
    file.write_text(
        "map: {rows: ..}\nagents: [{name: a, start: [0, 0], goal: [1, 0]}]\n"
        "facts: '#show heads(A,D,T) : _direction(A,D,T).'\n"
    )
    assert main(["solve", str(file), "-o", str(plan)]) == 0
    assert "shown:        heads(a,east,1)" in capfd.readouterr().out
    assert json.loads(plan.read_text())["shown"] == ["heads(a,east,1)"]
    assert main(["validate", str(file), str(plan)]) == 0
