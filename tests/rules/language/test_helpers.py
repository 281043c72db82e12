import dataclasses
import itertools
import re

import clingo
import pytest

from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Agent
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import labelled
from mapfasp.resources import MODELS
from mapfasp.rules.language.helpers import helpers
from mapfasp.rules.language.syntax import rule_set
from mapfasp.solving.solve import solve
from mapfasp.validation.rules import plan_facts
from tests.own_backends import PLAIN, python_program
from tests.rules.helpers import BACKENDS, BAY, judged, optimum_up_to, ruled

WAYS = {(0, -1): "north", (1, 0): "east", (0, 1): "south", (-1, 0): "west"}


def expected(name, path, last_time):
    arrival = len(path) - 1
    yield f"_arrival({name},{arrival})"
    yield from (f"_en_route({name},{time})" for time in range(arrival))
    yield from (f"_stays({name},{time})" for time in range(arrival + 1, last_time + 1))
    for time, (before, after) in enumerate(itertools.pairwise(path), start=1):
        if before == after:
            yield from (f"_stays({name},{time})", f"_waits({name},{time})")
        else:
            yield f"_along({name},{asp_term(before)},{asp_term(after)},{time})"
            yield f"_direction({name},{WAYS[after[0] - before[0], after[1] - before[1]]},{time})"


@pytest.mark.parametrize("at_goal", ["stay", "vanish"])
def test_the_helpers_say_what_the_paths_do(at_goal):
    instance = dataclasses.replace(
        BAY, agents=(Agent("a", 1, 2), Agent("b", 4, 4)), at_goal=at_goal
    )
    for routes in itertools.chain.from_iterable(map(PlanLister(instance).plans, range(1, 6))):
        paths = labelled(instance, routes)
        control = clingo.Control(["--warn=none"])
        control.load(str(MODELS / "helpers.lp"))
        control.add("".join((*fact_lines(instance), *plan_facts(instance, [*paths.values()]))))
        control.ground()
        found = {str(a.symbol) for a in control.symbolic_atoms if a.symbol.name.startswith("_")}
        last_time = max(map(len, routes)) - 1 if instance.parks else 0
        assert found == {a for name, path in paths.items() for a in expected(name, path, last_time)}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (":- _arrival(a,T), _arrival(b,T).", 9),
        (":- agent(A), not _waits(A,_).", 10),
        (":- _direction(A,south,T), not _stays(A,T+1).", 9),
    ],
)
def test_every_backend_reads_them(text, optimum, backend):
    assert optimum_up_to(12, ruled(text), backend) == optimum


def test_a_users_backend_gets_them_too(tmp_path):
    instance = ruled(":- not _waits(a,_).")
    assert solve(instance, "encoding", options={"file": str(PLAIN)}).cost == 10
    echo = python_program(tmp_path, "sys.exit(' '.join(json.load(sys.stdin)['rules'])[-60:])")
    result = solve(instance, "program", options={"command": echo, "supports": "rules"})
    assert "_en_route(A,T)" in result.reason


def test_only_what_is_read_is_added():
    assert rule_set(ruled(":- move(A,_,_,9).")).helpers == []
    added = rule_set(ruled(":- _arrival(a,9).")).helpers
    assert {helper.derives[0].signature.name for helper in added} == {"_arrival", "_en_route"}


def test_a_rules_own_predicates_keep_their_meaning():
    own = "arrival(a,9). #defined waits/2. :- not arrival(a,9). :- arrival(a,4). :- stays(_,_)."
    assert judged(ruled(own, ":- not _arrival(a,4).")).legal


def test_blame_falls_on_the_users_line():
    instance = ruled(":- time(9).", "\n:- _direction(A,south,T).")
    (violation,) = judged(instance).violations
    assert (
        violation.message == "the rule at r2.lp:2 is broken by agent b on [2, 0], [2, 1] at time 2"
    )
    assert {(each.file, each.line) for each in rule_set(instance).helpers} == {("r2.lp", 2)}


def test_no_encoding_uses_a_helpers_name():
    encodings = {*MODELS.glob("*.lp"), *MODELS.glob("rounds/*.lp")} - {MODELS / "helpers.lp"}
    used = {name for path in encodings for name in re.findall(r"\b_[a-z]\w*", path.read_text())}
    assert used and used.isdisjoint(signature.name for signature in helpers())
