"""An automaton times the map: the state graph of the agents that share that automaton."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mapfasp.problem.arrays import distinct, matches, ranked
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.state_graph import AgentGraph, StateGraph, from_sorted_edges
from mapfasp.rules.analysis.automata.automaton import Automaton
from mapfasp.rules.analysis.obstacles import LESS_MEMORY, Declined
from mapfasp.rules.analysis.steps import StepTable

# Of one graph, and of all agents together: each agent has two tables of distances.
_MOST_STATES = 1_000_000
_MOST_STATES_OF_ALL = 25_000_000
_TOO_MANY = "gives the agents too many states on this map", LESS_MEMORY

# Merging equal states is optional, and is given up after this many states have been compared.
_MERGING_BUDGET = 1_500_000


def agent_graphs_of(
    instance: Instance, steps: StepTable, automata: Sequence[Automaton | None], merges: bool = True
) -> list[AgentGraph | None]:
    """The state graph of each agent that has an automaton. Too large ones are `Declined`.

    If it `merges` equal states, the graphs are slower to make and quicker to search.
    """
    agent_graphs: list[AgentGraph | None] = [None] * len(automata)
    different = [each for each in dict.fromkeys(automata) if each is not None]
    total = 0
    for automaton in different:
        members = [agent for agent, own in enumerate(automata) if own is automaton]
        product = _Product(instance, steps, automaton)
        total += len(members) * len(product.vertex)
        if total > _MOST_STATES_OF_ALL:
            raise Declined(*_TOO_MANY)
        for agent, agent_graph in zip(
            members,
            product.agent_graphs(members, merges * _MERGING_BUDGET // len(different)),
            strict=True,
        ):
            agent_graphs[agent] = agent_graph
    return agent_graphs


class _Product:
    def __init__(self, instance: Instance, steps: StepTable, automaton: Automaton) -> None:
        self._instance, self._steps, self._automaton = instance, steps, automaton
        self._memories = count = len(automaton.complete)
        # A memory can be had wherever a step ends whose letter leads to it.
        size = instance.graph.size
        letters, vertices = np.divmod(distinct(automaton.letter_of * size + steps.targets), size)
        entered, memories = np.divmod(distinct(automaton.letter * count + automaton.after), count)
        if np.bincount(letters)[entered].sum() > 4 * _MOST_STATES:
            raise Declined(*_TOO_MANY)
        which, places = matches(entered, letters)
        self._keys = distinct(vertices[places] * count + memories[which])
        if len(self._keys) > _MOST_STATES:
            raise Declined(*_TOO_MANY)
        self.vertex, self._memory = np.divmod(self._keys, count)

    def agent_graphs(self, agents: Sequence[int], budget: int) -> list[AgentGraph]:
        own = [self._instance.agents[agent] for agent in agents]
        sources, steps = self._steps.leaving(self.vertex)
        targets = self._after(self._memory[sources], steps)
        first_steps = self._steps.first_start + np.array([agent.start for agent in own])
        starts = self._after(np.zeros(len(own), dtype=np.int64), first_steps)
        ends = np.isin(self.vertex, [goal for goals in {a.goals for a in own} for goal in goals])
        ends = self._ends(ends, targets[steps >= self._steps.first_wait])
        merged = _equal_states(self.vertex * 2 + ends, sources, targets, budget)
        kept = np.zeros(int(merged.max(initial=-1)) + 1, dtype=np.int64)
        kept[merged] = np.arange(len(merged))
        edges = (targets >= 0) & (kept[merged[sources]] == sources)
        order = merged[sources[edges]].argsort(kind="stable")
        forward = from_sorted_edges(
            len(kept), merged[sources[edges]][order], merged[targets[edges]][order]
        )
        graph = StateGraph(forward, self.vertex[kept])
        found = []
        for agent, start in zip(own, starts.tolist(), strict=True):
            on_goal = np.flatnonzero(ends[kept] & np.isin(graph.vertex, agent.goals) & (start >= 0))
            found.append(
                AgentGraph(graph, int(merged[start]) if start >= 0 else 0, tuple(on_goal.tolist()))
            )
        return found

    def _after(self, memories: IntArray, steps: IntArray) -> IntArray:
        """The state that each step leads to, or -1."""
        after = self._automaton.step(memories, steps)
        states = self._keys.searchsorted(self._steps.targets[steps] * self._memories + after)
        return np.where(after >= 0, states, -1)

    def _ends(self, on_goal: BoolArray, after_wait: IntArray) -> BoolArray:
        """Which states `on_goal` can end a path, at once or after waiting there while parked."""
        states = np.flatnonzero(on_goal)
        ends = on_goal & self._automaton.complete[self._memory]
        while self._instance.parks:
            fresh = states[~ends[states] & (after_wait[states] >= 0) & ends[after_wait[states]]]
            if not len(fresh):
                break
            ends[fresh] = True
        return ends


def _equal_states(colours: IntArray, sources: IntArray, targets: IntArray, budget: int) -> IntArray:
    """A number for each state, which it shares with those that allow the same steps for ever."""
    size = len(colours)
    rank = np.arange(len(sources)) - sources.searchsorted(sources)
    if len(sources) > budget:
        return np.arange(size)
    table = np.full((int(rank.max(initial=0)) + 1, size), -1)
    table[rank, sources] = targets
    classes: IntArray = ranked(colours)[1]
    for _ in range(budget // max(size * len(table), 1) * 2):
        known, finer = np.append(classes, -1) + 1, classes
        for column in table:
            finer = ranked(finer * (size + 1) + known[column])[1]
        if finer.max(initial=-1) in (classes.max(initial=-1), size - 1):
            return finer
        classes = finer
    return np.arange(size)
