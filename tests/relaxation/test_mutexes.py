"""Mutex propagation, against a search through the two agents' joint positions."""

import itertools
import random
from dataclasses import replace

import numpy as np

from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.relaxation.bypass.traffic import Traffic
from mapfasp.relaxation.mutexes.bit_matrix import BitMatrix
from mapfasp.relaxation.mutexes.dilemmas import Dilemmas
from mapfasp.relaxation.mutexes.search import PairSearch
from mapfasp.search.distances import Distances
from tests.tiny_instances import random_instance

GONE = None


def can_keep(instance, pair, deadlines):
    def steps(agent, deadline, here, time):
        goal = instance.agents[agent].goal
        if here is GONE:
            return [GONE]
        options = [here, *instance.graph.successors(here)] if time <= deadline else []
        options = [there for there in options if time < deadline or there == goal]
        return options + [goal if instance.parks else GONE] * (here == goal)

    places = {tuple(instance.agents[agent].start for agent in pair)}
    for time in range(1, max(deadlines) + 2):
        places = {
            (x, y)
            for u, v in places
            for x, y in itertools.product(*map(steps, pair, deadlines, (u, v), (time, time)))
            if not (x == y and x is not GONE and instance.capacity[x] == 1)
            and not (x != y and (x, y) == (v, u) and not instance.swaps)
        }
    return bool(places)


def tiny_instances():
    for seed in range(400):
        instance = random_instance(seed, most_vertices=9, most_agents=3, extra_edges=2)
        if len(instance.agents) > 1 and not quick_proof(instance):
            yield seed, replace(instance, objective="sum-of-costs")


def open_field(seed, side=14):
    """Slices here are wider than a word of the matrix, once there is slack."""
    rng = random.Random(seed)
    free = np.array([[rng.random() > 0.04 for _ in range(side)] for _ in range(side)])
    ends = [(0, 2), (side - 1, side - 3), (2, 0), (side - 3, side - 1)]
    if seed % 2:
        free[:, side - 4], ends[3] = False, (side - 1, side - 1)
        free[side - 3, side - 5 : side - 2] = True
    for x, y in ends:
        free[y, x] = True
    graph = Graph.from_grid(free)
    a, a_goal, b, b_goal = map(graph.find, ends)
    return Instance(graph, (Agent("a", a, a_goal), Agent("b", b, b_goal)))


def is_blocked(search, deadlines, first=0):
    mdds, last = map(search.mdd, (0, 1), deadlines), max(deadlines) + 1
    return search.propagation.time_blocked(*mdds, first, last, last, 10**9) is not None


def test_propagation_from_the_start_is_exact_and_from_a_later_time_it_is_sound():
    blocked = blocked_later = 0
    for seed, instance in tiny_instances():
        rng, distances = random.Random(seed), Distances(instance)
        search = PairSearch(distances)
        for _ in range(4):
            deadlines = [length + rng.randrange(4) for length in distances.shortest[:2]]
            possible = can_keep(instance, (0, 1), deadlines)
            assert is_blocked(search, deadlines) != possible, seed
            later = is_blocked(search, deadlines, first=rng.randint(0, max(deadlines)))
            assert not (later and possible), seed
            blocked, blocked_later = blocked + (not possible), blocked_later + later
    assert blocked > 100 and blocked_later > 30


def test_rectangles_and_doors_in_open_space():
    for seed in range(6):
        distances = Distances(open_field(seed))
        search = PairSearch(distances)
        assert is_blocked(search, distances.shortest), seed
        for slack in (3, 0), (3, 3):
            assert not is_blocked(search, list(np.add(distances.shortest, slack).tolist())), seed


def test_every_dilemma_is_one():
    found = grown = 0
    for seed, instance in tiny_instances():
        distances = Distances(instance)
        conflicts = Traffic(instance, distances).conflicts()
        for pair, deadlines, _ in Dilemmas(PairSearch(distances)).behind(
            conflicts, distances.shortest
        ):
            assert not can_keep(instance, pair, deadlines), seed
            found += 1
            grown += sum(deadlines) > sum(distances.shortest[agent] for agent in pair)
    assert found > 60 and grown > 40


def test_transposing_bits():
    rng = np.random.default_rng(0)
    for rows, columns in rng.integers(1, 100, (30, 2)).tolist():
        bits = rng.random((rows, columns)) < 0.3
        source, target = BitMatrix(128), BitMatrix(128)
        for row, column in itertools.product(range(128), repeat=2):
            target.set(row, column)
            if row >= rows or (column < columns and bits[row, column]):
                source.set(row, column)
        assert source.transpose(rows, columns, target) == bits.any()
        width = -(-rows // 32) * 32
        found = [[target.has(x, y) for y in range(width)] for x in range(columns)]
        assert found == np.pad(bits.T, ((0, 0), (0, width - rows))).tolist()
