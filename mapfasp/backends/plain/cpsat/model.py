"""The problem as a CP-SAT model: a Boolean for each agent, vertex and time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import Literal

from mapfasp.backends.plain.mdd import Mdd, Reach
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import Route, trimmed


class AgentVariables:
    """One agent's variables: `on[t][v]` says that it is on v at time t.

    After its last arrival it waits on its goal in these variables, even if it has vanished.
    """

    def __init__(self, plan: PlanModel, reach: Reach, agent: int, arrival: int) -> None:
        self._plan, self._model = plan, plan.model
        self._arrival, self._shortest = arrival, reach.shortest[agent]
        mdd, graph = Mdd(reach, agent, arrival), reach.instance.graph
        name = asp_term(reach.instance.agents[agent].name)
        nodes = list(zip(mdd.vertex.tolist(), mdd.time.tolist(), strict=True))
        self.on: list[dict[int, Literal]] = [{} for _ in range(arrival + 1)]
        for (vertex, time), label in zip(nodes, graph.labels(mdd.vertex.tolist()), strict=True):
            self.on[time][vertex] = self._model.new_bool_var(f"at({name},{asp_term(label)},{time})")
        self.goals = set(mdd.ends)
        edges = zip(mdd.tail.tolist(), mdd.head.tolist(), strict=True)
        self._steps = [(nodes[tail][0], *nodes[head]) for tail, head in edges]
        self._done = {time: self._model.new_bool_var("") for time in range(self._shortest, arrival)}
        self._follow_edges()
        self._define_done()

    def _follow_edges(self) -> None:
        """One vertex at a time, each a step from the one before and from the one after."""
        for layer in self.on:
            self._model.add_exactly_one(layer.values())
        after, before = defaultdict(list), defaultdict(list)
        for source, target, time in self._steps:
            after[source, time - 1].append(self.on[time][target])
            before[target, time].append(self.on[time - 1][source])
        for (vertex, time), neighbours in (*after.items(), *before.items()):
            self._model.add_bool_or([~self.on[time][vertex], *neighbours])

    def _define_done(self) -> None:
        """It is done at t exactly when it is done at t + 1, and on the same goal at both times."""
        for time, done in self._done.items():
            now, then, done_then = self.on[time], self.on[time + 1], self.done(time + 1)
            self._model.add_implication(done, done_then)
            self._model.add_bool_or([~done, *(now[goal] for goal in self.goals & now.keys())])
            for goal in self.goals & now.keys():
                self._model.add_bool_or([~done, ~now[goal], then[goal]])
                self._model.add_bool_or([~done_then, ~now[goal], ~then[goal], done])

    def done(self, time: int) -> Literal:
        """The literal for a last arrival at `time` or before."""
        return ~self._plan.true if time < self._shortest else self._done.get(time, self._plan.true)

    def delays(self) -> list[Literal]:
        """Literals, of which one is true for each step beyond the shortest path."""
        return [~done for done in self._done.values()]

    def places(self, horizon: int, parks: bool) -> Iterator[tuple[int, int, Literal]]:
        """Each vertex and time at which it may take a place, and the literal that says so."""
        for time in range((horizon if parks else self._arrival) + 1):
            for vertex, on in self.on[min(time, self._arrival)].items():
                if not parks and vertex in self.goals:
                    on = self._plan.all_of([on, ~self.done(time - 1)])
                yield vertex, time, on

    def moves(self) -> list[tuple[int, int, int]]:
        """The source, target and time of arrival of each step that is no wait."""
        return [step for step in self._steps if step[0] != step[1]]

    def route(self, values: Sequence[int]) -> Route:
        return trimmed([v for layer in self.on for v, on in layer.items() if values[on.index]])


class PlanModel:
    """All plans of at most `cost`, with the objective. It lacks only the rules."""

    def __init__(self, reach: Reach, cost: int) -> None:
        self.instance = instance = reach.instance
        self.model = cp_model.CpModel()
        self.true = self.model.new_bool_var("")
        self.model.add_bool_or([self.true])
        arrivals = [reach.latest_arrival(agent, cost) for agent in range(len(instance.agents))]
        self.agents = [AgentVariables(self, reach, *each) for each in enumerate(arrivals)]
        self.horizon = max(arrivals, default=0)
        self.least_makespan = max(reach.shortest, default=0)
        self._lasts: dict[int, Literal] = {}
        self.places = {
            (agent, vertex, time): literal
            for agent, variables in enumerate(self.agents)
            for vertex, time, literal in variables.places(self.horizon, instance.parks)
        }
        self._limit_crowds()
        if not instance.swaps:
            self._forbid_swaps()
        self._minimise(reach.least_cost, cost)

    def _limit_crowds(self) -> None:
        visitors = defaultdict(list)
        for (_, vertex, time), literal in self.places.items():
            visitors[vertex, time].append(literal)
        for (vertex, _), literals in visitors.items():
            capacity = int(self.instance.capacity[vertex])
            if len(literals) > capacity:
                self.model.add(cp_model.LinearExpr.sum(literals) <= capacity)

    def _forbid_swaps(self) -> None:
        """An edge that agents might cross both ways at once gets a Boolean for its direction."""
        crossers = defaultdict(list)
        for agent in self.agents:
            for move in agent.moves():
                crossers[move].append(agent)
        for (source, target, time), forth in crossers.items():
            back = crossers.get((target, source, time), [])
            if source < target and back and len({*forth, *back}) > 1:
                is_forth = self.model.new_bool_var("")
                for agents, u, v, way in (
                    (forth, source, target, is_forth),
                    (back, target, source, ~is_forth),
                ):
                    for agent in agents:
                        self.model.add_bool_or([~agent.on[time - 1][u], ~agent.on[time][v], way])

    def _minimise(self, least_cost: int, cost: int) -> None:
        if self.instance.objective == "makespan":
            extra = [self.lasts_until(t + 1) for t in range(self.least_makespan, self.horizon)]
        else:
            extra = [literal for agent in self.agents for literal in agent.delays()]
        total = cp_model.LinearExpr.sum(extra) + least_cost
        self.model.add(total <= cost)
        self.model.minimize(total)

    def lasts_until(self, time: int) -> Literal:
        """The literal for a makespan of at least `time`."""
        if time <= self.least_makespan:
            return self.true
        if time not in self._lasts:
            self._lasts[time] = ~self.all_of([agent.done(time - 1) for agent in self.agents])
        return self._lasts[time]

    def all_of(self, literals: Sequence[Literal]) -> Literal:
        """A Boolean that is true exactly when all of these are."""
        conjunction = self.model.new_bool_var("")
        self.model.add_bool_and(literals).only_enforce_if(conjunction)
        self.model.add_bool_or([conjunction, *(~literal for literal in literals)])
        return conjunction
