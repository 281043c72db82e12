"""Rules that only forbid, grounded around the places where a plan broke them.

Such rules are broken by any plan with more atoms too, so what they forbid on a part of the nodes
is forbidden for good.
"""

from __future__ import annotations

from collections import Counter

from mapfasp.backends.sat.encoding import Encoding, around
from mapfasp.backends.sat.mdd import hull
from mapfasp.backends.sat.theory import RuleClauses
from mapfasp.problem.plan import Route
from mapfasp.rules.compiler.translation import breaches

# Grounding a node costs some ten times as much as encoding it, so this starts small.
_RADIUS = 2


class LazyRules:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._clauses = RuleClauses(encoding, exact=False)
        self._repeats: Counter[frozenset[int]] = Counter()
        # These agents must follow the model: a bypass knows nothing of the rules.
        self.bound_agents: set[int] = set()

    def post_broken(self, routes: list[Route]) -> bool:
        """Rule out what these routes do against the rules. False if they are legal."""
        encoding = self._encoding
        found = breaches(encoding.instance, routes)
        times: dict[int, range] = {}
        parties = [frozenset(agent for agent, _ in breach) for breach in found]
        for breach, party in zip(found, parties, strict=True):
            repeats = self._repeats[party]
            for agent, time in sorted(breach):
                near = around(time, _RADIUS, repeats)
                times[agent] = hull(times.get(agent, near), near)
                if encoding.instance.objective == "sum-of-costs":
                    # The agent would escape into its next layer, and cost another grounding.
                    delay = len(routes[agent]) - 1 - encoding.agents[agent].shortest
                    encoding.widen(agent, delay + 1 + min(delay, repeats * repeats))
        for agent, span in times.items():
            encoding.cover(agent, span)
        if found:
            self._clauses.post(times)
        self._repeats.update(set(parties))
        self.bound_agents.update(times)
        return bool(found)
