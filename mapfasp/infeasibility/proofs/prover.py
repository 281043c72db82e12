"""Which proofs that rules leave no plan are tried, and for how long."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice

from mapfasp.errors import AnalysisRefuted, BackendError
from mapfasp.infeasibility.proofs.alone import facts_proof, lone_proof
from mapfasp.infeasibility.proofs.bans import Bans, bans_proof
from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.groups.selection import group_proof
from mapfasp.infeasibility.proofs.prefix import prefix_proof
from mapfasp.infeasibility.proofs.proof import Method, Proof, proved
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Progress
from mapfasp.rules.analysis.choices.outcomes import choices_of
from mapfasp.rules.analysis.classify import only_forbid
from mapfasp.rules.analysis.ways import RuleAnalysis, Shortcuts
from mapfasp.rules.language.overflow import SumOverflow
from mapfasp.search.rule_check import RuleCheck
from mapfasp.search.space import SearchSpace
from mapfasp.settings import DEFAULTS

_STEPS_FOR_BANS = 3_000_000
_STEPS_FOR_PREFIXES = 500_000
_STEPS_FOR_GROUPS_A_TIME_AHEAD = 60_000
_MOST_OUTCOMES = 32


class Prover:
    """Proves that rules leave no plan. It looks `horizon` steps ahead, with a budget to match."""

    def __init__(
        self,
        instance: Instance,
        horizon: int,
        known: Shortcuts | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._instance, self._horizon, self._known = instance, horizon, known
        self._progress, self._check = progress, RuleCheck(progress)

    @cached_property
    def analysis(self) -> RuleAnalysis:
        analysis = SearchSpace(self._instance, known=self._known, check=self._check).analysis
        assert analysis is not None
        return analysis

    @cached_property
    def _bans(self) -> Bans:
        return Bans(self._instance)

    def prove(self, methods: Iterable[Method], among: Sequence[int] | None = None) -> Proof | None:
        """A proof by the first of the methods that finds one, about no agents but those `among`."""
        agents = range(len(self._instance.agents)) if among is None else among
        for method in methods:
            # A backend may cope, with its own horizon and clingo.
            with suppress(BackendError, SumOverflow):
                if (proof := self._by(method, agents)) is not None:
                    return proof
        return None

    def _by(self, method: Method, among: Sequence[int]) -> Proof | None:
        instance, horizon = self._instance, self._horizon
        if method == "facts":
            return facts_proof(instance)
        if method == "bans":
            return bans_proof(instance, among, self._bans, Budget(_STEPS_FOR_BANS))
        if method == "states" and among:
            return self._by_states(among) or self._by_outcomes(among)
        if method == "prefix" and only_forbid(instance):
            return prefix_proof(instance, among, self._bans, Budget(_STEPS_FOR_PREFIXES), horizon)
        return None

    def _by_states(self, among: Sequence[int]) -> Proof | None:
        budget = Budget(_STEPS_FOR_GROUPS_A_TIME_AHEAD * self._horizon)
        while True:
            try:
                proof = lone_proof(self.analysis, among)
                return proof or group_proof(self.analysis, among, budget, self._check)
            except AnalysisRefuted:
                self._known = None
                del self.analysis

    def _by_outcomes(self, among: Sequence[int]) -> Proof | None:
        choices, agents = choices_of(self._instance, DEFAULTS), set[int]()
        outcomes = list(islice(choices.outcomes(), _MOST_OUTCOMES + 1)) if choices else []
        if choices is None or len(outcomes) > _MOST_OUTCOMES:
            return None
        instances = list(map(choices.settled, outcomes))
        for instance in instances:
            prover = Prover(
                instance, max(1, self._horizon // len(instances)), progress=self._progress
            )
            if (proof := prover._by_states(among)) is None:
                return None
            agents.update(proof.agents)
        rules = (root for part in self.analysis.parts for root in part.roots)
        return proved(self._instance, "states", sorted(agents), rules) if instances else None
