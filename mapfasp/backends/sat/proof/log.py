"""Writes down why the bound holds, in the words of a certificate and as the search goes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.problem.proof import ProofPart
from mapfasp.relaxation.goals.assignment import Assignment
from mapfasp.relaxation.horizon import Horizon
from mapfasp.search.distances import Distances
from mapfasp.search.space import SearchSpace

if TYPE_CHECKING:
    from mapfasp.relaxation.goals.flow import Network

# The greatest number that the format has.
_END_OF_TIME = 10**8


class Literal(NamedTuple):
    """An agent's delay, the price of a goal's vacant places or a core's count exceeds `level`."""

    kind: str
    number: int
    level: int


class ProofLog:
    """Collects the lemmas and cores of one search, and passes them to `send` at each `flush`.

    The checker knows no state graphs or limits on arrivals. For what rests on one, it gets nodes at
    all times.
    """

    def __init__(
        self,
        space: SearchSpace,
        first: Assignment,
        horizon: Horizon,
        send: Callable[[ProofPart], None],
    ) -> None:
        self._instance = instance = space.instance
        self._send, self._first, self._horizon = send, first, horizon
        self._names = [agent.name for agent in instance.agents]
        agent_graphs = space.analysis.agent_graphs if space.analysis else ()
        self._with_states = {agent for agent, own in enumerate(agent_graphs) if own is not None}
        limits = space.arrival_limits
        self._at_all_times = self._with_states.union(limits.of if limits else ())
        # Lemmas and encounters: each has its agents, the key that it goes under, and its JSON.
        self._notes: list[tuple[set[int], str, object]] = []
        self._plain = Distances(instance) if self._with_states else space.distances
        self._least = self._charges(space.distances)
        self.restart()
        if instance.objective == "makespan" and max(first.lengths, default=0) > self._part.bound:
            self._explain_first_deadline(max(first.lengths))
        self.flush()

    def restart(self) -> None:
        """Begin a proof, with the bound that needs no search."""
        instance, first = self._instance, self._first
        prices = [[instance.graph.label(goal), price] for goal, price in first.prices.items()]
        on_the_map = self._charges(self._plain) if self._with_states else self._least
        self._part = part = ProofPart(sum(first.lengths), prices=prices)
        for agent in sorted(self._with_states):
            if self._least[agent] > on_the_map[agent]:
                part.cores.append([["agent", self._names[agent], self._least[agent] - 1]])
                part.windows[self._names[agent]] = [0, _END_OF_TIME]
        if instance.objective == "makespan":
            part.bound = max(self._least, default=0)
        self._first_core = len(part.cores)
        self._unused = list(self._notes)

    def flush(self) -> None:
        """Send what is new, unless it shows more than is true of plans beyond the horizon."""
        part = self._part
        if (part.begins or part.cores) and self._horizon.allows(part.bound):
            self._send(part)
            self._part = ProofPart(part.bound, begins=False)

    def knows_paths_of(self, agent: int) -> bool:
        """Whether the agent's distances are those of the map."""
        return agent not in self._with_states

    def dilemma(self, agents: Sequence[int], deadlines: Sequence[int], times: range) -> None:
        if all(map(self.knows_paths_of, agents)):
            due = dict(zip(agents, deadlines, strict=True))
            self._note("dilemma", due, times=[times[0], times[-1]])
        else:
            self._at_all_times.update(agents)

    def target(self, owner: int, passer: int, deadlines: Mapping[int, int]) -> None:
        if self.knows_paths_of(passer):
            self._note("target", deadlines, owner=self._names[owner], passer=self._names[passer])
        else:
            self._at_all_times.add(owner)

    def encounter(self, layers: Mapping[int, int], times: range) -> None:
        """Two agents have mutexes at these times, each at its one of these delays."""
        if all(map(self.knows_paths_of, layers)):
            named = {self._names[agent]: self._least[agent] + x for agent, x in layers.items()}
            self._keep(set(layers), "encounters", [named, [times[0], times[-1]]])

    def core(self, literals: Sequence[Literal], mdds: Collection[WindowedMdd]) -> None:
        """One of the literals is true. The `mdds` are those of all the agents behind them."""
        bound = self._part.bound + 1
        if self._instance.objective == "makespan":
            bound = 1 + min(self._least[agent] + slack for _, agent, slack in literals)
            # Only rules could make an earlier core matter to this one.
            if not self._instance.programs:
                if bound <= self._part.bound:
                    return
                self.restart()
        part, agents = self._part, {mdd.agent for mdd in mdds}
        part.bound = max(part.bound, bound)
        part.cores.append([self._written(*literal) for literal in literals])
        for mdd in mdds:
            # An exact grounding, which is what uses the horizon, keeps to no window.
            if mdd.agent in self._at_all_times or self._horizon.is_used:
                part.windows[self._names[mdd.agent]] = [0, _END_OF_TIME]
            elif mdd.window:
                last = min(mdd.window[-1], _END_OF_TIME)
                part.windows[self._names[mdd.agent]] = [mdd.window[0], last]
        # A lemma can help only if the core keeps all its agents from being late.
        waiting, self._unused = self._unused, []
        for about, key, entry in waiting:
            if about <= agents or self._instance.programs:
                getattr(part, key).append(entry)
            else:
                self._unused.append((about, key, entry))

    def flow(self, network: Network, bound: int) -> None:
        """The flow through this network has shown the bound."""
        from mapfasp.backends.sat.proof import duals

        if bound > self._part.bound:
            by_makespan = self._instance.objective == "makespan"
            lemma = duals.cut_of(network) if by_makespan else duals.tolls_of(network, bound)
            self._send(ProofPart(bound, lemmas=[lemma]))
            self.restart()

    def _explain_first_deadline(self, bound: int) -> None:
        """No assignment of goals lets all agents arrive sooner."""
        from mapfasp.backends.sat.proof.duals import overbooked_goals

        self._part = replace(self._part, bound=bound)
        if self._with_states:
            self._part.cores.append([["agent", name, bound - 1] for name in self._names])
            self._part.windows |= {name: [0, _END_OF_TIME] for name in self._names}
        else:
            self._part.lemmas.append(overbooked_goals(self._plain, bound - 1))

    def _charges(self, distances: Distances) -> list[int]:
        """Each agent's least cost plus price. `priced` has the price only if there is a choice."""
        prices = self._first.prices
        pairs = zip(self._instance.agents, distances.priced(prices).shortest, strict=True)
        return [least + (0 if a.goal_set else prices.get(a.goal, 0)) for a, least in pairs]

    def _note(self, kind: str, deadlines: Mapping[int, int], **evidence: object) -> None:
        named = {self._names[agent]: int(time) for agent, time in deadlines.items()}
        self._keep(set(deadlines), "lemmas", {"kind": kind, "deadlines": named, **evidence})

    def _keep(self, agents: set[int], key: str, entry: object) -> None:
        self._notes.append((agents, key, entry))
        self._unused.append(self._notes[-1])

    def _written(self, kind: str, number: int, level: int) -> list[object]:
        if kind == "agent":
            return [kind, self._names[number], self._least[number] + level]
        if kind == "goal":
            return [kind, self._instance.graph.label(number), level]
        return [kind, self._first_core + number, level]
