"""A round as the facts that the files of models/rounds/ read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mapfasp.problem.arrays import distinct, runs
from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.relaxation.rounds.round import Round
from mapfasp.relaxation.rounds.stretches import Stretch


def round_facts(round_: Round, stretches: Sequence[Stretch]) -> Iterator[str]:
    instance = round_.instance
    for (one, other), (mine, theirs) in round_.dilemmas:
        yield f"_dilemma({one},{mine},{other},{theirs})."
    if not stretches:
        return
    for stretch in stretches:
        yield from _member_facts(stretch)
    yield f"_horizon({max(stretch.shortest + stretch.slack for stretch in stretches)})."
    vertices = distinct(np.concatenate([stretch.vertex for stretch in stretches]))
    owner, targets = instance.graph.edges_from(vertices)
    used = np.isin(targets, vertices)
    yield from _facts("_edge(%d,%d).", vertices[owner[used]], targets[used])

    places = [np.stack([s.vertex, s.time])[:, s.contested] for s in stretches]
    vertex, time = np.concatenate(places, axis=1)
    span = int(time.max(initial=0)) + 1
    vertex, time = np.divmod(distinct(vertex * span + time), span)
    yield from _facts("_contested(%d,%d,%d).", *runs(vertex, time))
    vertex = distinct(vertex)
    yield from _facts("_capacity(%d,%d).", vertex, instance.capacity[vertex])
    if round_.rules is not None:
        yield from _name_facts(instance, stretches, vertices.tolist())


def _member_facts(stretch: Stretch) -> Iterator[str]:
    agent, time = stretch.agent, stretch.time
    yield f"_shortest({agent},{stretch.shortest}). _slack({agent},{stretch.slack})."
    if stretch.may_leave:
        yield f"_may_leave({agent})."
    if stretch.exact:
        yield f"_exact({agent})."
    state, entries, exits = stretch.state, stretch.entries, stretch.exits
    of = "" if stretch.graph.plain else "state_"
    yield from _facts(f"_{of}span({agent},%d,%d,%d).", *runs(state, time))
    yield from _facts(f"_{of}entry({agent},%d,%d).", state[entries], time[entries])
    yield from _facts(
        f"_{of}exit({agent},%d,%d,%d).", state[exits], time[exits], stretch.exit_delays
    )
    ends, name = stretch.arrivals, "arrival" if stretch.has_choice else "exit"
    yield from _facts(
        f"_{of}{name}({agent},%d,%d,%d).", state[ends], time[ends], stretch.layer[ends]
    )
    for goal, on_time in stretch.goals.items():
        yield f"_due({agent},{goal},{on_time})."
        if not stretch.has_choice:
            yield f"_goal({agent},{goal})."
    if not stretch.graph.plain:
        states, size = distinct(state), stretch.graph.size
        yield from _facts(f"_place({agent},%d,%d).", states, stretch.graph.vertex[states])
        transitions = distinct(state[stretch.tails] * size + state[stretch.heads])
        yield from _facts(f"_transition({agent},%d,%d).", *np.divmod(transitions, size))
    area = stretch.open_area()
    yield from _facts(f"_{of}open_area({agent},%d,%d).", state[area], time[area])


def _name_facts(
    instance: Instance, stretches: Sequence[Stretch], vertices: list[int]
) -> Iterator[str]:
    for vertex, label in zip(vertices, instance.graph.labels(vertices), strict=True):
        yield f"_vertex_name({vertex},{asp_term(label)})."
    for number in (stretch.agent for stretch in stretches):
        yield f"_agent_name({number},{asp_term(instance.agents[number].name)})."
        if instance.parks:
            yield f"_parks({number})."


def _facts(pattern: str, *columns: IntArray) -> Iterator[str]:
    return map(pattern.__mod__, zip(*(column.tolist() for column in columns), strict=True))
