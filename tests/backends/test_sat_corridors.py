"""Target reasoning and dilemmas, against `mdd-sat`, which has neither."""

import itertools
import random

from mapfasp.backends.registry import create_backend
from mapfasp.backends.sat.conflicts import targets
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.relaxation.mutexes.dilemmas import Dilemmas
from mapfasp.settings import Settings
from tests.backends.bottlenecks import RULES, two_rooms
from tests.in_process import optimum
from tests.tiny_instances import Recorder, line, on_edges, with_rule


def corridors(seed):
    """A long way with side branches and perhaps a ring. Some agents end on it early."""
    rng = random.Random(seed)
    length = rng.randint(6, 11)
    edges, size = line(0, length), length + 1
    for _ in range(rng.randint(2, 4)):
        edges.append((rng.randrange(1, size), size))
        size += 1
    one_way = []
    if rng.random() < 0.5:
        ring = [rng.randrange(2), *range(size, size + rng.randint(length, length + 6)), length]
        (edges if rng.random() < 0.6 else one_way).extend(itertools.pairwise(ring))
    starts = [0, *rng.sample(range(length // 2, size), rng.randint(1, 2))]
    goals = [length, *rng.sample(range(length // 2, length), len(starts) - 1)]
    instance = on_edges(
        edges,
        list(zip(starts, goals, strict=True)),
        one_way=one_way,
        own_capacities={v: 2 for v in range(size) if rng.random() < 0.1},
        objective=rng.choice(["sum-of-costs"] * 3 + ["makespan"]),
        swaps=rng.random() < 0.15,
        at_goal=rng.choice(["stay"] * 5 + ["vanish"]),
    )
    return with_rule(instance, rng.choice(RULES)) if rng.random() < 0.25 else instance


def test_target_reasoning_keeps_the_optimum(monkeypatch):
    jumps, post = [], targets.Targets.post

    def spy(*arguments):
        jumps.append(post(*arguments))
        return jumps[-1]

    monkeypatch.setattr(targets.Targets, "post", spy)
    settings, fired = Settings(least_target_delay=2, bypass_budget=30), 0
    for seed in range(80):
        if not quick_proof(instance := corridors(seed)):
            jumps.clear()
            expected = optimum(instance, "mdd-sat", 10)
            assert optimum(instance, "sat", 10, settings=settings) == expected, seed
            fired += any(jumps)
    assert fired >= 20


def test_dilemmas_keep_the_optimum(monkeypatch):
    jumps, behind = [], Dilemmas.behind

    def spy(dilemmas, conflicts, deadlines):
        for agents, later, _ in (found := list(behind(dilemmas, conflicts, deadlines))):
            jumps.append(min(due - deadlines[a] for a, due in zip(agents, later, strict=True)) + 1)
        return found

    monkeypatch.setattr(Dilemmas, "behind", spy)
    leaps = 0
    for seed in range(80):
        if not quick_proof(instance := two_rooms(seed)):
            jumps.clear()
            assert optimum(instance, "sat", 14) == optimum(instance, "mdd-sat", 14), seed
            leaps += max(jumps, default=0) >= 3
    assert leaps >= 25


def test_a_corridor_is_proved_in_one_step_and_without_nodes():
    bays = [(101, 0), (102, 0), (100, 103), (100, 104)]
    instance = on_edges([*line(0, 100), *bays], [(101, 103), (104, 102)])
    progress = Recorder()
    assert create_backend("sat", {}).solve(instance, progress, 0).cost == 102 + 203
    assert progress.figures["refinements"] == 1
    assert progress.figures["variables"] < 600


def test_a_long_wait_beside_a_goal_is_proved_without_nodes():
    instance = on_edges([*line(0, 300), (290, 301)], [(0, 300), (301, 290)])
    progress = Recorder()
    assert create_backend("sat", {}).solve(instance, progress, 0).cost == 300 + 291
    assert progress.figures["variables"] < 600
