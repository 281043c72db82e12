"""Reading an agent's route from a model."""

from __future__ import annotations

from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.plan import Route
from mapfasp.relaxation.bypass.traffic import Blocks, Pin
from mapfasp.search.distances import Distances


def decoded(
    distances: Distances,
    mdd: WindowedMdd,
    model: BoolArray,
    old: Route,
    blocks: Blocks,
    pin: Pin | None = None,
) -> Route:
    """The agent's route in a model.

    Outside its window the model says nothing. There the route follows `old` where it can, and
    avoids the steps that `blocks` reports.
    """
    distances.aim({mdd.agent: mdd.arrival.goal(model)})
    return distances.route_of(mdd.agent, _Decoder(distances, mdd, model, old, blocks, pin).states())


class _Decoder:
    def __init__(
        self,
        distances: Distances,
        mdd: WindowedMdd,
        model: BoolArray,
        old: Route,
        blocks: Blocks,
        pin: Pin | None,
    ) -> None:
        self._distances, self._mdd, self._model = distances, mdd, model
        self._blocks, self._pin = blocks, pin
        self._old = distances.states_of(mdd.agent, old)
        self._to_goal = distances.to_goal(mdd.agent)
        self._vertex = mdd.graph.vertex.data
        self._arrival = mdd.arrives(model)

    def states(self) -> list[int]:
        mdd, model, old, arrival = self._mdd, self._model, self._old, self._arrival
        if not mdd.window or arrival < mdd.window.start:
            return self._onwards([self._distances.agent_graphs[mdd.agent].start])
        last = min(arrival, mdd.window.stop - 1)
        ends = mdd.states_at(last)
        states = ends.keys[model[ends.variables]] % mdd.graph.size
        exits = states[self._to_goal[states] <= arrival - last].tolist()
        state = old[last] if old[last : last + 1] and old[last] in exits else exits[0]
        return self._onwards(self._back_to_start(state, last))

    def _back_to_start(self, state: int, last: int) -> list[int]:
        mdd, old, vertex, blocks = self._mdd, self._old, self._vertex, self._blocks
        before, reachable = self._distances.steps(mdd.agent, backward=True), mdd.reachable()
        keys, variables = mdd.states
        true, size = set(keys[self._model[variables]].tolist()), mdd.graph.size
        states = [state]
        for time in range(last - 1, -1, -1):
            if time >= mdd.window.start:
                options = [u for u in before[state] if time * size + u in true]
            else:
                options = self._unbarred([u for u in before[state] if reachable(u, time)], time)
            if time < len(old) and old[time] in options:
                if time < mdd.window.start and self._pin is None:
                    return old[: time + 1] + states[::-1]
                state = old[time]
            elif len(options) == 1:
                state = options[0]
            else:
                options = options[time % 2 :] + options[: time % 2]
                free = (u for u in options if not blocks(vertex[u], vertex[u], time))
                state = next(free, options[0])
            states.append(state)
        return states[::-1]

    def _onwards(self, states: list[int]) -> list[int]:
        old, vertex, blocks, arrival = self._old, self._vertex, self._blocks, self._arrival
        to_goal, after = self._to_goal.data, self._distances.steps(self._mdd.agent)
        old_arrives = 0 < len(old) <= arrival + 1 and to_goal[old[-1]] == 0
        state = states[-1]
        for time in range(len(states), arrival + 1):
            options = [v for v in after[state] if to_goal[v] <= arrival - time]
            # A rule may read when a pinned agent arrives, so that one must not be early.
            if to_goal[state] == 0 and (self._pin is None or not options):
                break
            options = self._unbarred(options, time)
            if time < len(old) and old[time] in options:
                if self._pin is not None:
                    options = [old[time]]
                elif old_arrives:
                    return states + old[time:]
            if len(options) > 1:
                options = sorted(options[time % 2 :] + options[: time % 2], key=to_goal.__getitem__)
                free = (v for v in options if not blocks(vertex[state], vertex[v], time))
                options[0] = next(free, options[0])
            states.append(state := options[0])
        return states

    def _unbarred(self, options: list[int], time: int) -> list[int]:
        if self._pin is None:
            return options
        return [each for each in options if not self._pin.bars(self._vertex[each], time)] or options
