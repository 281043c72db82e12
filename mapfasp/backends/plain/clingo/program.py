"""models/mapf.lp for one instance, with the nodes that its agents may use."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mapfasp.backends.plain.mdd import Reach, Spans
from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.resources import MODELS

_HELPERS = re.compile(r'%.*\n#include "helpers.lp"\.\n+')
_HORIZON = "_horizon(horizon)."


class Nodes(NamedTuple):
    """The vertices that one agent may use, each with its times.

    Its last arrival lies between `earliest` and `latest`.
    """

    vertices: IntArray
    times: Spans
    earliest: int
    latest: int

    @staticmethod
    def in_time(reach: Reach, agent: int, arrival: int) -> Nodes:
        """The nodes of all routes that end by `arrival`."""
        return Nodes(*reach.spans(agent, arrival), reach.shortest[agent], arrival)

    @staticmethod
    def along(route: Sequence[int]) -> Nodes:
        """The nodes of this one route."""
        times = np.arange(len(route))
        return Nodes(np.array(route), Spans(times, times), len(route) - 1, len(route) - 1)


def nodes_within(reach: Reach, cost: int) -> list[Nodes]:
    """For each agent, the nodes that it can use in a plan of at most this cost."""
    agents = range(len(reach.shortest))
    return [Nodes.in_time(reach, agent, reach.latest_arrival(agent, cost)) for agent in agents]


def encoding(instance: Instance, nodes: Sequence[Nodes]) -> str:
    """The program and its pruning. The instance's facts and rules are the caller's to add.

    The rules bring the helpers that they read. The horizon is written out, since a constant
    would also replace a vertex or an agent that is called `horizon`.
    """
    horizon = max((each.latest for each in nodes), default=0)
    main = _HELPERS.sub("", _source("mapf")).replace(_HORIZON, f"_horizon({horizon}).")
    wanted = {
        "makespan": instance.objective == "makespan",
        "swaps": instance.swaps,
        "vanish": not instance.parks,
    }
    options = [_source(name) for name, used in wanted.items() if used]
    pruning = ["% Pruning by distances.", "_pruned.", *_node_facts(instance, nodes, horizon)]
    return "\n".join([main, *options, *pruning, ""])


@cache
def _source(name: str) -> str:
    return (MODELS / f"{name}.lp").read_text(encoding="utf-8")


def _node_facts(instance: Instance, nodes: Sequence[Nodes], horizon: int) -> Iterator[str]:
    for agent, own in zip(instance.agents, nodes, strict=True):
        name, labels = asp_term(agent.name), instance.graph.labels(own.vertices.tolist())
        yield f"_under_way({name},{own.earliest})."
        spans = zip(labels, own.times.first.tolist(), own.times.last.tolist(), strict=True)
        for label, first, last in spans:
            # Where it may arrive last, it may wait for the others.
            until = horizon if last == own.latest else last
            yield f"_node({name},{asp_term(label)},{first}..{until})."
