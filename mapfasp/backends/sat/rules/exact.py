"""Rules that may require something, grounded exactly for the agents that a broken case reads.

A grounding has every atom of theirs up to some delay each, and holds unless one of them is later
than that. So each of these agents keeps its own slack, and the others never notice the rule.
"""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.backends.sat.rules.channelling import Channelling, Pinned
from mapfasp.backends.sat.rules.plan_time import PlanTime
from mapfasp.backends.sat.rules.theory import add_theory
from mapfasp.errors import BackendError
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.plan import Route
from mapfasp.relaxation.horizon import Horizon
from mapfasp.rules.compiler.judge import Case, Judge
from mapfasp.rules.compiler.translation import translate
from mapfasp.search.readable import readable_atoms

# A grounding reaches further while it has fewer atoms than this for each agent.
_CHEAP_ATOMS = 400


class ExactRules:
    def __init__(self, encoding: Encoding, judge: Judge, time: PlanTime, horizon: Horizon) -> None:
        self._encoding, self._formula = encoding, encoding.formula
        self._judge, self._time, self._horizon = judge, time, horizon
        self._channelling: dict[int, Channelling] = {}
        # For each case, the delays up to which it was last ground.
        self._reach: dict[Case, dict[int, int]] = {}

    def pins(self, model: BoolArray) -> dict[int, Pinned]:
        return {agent: each.pin(model) for agent, each in self._channelling.items()}

    def post(
        self, cases: Sequence[Case], routes: list[Route], arrivals: list[int], model: BoolArray
    ) -> None:
        """Rule out that these routes, which follow the model, break these cases."""
        agents = self._encoding.agents
        delays = [
            end - mdd.arrival.time_on(route[-1], 0)
            for mdd, route, end in zip(agents, routes, arrivals, strict=True)
        ]
        if max(mdd.shortest + delays[mdd.agent] for mdd in agents) > self._horizon.use():
            self._horizon.reach()
        held = [
            case
            for case in cases
            if case in self._reach
            and all(delays[a] <= most for a, most in self._reach[case].items())
        ]
        if held:
            self._make_exact(held, routes, arrivals, model)
        groups: dict[frozenset[int], list[Case]] = {}
        for case in (case for case in cases if case not in held):
            groups.setdefault(frozenset(self._judge.reads([case])), []).append(case)
        for party, group in groups.items():
            # Cases of the same agents that were broken before would soon be so again.
            known = [case for case, reach in self._reach.items() if reach.keys() == party]
            self._ground(list(dict.fromkeys([*known, *group])), delays)

    def _make_exact(
        self, cases: list[Case], routes: list[Route], arrivals: list[int], model: BoolArray
    ) -> None:
        """The model obeys these cases and the routes do not: tie the model closer to the routes."""
        makespan, differs = max(map(len, routes)) - 1, False
        agents = set(self._judge.reads(cases))
        if self._time.makespan(model) > makespan:
            differs = True
            self._time.end_at(max(arrivals))
            for agent in (agent for agent, end in enumerate(arrivals) if end > makespan):
                self._of(agent).fix_arrivals(self._encoding.agents[agent].slack)
                agents.add(agent)
        for agent in sorted(agents):
            if times := self._of(agent).pin(model).departures(routes[agent]):
                differs = True
                self._of(agent).enforce(times)
        if not differs:
            raise BackendError("the rules forbid a plan that their translation allows")

    def _of(self, agent: int) -> Channelling:
        if agent not in self._channelling:
            self._channelling[agent] = Channelling(self._encoding, agent)
        return self._channelling[agent]

    def _ground(self, cases: list[Case], delays: list[int]) -> None:
        encoding, last = self._encoding, self._horizon.use()
        reads, reach = self._judge.reads(cases), {}
        for agent, vertices in reads.items():
            cheap = 0 if vertices is None else _CHEAP_ATOMS // len(vertices)
            reach[agent] = min(
                max(2 * delays[agent] + 2, cheap), last - encoding.agents[agent].shortest
            )
            self._of(agent).fix_arrivals(reach[agent])
        rules, _ = self._judge.requiring(cases)
        distances = encoding.unpriced
        slack = {a: encoding.agents[a].shortest + reach[a] - distances.shortest[a] for a in reach}
        atoms = readable_atoms(encoding.instance, distances, rules.rules.read, reads, slack, last)
        theory = translate(rules, atoms)
        literals = {variable: self._time.literal(time) for time, variable in theory.time.items()}
        literals |= {variable: self._at(*at, reach[at[0]]) for at, variable in theory.at.items()}
        for (agent, source, target, time), variable in theory.moves.items():
            place = self._of(agent).variable
            literals[variable] = self._formula.conjunction(
                [place(source, time - 1), place(target, time)]
            )
        too_late = [encoding.agents[agent].late(most) for agent, most in reach.items()]
        add_theory(self._formula, theory, literals, too_late)
        self._reach.update(dict.fromkeys(cases, reach))

    def _at(self, agent: int, vertex: int, time: int, reach: int) -> int:
        instance, mdd = self._encoding.instance, self._encoding.agents[agent]
        may_park = instance.parks and vertex in instance.agents[agent].goals
        if not may_park or time <= mdd.arrival.earliest:
            return self._of(agent).variable(vertex, time)
        if time > mdd.shortest + reach and not mdd.has_choice:
            return self._time.literal(time)
        parked = self._formula.conjunction(self._time.while_parked(agent, vertex, time))
        if time > mdd.shortest + reach:
            return parked
        return -self._formula.conjunction([-parked, -self._of(agent).variable(vertex, time)])
