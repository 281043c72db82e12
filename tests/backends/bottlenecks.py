"""Seeded instances in which agents are bound to meet: in rectangles, corridors and doors."""

import itertools
import random

import numpy as np

from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.search.distances import UNREACHABLE, Distances
from tests.tiny_instances import line, on_edges, with_rule

RULES = [
    ":- move(A,U,V,T), move(A,V,U,T+1).",
    ":- move(b,_,_,T), move(b,_,_,T+1), T < 4.",
    ":- move(A,_,V,T), at(B,V,T-1), A != B, capacity(V,1).",
    ":- not time(3).",
]


def crossing_streams(seed, side=9):
    """Agents on one diagonal, bound for the far corner, so that they share whole rectangles."""
    draw = random.Random(seed)
    while True:
        free = np.array([[draw.random() > 0.06 for _ in range(side)] for _ in range(side)])
        graph = Graph.from_grid(free)
        near = [v for v in range(graph.size) if sum(graph.label(v)) in (3, 4)]
        far = [v for v in range(graph.size) if sum(graph.label(v)) >= 2 * side - 7]
        if draw.random() < 0.3:
            edges = np.stack([graph.sources, graph.targets], axis=1)
            kept = edges[[draw.random() > 0.08 for _ in edges]]
            graph = Graph.from_edges(graph.labels(range(graph.size)), kept)
        trips = zip(draw.sample(near, 5), draw.sample(far, 5), strict=True)
        instance = Instance(
            graph,
            tuple(Agent(f"a{i}", *trip) for i, trip in enumerate(trips)),
            own_capacities=dict.fromkeys(draw.sample(range(graph.size), draw.choice([0, 4])), 2),
            objective=draw.choice(["sum-of-costs"] * 4 + ["makespan"]),
            swaps=draw.random() < 0.2,
            at_goal=draw.choice(["stay", "stay", "vanish"]),
        )
        if max(Distances(instance).shortest) < UNREACHABLE:
            return instance


def two_rooms(seed):
    """Agents change rooms through a corridor or a door, which may have a way round or a bay."""
    rng = random.Random(seed)
    length = rng.randint(1, 6)
    edges, size, rooms = line(0, length), length + 1, []
    for door in (0, length):
        room = list(range(size, size := size + rng.randint(2, 4)))
        edges += [(door, vertex) for vertex in room[:2]]
        edges += itertools.pairwise(room)
        rooms.append(room)
    one_way = []
    if rng.random() < 0.4:
        way = [rooms[0][-1], *range(size, size := size + rng.randint(3, 9)), rooms[1][-1]]
        (edges if rng.random() < 0.5 else one_way).extend(itertools.pairwise(way))
    if rng.random() < 0.2:
        edges.append((rng.randint(0, length), size))
    trips = [
        trip
        for here, there in (rooms, rooms[::-1])
        for trip in zip(rng.sample(here, rng.randint(1, 2)), rng.sample(there, 2), strict=False)
    ]
    instance = on_edges(
        edges,
        trips[:3],
        one_way=one_way,
        own_capacities={v: 2 for v in range(size) if rng.random() < 0.1},
        objective=rng.choice(["sum-of-costs"] * 5 + ["makespan"]),
        swaps=rng.random() < 0.15,
        at_goal=rng.choice(["stay"] * 3 + ["vanish"]),
    )
    return with_rule(instance, rng.choice(RULES)) if rng.random() < 0.35 else instance
