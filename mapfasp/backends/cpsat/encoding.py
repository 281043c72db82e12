"""One round of the relaxation as a CP-SAT model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from mapfasp.backends.cpsat.model import Model
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.relaxation.rounds.round import EitherLate, Round
from mapfasp.relaxation.rounds.stretches import Decision, Solution, Stretch


class AgentVariables:
    """The variables of one agent of the round: one for each node, and `late[d]` for a delay above
    d.

    `ends_on` has a literal for each goal that it can reach. At most one holds, and none if the
    agent leaves the relaxation.
    """

    def __init__(self, model: Model, stretch: Stretch) -> None:
        self.stretch, self._model = stretch, model
        self.nodes = model.new(len(stretch.vertex)) + np.arange(len(stretch.vertex))
        self.late = [model.new() for _ in range(stretch.slack + 1)]
        self.ends_on: dict[int, int] = {
            goal: model.new() if stretch.has_choice else ~self.late[-1] for goal in stretch.goals
        }
        # The arrivals are in order of time, so the earliest on each goal is written last.
        arrivals = stretch.arrivals[::-1]
        self.earliest: dict[int, int] = dict(
            _rows(stretch.vertex[arrivals], stretch.time[arrivals])
        )
        self._parked: dict[tuple[int, int], int] = {}
        # For each node, the variable for its vertex at its time, which several states may share.
        self._places = self.nodes if stretch.graph.plain else self._joined_states(model)

    def _joined_states(self, model: Model) -> IntArray:
        stretch, places = self.stretch, self.nodes.copy()
        states = defaultdict(list)
        for node, place in enumerate(_rows(stretch.vertex, stretch.time)):
            states[place].append(node)
        for nodes in (nodes for nodes in states.values() if len(nodes) > 1):
            places[nodes] = either = model.new()
            model.define_or(either, self.nodes[nodes].tolist())
        return places

    def within(self, delay: int) -> int:
        """The literal for a delay of at most `delay`. It is false for an agent that leaves."""
        return ~self.late[min(delay, self.stretch.slack)] if delay >= 0 else ~self._model.true

    def arrived_by(self, time: int) -> int:
        """The literal for a last arrival at `time` or before. Goals must have no prices."""
        return self.within(time - self.stretch.shortest)

    def parked(self, goal: int, time: int) -> int:
        """The literal for a last arrival on `goal`, at `time` or before."""
        delay = time - self.stretch.goals[goal]
        if delay >= self.stretch.slack:
            return self.ends_on[goal]
        if delay < 0 or not self.stretch.has_choice:
            return self.within(delay)
        if (goal, time) not in self._parked:
            both = self._parked[goal, time] = self._model.new()
            self._model.define_and(both, [self.ends_on[goal], self.within(delay)])
        return self._parked[goal, time]

    def places(self, which: BoolArray) -> list[tuple[int, int, int]]:
        """The vertex, time and variable of each node that `which` marks."""
        rows = _rows(self.stretch.vertex[which], self.stretch.time[which], self._places[which])
        return list(dict.fromkeys(rows))

    def moves(self) -> list[tuple[int, ...]]:
        """From, to, time of arrival and both variables of each move between contested nodes."""
        stretch = self.stretch
        vertex, tails, heads = stretch.vertex, stretch.tails, stretch.heads
        wanted = stretch.contested[tails] & stretch.contested[heads]
        wanted &= vertex[tails] != vertex[heads]
        tails, heads = tails[wanted], heads[wanted]
        columns = vertex[tails], vertex[heads], stretch.time[heads]
        return list(dict.fromkeys(_rows(*columns, self._places[tails], self._places[heads])))

    def decision(self, solution: BoolArray) -> Decision:
        goals = (g for g, x in self.ends_on.items() if not self.stretch.has_choice or solution[x])
        return Decision(int(solution[self.late].sum()), solution[self.nodes], next(goals, None))


class Encoding:
    """The paths, conflicts, dilemmas and objective of a round. It lacks only the rules."""

    def __init__(self, round_: Round, stretches: Sequence[Stretch]) -> None:
        self._instance = instance = round_.instance
        self.model = Model()
        self.members = [AgentVariables(self.model, stretch) for stretch in stretches]
        # For each agent in a dilemma, `charged[d]` says that it pays for a delay of more than d.
        self._charged: dict[int, list[int]] = defaultdict(list)
        self._one_gives_way(round_.dilemmas)
        for member in self.members:
            self._nodes_need_a_predecessor(member)
            self._delays_need_an_exit(member)
            if member.stretch.exact:
                self._no_spare_nodes(member)
            if round_.minimise_delays:
                self._pay_for_delay(member)
            else:
                self.model.minimise(member.late[-1:])
        self._capacities()
        if not instance.swaps:
            self._no_swaps()
        self._sweep_open_areas()

    def solution(self, values: BoolArray) -> Solution:
        charges = {agent: int(values[charged].sum()) for agent, charged in self._charged.items()}
        return Solution([member.decision(values) for member in self.members], charges)

    def _one_gives_way(self, dilemmas: Sequence[EitherLate]) -> None:
        for dilemma in dilemmas:
            self.model.any_of(list(map(self._charge, dilemma.agents, dilemma.delays)))
        for charged in self._charged.values():
            for earlier, later in pairwise(charged):
                self.model.any_of([~later, earlier])
            self.model.minimise(charged)

    def _charge(self, agent: int, delay: int) -> int:
        charged = self._charged[agent]
        charged += [self.model.new() for _ in range(len(charged), delay + 1)]
        return charged[delay]

    def _pay_for_delay(self, member: AgentVariables) -> None:
        """Make the agent pay the larger of its delay and what its dilemmas charge it."""
        charged = self._charged.get(member.stretch.agent, [])
        for late, paid in zip(member.late, charged, strict=False):
            self.model.any_of([~late, paid])
        self.model.minimise(member.late[len(charged) :])

    def _nodes_need_a_predecessor(self, member: AgentVariables) -> None:
        stretch = member.stretch
        clauses = [[~node] for node in member.nodes.tolist()]
        for head, tail in _rows(stretch.heads, member.nodes[stretch.tails]):
            clauses[head].append(tail)
        entries = set(stretch.entries.tolist())
        for node, clause in enumerate(clauses):
            if node not in entries:
                self.model.any_of(clause)

    def _delays_need_an_exit(self, member: AgentVariables) -> None:
        stretch, late = member.stretch, member.late
        for earlier, later in pairwise(late):
            self.model.any_of([~later, earlier])
        arrivals = self._arrivals(member)
        for delay in range(stretch.slack + 1):
            other_delay = [late[delay], ~late[delay - 1]] if delay else [late[0]]
            exits = member.nodes[stretch.exits[stretch.exit_delays == delay]]
            ends = arrivals[stretch.layer[stretch.arrivals] == delay]
            self.model.any_of(other_delay + exits.tolist() + ends.tolist())
        if not stretch.may_leave:
            self.model.any_of([~late[-1]])

    def _arrivals(self, member: AgentVariables) -> IntArray:
        """A variable for each node on which the agent can end. It implies the node and its goal."""
        stretch, model = member.stretch, self.model
        nodes = member.nodes[stretch.arrivals]
        if not stretch.has_choice:
            return nodes
        arrivals = model.new(len(nodes)) + np.arange(len(nodes))
        for arrival, node in _rows(arrivals, nodes):
            model.any_of([~arrival, node])
        for goal, ends in member.ends_on.items():
            model.define_or(ends, arrivals[stretch.vertex[stretch.arrivals] == goal].tolist())
            model.any_of([~ends, ~member.within(member.earliest[goal] - stretch.goals[goal] - 1)])
        model.at_most([*member.ends_on.values(), member.late[-1]], 1)
        return arrivals

    def _no_spare_nodes(self, member: AgentVariables) -> None:
        by_time = defaultdict(list)
        for vertex, time, node in member.places(member.stretch.contested):
            by_time[time].append(node)
            if vertex in member.ends_on and time < member.stretch.shortest + member.stretch.slack:
                # The last arrival is a move into the goal, not the end of a wait there.
                self.model.any_of(
                    [~node, member.arrived_by(time), ~member.parked(vertex, time + 1)]
                )
        for time, nodes in by_time.items():
            self.model.at_most([*nodes, member.arrived_by(time - 1)], 1)

    def _capacities(self) -> None:
        occupants: dict[tuple[int, int], dict[AgentVariables, int]] = defaultdict(dict)
        parkers = defaultdict(list)
        for member in self.members:
            for vertex, time, node in member.places(member.stretch.contested):
                occupants[vertex, time][member] = node
            for goal in member.ends_on if self._instance.parks else ():
                parkers[goal].append(member)
        capacity = self._instance.capacity
        for (vertex, time), present in occupants.items():
            for member in parkers.get(vertex, ()):
                if time >= member.earliest[vertex]:
                    present[member] = self._either(member.parked(vertex, time), present.get(member))
            self.model.at_most(list(present.values()), capacity.item(vertex))
        # This follows from the above, but only once the times of arrival are decided.
        for goal, members in parkers.items():
            if any(member.stretch.has_choice for member in members):
                self.model.at_most([each.ends_on[goal] for each in members], capacity.item(goal))

    def _either(self, parked: int, passing: int | None) -> int:
        """One literal for both ways to be on the goal, so that a member counts once."""
        if passing is None:
            return parked
        self.model.define_or(either := self.model.new(), [parked, passing])
        return either

    def _no_swaps(self) -> None:
        crossings = defaultdict(list)
        for member in self.members:
            for source, target, time, before, after in member.moves():
                crossings[source, target, time].append((member, before, after))
        for (source, target, time), forth in crossings.items():
            if source < target and (back := crossings.get((target, source, time))):
                self._one_direction(forth, back)

    def _one_direction(
        self,
        forth: list[tuple[AgentVariables, int, int]],
        back: list[tuple[AgentVariables, int, int]],
    ) -> None:
        if len(forth) * len(back) <= len(forth) + len(back):
            for one, before, after in forth:
                for other, other_before, other_after in back:
                    if one is not other:
                        self.model.any_of([~before, ~after, ~other_before, ~other_after])
            return
        # With many members, a variable for the edge's direction saves a clause for each pair.
        direction = self.model.new()
        for moves, literal in ((forth, direction), (back, ~direction)):
            for _, before, after in moves:
                self.model.any_of([~before, ~after, literal])

    def _sweep_open_areas(self) -> None:
        """Branch on open areas in order of time, which soon shows that two agents must meet."""
        nodes = []
        for member in self.members:
            area = member.stretch.open_area()
            nodes += _rows(member.stretch.time[area], member.nodes[area])
        self.model.decide_first(node for _, node in sorted(nodes))


def _rows(*columns: IntArray) -> list[Any]:
    return list(zip(*(column.tolist() for column in columns), strict=True))
