"""The objectives, each minimised from below by unsatisfiable cores."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import TYPE_CHECKING, Protocol

from pysat.card import ITotalizer

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.backends.sat.proof.log import Literal
from mapfasp.problem.plan import Route

if TYPE_CHECKING:
    from mapfasp.rules.analysis.arrivals.limits import Queue

# Counters with up to this many times the agents of the smallest are released together.
_TIER = 1.3


class Objective(Protocol):
    """A cost, as assumptions for the solver. A model of all of them costs `bound` at most."""

    bound: int

    # Whether some assumptions are held back. A model then says nothing about the cost.
    @property
    def holds_back(self) -> bool: ...

    def release(self) -> None:
        """Start to assume the next of the counters that are held back."""

    def restart(self) -> None:
        """Forget the cores, but not the `bound`."""

    def assumptions(self) -> list[int]: ...

    def agents_behind(self, assumption: int) -> Collection[int]: ...

    def relax(self, core: list[int]) -> None: ...

    def charge(self, routes: list[Route]) -> bool:
        """Add to the cost each vacant goal place of these routes. False if none was new."""


class SumOfCosts:
    """OLL. Each term of the cost is a unary counter, assumed not to pass its present value.

    The cost is the first bound, plus the delays, plus the price of each place that a goal has left.

    The delays that `queues` force are paid at once. The terms of a queue are not its agents, who
    may come in any order, but its times: each counts those that have not arrived by then.
    """

    def __init__(self, encoding: Encoding, bound: int, queues: Sequence[Queue] = ()) -> None:
        self._log = encoding.log
        # For each assumption, the literal of a certificate that it denies.
        self._denies: dict[int, Literal] = {}
        self._uncharged = dict(encoding.prices)
        self._encoding = encoding
        self._agents: dict[int, Collection[int]] = {}
        # The counters that are terms from the start, with the count that is paid for.
        self._terms: list[tuple[_Counter, int]] = []
        self._first_slack = [0] * len(encoding.agents)
        for queue in queues:
            bound += sum(queue.turns) - sum(encoding.agents[a].shortest for a in queue.agents)
            self._count_by_times(queue)
        self.bound = self._first_bound = bound
        self.restart()

    def restart(self) -> None:
        if self._log:
            self._log.restart()
        self._proved_anew = self._first_bound
        # Each assumption, and what takes its place once it has been in a core.
        self._assumed: dict[int, Callable[[], None]] = {}
        # A core over counters ties all their agents together, and makes later cores harder. So new
        # counters wait until no smaller core is in sight.
        self._held: list[_Counter] = []
        for agent, slack in enumerate(self._first_slack):
            self._limit_delay(agent, slack)
        for counter, most in self._terms:
            self._limit_count(counter, most)

    @property
    def holds_back(self) -> bool:
        return bool(self._held)

    def release(self) -> None:
        most = _TIER * min(len(counter.agents) for counter in self._held)
        for counter in self._held:
            if len(counter.agents) <= most:
                self._limit_count(counter, 1)
        self._held = [counter for counter in self._held if len(counter.agents) > most]

    def assumptions(self) -> list[int]:
        return list(self._assumed)

    def agents_behind(self, assumption: int) -> Collection[int]:
        return self._agents[assumption]

    def relax(self, core: list[int]) -> None:
        agents = set[int]().union(*map(self.agents_behind, core))
        name = Literal("core", self._proved_anew - self._first_bound, 0)
        if self._log:
            mdds = [self._encoding.agents[agent] for agent in agents]
            self._log.core([self._denies[literal] for literal in core], mdds)
        self._proved_anew += 1
        self.bound = max(self.bound, self._proved_anew)
        for literal in core:
            self._assumed.pop(literal)()
        if len(core) == 1:
            self._encoding.formula.add([-core[0]])
        else:
            self._encoding.formula.add([-literal for literal in core])
            self._held.append(_Counter(self._encoding.formula, [-x for x in core], agents, name))

    def charge(self, routes: list[Route]) -> bool:
        encoding, loads = self._encoding, Counter(route[-1] for route in routes)
        capacity = encoding.instance.capacity
        vacant = [goal for goal in self._uncharged if loads[goal] < capacity[goal]]
        for goal in vacant:
            agents = zip(encoding.instance.agents, encoding.parking.arrivals, strict=True)
            elsewhere = [-arrival.ends_on(goal) for agent, arrival in agents if goal in agent.goals]
            price, owners = self._uncharged.pop(goal), encoding.parking.owners[goal]
            spare = len(elsewhere) - int(capacity[goal])
            name = Literal("goal", goal, -spare * price)
            counter = _Counter(encoding.formula, elsewhere, owners, name, price)
            self._terms.append((counter, spare))
            self._limit_count(*self._terms[-1])
        return bool(vacant)

    def _count_by_times(self, queue: Queue) -> None:
        mdds = [self._encoding.agents[agent] for agent in queue.agents]
        for mdd in mdds:
            self._first_slack[mdd.agent] = queue.turns[-1] - mdd.shortest
        for time in range(queue.turns[0], queue.turns[-1]):
            released = mdds[: bisect_right(queue.releases, time)]
            waiting = [-mdd.arrival.parked(time) for mdd in released]
            agents, name = [mdd.agent for mdd in released], Literal("time", time, 0)
            counter = _Counter(self._encoding.formula, waiting, agents, name)
            self._terms.append((counter, len(released) - bisect_right(queue.turns, time)))

    def _limit_delay(self, agent: int, slack: int) -> None:
        self._encoding.widen(agent, slack)
        on_time = -self._encoding.agents[agent].late(slack)
        self._agents[on_time] = (agent,)
        self._denies[on_time] = Literal("agent", agent, slack)
        self._assumed[on_time] = partial(self._limit_delay, agent, slack + 1)

    def _limit_count(self, counter: _Counter, most: int, paid: int = 0) -> None:
        if paid == counter.weight:
            most, paid = most + 1, 0
        if most < counter.size:
            within = -counter.exceeds(most)
            self._agents[within] = counter.agents
            kind, number, level = counter.name
            self._denies[within] = Literal(kind, number, level + most * counter.weight + paid)
            self._assumed[within] = partial(self._limit_count, counter, most, paid + 1)


class Makespan:
    """A deadline for all agents. An agent gets the slack that it allows only once it is
    in a core.
    """

    def __init__(
        self, encoding: Encoding, lengths: list[int], queues: Sequence[Queue] = ()
    ) -> None:
        lengths = list(lengths)
        for agents, _, turns in queues:
            for agent in agents:
                lengths[agent] = max(lengths[agent], turns[-1])
        self.bound = max(lengths, default=0)
        self._log = encoding.log
        self._encoding = encoding
        self._agents: dict[int, int] = {}
        for mdd, length in zip(encoding.agents, lengths, strict=True):
            encoding.widen(mdd.agent, length - mdd.shortest)

    holds_back = False

    def release(self) -> None:
        pass

    def restart(self) -> None:
        pass

    def charge(self, routes: list[Route]) -> bool:
        return False

    def assumptions(self) -> list[int]:
        self._agents = {-mdd.late(mdd.slack): mdd.agent for mdd in self._encoding.agents}
        return list(self._agents)

    def agents_behind(self, assumption: int) -> Collection[int]:
        return (self._agents[assumption],)

    def relax(self, core: list[int]) -> None:
        blamed = [a for a in self._encoding.agents if -a.late(a.slack) in core]
        if self._log:
            self._log.core([Literal("agent", mdd.agent, mdd.slack) for mdd in blamed], blamed)
        if all(mdd.shortest + mdd.slack == self.bound for mdd in blamed):
            self.bound += 1
        for mdd in blamed:
            wider = mdd.slack + 1 + mdd.slack // 2
            self._encoding.widen(mdd.agent, min(wider, self.bound - mdd.shortest))


class _Counter:
    """A totalizer whose outputs are encoded as they are asked for.

    `name` is what a certificate calls its first output.
    """

    def __init__(
        self,
        formula: Formula,
        literals: list[int],
        agents: Collection[int],
        name: Literal,
        weight: int = 1,
    ) -> None:
        self.name = name
        self.agents = agents
        self.size = len(literals)
        self.weight = weight
        self._formula = formula
        self._literals = literals
        self._totalizer: ITotalizer | None = None
        self._written = 0

    def exceeds(self, count: int) -> int:
        formula = self._formula
        if count == self.size - 1:
            variable = formula.new_variable()
            formula.add([variable, *(-literal for literal in self._literals)])
            return variable
        if self._totalizer is None:
            self._totalizer = ITotalizer(self._literals, ubound=count, top_id=formula.variables)
        totalizer = self._totalizer
        if count > totalizer.ubound:
            totalizer.increase(ubound=count, top_id=formula.variables)
        formula.variables = max(formula.variables, totalizer.top_id)
        formula.add_all(totalizer.cnf.clauses[self._written :])
        self._written = len(totalizer.cnf.clauses)
        return int(totalizer.rhs[count])
