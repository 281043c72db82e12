"""Rules that only forbid, grounded around the places where a plan broke them.

Such rules are broken by any plan with more atoms too, so what they forbid on a part of the nodes
is forbidden for good.
"""

from __future__ import annotations

from collections import Counter

from mapfasp.backends.sat.encoding import Encoding, around
from mapfasp.backends.sat.layers import hull
from mapfasp.backends.sat.theory import RuleClauses
from mapfasp.problem.plan import Route
from mapfasp.rules.compiler import breaches


class LazyRules:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._clauses = RuleClauses(encoding, exact=False)
        self._repeats: Counter[int] = Counter()
        # These agents must follow the model: a dodge knows nothing of the rules.
        self.bound_agents: set[int] = set()

    def post_broken(self, routes: list[Route]) -> bool:
        """Rule out what these routes do against the rules. False if they are legal."""
        encoding = self._encoding
        found = breaches(encoding.instance, routes)
        times: dict[int, range] = {}
        for breach in found:
            for agent, time in sorted(breach):
                near = around(time, self._repeats[agent])
                times[agent] = hull(times.get(agent, near), near)
        for agent, span in times.items():
            if encoding.instance.objective == "sum-of-costs":
                # An agent would escape into its next layer, at the price of another grounding.
                delay = len(routes[agent]) - 1 - encoding.agents[agent].shortest
                encoding.widen(agent, delay + delay // 2 + 2)
            encoding.cover(agent, span)
        if found:
            self._clauses.post(times)
        self._repeats.update(times.keys())
        self.bound_agents.update(times)
        return bool(found)
