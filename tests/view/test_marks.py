import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from mapfasp import InputWarning, Result, build_instance, draw, load_instance, solve
from mapfasp.rules.language.loading import builtin_names, builtin_source, load_rule
from mapfasp.view.marks.finding import marks_of
from mapfasp.view.marks.terms import SHAPES
from tests.own_backends import ROOT
from tests.rules.helpers import BAY, ruled
from tests.view.test_drawing import texts

PAGE = (ROOT / "docs" / "viewer.md").read_text()
PLAN = {"a": [(x, 0) for x in range(5)], "b": [(1, 0), (2, 0), (2, 1), (2, 0), (3, 0)]}
FOR_EVER = 2**31 - 1


def marked(*rules, plan=PLAN, seconds=20):
    return marks_of(ruled(*rules), plan, seconds, None)


def caption(instance, plan):
    return " ".join(texts(draw(instance, plan).svg()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_rule_marks_its_example_and_no_solver_sees_that(name):
    instance = load_instance(ROOT / "instances" / "rules" / f"{name}.yaml")
    marks = marks_of(instance, solve(instance).paths, 20, None)
    assert bool(marks) == (name not in ("no_following", "no_u_turns"))
    text = load_rule(name, Path()).text
    cut = builtin_source(name).removeprefix(text)
    assert "#show mark" not in text
    assert re.fullmatch(r"(\n% For the viewer\.\n((#show|    ).*\n)+)?", cut)


def test_the_page_has_every_shape_and_its_example_works():
    assert re.findall(r"^\| `(?!mark)(\w+\(.*?\))` \|", PAGE, re.MULTILINE) == [
        f"{name}({','.join(parts)})" for name, parts in SHAPES.items()
    ]
    marks = marked(re.search(r"```prolog\n(.*?)```", PAGE, re.DOTALL)[1])
    assert {(m.shape, m.label, m.vertices, m.agent, m.spans) for m in marks} == {
        ("area", "wet floor", (1,), None, None),
        ("area", "wet floor", (2,), None, None),
        ("tag", "slipping", (), 0, ((1, 2),)),
        ("tag", "slipping", (), 1, ((0, 1), (3, 3))),
    }


def test_a_mark_sees_constants_choices_and_shown_atoms():
    rule = "#const n = 3.\n{ on }. :- not on.\nmark(pin((n,0),n),(gate,n)) :- on.\n#show mark/2."
    (mark,) = marked(rule + " #show other. % the end")
    assert (mark.vertices, mark.text, mark.label) == ((3,), "3", "gate 3")


def test_a_heading_lasts_until_the_next():
    marks = marked("#show mark(heading(a,east),h,(0;4)). #show mark(heading(a,(0,1)),h,2).")
    spans = {mark.direction: mark.spans for mark in marks}
    assert spans == {(1, 0): ((0, 1), (4, FOR_EVER)), (0, 1): ((2, 3),)}


@pytest.mark.parametrize("rule", [":- at(a,_,_).", "1 { p : agent(nobody) } :- at(a,_,_)."])
@pytest.mark.parametrize("plan", [PLAN, {}, {"a": [(0, 0), (9, 9), "hall"], "nobody": []}])
def test_an_illegal_or_missing_plan_is_marked_too(rule, plan):
    (mark,) = marked(f"{rule} #show mark(body(a,V),x) : at(a,V,0).", plan=plan)
    assert mark.vertices == (0,)


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("mark(aera((0,0)),x)", "did you mean 'area'"),
        ("mark(area((0,1)),x)", "no vertex (0,1)"),
        ("mark(area(0,0),x)", "this shape is area(V)"),
        ("mark(tag(z,1),x)", "no agent z"),
        ("mark(heading(a,up),x)", "a direction is north"),
        ("mark(area((0,0)),x,soon)", "a time is a whole number"),
        ("mark(area((0,0)))", "a mark is mark(Shape,Label)"),
        ("mark(area((0,0)),a+1)", "undefined"),
        ("mark(area(V),x)", "unsafe variable V"),
        ("mark(area(@f()),x)", "may not run code"),
    ],
)
def test_a_faulty_mark_is_a_warning_with_its_place(term, cause):
    with pytest.warns(InputWarning, match=rf"r2\.lp:2: .*{re.escape(cause)}"):
        assert marked("p.\n", f":- not p.\n#show {term}.\n") == []


def test_endless_marks_stop_at_the_limit_and_cost_a_solve_nothing():
    rule = ":- at(a,(2,1),_).\n#show mark(area((0,0)),X) : X = 1..2000000000."
    assert solve(ruled(rule), time_limit=20).cost == 8
    with pytest.warns(InputWarning, match="time limit.*not drawn"):
        assert marked(rule, seconds=0.2) == []


@pytest.mark.filterwarnings("ignore:.*no rule")
def test_the_picture_has_a_legend_coordinates_and_texts_that_stay_text():
    facts = '#show mark(cross((1,0)),"</svg>",2,3). #show mark(pin((0,0),"<&"),p).'
    instance = build_instance({"map": {"dimensions": [3, 1]}, "agents": [], "facts": facts})
    assert {"</svg>", "<&", "2-3", "0", "2"} <= set(texts(draw(instance).svg()))


def test_the_caption_says_what_is_proved(tmp_path):
    result = Result(status="optimal", backend="sat", cost=8, lower_bound=8, paths=PLAN)
    assert "· proved optimal" in caption(BAY, result)
    assert "lower bound 6, gap 33.3%" in caption(BAY, replace(result, lower_bound=6))
    assert "not proved optimal" in caption(BAY, PLAN)
    assert "no plan" in caption(BAY, Result(status="infeasible", backend="sat"))
    file = tmp_path / "plan.json"
    file.write_text(json.dumps(result.to_json()))
    assert "proved optimal, by its file" in caption(BAY, file)
    assert "not proved optimal" in caption(replace(BAY, objective="makespan"), file)
