"""Dilemmas in the rounds of `clingo` and `cpsat`, against `mdd-sat`, which has none."""

import dataclasses
import random
from functools import cache

import pytest

from mapfasp.backends.registry import create_backend
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.instance import Agent
from mapfasp.relaxation.rounds.stretches import Cutter
from tests.backends.bottlenecks import crossing_streams, two_rooms
from tests.in_process import optimum
from tests.tiny_instances import Recorder, line, on_edges, with_rule

pytestmark = pytest.mark.parametrize("backend", ["clingo", "cpsat"])

MOST_DELAY = 12


def streams_with_a_team(seed):
    """Two agents share their goals, which get prices. The others can have dilemmas."""
    instance = crossing_streams(seed)
    team, others = instance.agents[:2], instance.agents[2:]
    goals = [agent.goal for agent in team]
    team = tuple(Agent.with_goals(agent.name, agent.start, goals) for agent in team)
    return dataclasses.replace(instance, agents=team + others)


def rooms_with_a_requirement(seed):
    """One that ties two agents, so that it needs an exact grounding."""
    lead = random.Random(seed).randint(0, 2)
    rule = f"been(T) :- at(b,0,S), time(T), S <= T. :- at(a,1,T), T > 4, not been(T-{lead})."
    return with_rule(two_rooms(seed), rule)


@cache
def reference(generate, seed):
    return optimum(generate(seed), "mdd-sat", MOST_DELAY)


@pytest.mark.parametrize(
    ("generate", "seeds", "least_fired"),
    [
        (two_rooms, 50, 20),
        (crossing_streams, 30, 8),
        (streams_with_a_team, 20, 2),
        (rooms_with_a_requirement, 12, 4),
    ],
)
def test_dilemmas_keep_the_optimum(backend, generate, seeds, least_fired, monkeypatch):
    fired, solve_round = set(), Cutter.solve_round

    def spy(cutter, round_):
        answer = solve_round(cutter, round_)
        if answer is not None and any(answer.charges.values()):
            fired.add(seed)
        return answer

    monkeypatch.setattr(Cutter, "solve_round", spy)
    for seed in range(seeds):
        if not quick_proof(instance := generate(seed)):
            assert optimum(instance, backend, MOST_DELAY) == reference(generate, seed), seed
    assert len(fired) >= least_fired


def test_a_corridor_is_proved_in_one_round_and_without_nodes(backend):
    bays = [(101, 0), (102, 0), (100, 103), (100, 104)]
    instance = on_edges([*line(0, 100), *bays], [(101, 103), (104, 102)])
    progress = Recorder()
    assert create_backend(backend, {}).solve(instance, progress, 0).cost == 102 + 203
    assert progress.figures["rounds"] == 1
    assert progress.figures["variables"] < 600
