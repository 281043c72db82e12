"""One step for all agents, by priority inheritance with backtracking (PIBT).

An agent books the vertex that it likes best. If that overfills the vertex, one who stands there
must choose next, and if it cannot get away, the first agent tries its second best.
"""

from __future__ import annotations

import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, long

from mapfasp.planner.instance_arrays import InstanceArrays
from mapfasp.search.agent_arrays import SEVERAL
from mapfasp.search.distances import UNREACHABLE
from mapfasp.search.paths.random_numbers import RandomNumbers

if not compiled:
    from mapfasp.system.c_arrays import Int32Matrix, Int32s, Int64Matrix, Int64s

# The place of an agent that has vanished.
GONE = -1

_GONE = declare(long, GONE)
_UNDECIDED = declare(long, -2)
_NOBODY = declare(long, -1)
_SEVERAL = declare(long, SEVERAL)
_UNREACHABLE = declare(long, UNREACHABLE)

# What `_onward` says where a corridor does not go on.
_FORK = declare(long, -1)
_DEAD_END = declare(long, -2)

# The rank of an option is its distance, the neighbours that it hinders and a random number.
_HINDRANCES = declare(long, 8)
_TIE_BREAKS = declare(long, 1024)
_TRIED = declare(long, 2**62)


@final
@cclass
class Pibt:
    """Each agent goes from `here` to `there`. `booked` counts those bound for each vertex.

    The agents on a vertex form a list, through `first_on` and `next_on`. `chain` holds those that
    push each other, and for each of them `ranks` orders its options and `partners` names the agent
    that it would pull along.

    An agent heads for `aimed_goals[aims[agent]]`, and `to_aim[aims[agent]]` leads there.
    Agents with goal sets may trade their aims. That only guides them: each may end wherever its
    `to_goal` is 0.
    """

    def __init__(self, own: InstanceArrays, aimed: InstanceArrays, random: RandomNumbers) -> None:
        if SEVERAL in aimed.goals:
            raise ValueError("each agent has to be aimed at one goal")
        agents, size = aimed.distance.shape
        self.offsets: Int64s = own.offsets
        self.targets: Int32s = own.targets
        self.capacity: Int32s = own.capacity
        self.own_goals: Int32s = own.goals
        self.to_goal: Int32Matrix = own.distance
        self.aimed_goals: Int32s = aimed.goals
        self.to_aim: Int32Matrix = aimed.distance
        self.parks, self.swaps, self.random = own.parks, own.swaps, random
        self.here: Int32s = np.full(agents, GONE, dtype=np.int32)
        self.there: Int32s = np.full(agents, GONE, dtype=np.int32)
        self.booked: Int32s = np.zeros(size, dtype=np.int32)
        self.first_on: Int32s = np.full(size, _NOBODY, dtype=np.int32)
        self.next_on: Int32s = np.zeros(agents, dtype=np.int32)
        self.chain: Int32s = np.zeros(agents, dtype=np.int32)
        self.partners: Int32s = np.zeros(agents, dtype=np.int32)
        self.aims: Int32s = np.arange(agents, dtype=np.int32)
        options = np.diff(own.offsets).max() + 1
        self.ranks: Int64Matrix = np.zeros((agents, options), dtype=np.int64)

    @cfunc
    def begin(self, configuration: Int32s) -> None:
        """Forget the last step, and stand the agents on this configuration."""
        for agent in range(len(self.here)):
            if self.here[agent] >= 0:
                self.first_on[self.here[agent]] = _NOBODY
            if self.there[agent] >= 0:
                self.booked[self.there[agent]] = 0
        for agent in range(len(self.here)):
            vertex = configuration[agent]
            # To vanish at the first chance can only help the others.
            if vertex == _GONE or (not self.parks and self.to_goal[agent, vertex] == 0):
                self.here[agent] = self.there[agent] = _GONE
            else:
                self.here[agent], self.there[agent] = vertex, _UNDECIDED
                self.next_on[agent], self.first_on[vertex] = self.first_on[vertex], agent
        for agent in range(len(self.here)):
            if self.own_goals[agent] == _SEVERAL and self.here[agent] != _GONE:
                self._trade_aims(agent)

    @cfunc
    def _trade_aims(self, agent: long) -> None:
        """Trade goals with a neighbour, if that shortens their paths or evens them out."""
        here = self.here[agent]
        for edge in range(self.offsets[here], self.offsets[here + 1]):
            there = self.targets[edge]
            other = self.first_on[there]
            while other != _NOBODY:
                own, theirs = self.aims[agent], self.aims[other]
                my_old, their_old = self.to_aim[own, here], self.to_aim[theirs, there]
                my_new, their_new = self.to_aim[theirs, here], self.to_aim[own, there]
                gain = my_old + their_old - my_new - their_new
                if (
                    (gain > 0 or (gain == 0 and max(my_new, their_new) < max(my_old, their_old)))
                    and self.to_goal[agent, self.aimed_goals[theirs]] == 0
                    and self.to_goal[other, self.aimed_goals[own]] == 0
                ):
                    self.aims[agent], self.aims[other] = theirs, own
                other = self.next_on[other]

    @cfunc
    def aim_of(self, agent: long) -> long:
        """The goal that the agent is heading for."""
        return self.aimed_goals[self.aims[agent]]

    @cfunc
    def count_options(self, vertex: long) -> long:
        return self.offsets[vertex + 1] - self.offsets[vertex] + 1

    @cfunc
    def option(self, vertex: long, number: long) -> long:
        """The successors of a vertex by number, and last the vertex itself."""
        edge = self.offsets[vertex] + number
        return self.targets[edge] if edge < self.offsets[vertex + 1] else vertex

    @cfunc
    def book(self, agent: long, vertex: long) -> bint:
        """Send the agent there, unless it conflicts with an earlier booking or can never arrive."""
        if self.booked[vertex] >= self.capacity[vertex]:
            return False
        if self.to_goal[agent, vertex] >= _UNREACHABLE:
            return False
        if not self.swaps and vertex != self.here[agent]:
            other = self.first_on[vertex]
            while other != _NOBODY:
                if self.there[other] == self.here[agent]:
                    return False
                other = self.next_on[other]
        self.there[agent] = vertex
        self.booked[vertex] += 1
        return True

    @cfunc
    def finish(self, order: Int32s) -> bint:
        """Decide for all who have not booked, in this order. False if no legal step came of it."""
        for position in range(len(self.here)):
            agent = order[position]
            if self.there[agent] == _UNDECIDED:
                self._decide(agent)
                if self.booked[self.there[agent]] > self.capacity[self.there[agent]]:
                    return False
        return True

    @cfunc
    def _decide(self, first: long) -> None:
        """Book a vertex for this agent, and for the chain of those that it pushes."""
        depth, pushed = -1, first
        while True:
            if pushed != _NOBODY:
                depth += 1
                self.chain[depth] = pushed
                self._rank_options(depth)
            agent = self.chain[depth]
            if self.there[agent] == _UNDECIDED and not self._book_best(depth):
                # It stays, so the one that pushed it has to give up its booking.
                self.there[agent] = self.here[agent]
                self.booked[self.here[agent]] += 1
                if depth == 0:
                    return
                depth, pushed = depth - 1, _NOBODY
                self.booked[self.here[agent]] -= 1
                self.there[self.chain[depth]] = _UNDECIDED
                self.partners[depth] = _NOBODY
                continue
            pushed = self._in_excess(self.there[agent])
            if pushed == _NOBODY:
                break
        for link in range(depth, -1, -1):
            self._pull_partner(link)

    @cfunc
    def _in_excess(self, vertex: long) -> long:
        """An undecided agent on the vertex, if there is no room for all of those to stay."""
        room, found = self.capacity[vertex] - self.booked[vertex], _NOBODY
        other = self.first_on[vertex]
        while other != _NOBODY:
            if self.there[other] == _UNDECIDED:
                room -= 1
                if found == _NOBODY or self.aim_of(found) == vertex:
                    found = other
            other = self.next_on[other]
        return found if room < 0 else _NOBODY

    @cfunc
    def _book_best(self, depth: long) -> bint:
        """Book the best option that is left to this agent of the chain. False if none is."""
        agent = self.chain[depth]
        while True:
            best = self._best_option(depth)
            if self.ranks[depth, best] == _TRIED:
                return False
            self.ranks[depth, best] = _TRIED
            if self.book(agent, self.option(self.here[agent], best)):
                return True
            self.partners[depth] = _NOBODY

    @cfunc
    def _best_option(self, depth: long) -> long:
        best = 0
        for number in range(1, self.count_options(self.here[self.chain[depth]])):
            if self.ranks[depth, number] < self.ranks[depth, best]:
                best = number
        return best

    @cfunc
    def _rank_options(self, depth: long) -> None:
        """Nearest to the goal first, then least in the neighbours' way. To pass, the reverse."""
        agent = self.chain[depth]
        here = self.here[agent]
        options = self.count_options(here)
        for number in range(options):
            tie_break = self.random.below(_TIE_BREAKS)
            left: long = self.to_aim[self.aims[agent], self.option(here, number)]
            self.ranks[depth, number] = left * _HINDRANCES * _TIE_BREAKS + tie_break
        neighbours = 0
        for edge in range(self.offsets[here], self.offsets[here + 1]):
            other = self.first_on[self.targets[edge]]
            if other != _NOBODY and neighbours < _HINDRANCES - 1:
                neighbours, aim = neighbours + 1, self.aims[other]
                for number in range(options - 1):
                    vertex = self.option(here, number)
                    if (
                        vertex != self.here[other]
                        and self.to_aim[aim, vertex] < self.to_aim[aim, here]
                    ):
                        self.ranks[depth, number] += _TIE_BREAKS
        self.partners[depth] = _NOBODY
        if neighbours > 0 and not self.swaps and self.capacity[here] == 1:
            ahead = self.option(here, self._best_option(depth))
            self.partners[depth] = self._partner(agent, ahead)
        if self.partners[depth] != _NOBODY:
            for number in range(options):
                self.ranks[depth, number] = -self.ranks[depth, number]

    @cfunc
    def _partner(self, agent: long, ahead: long) -> long:
        """A neighbour that the agent can only pass by backing out of a corridor with it."""
        here = self.here[agent]
        if ahead == here:
            return _NOBODY
        found: long = self.first_on[ahead]
        if found != _NOBODY and not (
            self.there[found] == _UNDECIDED and self._must_pass(agent, found, here, ahead)
        ):
            found = _NOBODY
        for edge in range(self.offsets[here], self.offsets[here + 1]):
            follower = self.first_on[self.targets[edge]]
            follows: bint = found == _NOBODY and follower != _NOBODY and self.targets[edge] != ahead
            if follows and self._must_pass(follower, agent, here, ahead):
                found = follower
        return found if found != _NOBODY and self._can_pass(ahead, here) else _NOBODY

    @cfunc
    def _onward(self, behind: long, vertex: long) -> long:
        """The next vertex of a corridor. A niche with its owner in it does not make a fork."""
        if self.capacity[vertex] > 1:
            return _FORK
        found = _DEAD_END
        for edge in range(self.offsets[vertex], self.offsets[vertex + 1]):
            target = self.targets[edge]
            owner = self.first_on[target]
            is_niche: bint = self.count_options(target) == 2 and self.capacity[target] == 1
            if target == behind or (is_niche and owner != _NOBODY and self.aim_of(owner) == target):
                continue
            if found != _DEAD_END:
                return _FORK
            found = target
        return found

    @cfunc
    def _must_pass(self, pusher: long, other: long, rear: long, front: long) -> bint:
        """Whether pushing the other down the corridor would leave them wanting to change places."""
        own, theirs = self.aims[pusher], self.aims[other]
        while self.to_aim[own, front] < self.to_aim[own, rear]:
            onward = self._onward(rear, front)
            if onward == _FORK:
                return False
            if onward == _DEAD_END:
                break
            rear, front = front, onward
        if self.to_aim[theirs, rear] >= self.to_aim[theirs, front]:
            return False
        return self.to_aim[own, rear] == 0 or self.to_aim[own, front] < self.to_aim[own, rear]

    @cfunc
    def _can_pass(self, behind: long, vertex: long) -> bint:
        """Whether the corridor leads to a fork, and not to a dead end or round a ring."""
        origin = behind
        for _ in range(len(self.capacity)):
            behind, vertex = vertex, self._onward(behind, vertex)
            if vertex < 0 or vertex == origin:
                break
        return vertex == _FORK

    @cfunc
    def _pull_partner(self, depth: long) -> None:
        """Have the partner of this agent of the chain follow it, if it can."""
        partner, vacated = self.partners[depth], self.here[self.chain[depth]]
        if partner != _NOBODY and self.there[partner] == _UNDECIDED:
            here = self.here[partner]
            for edge in range(self.offsets[here], self.offsets[here + 1]):
                if self.targets[edge] == vacated:
                    self.book(partner, vacated)
