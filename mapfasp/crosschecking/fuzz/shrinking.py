"""Making an instance smaller for as long as it keeps some property."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from mapfasp.crosschecking.fuzz.simpler_rules import one_line_less, simpler_texts
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.generators.tiny.instances import GENERATED
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.problem.plan import Plan
from mapfasp.search.distances import breadth_first, nearest_of


def shrunk(
    instance: Instance,
    keeps: Callable[[Instance], bool],
    telling_plan: Callable[[], Plan | None] = lambda: None,
) -> Instance:
    """A smaller instance that `keeps` accepts, and that no single step can shrink any further.

    `telling_plan` gives a plan of the instance last accepted, in which the property shows.
    """
    tried = {write_instance(instance)}

    def episodes(current: Instance) -> Iterator[Instance]:
        plan = telling_plan()
        return iter(()) if plan is None else _episodes(current, plan)

    def first_kept(candidates: Iterator[Instance]) -> Instance | None:
        for candidate in candidates:
            if (text := write_instance(candidate)) not in tried:
                tried.add(text)
                if keeps(candidate):
                    return candidate
        return None

    before = None
    while instance is not before:
        before = instance
        for steps in (_fewer_agents, _plainer, episodes, _fewer_goals, *_MAP_STEPS, _simpler_rules):
            while (smaller := first_kept(steps(instance))) is not None:
                instance = smaller
    return instance


def _episodes(instance: Instance, plan: Plan) -> Iterator[Instance]:
    """Starts and goals are moved to where the plan has the agents at two of its times."""
    last = max(len(path) for path in plan.values()) - 1
    spans = [(t, t + length) for length in (1, 2) for t in range(last - length + 1)]
    spans += [(0, last // 2), (last // 2, last), (1, last), (0, last - 1)]
    for span in (span for span in spans if 0 < span[1] - span[0] < last):
        agents = []
        for agent in instance.agents:
            path = plan[agent.name]
            start, goal = (instance.graph.find(path[min(time, len(path) - 1)]) for time in span)
            assert start is not None and goal is not None
            if instance.parks or span[0] < len(path):
                agents.append(Agent(agent.name, start, goal))
        if agents:
            yield replace(instance, agents=tuple(agents))


def _fewer_agents(instance: Instance) -> Iterator[Instance]:
    for dropped in instance.agents if len(instance.agents) > 1 else ():
        yield replace(instance, agents=tuple(a for a in instance.agents if a is not dropped))


def _fewer_goals(instance: Instance) -> Iterator[Instance]:
    """An agent keeps one goal of its set, or else all but one."""
    for agent in (agent for agent in instance.agents if agent.goal_set):
        for goals in (*([g] for g in agent.goals), *(set(agent.goals) - {g} for g in agent.goals)):
            yield _replaced(instance, agent, Agent.with_goals(agent.name, agent.start, goals))


def _replaced(instance: Instance, old: Agent, new: Agent) -> Instance:
    return replace(instance, agents=tuple(new if a is old else a for a in instance.agents))


def _plainer(instance: Instance) -> Iterator[Instance]:
    for dropped in instance.rules:
        yield replace(instance, rules=tuple(r for r in instance.rules if r is not dropped))
    yield from _reworded(instance, one_line_less)
    if instance.facts is not None:
        for text in one_line_less(instance.facts.text):
            yield replace(instance, facts=replace(instance.facts, text=text) if text else None)
    if instance.objective != "sum-of-costs":
        yield replace(instance, objective="sum-of-costs")
    if instance.swaps:
        yield replace(instance, swaps=False)
    if not instance.parks:
        yield replace(instance, at_goal="stay")


def _simpler_rules(instance: Instance) -> Iterator[Instance]:
    return _reworded(instance, simpler_texts)


def _reworded(instance: Instance, texts: Callable[[str], Iterator[str]]) -> Iterator[Instance]:
    """The instance with each of `texts` for its generated rule. A user's rule stays as it is."""
    for rule in (rule for rule in instance.rules if rule.name == GENERATED):
        for text in texts(rule.text):
            rules = (replace(r, text=text) if r is rule else r for r in instance.rules)
            yield replace(instance, rules=tuple(rules))


def _nearer_ends(instance: Instance) -> Iterator[Instance]:
    """A start or a goal moves one step towards the other, which may leave a vertex spare."""
    graph = instance.graph
    for agent in instance.agents:
        ahead = nearest_of(graph.reverse, [agent.goals])[0]
        behind = breadth_first(graph, [agent.start])[0]
        for start in graph.successors(agent.start):
            if ahead[start] < ahead[agent.start]:
                yield _replaced(instance, agent, replace(agent, start=start))
        for goal in agent.goals:
            for nearer in (v for v in graph.reverse.successors(goal) if behind[v] < behind[goal]):
                goals = {*agent.goals, nearer} - {goal}
                yield _replaced(instance, agent, Agent.with_goals(agent.name, agent.start, goals))


def _ends(instance: Instance) -> set[int]:
    return {vertex for agent in instance.agents for vertex in (agent.start, *agent.goals)}


def _fewer_vertices(instance: Instance) -> Iterator[Instance]:
    """The instance less some vertices that are no start or goal: many at first, then one."""
    ends = _ends(instance)
    spare = [vertex for vertex in range(instance.graph.size) if vertex not in ends]
    length = len(spare)
    while length:
        for first in range(0, len(spare), length):
            yield _without(instance, spare[first : first + length])
        length //= 2 if length < 4 else 4


def _fewer_ends(instance: Instance) -> Iterator[Instance]:
    """A start or a goal goes, and the agents that used it take a neighbour."""
    graph = instance.graph
    for gone in sorted(_ends(instance)):
        for heir in sorted({*graph.successors(gone), *graph.reverse.successors(gone)}):
            agents = tuple(_renumbered(a, {gone: heir}) for a in instance.agents)
            yield _without(replace(instance, agents=agents), [gone])


def _shorter_corridors(instance: Instance) -> Iterator[Instance]:
    """A roadmap loses a vertex that lies between two others, and its edges are joined."""
    graph, ends = instance.graph, _ends(instance)
    if graph.names is None:
        return
    edges = list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    for gone in (vertex for vertex in range(graph.size) if vertex not in ends):
        before, after = graph.reverse.successors(gone), graph.successors(gone)
        if len({*before, *after}) == 2:
            joined = [(u, v) for u in before for v in after if u != v]
            bridged = Graph.from_edges(graph.names, [*edges, *joined])
            yield _without(replace(instance, graph=bridged), [gone])


def _fewer_edges(instance: Instance) -> Iterator[Instance]:
    graph = instance.graph
    edges = list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    for pair in sorted({(min(edge), max(edge)) for edge in edges}):
        if graph.names is not None:
            kept = [edge for edge in edges if edge not in (pair, pair[::-1])]
            yield replace(instance, graph=Graph.from_edges(graph.names, kept))


def _lower_capacities(instance: Instance) -> Iterator[Instance]:
    capacity = dict(enumerate(instance.capacity.tolist()))
    wide = {vertex: value for vertex, value in capacity.items() if value > 1}
    if len(wide) > 1:
        yield replace(instance, default_capacity=1, own_capacities={})
    for vertex, value in wide.items():
        own = {v: c for v, c in (wide | {vertex: value - 1}).items() if c > 1}
        yield replace(instance, default_capacity=1, own_capacities=own)


def _cropped(instance: Instance) -> Iterator[Instance]:
    """The grid less its empty rows and columns. `keeps` will notice if that breaks the facts."""
    free = instance.graph.free
    if free is not None:
        cropped = free[free.any(axis=1)][:, free.any(axis=0)]
        if cropped.shape != free.shape:
            yield replace(instance, graph=Graph.from_grid(cropped))


def _without(instance: Instance, gone: Collection[int]) -> Instance:
    graph = instance.graph
    kept = np.ones(graph.size, dtype=np.bool_)
    kept[list(gone)] = False
    ids = {old: new for new, old in enumerate(np.flatnonzero(kept).tolist())}
    if graph.free is not None:
        free = graph.free.copy()
        free[graph.free] = kept
        smaller = Graph.from_grid(free)
    else:
        edges = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
        pairs = [(ids[u], ids[v]) for u, v in edges if u in ids and v in ids]
        smaller = Graph.from_edges(graph.labels(list(ids)), pairs)
    return replace(
        instance,
        graph=smaller,
        agents=tuple(_renumbered(agent, ids) for agent in instance.agents),
        own_capacities={ids[v]: c for v, c in instance.own_capacities.items() if v in ids},
    )


def _renumbered(agent: Agent, ids: dict[int, int]) -> Agent:
    start, *goals = (ids.get(vertex, vertex) for vertex in (agent.start, *agent.goals))
    return Agent.with_goals(agent.name, start, goals)


_MAP_STEPS = (
    _fewer_vertices,
    _fewer_ends,
    _nearer_ends,
    _shorter_corridors,
    _fewer_edges,
    _lower_capacities,
    _cropped,
)
