"""Rules that only forbid, grounded around the places where a plan broke them.

Such rules are broken by any plan with more atoms too, so what they forbid on a part of the nodes
is forbidden for good.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import product

from mapfasp.backends.sat.paths.encoding import Encoding, around
from mapfasp.backends.sat.paths.mdd import hull
from mapfasp.backends.sat.rules.plan_time import PlanTime
from mapfasp.backends.sat.rules.theory import add_theory
from mapfasp.problem.plan import Route
from mapfasp.rules.compiler.breaches import Breach
from mapfasp.rules.compiler.grounding import Grounder
from mapfasp.rules.compiler.theory import At, Move, PlanAtoms
from mapfasp.rules.compiler.translation import translate
from mapfasp.search.neighbours import Steps

# Grounding a node costs some ten times as much as encoding it, so this starts small.
_RADIUS = 2


class LazyRules:
    def __init__(self, encoding: Encoding, time: PlanTime) -> None:
        self._encoding = encoding
        self._formula = encoding.formula
        self._time = time
        self._before = Steps(encoding.instance.graph.reverse, waits=False)
        self._repeats: Counter[frozenset[int]] = Counter()
        # These agents must follow the model: a bypass knows nothing of these rules.
        self.bound_agents: set[int] = set()

    def post(self, rules: Grounder, breaches: list[Breach], routes: list[Route]) -> None:
        """Rule out what these routes do against the rules."""
        encoding = self._encoding
        times: dict[int, range] = {}
        parties = [frozenset(agent for agent, _ in breach) for breach in breaches]
        for breach, party in zip(breaches, parties, strict=True):
            repeats = self._repeats[party]
            for agent, time in sorted(breach):
                near = around(time, _RADIUS, repeats)
                times[agent] = hull(times.get(agent, near), near)
                if encoding.instance.objective == "sum-of-costs":
                    # The agent would escape into its next layer, and cost another grounding.
                    arrival, route = encoding.agents[agent].arrival, routes[agent]
                    delay = len(route) - 1 - arrival.time_on(route[-1], 0)
                    encoding.widen(agent, delay + 1 + min(delay, repeats * repeats))
        for agent, span in times.items():
            encoding.extend_window(agent, span)
        self._ground(rules, times)
        self._repeats.update(set(parties))
        self.bound_agents.update(times)

    def _ground(self, rules: Grounder, times: Mapping[int, range]) -> None:
        """Enforce the rules on the nodes that these agents have at these times."""
        encoding, instance = self._encoding, self._encoding.instance
        horizon = max(mdd.shortest + mdd.slack for mdd in encoding.agents)
        places: dict[At, list[list[int]]] = {}
        for agent, span in times.items():
            keys, variables = encoding.agents[agent].during(span)
            for key, variable in zip(keys.tolist(), variables.tolist(), strict=True):
                time, vertex = divmod(key, instance.graph.size)
                places[agent, vertex, time] = [[variable]]
        moves: dict[Move, list[list[int]]] = {
            (agent, source, vertex, time): [before[0] + ways[0]]
            for (agent, vertex, time), ways in places.items()
            for source in self._before[vertex]
            if (before := places.get((agent, source, time - 1)))
        }
        for agent, span in times.items() if instance.parks else ():
            arrival, slack = encoding.agents[agent].arrival, encoding.agents[agent].slack
            stay = range(max(span.start, arrival.earliest), min(span.stop, horizon + 1))
            for goal, time in product(arrival.goals(slack), stay):
                parked = [arrival.parked_on(goal, time), self._time.literal(time)]
                places.setdefault((agent, goal, time), []).append(parked)
        theory = translate(rules, PlanAtoms(places, moves, horizon, self._time.least_makespan))
        literals = {variable: self._time.literal(time) for time, variable in theory.time.items()}
        literals |= {variable: self._implied(places[at]) for at, variable in theory.at.items()}
        literals |= {variable: self._implied(moves[x]) for x, variable in theory.moves.items()}
        add_theory(self._formula, theory, literals)

    def _implied(self, ways: list[list[int]]) -> int:
        """A literal that follows from each of these conjunctions.

        It may also hold without them, which is harmless in a rule that only forbids.
        """
        if len(ways) == len(ways[0]) == 1:
            return ways[0][0]
        variable = self._formula.new_variable()
        self._formula.add_all([variable, *(-literal for literal in way)] for way in ways)
        return variable
