"""A round as the facts that the files of models/ read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.search.rounds.stretches import Stretch


def round_facts(instance: Instance, stretches: Sequence[Stretch]) -> Iterator[str]:
    for stretch in stretches:
        yield from _member_facts(instance, stretch)
    if not stretches:
        return
    yield f"_horizon({max(stretch.shortest + stretch.slack for stretch in stretches)})."
    vertices = np.unique(np.concatenate([stretch.vertex for stretch in stretches]))
    owner, targets = instance.graph.edges_from(vertices)
    used = np.isin(targets, vertices)
    yield from _facts("_edge(%d,%d).", vertices[owner[used]], targets[used])

    places = [np.stack([s.vertex, s.time])[:, s.contested] for s in stretches]
    vertex, time = np.concatenate(places, axis=1)
    span = int(time.max(initial=0)) + 1
    vertex, time = np.divmod(np.unique(vertex * span + time), span)
    yield from _facts("_contested(%d,%d,%d).", *_windows(vertex, time))
    vertex = np.unique(vertex)
    yield from _facts("_capacity(%d,%d).", vertex, instance.capacity[vertex])
    if instance.programs:
        yield from _name_facts(instance, vertices.tolist())


def _member_facts(instance: Instance, stretch: Stretch) -> Iterator[str]:
    agent, vertex, time = stretch.agent, stretch.vertex, stretch.time
    yield f"_shortest({agent},{stretch.shortest}). _slack({agent},{stretch.slack})."
    yield f"_goal({agent},{instance.agents[agent].goal})."
    if stretch.may_leave:
        yield f"_may_leave({agent})."
    entries, exits = stretch.entries, stretch.exits
    yield from _facts(f"_window({agent},%d,%d,%d).", *_windows(vertex, time))
    yield from _facts(f"_entry({agent},%d,%d).", vertex[entries], time[entries])
    yield from _facts(f"_exit({agent},%d,%d,%d).", vertex[exits], time[exits], stretch.exit_delays)
    area = stretch.open_area()
    yield from _facts(f"_open_area({agent},%d,%d).", vertex[area], time[area])


def _name_facts(instance: Instance, vertices: list[int]) -> Iterator[str]:
    for vertex, label in zip(vertices, instance.graph.labels(vertices), strict=True):
        yield f"_vertex_name({vertex},{asp_term(label)})."
    for number, agent in enumerate(instance.agents):
        yield f"_agent_name({number},{asp_term(agent.name)})."
        if instance.parks:
            yield f"_parks({number})."


def _windows(vertex: IntArray, time: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Sorted nodes, as runs of one vertex from a first to a last time."""
    begins = np.ones(len(vertex), dtype=np.bool_)
    begins[1:] = (np.diff(vertex) != 0) | (np.diff(time) != 1)
    return vertex[begins], time[begins], time[np.roll(begins, -1)]


def _facts(pattern: str, *columns: IntArray) -> Iterator[str]:
    return map(pattern.__mod__, zip(*(column.tolist() for column in columns), strict=True))
