"""Builds the graph: an action for each move, with the dependencies that it needs and no others.

Actions are added in the order of the plan and wait only for earlier ones, so there is no deadlock.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mapfasp.export.adg.action import Action
from mapfasp.export.adg.ordering import in_turns
from mapfasp.export.adg.places import Places
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route


def dependency_graph(instance: Instance, routes: Sequence[Route]) -> list[Action]:
    """The actions of a legal plan, by id. Each route ends with its agent's last arrival."""
    builder = _Builder(instance, routes)
    for time in range(1, max(map(len, routes), default=0)):
        builder.add_step(time)
    return builder.actions


class _Builder:
    def __init__(self, instance: Instance, routes: Sequence[Route]) -> None:
        self._instance, self._routes = instance, routes
        self.actions: list[Action] = []
        self._latest: dict[int, Action] = {}
        longest = max(map(len, routes), default=1)
        self._no_clock = np.zeros(len(routes), np.min_scalar_type(-longest))
        self._vertices = {
            vertex: Places(instance.capacity.item(vertex)) for vertex in set().union(*routes)
        }
        # An agent that vanishes without a move is gone before any action starts.
        self._visits = {
            agent: self._vertices[route[0]].enter(None)[0]
            for agent, route in enumerate(routes)
            if instance.parks or len(route) > 1
        }
        # For each direction of an edge, its latest crossings with no opposite one among them.
        self._crossings: dict[tuple[int, int], list[Action]] = defaultdict(list)

    def add_step(self, time: int) -> None:
        moves = [
            Action(agent, route[time - 1], route[time], time, self._no_clock)
            for agent, route in enumerate(self._routes)
            if time < len(route) and route[time - 1] != route[time]
        ]
        for turn in in_turns(moves, lambda vertex: self._vertices[vertex].has_room):
            self._add_turn(turn)

    def _add_turn(self, turn: list[Action]) -> None:
        """Add a single move, or the moves of a rotation."""
        for move in turn:
            move.id = len(self.actions)
            move.together = [other for other in turn if other is not move]
            self.actions.append(move)
        self._follow_own_moves(turn)
        if not self._instance.swaps:
            self._follow_oncoming_moves(turn)
        if len(turn) == 1:
            self._change_places(turn[0])
        else:
            # Each takes over the place of the one ahead, which is therefore in use throughout.
            left = {move.source: self._visits[move.agent] for move in turn}
            self._visits.update({move.agent: left[move.target] for move in turn})
        for move in turn:
            if not self._instance.parks and move.time == len(self._routes[move.agent]) - 1:
                self._vertices[move.target].leave(self._visits[move.agent], move)

    def _follow_own_moves(self, turn: list[Action]) -> None:
        for move in turn:
            if previous := self._latest.get(move.agent):
                if len(turn) == 1:
                    # Most actions wait for nobody else, and so can share one clock.
                    move.after, move.finished = [previous], previous.finished
                else:
                    _wait(move, previous, turn)
            self._latest[move.agent] = move

    def _follow_oncoming_moves(self, turn: list[Action]) -> None:
        pairs = []
        for move in turn:
            oncoming = self._crossings[move.target, move.source]
            own = self._crossings[move.source, move.target]
            if own and oncoming and own[-1].id < oncoming[-1].id:
                own.clear()
            own.append(move)
            pairs += [(move, other) for other in oncoming]
        # The latest first, since only a later action can make the wait for another needless.
        for move, other in sorted(pairs, key=lambda pair: -pair[1].id):
            if not move.follows(other):
                _wait(move, other, turn)

    def _change_places(self, move: Action) -> None:
        self._vertices[move.source].leave(self._visits[move.agent], move)
        self._visits[move.agent], awaited = self._vertices[move.target].enter(move)
        if awaited is not None:
            move.after = [a for a in move.after if a.agent == move.agent or not awaited.follows(a)]
            _wait(move, awaited, [move])


def _wait(move: Action, awaited: Action, turn: list[Action]) -> None:
    """Make `move` depend on `awaited`. That holds up all of its turn, who share one clock."""
    move.after.append(awaited)
    finished = np.maximum(move.finished, awaited.finished)
    finished[awaited.agent] = max(finished.item(awaited.agent), awaited.time)
    for member in turn:
        member.finished = finished
