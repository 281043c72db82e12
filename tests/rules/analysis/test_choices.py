"""Choices from the facts alone: the order of their outcomes, and the optimum over all of them."""

import itertools
from dataclasses import replace

import pytest

from mapfasp import build_instance
from mapfasp.planner.incumbents import Incumbent, improving_plans
from mapfasp.problem.protocol import Optimum
from mapfasp.relaxation.outcomes import GivenUp, best_outcome
from mapfasp.rules.analysis import timetables
from mapfasp.rules.analysis.choices.options import Options
from mapfasp.rules.analysis.choices.outcomes import choices_of
from mapfasp.search.cheapest_outcomes import Outcome, cheapest_outcomes
from mapfasp.search.space import SearchSpace
from mapfasp.settings import DEFAULTS
from tests.in_process import Watch, optimum
from tests.rules.analysis.test_relaxations import GRID
from tests.rules.analysis.test_rule_check import solved
from tests.rules.helpers import judged
from tests.tiny_instances import with_rule

TASKS = "task(1,(0,1),(1,0)). task(2,(2,0),(1,1)). "
SHARED_OUT = "1 { does(A,J) : agent(A) } 1 :- task(J,_,_). "
CARRIED = """picked(J,T) :- does(A,J), task(J,P,_), at(A,P,T).
    delivered(J) :- does(A,J), task(J,_,D), picked(J,S), at(A,D,T), S < T.
    :- task(J,_,_), not delivered(J)."""
WORDINGS = [
    TASKS + SHARED_OUT + CARRIED,
    TASKS + SHARED_OUT + ":- does(A,J), task(J,_,D), not at(A,D,_). :- does(A,1), does(A,2).",
    TASKS + "done(J) :- task(J,P,D), at(A,P,S), at(A,D,T), S < T. :- task(J,_,_), not done(J).",
    "point((0,1);(1,1);(1,0)). :- point(V), not move(_,V,_,_).",
    TASKS + SHARED_OUT + CARRIED + ":- move(A,U,V,T), move(A,V,U,T+1).",
]


def outcomes_of(instance):
    return cheapest_outcomes(choices_of(instance, DEFAULTS))


@pytest.mark.parametrize("text", WORDINGS)
def test_each_outcome_comes_once_with_the_costs_of_its_own_state_graphs(text):
    instance = with_rule(GRID, text)
    outcomes = list(outcomes_of(instance))
    bounds = [outcome.bound for outcome in outcomes]
    assert bounds == sorted(bounds) and bounds[0] < bounds[-1]
    assert len({outcome.instance.rules for outcome in outcomes}) == len(outcomes)
    assert len(outcomes) == len(list(choices_of(instance, DEFAULTS).outcomes()))
    for outcome in outcomes:
        assert outcome.costs == SearchSpace(outcome.instance).distances.shortest


@pytest.mark.parametrize(
    ("text", "backend"), list(zip(WORDINGS, ["sat", "clingo", "cpsat"] * 2, strict=False))
)
def test_the_optimum_is_that_of_the_plain_encoding(text, backend):
    for settings in ({}, {"at_goal": "vanish", "objective": "makespan"}):
        instance = replace(with_rule(GRID, text), **settings)
        expected = optimum(instance, "clingo", 8, shortcuts="off")
        assert optimum(instance, backend, 8) == expected is not None


def test_an_outcome_without_a_plan_does_not_hold_up_the_others():
    # Only b can serve: for a, which is nearer, it would have to be in two places at once.
    rule = """1 { does(A) : agent(A) } 1. :- does(b), not at(b,(0,0),_).
        :- does(a), at(a,V,T), not at(b,V,T)."""
    assert optimum(with_rule(GRID, rule), "sat", 40) == 6


def test_outcomes_that_are_many_and_alike_are_left_to_the_solver():
    rule = "1 { lane(U,V); lane(V,U) } 1 :- edge(U,V), U < V. :- move(_,U,V,_), lane(V,U)."
    assert outcomes_of(instance := with_rule(GRID, rule)) is None
    assert optimum(instance, "sat", 4) == 4


def test_the_planner_has_a_plan_where_the_options_are_too_many():
    agents = [{"start": [0, y], "goals": "any"} for y in range(8)]
    scene = build_instance({"map": {"dimensions": [4, 8]}, "agents": agents})
    instance = with_rule(scene, "task(Y,(1,Y),(3,Y)) :- Y = 0..7. " + SHARED_OUT + CARRIED)
    assert outcomes_of(instance) is None
    first = next(each for each in improving_plans(instance, 0) if isinstance(each, Incumbent))
    # The optimum is 24. A first plan need not have the best outcome.
    assert (verdict := judged(instance, first.routes)).legal and verdict.cost <= 30


def test_costs_that_an_outcome_contradicts_are_given_up(monkeypatch):
    instance, true = with_rule(GRID, WORDINGS[1]), Options.agent_graphs
    right, _ = solved(instance, "sat")
    slow = SearchSpace(with_rule(GRID, ":- move(_,_,_,T), T < 4.")).analysis.agent_graphs
    monkeypatch.setattr(Options, "agent_graphs", lambda *given: true(*given) and slow)
    cost, evidence = solved(instance, "sat")
    assert cost == right and evidence.stats["mismatches"]


def test_the_check_catches_a_state_graph_in_which_no_task_can_be_done(monkeypatch):
    scene = {"map": {"dimensions": [5, 5]}, "agents": [{"start": [0, 0], "goal": [1, 0]}]}
    text = "task(1,(0,4),(4,2)). does(A,1) :- agent(A). " + CARRIED
    # This takes the copy of `picked` for a timetable that never holds.
    monkeypatch.setattr(timetables, "is_timetable", lambda _, x: x.name.startswith("picked'"))
    analysis = SearchSpace(with_rule(build_instance(scene), text)).analysis
    assert analysis.mismatches and not analysis.in_states


def test_outcomes_without_a_plan_do_not_make_each_other_dearer():
    reached = []

    def solve(number, progress):
        progress.space = None
        if number == 9:
            return Optimum([], 2)
        for bound in itertools.count(2):
            reached.append(bound)
            progress.bound(bound)

    outcomes = (Outcome(2, [], number, frozenset()) for number in range(10))
    best, _ = best_outcome(outcomes, solve, Watch(2))
    assert best.cost == 2 and max(reached) < 20


def test_an_endless_automaton_is_not_explored_again_for_each_outcome():
    counter = """n(A,0,T) :- move(A,_,_,T). n(A,N-1,T) :- n(A,N,T-1), _stays(A,T).
        :- move(A,_,_,T), n(A,-2,T-1). 1 { s(A) : agent(A) } 1. :- s(A), move(A,_,_,1)."""
    instance = with_rule(GRID, counter)

    def solve(settled, progress):
        progress.searching(SearchSpace(settled))
        pytest.fail("the search went on")

    choices = choices_of(instance, DEFAULTS)
    assert cheapest_outcomes(choices) is None
    outcomes = (Outcome(0, [], choices.settled(x), frozenset()) for x in choices.outcomes())
    with pytest.raises(GivenUp):
        best_outcome(outcomes, solve, Watch(99))
