"""`python -m mapfasp.warm_up` compiles the kernels now, so that no solve has to.

A kernel is compiled for the types of its arguments, so each is reached as a solve would reach it.
"""

from __future__ import annotations

import argparse

import numpy as np

from mapfasp.backends.sat.encoding import ALL_TIMES, Encoding
from mapfasp.backends.sat.formula import Formula
from mapfasp.backends.sat.pairs import Pairs
from mapfasp.generators.lengths import shortest_lengths
from mapfasp.planner.drafting import draft
from mapfasp.planner.lacam import ConfigurationSearch
from mapfasp.planner.neighbourhoods import NeighbourhoodSearch
from mapfasp.planner.priorities import place
from mapfasp.planner.puzzles import solve_puzzle
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.search.bypass import Traffic
from mapfasp.search.distances import Distances
from mapfasp.search.occupancy import Conflict
from mapfasp.search.pairs.dilemmas import Dilemmas
from mapfasp.search.pairs.search import PairSearch
from mapfasp.search.rounds.mdd import spread
from mapfasp.search.state_graphs import Guidance
from mapfasp.system import native
from mapfasp.system.kernels import store


def call_every_kernel() -> None:
    square = Instance(Graph.from_grid(np.ones((2, 2))), (Agent("a", 0, 1), Agent("b", 1, 0)))
    _plan(square)
    _search(square)
    _encode_rectangle()
    list(shortest_lengths(square))


def _plan(instance: Instance) -> None:
    schedule = draft(Guidance(instance), [[], []], seed=0)
    ConfigurationSearch(schedule.terrain, seed=0).advance()
    place(schedule, range(2), evictions=0)
    NeighbourhoodSearch(schedule, by_makespan=False).advance()
    list(solve_puzzle(instance))


def _search(instance: Instance) -> None:
    distances = Distances(instance)
    distances.windows(0, slack=0)
    Traffic(instance, distances).bypass()
    spread(np.ones(2, dtype=np.bool_), np.array([0]), np.array([1]), times=np.arange(2))
    list(Dilemmas(PairSearch(distances)).behind([Conflict((0, 1), 1, 1, 0)], [3, 3]))


def _encode_rectangle(side: int = 16) -> None:
    """Two agents that share enough nodes for `sat` to look for their mutexes."""
    last = side * side - 1
    agents = Agent("a", 1, last - 1), Agent("b", side, last - side)
    instance = Instance(Graph.from_grid(np.ones((side, side))), agents)
    encoding = Encoding(Formula("minisat22"), Distances(instance), {}, [[], []])
    for agent in range(2):
        encoding.cover(agent, ALL_TIMES)
    Pairs(encoding, vertices_too=True).link(0, 1, ALL_TIMES)
    encoding.catch_up()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m mapfasp.warm_up", description="Compile the kernels."
    )
    parser.add_argument(
        "--into-package",
        action="store_true",
        help="also keep them in the package's own folder, for all of its users",
    )
    arguments = parser.parse_args()
    native.PATIENCE.update(loading=0, compiling=0)
    call_every_kernel()
    if arguments.into_package:
        store.package(native.compiled_so_far())
    print(f"The kernels are compiled. Their cache is {store.cache_folder()}.")


if __name__ == "__main__":
    main()
