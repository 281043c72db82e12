"""Channelling variables, which say exactly where an agent is, for rules that require something.

In the MDD a node may be true although the path avoids it, and such a rule would be satisfied by
that. These variables are tied to the agent's delay at once, and to its MDD around the times at
which a route has differed from them.
"""

from __future__ import annotations

from mapfasp.backends.sat.paths.encoding import Encoding, around
from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.backends.sat.paths.nodes import Nodes
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.plan import Route

_RADIUS = 4


class Channelling:
    """One agent's variables for being on a vertex at a time, up to its last arrival."""

    def __init__(self, encoding: Encoding, agent: int) -> None:
        self._encoding, self._formula = encoding, encoding.formula
        self._mdd = encoding.agents[agent]
        self._size = encoding.instance.graph.size
        distances = encoding.distances
        self._to_goal = distances.by_vertex(agent, distances.to_goal(agent))
        self._variables: dict[int, int] = {}
        self._known_arrivals = 0
        self._repeats = 0
        # For each time, a literal that follows from any of the nodes that are known to us.
        self._taken: dict[int, int] = {}
        self._exclusive: set[int] = set()
        self._tied: set[int] = set()
        encoding.listeners.append(self._admit)

    def variable(self, vertex: int, time: int) -> int:
        key, mdd = time * self._size + vertex, self._mdd
        if key not in self._variables:
            variable = self._variables[key] = self._formula.new_variable()
            least_delay = time + self._to_goal.item(vertex) - mdd.shortest
            if least_delay > 0:
                self._formula.add([-variable, mdd.late(least_delay - 1)])
            if self._encoding.prices and mdd.has_choice:
                self._formula.add([-variable, -mdd.arrival.parked(time - 1)])
        return self._variables[key]

    def fix_arrivals(self, slack: int) -> None:
        """Post, for each delay up to `slack`, that the agent enters its goal at just that time."""
        mdd = self._mdd
        for delay in range(self._known_arrivals, slack + 1):
            for goal in mdd.arrival.goals(delay):
                other_end = [mdd.late(delay), -mdd.late(delay - 1), -mdd.arrival.ends_on(goal)]
                time = mdd.arrival.time_on(goal, delay)
                self._formula.add([*other_end, self.variable(goal, time)])
                if time > 0:
                    self._formula.add([*other_end, -self.variable(goal, time - 1)])
        self._known_arrivals = max(self._known_arrivals, slack + 1)

    def pin(self, model: BoolArray) -> Pinned:
        return Pinned(self._variables, model, self._size)

    def enforce(self, times: list[int]) -> None:
        """Tie the variables to the MDD around these times."""
        mdd = self._mdd
        for time in (min(times), max(times)):
            self._encoding.extend_window(mdd.agent, around(time, _RADIUS, self._repeats))
        self._repeats += 1
        self._admit(mdd, mdd.nodes)
        for key, variable in self._variables.items():
            if key // self._size in mdd.window and key not in self._tied:
                self._formula.add([-variable, mdd.late(mdd.slack)])

    def _admit(self, mdd: WindowedMdd, fresh: Nodes) -> None:
        if mdd is not self._mdd or not self._repeats:
            return
        clauses = []
        for key, node in zip(fresh.keys.tolist(), fresh.variables.tolist(), strict=True):
            if key in self._variables and key not in self._tied:
                self._tied.add(key)
                clauses += [[-node, self._variables[key]], [node, -self._variables[key]]]
            if node not in self._exclusive:
                self._exclusive.add(node)
                time = key // self._size
                before = self._taken.get(time) or mdd.arrival.parked(time - 1)
                taken = self._taken[time] = self._formula.new_variable()
                clauses += [[-node, -before], [-node, taken], [-before, taken]]
        self._formula.add_all(clauses)


class Pinned:
    """The values of an agent's channelling variables in a model."""

    def __init__(self, variables: dict[int, int], model: BoolArray, size: int) -> None:
        values = model.tolist()
        self._values = {key: values[x] for key, x in variables.items() if x < len(values)}
        self._true = [key for key, value in self._values.items() if value]
        self._size = size

    def bars(self, vertex: int, time: int) -> bool:
        return self._values.get(time * self._size + vertex) is False

    def departures(self, route: Route) -> list[int]:
        """The times at which a route differs from these values."""
        due = (divmod(key, self._size) for key in self._true)
        missed = [time for time, vertex in due if route[time : time + 1] != [vertex]]
        return missed + [time for time, vertex in enumerate(route) if self.bars(vertex, time)]
