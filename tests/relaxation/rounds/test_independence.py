import dataclasses

import pytest

from mapfasp.errors import BackendError
from mapfasp.problem.protocol import Infeasible
from mapfasp.relaxation.mutexes.dilemmas import Dilemmas
from mapfasp.relaxation.rounds.independence import solve_in_rounds
from mapfasp.relaxation.rounds.round import Answer
from mapfasp.settings import Settings
from tests.backends.eager import PASSING
from tests.relaxation.rounds.test_stretches import solve_round
from tests.tiny_instances import Recorder, line, on_edges, with_rule


def widened(instance):
    rounds, progress = [], Recorder()

    def recording(round_):
        rounds.append(round_)
        return solve_round(round_)

    return solve_in_rounds(instance, Settings(), recording, progress), rounds, progress.bounds


def agents_of(round_):
    in_dilemmas = (dilemma.agents for dilemma in round_.dilemmas)
    return tuple(sorted({member.agent for member in round_.members}.union(*in_dilemmas)))


def test_agents_that_meet_nobody_reach_no_round():
    edges = [*line(0, 4), (2, 5), *line(10, 14), (12, 15), *line(20, 24)]
    answer, rounds, _ = widened(on_edges(edges, [(0, 4), (4, 0), (10, 14), (14, 10), (20, 24)]))
    assert answer.cost == 11 + 11 + 4
    assert set(map(agents_of, rounds)) == {(0, 1), (2, 3)}


@pytest.mark.parametrize(
    ("objective", "first", "last"), [("sum-of-costs", 8, 11), ("makespan", 4, 6)]
)
def test_the_bound_rises_from_the_shortest_routes_to_the_optimum(objective, first, last):
    answer, _, bounds = widened(dataclasses.replace(PASSING, objective=objective))
    assert bounds == sorted(bounds) and len(set(bounds)) > 2
    assert (bounds[0], bounds[-1], answer.cost) == (first, last, last)


@pytest.mark.parametrize(
    ("rule", "cost", "exact"),
    [
        (":- at(a,5,_).", 15, set()),
        (":- not at(b,5,_).", 15, set()),
        ("been(T) :- at(b,5,S), time(T), S <= T. :- at(a,3,T), not been(T-2).", 17, {0, 1}),
    ],
)
def test_only_the_agents_that_a_requirement_ties_are_exact(rule, cost, exact):
    edges = [*line(0, 4), (2, 5), *line(10, 14)]
    answer, rounds, _ = widened(with_rule(on_edges(edges, [(0, 4), (4, 0), (10, 14)]), rule))
    assert answer.cost == cost and 5 in answer.routes[1]
    members = [member for each in rounds for member in each.members]
    assert set(map(agents_of, rounds)) == {(0, 1)}
    assert {member.agent for member in members if member.exact} == exact


def test_an_exact_round_within_too_little_slack_is_not_trusted():
    # With a slack of 2 all three agents wait twice. With more, a alone waits five times.
    rule = """
        slow(A,N) :- agent(A), N = (2;5), time(N+1), not move(A,_,_,T) : T = 1..N.
        fine :- slow(a,5).
        fine :- slow(a,2), slow(b,2), slow(c,2).
        :- not fine.
    """
    trips = [(0, 1), (2, 3), (4, 5)]
    answer, _, bounds = widened(with_rule(on_edges(trips, trips), rule))
    assert [len(route) - 1 for route in answer.routes] == [6, 1, 1]
    assert max(bounds) <= answer.cost == 8


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (on_edges([], [(1, 0)], one_way=[(0, 1)]), "agent a cannot reach its goal"),
        (
            with_rule(PASSING, ":- agent(a)."),
            "the facts alone break the rules at test.lp:1",
        ),
        (
            with_rule(PASSING, ":- at(a,5,_).\n\n:- not at(a,5,_)."),
            "agent a cannot reach its goal, even alone, under the rules at test.lp:1, test.lp:3",
        ),
    ],
)
def test_what_the_loop_proves_infeasible(instance, reason):
    assert widened(instance)[0] == Infeasible(reason)


@pytest.mark.parametrize("answer", [None, Answer([[0, 1, 2, 3, 4], [4, 3, 2, 1, 0]], {})])
def test_a_wrong_answer_to_a_round_is_an_error(answer, monkeypatch):
    monkeypatch.setattr(Dilemmas, "behind", lambda *_: ())
    with pytest.raises(BackendError):
        solve_in_rounds(PASSING, Settings(), lambda round_: answer, Recorder())


def test_a_start_that_is_closed_at_time_0_leaves_no_plan():
    answer = widened(with_rule(PASSING, "closed(0,0,0).\n:- closed(V,F,L), at(A,V,F..L)."))[0]
    assert answer.reason.endswith("even alone, under the rules at test.lp:2")
