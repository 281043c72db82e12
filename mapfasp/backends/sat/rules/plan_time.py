"""`time(T)` as literals: it holds while some agent has still to arrive."""

from __future__ import annotations

from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.problem.graph import BoolArray


class PlanTime:
    """An agent that is under way implies `time(T)`. The converse is posted only on demand."""

    def __init__(self, encoding: Encoding) -> None:
        self.least_makespan = max(encoding.unpriced.shortest, default=0)
        self._encoding = encoding
        self._formula = encoding.formula
        self._later: list[int] = []
        self._tied_times = [self.least_makespan] * len(encoding.agents)
        encoding.upkeep.append(self._tie_arrivals)

    def literal(self, time: int) -> int:
        if time <= self.least_makespan:
            return self._formula.true
        while len(self._later) < time - self.least_makespan:
            variable = self._formula.new_variable()
            self._formula.add([-variable, self.literal(self.least_makespan + len(self._later))])
            self._later.append(variable)
        return self._later[time - self.least_makespan - 1]

    def while_parked(self, agent: int, goal: int, time: int) -> list[int]:
        """The literals for being on a goal at a time after the last arrival."""
        return [self._encoding.agents[agent].arrival.parked_on(goal, time - 1), self.literal(time)]

    def makespan(self, model: BoolArray) -> int:
        return self.least_makespan + sum(bool(x < len(model) and model[x]) for x in self._later)

    def end_at(self, makespan: int) -> None:
        """Post that `time` passes this makespan only if an agent does, or exceeds its slack."""
        agents = self._encoding.agents
        late = [-each.arrival.parked(min(makespan, each.shortest + each.slack)) for each in agents]
        self._formula.add([-self.literal(makespan + 1), *late])

    def _tie_arrivals(self) -> None:
        for mdd in self._encoding.agents if self._later else ():
            for time in range(self._tied_times[mdd.agent], mdd.shortest + mdd.slack + 1):
                self._formula.add([mdd.arrival.parked(time), self.literal(time + 1)])
                self._tied_times[mdd.agent] = time + 1
