"""The plan atoms that some rules can read of some agents, within a delay for each."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from mapfasp.problem.instance import Instance
from mapfasp.rules.analysis.atoms_read import Reads
from mapfasp.rules.compiler.theory import At, Move, PlanAtoms
from mapfasp.rules.language.statement import AT, MOVE, Signature
from mapfasp.search.distances import Distances


def readable_atoms(
    instance: Instance,
    distances: Distances,
    predicates: Collection[Signature],
    reads: Reads,
    delays: Mapping[int, int],
    horizon: int,
) -> PlanAtoms:
    """The `at` and `move` atoms that can be true, and that the rules can read.

    `predicates` says which of the two the rules read, and `reads` on which vertices for each agent,
    with None for all. An agent arrives at most `delays[agent]` steps late, and is parked until the
    `horizon`.
    """
    graph, places, moves = instance.graph, list[At](), list[Move]()
    for agent, vertices in reads.items():
        first = distances.by_vertex(agent, distances.from_start(agent))
        last = (
            distances.shortest[agent]
            + delays[agent]
            - distances.by_vertex(agent, distances.to_goal(agent))
        )
        read = np.ones(graph.size, dtype=np.bool_)
        if vertices is not None:
            read = np.isin(np.arange(graph.size), list(vertices))
        if MOVE in predicates:
            sources, targets = graph.sources, graph.targets
            ends = (
                np.maximum(first[sources] + 1, first[targets]),
                np.minimum(last[sources] + 1, last[targets]),
            )
            edges = (read[sources] | read[targets]) & (ends[0] <= ends[1])
            rows = zip(*(each[edges].tolist() for each in (sources, targets, *ends)), strict=True)
            moves += [
                (agent, u, v, time) for u, v, low, high in rows for time in range(low, high + 1)
            ]
        if AT in predicates:
            if instance.parks:
                goals = np.array(instance.agents[agent].goals)
                last[goals[first[goals] <= last[goals]]] = horizon
            own = np.flatnonzero(read & (first <= last))
            spans = zip(own.tolist(), first[own].tolist(), last[own].tolist(), strict=True)
            places += [(agent, v, time) for v, low, high in spans for time in range(low, high + 1)]
    return PlanAtoms(places, moves, horizon, max(distances.shortest))
