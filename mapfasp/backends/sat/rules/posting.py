"""The rules in the loop of `sat`: each broken one is posted in the way that suits it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.backends.sat.rules.exact import ExactRules
from mapfasp.backends.sat.rules.lazy import LazyRules
from mapfasp.backends.sat.rules.patterns import PatternClauses
from mapfasp.backends.sat.rules.plan_time import PlanTime
from mapfasp.problem.graph import BoolArray
from mapfasp.relaxation.bypass.traffic import Traffic
from mapfasp.relaxation.horizon import Horizon
from mapfasp.rules.compiler.judge import Judge
from mapfasp.search.usage import PatternConflict


class Rules:
    def __init__(
        self, encoding: Encoding, judge: Judge, traffic: Traffic, horizon: Horizon
    ) -> None:
        time = PlanTime(encoding)
        self._judge, self._traffic = judge, traffic
        self._patterns = traffic.usage and PatternClauses(encoding, traffic.usage, time)
        self._lazy = LazyRules(encoding, time)
        self._exact = ExactRules(encoding, judge, time, horizon)
        self._model: BoolArray = np.zeros(0, dtype=np.bool_)
        self.bound_agents = self._lazy.bound_agents

    def follow(self, model: BoolArray) -> set[int]:
        """Take a new model, and return the agents whose routes have to be read from it."""
        self._model = model
        pins, routes = self._exact.pins(model), self._traffic.routes
        self._traffic.pins = dict(pins)
        return self.bound_agents | {a for a, pin in pins.items() if pin.departures(routes[a])}

    def post(
        self, conflicts: Sequence[PatternConflict], arrivals: list[int], collides: bool
    ) -> bool:
        """Post clauses against what the routes do against the rules. False if they obey them."""
        routes = self._traffic.routes
        if conflicts and self._patterns:
            # These are cheap, and other breaches often go away with them.
            self._patterns.post(conflicts, arrivals)
            return True
        found = self._judge.findings(routes, thorough=not collides)
        if found.cases:
            self._exact.post(found.cases, routes, arrivals, self._model)
        if found.breaches:
            forbidding = self._judge.forbidding()
            assert forbidding is not None
            self._lazy.post(forbidding, found.breaches, routes)
        return bool(found)
