"""Judges a finished plan against the problem's definition. It shares no code with the encodings."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import TypeAlias

import numpy as np

from mapfasp.errors import did_you_mean
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex, describe
from mapfasp.problem.plan import Plan
from mapfasp.problem.verdict import Verdict, Violation

_OFF_THE_MAP = -1

# Gives each agent's path. Labels are slow to make, and only rules and messages need them.
_Labels: TypeAlias = Callable[[], list[list[Vertex]]]


class _Visits:
    """All paths in flat arrays: an entry for each agent and each time up to its last arrival."""

    def __init__(self, vertices: IntArray, lengths: IntArray) -> None:
        self.vertex, self.lengths = vertices, lengths
        self.firsts = np.cumsum(lengths) - lengths
        self.agent = np.repeat(np.arange(len(lengths)), lengths)
        self.time = np.arange(len(vertices)) - np.repeat(self.firsts, lengths)
        before, after = vertices[:-1], vertices[1:]
        on_the_map = (before != _OFF_THE_MAP) & (after != _OFF_THE_MAP)
        # The entries that an agent came to from another vertex, both being on the map.
        self.steps = np.flatnonzero((self.time[1:] > 0) & (before != after) & on_the_map) + 1
        self.sources, self.targets = vertices[self.steps - 1], vertices[self.steps]


def validate_plan(instance: Instance, plan: Plan) -> Verdict:
    """Every violation of the plan, and its costs. Waits after a last arrival are ignored.

    The rules are judged once every agent has a path that lies on the map.
    """
    paths = [_until_last_arrival(plan.get(agent.name, ())) for agent in instance.agents]
    visits = _visits(instance, paths)
    malformed = [*_wrong_agents(instance, plan), *_unknown_vertices(instance, paths, visits)]
    return _verdict(instance, visits, lambda: paths, malformed)


def validate_routes(instance: Instance, vertices: IntArray, lengths: IntArray) -> Verdict:
    """`validate_plan` for paths of vertex ids, joined in `vertices`, with these `lengths`.

    Each path ends with the agent's last arrival.
    """
    visits = _Visits(vertices, lengths)

    @cache
    def paths() -> list[list[Vertex]]:
        labels = instance.graph.labels(vertices.tolist())
        return [
            labels[first:end] for first, end in zip(visits.firsts, lengths.cumsum(), strict=True)
        ]

    return _verdict(instance, visits, paths, [])


def _verdict(
    instance: Instance, visits: _Visits, paths: _Labels, malformed: list[Violation]
) -> Verdict:
    violations = [
        *malformed,
        *_wrong_ends(instance, visits, paths),
        *_missing_edges(instance, visits),
        *_overfull_vertices(instance, visits),
        *([] if instance.swaps else _swaps(instance, visits)),
    ]
    if instance.programs and not malformed:
        from mapfasp.validation.rules import broken_rules

        violations.extend(broken_rules(instance, paths()))
    costs = [length - 1 for length in visits.lengths.tolist() if length]
    total, makespan = sum(costs), max(costs, default=0)
    cost = makespan if instance.objective == "makespan" else total
    return Verdict(tuple(violations), cost, total, makespan)


def _until_last_arrival(given: Sequence[Vertex]) -> list[Vertex]:
    # A plan that has been through JSON has lists for cells.
    path: list[Vertex] = [tuple(v) if isinstance(v, list) else v for v in given]
    while len(path) > 1 and path[-1] == path[-2]:
        path.pop()
    return path


def _visits(instance: Instance, paths: list[list[Vertex]]) -> _Visits:
    labels = [label for path in paths for label in path]
    found = {label: instance.graph.find(label) for label in set(labels)}
    lengths = np.array([len(path) for path in paths], dtype=np.int64)
    ids = [_OFF_THE_MAP if vertex is None else vertex for vertex in map(found.get, labels)]
    return _Visits(np.array(ids, dtype=np.int64), lengths)


def _wrong_agents(instance: Instance, plan: Plan) -> Iterator[Violation]:
    missing = [agent.name for agent in instance.agents if len(plan.get(agent.name, ())) == 0]
    for name in missing:
        yield Violation("agents", f"agent {name} has no path", (name,))
    known = {agent.name for agent in instance.agents}
    for name in plan:
        if name not in known:
            hint = did_you_mean(str(name), missing)
            yield Violation("agents", f"the instance has no agent {name}{hint}", (name,))


def _unknown_vertices(
    instance: Instance, paths: list[list[Vertex]], visits: _Visits
) -> Iterator[Violation]:
    for entry in np.flatnonzero(visits.vertex == _OFF_THE_MAP):
        agent, time = int(visits.agent[entry]), int(visits.time[entry])
        name, label = instance.agents[agent].name, paths[agent][time]
        message = f"agent {name} is on {describe(label)} at time {time}, which is not a free vertex"
        yield Violation("vertex", message, (name,), (label,), (time,))


def _wrong_ends(instance: Instance, visits: _Visits, paths: _Labels) -> Iterator[Violation]:
    for index, agent in enumerate(instance.agents):
        first, last = visits.firsts.item(index), visits.lengths.item(index) - 1
        ends = (("start", "begins", 0, (agent.start,)), ("goal", "ends", last, agent.goals))
        for kind, verb, time, wanted in ends if last >= 0 else ():
            if visits.vertex.item(first + time) not in wanted:
                path = paths()[index]
                due = f"its {kind} {describe(instance.graph.label(wanted[0]))}"
                message = (
                    f"agent {agent.name} {verb} on {describe(path[time])} at time {time}, "
                    f"not on {due if len(wanted) == 1 else f'one of its {len(wanted)} goals'}"
                )
                yield Violation(kind, message, (agent.name,), (path[time],), (time,))


def _missing_edges(instance: Instance, visits: _Visits) -> Iterator[Violation]:
    graph = instance.graph
    taken = visits.sources * graph.size + visits.targets
    used = _distinct(np.sort(taken))
    # Only the edges of the vertices that the plan leaves: the map may be far larger than it.
    left = _distinct(used // graph.size)
    owners, targets = graph.edges_from(left)
    missing = used[~_is_among(np.sort(left[owners] * graph.size + targets), used)]
    for entry in visits.steps[_is_among(missing, taken)]:
        name, time = instance.agents[visits.agent[entry]].name, int(visits.time[entry])
        source, target = graph.labels(visits.vertex[entry - 1 : entry + 1].tolist())
        message = (
            f"agent {name} goes from {describe(source)} to {describe(target)} "
            f"between times {time - 1} and {time}, but there is no such edge"
        )
        yield Violation("move", message, (name,), (source, target), (time - 1, time))


def _overfull_vertices(instance: Instance, visits: _Visits) -> Iterator[Violation]:
    """Each vertex and time with too many agents.

    If all of them are parked, that is reported once, at the time when the last one comes.
    """
    span = int(visits.time.max(initial=0)) + 1
    on_the_map = visits.vertex != _OFF_THE_MAP
    is_last = np.diff(visits.agent, append=-1) != 0
    nodes = visits.vertex * span + visits.time
    visitors = _Index(nodes[on_the_map], visits.agent[on_the_map])
    parks = on_the_map & is_last & instance.parks
    parked = _Index(nodes[parks], visits.agent[parks])
    firsts = np.flatnonzero(np.diff(visitors.keys, prepend=-1))
    visited, counts = visitors.keys[firsts], np.diff(firsts, append=len(visitors.keys))
    vertices = visited // span
    times = visited - vertices * span
    counts += parked.keys.searchsorted(visited) - parked.keys.searchsorted(vertices * span)
    over = np.flatnonzero(counts > instance.capacity[vertices])
    for time, vertex in sorted(zip(times[over].tolist(), vertices[over].tolist(), strict=True)):
        node = vertex * span + time
        crowd = visitors.between(node, node + 1) + parked.between(vertex * span, node)
        names = tuple(instance.agents[agent].name for agent in sorted(crowd))
        label = instance.graph.label(vertex)
        message = (
            f"agents {', '.join(names)} are on {describe(label)} at time {time}, "
            f"which holds {instance.capacity[vertex]}"
        )
        yield Violation("capacity", message, names, (label,), (time,))


def _swaps(instance: Instance, visits: _Visits) -> Iterator[Violation]:
    steps, sources, targets, size = (
        visits.steps,
        visits.sources,
        visits.targets,
        instance.graph.size,
    )
    lower, upper = np.minimum(sources, targets), np.maximum(sources, targets)
    crossings = (visits.time[steps] * size + lower) * size + upper
    upwards = _Index(crossings[sources < targets], visits.agent[steps][sources < targets])
    downwards = _Index(crossings[sources > targets], visits.agent[steps][sources > targets])
    used = _distinct(upwards.keys)
    for crossing in used[_is_among(downwards.keys, used)].tolist():
        time, edge = divmod(crossing, size * size)
        one, other = instance.graph.labels(divmod(edge, size))
        agents = upwards.between(crossing, crossing + 1) + downwards.between(crossing, crossing + 1)
        names = tuple(instance.agents[agent].name for agent in sorted(agents))
        message = (
            f"agents {', '.join(names)} pass each other on the edge between {describe(one)} "
            f"and {describe(other)} between times {time - 1} and {time}"
        )
        yield Violation("swap", message, names, (one, other), (time - 1, time))


def _distinct(rising: IntArray) -> IntArray:
    return rising[np.flatnonzero(np.diff(rising, prepend=-1))]


def _is_among(rising: IntArray, values: IntArray) -> BoolArray:
    found: BoolArray = np.append(rising, -1)[rising.searchsorted(values)] == values
    return found


class _Index:
    """Agents, looked up by a range of keys."""

    def __init__(self, keys: IntArray, agents: IntArray) -> None:
        self.keys, self._unsorted = np.sort(keys), (keys, agents)

    @cached_property
    def _agents(self) -> IntArray:
        """The agents in the order of `keys`. They are sorted only once there is a violation."""
        keys, agents = self._unsorted
        return agents[np.argsort(keys)]

    def between(self, first: int, beyond: int) -> list[int]:
        low, high = self.keys.searchsorted([first, beyond])
        found: list[int] = self._agents[low:high].tolist()
        return found
