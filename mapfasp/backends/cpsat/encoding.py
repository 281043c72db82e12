"""A round as a CP-SAT model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from mapfasp.backends.cpsat.model import Model
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.search.rounds.round import EitherLate, Round
from mapfasp.search.rounds.stretches import Decision, Solution, Stretch


class Walker:
    """One member's variables: one for each node, and `late[d]` for a delay of more than d.

    `ends_on` has a literal for each goal of its stretch. At most one holds, and none if it leaves.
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
        """The literal for at most this delay. It is never true of a member that leaves."""
        return ~self.late[min(delay, self.stretch.slack)] if delay >= 0 else ~self._model.true

    def arrived_by(self, time: int) -> int:
        """The literal for having arrived for good. It is for rules, where no goal has a price."""
        return self.within(time - self.stretch.shortest)

    def parked(self, goal: int, time: int) -> int:
        """The literal for having arrived for good on this goal."""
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
        """Vertex, time and variable of each of these nodes."""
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
    def __init__(self, round_: Round, stretches: Sequence[Stretch]) -> None:
        self._instance = instance = round_.instance
        self.model = Model()
        self.walkers = [Walker(self.model, stretch) for stretch in stretches]
        # For each agent in a dilemma, `charged[d]` says that it pays for a delay of more than d.
        self._charged: dict[int, list[int]] = defaultdict(list)
        self._one_gives_way(round_.dilemmas)
        for walker in self.walkers:
            self._nodes_need_a_predecessor(walker)
            self._delays_need_an_exit(walker)
            if walker.stretch.exact:
                self._no_spare_nodes(walker)
            if round_.minimise_delays:
                self._pay_for_delay(walker)
            else:
                self.model.minimise(walker.late[-1:])
        self._capacities()
        if not instance.swaps:
            self._no_swaps()
        self._sweep_open_areas()

    def solution(self, values: BoolArray) -> Solution:
        charges = {agent: int(values[charged].sum()) for agent, charged in self._charged.items()}
        return Solution([walker.decision(values) for walker in self.walkers], charges)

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

    def _pay_for_delay(self, walker: Walker) -> None:
        """As far as the agent's charge can reach, the delay is paid through it and not twice."""
        charged = self._charged.get(walker.stretch.agent, [])
        for late, paid in zip(walker.late, charged, strict=False):
            self.model.any_of([~late, paid])
        self.model.minimise(walker.late[len(charged) :])

    def _nodes_need_a_predecessor(self, walker: Walker) -> None:
        stretch = walker.stretch
        clauses = [[~node] for node in walker.nodes.tolist()]
        for head, tail in _rows(stretch.heads, walker.nodes[stretch.tails]):
            clauses[head].append(tail)
        entries = set(stretch.entries.tolist())
        for node, clause in enumerate(clauses):
            if node not in entries:
                self.model.any_of(clause)

    def _delays_need_an_exit(self, walker: Walker) -> None:
        stretch, late = walker.stretch, walker.late
        for earlier, later in pairwise(late):
            self.model.any_of([~later, earlier])
        arrivals = self._arrivals(walker)
        for delay in range(stretch.slack + 1):
            other_delay = [late[delay], ~late[delay - 1]] if delay else [late[0]]
            exits = walker.nodes[stretch.exits[stretch.exit_delays == delay]]
            ends = arrivals[stretch.layer[stretch.arrivals] == delay]
            self.model.any_of(other_delay + exits.tolist() + ends.tolist())
        if not stretch.may_leave:
            self.model.any_of([~late[-1]])

    def _arrivals(self, walker: Walker) -> IntArray:
        """A variable for each arrival. If there is a choice, it takes the node and its goal."""
        stretch, model = walker.stretch, self.model
        nodes = walker.nodes[stretch.arrivals]
        if not stretch.has_choice:
            return nodes
        arrivals = model.new(len(nodes)) + np.arange(len(nodes))
        for arrival, node in _rows(arrivals, nodes):
            model.any_of([~arrival, node])
        for goal, ends in walker.ends_on.items():
            model.define_or(ends, arrivals[stretch.vertex[stretch.arrivals] == goal].tolist())
            model.any_of([~ends, ~walker.within(walker.earliest[goal] - stretch.goals[goal] - 1)])
        model.at_most([*walker.ends_on.values(), walker.late[-1]], 1)
        return arrivals

    def _no_spare_nodes(self, walker: Walker) -> None:
        by_time = defaultdict(list)
        for vertex, time, node in walker.places(walker.stretch.contested):
            by_time[time].append(node)
            if vertex in walker.ends_on and time < walker.stretch.shortest + walker.stretch.slack:
                # The last arrival is a move into the goal, not the end of a wait there.
                self.model.any_of(
                    [~node, walker.arrived_by(time), ~walker.parked(vertex, time + 1)]
                )
        for time, nodes in by_time.items():
            self.model.at_most([*nodes, walker.arrived_by(time - 1)], 1)

    def _capacities(self) -> None:
        occupants: dict[tuple[int, int], dict[Walker, int]] = defaultdict(dict)
        parkers = defaultdict(list)
        for walker in self.walkers:
            for vertex, time, node in walker.places(walker.stretch.contested):
                occupants[vertex, time][walker] = node
            for goal in walker.ends_on if self._instance.parks else ():
                parkers[goal].append(walker)
        capacity = self._instance.capacity
        for (vertex, time), present in occupants.items():
            for walker in parkers.get(vertex, ()):
                if time >= walker.earliest[vertex]:
                    present[walker] = self._either(walker.parked(vertex, time), present.get(walker))
            self.model.at_most(list(present.values()), capacity.item(vertex))
        # This follows from the above, but only once the times of arrival are decided.
        for goal, walkers in parkers.items():
            if any(walker.stretch.has_choice for walker in walkers):
                self.model.at_most([each.ends_on[goal] for each in walkers], capacity.item(goal))

    def _either(self, parked: int, passing: int | None) -> int:
        """One literal for both ways to be on the goal, so that a member counts once."""
        if passing is None:
            return parked
        self.model.define_or(either := self.model.new(), [parked, passing])
        return either

    def _no_swaps(self) -> None:
        crossings = defaultdict(list)
        for walker in self.walkers:
            for source, target, time, before, after in walker.moves():
                crossings[source, target, time].append((walker, before, after))
        for (source, target, time), forth in crossings.items():
            if source < target and (back := crossings.get((target, source, time))):
                self._one_direction(forth, back)

    def _one_direction(
        self, forth: list[tuple[Walker, int, int]], back: list[tuple[Walker, int, int]]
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
        """In order of time, it is soon proved that two agents must meet somewhere in an area."""
        nodes = []
        for walker in self.walkers:
            area = walker.stretch.open_area()
            nodes += _rows(walker.stretch.time[area], walker.nodes[area])
        self.model.decide_first(node for _, node in sorted(nodes))


def _rows(*columns: IntArray) -> list[Any]:
    return list(zip(*(column.tolist() for column in columns), strict=True))
