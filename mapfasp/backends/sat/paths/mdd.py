"""One agent's share of the formula: its MDD in a window of time.

A node (s, t) lies in layer `t + distance to the goal - shortest`, the least delay of any route
through it. Only layers up to the agent's slack have variables, and only inside its window:
before and after the window nothing can hinder the agent, so any way in and out will do.

Routes are made of `states`. Conflicts are between `nodes`, the vertices that those imply. For an
agent without a state graph the two are the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.paths.arrival import Arrival
from mapfasp.backends.sat.paths.milestones import Milestones
from mapfasp.backends.sat.paths.node_clauses import support_clauses
from mapfasp.backends.sat.paths.nodes import NO_NODES, Nodes
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.search.distances import UNREACHABLE, Distances, MddSpans


def hull(one: range, other: range) -> range:
    """The least range that holds both."""
    return range(min(one.start, other.start), max(one.stop, other.stop))


class WindowedMdd:
    def __init__(
        self, formula: Formula, distances: Distances, agent: int, arrival: Arrival
    ) -> None:
        self.agent = agent
        self.arrival = arrival
        self.late = arrival.late
        self.has_choice = bool(distances.instance.agents[agent].goal_set)
        self.shortest = distances.shortest[agent]
        self.slack = 0
        self.window = range(0)
        self.nodes = self.states = NO_NODES
        self.graph = distances.agent_graphs[agent].graph
        self._formula = formula
        self._distances = distances
        self._size = distances.instance.graph.size
        self._milestones = Milestones(formula, arrival)
        self._reach: tuple[int, MddSpans] | None = None
        self._reachable: set[int] | None = None
        # In the place of a variable, this has the layer in which each node first appeared.
        self._first_layers = NO_NODES
        # _within[d] implies a node of layer d or lower at the window's last time.
        self._within: list[int] = []
        arrival.allow(0)

    def delay(self, model: BoolArray) -> int:
        return self.arrival.delay(model, self.slack)

    def arrives(self, model: BoolArray) -> int:
        """The time from which the model counts the agent as parked."""
        return self.arrival.time_on(self.arrival.goal(model), self.delay(model))

    def at(self, vertex: int, time: int) -> int:
        """The variable of a node that has one."""
        variable = int(self.nodes.find(np.array([time * self._size + vertex]))[0])
        assert variable, "the node is outside the agent's window or slack"
        return variable

    def during(self, times: range) -> Nodes:
        return self.nodes.between(times.start * self._size, times.stop * self._size)

    def states_at(self, time: int) -> Nodes:
        return self.states.between(time * self.graph.size, (time + 1) * self.graph.size)

    def in_layers(self, time: int, layers: range) -> list[int]:
        """The variables of the states that these layers have at one time."""
        keys, variables = self.states_at(time)
        layer = self._layers(keys)
        found: list[int] = variables[(layer >= layers.start) & (layer < layers.stop)].tolist()
        return found

    def layers_of_nodes(self, keys: IntArray) -> IntArray:
        return self._layers(keys) if self.graph.plain else self._first_layers.find(keys)

    def nodes_of(self, keys: IntArray) -> IntArray:
        """The key of the node that each key of a state implies."""
        if self.graph.plain:
            return keys
        times, states = np.divmod(keys, self.graph.size)
        found: IntArray = times * self._size + self.graph.vertex[states]
        return found

    def keys_in(self, stretches: Iterable[range], layers: range) -> IntArray:
        """The keys of the states in these layers and stretches of time, with variables or not."""
        size, reach = self.graph.size, self._within_slack()
        on_time = self.shortest - self._distances.to_goal(self.agent)[reach.states].astype(np.int64)
        earliest = np.maximum(reach.first, on_time + layers.start)
        beyond = np.minimum(reach.last + 1, on_time + layers.stop)
        parts = [NO_NODES.keys]
        for times in filter(None, stretches):
            first = np.maximum(earliest, times.start)
            counts = np.maximum(np.minimum(beyond, times.stop) - first, 0)
            origins = (first - counts.cumsum() + counts) * size + reach.states
            parts.append(origins.repeat(counts) + np.arange(counts.sum()) * size)
        return np.sort(np.concatenate(parts))

    def reachable(self) -> Callable[[int, int], bool]:
        """A test of whether the agent can be in a state at a time. It holds within the slack."""
        if self._distances.can_linger(self.agent):
            from_start = self._distances.from_start(self.agent).data
            return lambda state, time: from_start[state] <= time
        self._within_slack()
        if self._reachable is None:
            self._reachable = set(self.keys_in([range(UNREACHABLE)], range(UNREACHABLE)).tolist())
        keys, size = self._reachable, self.graph.size
        return lambda state, time: time * size + state in keys

    def widen(self, slack: int) -> Nodes:
        """Add the layers up to `slack`, and return the nodes that they imply."""
        layers = range(self.slack + 1, slack + 1)
        self.slack = slack
        self.arrival.allow(slack)
        if not self.window:
            return NO_NODES
        fresh = self._create([self.window], layers)
        self._support(fresh)
        self._require_arrival(layers, tied=range(0))
        return self._project(fresh)

    def extend_window(self, times: range) -> Nodes:
        """Stretch the window over these times, and return the nodes that are new."""
        if self.has_choice:
            # Not every way out would lead to the goal that the model has chosen.
            times = range(times.start, UNREACHABLE)
        old = self.window or range(times.start, times.start)
        window = hull(old, times)
        if window == self.window:
            return NO_NODES
        # An arrival is tied already if it was in the window, or behind an end that stays.
        tied = self.window if window.stop > old.stop else range(old.start, UNREACHABLE)
        self.window = window
        # The old way in is a way in no longer, if the window now starts earlier.
        entries = self.states_at(old.start) if window.start < old.start else NO_NODES
        stretches = [range(window.start, old.start), range(old.stop, window.stop)]
        fresh = self._create(stretches, range(self.slack + 1))
        self._support(fresh)
        self._support(entries)
        if window.stop > old.stop:
            self._within = []
        self._require_arrival(range(self.slack + 1), tied)
        return self._project(fresh)

    def _layers(self, keys: IntArray) -> IntArray:
        times, states = np.divmod(keys, self.graph.size)
        layers: IntArray = self._distances.to_goal(self.agent)[states] + times - self.shortest
        return layers

    def _within_slack(self) -> MddSpans:
        if self._reach is None or self._reach[0] < self.slack:
            spare = 2 * self.slack + 2
            self._reach, self._reachable = (
                (spare, self._distances.spans(self.agent, spare)),
                None,
            )
        return self._reach[1]

    def _create(self, stretches: list[range], layers: range) -> Nodes:
        keys = self.keys_in(stretches, layers)
        fresh = Nodes(keys, self._formula.new_variables(len(keys)))
        self.states = self.states.joined(fresh)
        states = keys // self.graph.size, self._layers(keys), fresh.variables
        for stretch in filter(None, stretches):
            self._milestones.add(stretch, layers, states)
        return fresh

    def _project(self, fresh: Nodes) -> Nodes:
        """The nodes that new states imply. An old node is among them if it has a new state."""
        if self.graph.plain:
            self.nodes = self.states
            return fresh
        implied, layers = self.nodes_of(fresh.keys), self._layers(fresh.keys)
        order = layers.argsort(kind="stable")
        keys, lowest = np.unique(implied[order], return_index=True)
        is_new = self.nodes.find(keys) == 0
        variables = self._formula.new_variables(int(np.count_nonzero(is_new)))
        self.nodes = self.nodes.joined(Nodes(keys[is_new], variables))
        self._first_layers = self._first_layers.joined(
            Nodes(keys[is_new], layers[order][lowest][is_new])
        )
        self._formula.forbid(fresh.variables, -self.nodes.find(implied))
        return Nodes(keys, self.nodes.find(keys))

    def _support(self, states: Nodes) -> None:
        """Post that each of these states needs a predecessor.

        No predecessor is in a higher layer, so more slack never changes the clause.
        """
        size = self.graph.size
        heads = states.between((self.window.start + 1) * size, self.window.stop * size)
        if len(heads.keys):
            graph = self.graph
            self._formula.add_all(support_clauses(heads, self.states, graph.backward, graph.plain))

    def _require_arrival(self, delays: range, tied: range) -> None:
        """Post, for each delay, that the agent reaches its goal or the window's end in time.

        Arrivals at the `tied` times have their clause already.
        """
        for delay in delays:
            for goal in self.arrival.goals(delay):
                time = self.arrival.time_on(goal, delay)
                if time in tied or time < self.window.start:
                    continue
                if time in self.window:
                    own = np.array(self._distances.ends_on(self.agent, goal))
                    ends = self.states.find(time * self.graph.size + own)
                    reached = ends[ends > 0].tolist()
                else:
                    reached = [self._way_out(delay)]
                other_end = [self.late(delay), -self.late(delay - 1), -self.arrival.ends_on(goal)]
                self._formula.add([*other_end, *reached])

    def _way_out(self, delay: int) -> int:
        while (layer := len(self._within)) <= delay:
            exits = self.in_layers(self.window.stop - 1, range(layer, layer + 1))
            variable = self._formula.new_variable()
            self._formula.add([-variable, *self._within[-1:], *exits])
            self._within.append(variable)
        return self._within[delay]
