"""Checks a certificate from end to end. docs/certificates.md says why what it accepts is true."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from mapfasp.certificates.cores import Core, first_bound, independent_groups, with_gains
from mapfasp.certificates.distances import Distances
from mapfasp.certificates.document import ALL_TIMES, Certificate
from mapfasp.certificates.encoding import Encoding
from mapfasp.certificates.lemmas import holds
from mapfasp.certificates.refusals import TooLarge, Wrong
from mapfasp.certificates.refutation import SatRefuter
from mapfasp.problem.instance import Instance
from mapfasp.problem.verification import Verification
from mapfasp.validation.validator import validate_plan


def check(instance: Instance, document: object) -> Verification:
    """The verdict on the JSON of a certificate. Raises `InputError` if that is malformed."""
    return Checker(instance).run(document)


class Checker:
    """`on_progress` hears of all that is established on the way.

    If it `keeps_proof`, `drat` is the CNF and the refutation for the cores, once they all hold.
    """

    def __init__(
        self,
        instance: Instance,
        on_progress: Callable[[Verification], None] = lambda _: None,
        keeps_proof: bool = False,
    ) -> None:
        self.drat: tuple[str, str] | None = None
        self._instance, self._on_progress, self._keeps_proof = instance, on_progress, keeps_proof
        self._found = Verification(status="open")

    def run(self, document: object) -> Verification:
        try:
            certificate = Certificate(self._instance, document)
            self._check_plan(certificate)
            for bound in self._bounds(certificate):
                if self._found.lower_bound < (bound := min(bound, certificate.lower_bound)):
                    self._note(lower_bound=bound)
        except Wrong as error:
            return replace(self._found, status="wrong", reason=str(error))
        except TooLarge as error:
            return replace(self._found, reason=str(error), limit="memory")
        found = self._found
        if found.lower_bound == found.cost:
            return replace(found, status="optimal")
        if found.lower_bound < certificate.lower_bound:
            claim = f"the bound {certificate.lower_bound} that it claims is not proved"
            cause = "rules that the checker cannot use" if found.rules_left_out else "a horizon"
            return replace(found, reason=f"{claim}: some of its cores may rest on {cause}")
        if found.cost is None:
            return replace(found, reason="it has no plan")
        cause = ", and the checker cannot use all the rules" if found.rules_left_out else ""
        return replace(found, reason=f"its bound is below the cost of its plan{cause}")

    def _note(self, **news: Any) -> None:
        self._found = replace(self._found, **news)
        self._on_progress(self._found)

    def _check_plan(self, certificate: Certificate) -> None:
        if certificate.paths is not None:
            verdict = validate_plan(self._instance, certificate.paths)
            if not verdict.legal:
                raise Wrong(f"the plan is illegal: {verdict.violations[0].message}")
            self._note(cost=verdict.cost)
            if verdict.cost < certificate.lower_bound:
                raise Wrong(f"it claims the bound {certificate.lower_bound}, above its own plan")

    def _bounds(self, certificate: Certificate) -> Iterator[int]:
        """Each lower bound, as soon as it is proved. The cheap checks come first."""
        distances = Distances(self._instance, certificate.prices)
        by_makespan = self._instance.objective == "makespan"
        bound = first_bound(distances)
        yield bound
        cores = with_gains(distances, certificate.cores)
        gains = [core.gain for core in cores]
        from_cores = max([bound, *gains]) if by_makespan else bound + sum(gains)
        from_lemmas = [
            1 + min(lemma.deadlines.values()) if by_makespan and lemma.deadlines else lemma.bound
            for lemma in certificate.lemmas
        ]
        if (total := max([0, from_cores, *from_lemmas])) < certificate.lower_bound:
            claim = f"it claims the bound {certificate.lower_bound}"
            raise Wrong(f"{claim}, but its steps give {total}")
        if self._found.cost is not None and total > self._found.cost:
            raise Wrong(f"its steps give the bound {total}, above its own plan")

        for index, lemma in enumerate(certificate.lemmas):
            if not holds(distances, lemma):
                raise Wrong(f"lemmas[{index}], of the kind {lemma.kind}, does not hold")
            yield from_lemmas[index]
        if self._instance.programs:
            # A plan with more delay than this costs as much as the cores can prove, or more.
            proved = self._under_rules(distances, certificate, cores, from_cores - 1 - bound)
        else:
            proved = self._without_rules(distances, certificate, cores)
        for core in proved:
            bound = max(bound, core.gain) if by_makespan else bound + core.gain
            yield bound

    def _without_rules(
        self, distances: Distances, certificate: Certificate, cores: Sequence[Core]
    ) -> Iterator[Core]:
        """The cores, each when it has been proved."""
        everything = [list(range(len(cores)))]
        for group in everything if self._keeps_proof else independent_groups(distances, cores):
            own = {index: cores[index] for index in group}
            encoding = Encoding(distances, own, certificate.lemmas, certificate.hints)
            refuter = SatRefuter(encoding.close(), self._keeps_proof)
            for index, clause in encoding.cores.items():
                if not refuter.implies(clause):
                    raise Wrong(f"cores[{index}] does not follow")
                yield cores[index]
            if self._keeps_proof:
                self.drat = refuter.drat()

    def _under_rules(
        self, distances: Distances, certificate: Certificate, cores: Sequence[Core], delay: int
    ) -> Iterator[Core]:
        """The cores that hold in all plans with at most this delay. time/1 ties all agents."""
        from mapfasp.certificates.grounding import RuleRefuter
        from mapfasp.certificates.usable_rules import UsableRules

        rules, agents = UsableRules(self._instance), range(len(self._instance.agents))
        self._note(rules_left_out=rules.left_out)
        if not cores:
            return
        hints = certificate.hints
        if rules.needs_whole:
            hints = hints._replace(windows=[ALL_TIMES for _ in agents])
        horizon = max(distances.least) + delay
        by_makespan = self._instance.objective == "makespan"

        @cache
        def program(is_complete: bool) -> tuple[RuleRefuter, dict[int, list[int]]]:
            """A complete one has all nodes of all agents, so it needs no hint. It is far larger."""
            slack = (
                (horizon - min(distances.least) if by_makespan else delay) if is_complete else None
            )
            own = dict(enumerate(cores))
            encoding = Encoding(distances, own, certificate.lemmas, hints, agents, slack)
            return RuleRefuter(distances, encoding, rules, horizon), encoding.cores

        makespan = max(map(len, certificate.paths.values())) - 1 if certificate.paths else 0
        for index, core in enumerate(cores):
            # A core can rest on the rules of an agent that it does not name, or beyond its nodes.
            for refuter, clauses in map(program, (False,) if rules.left_out else (False, True)):
                if refuter.implies(clauses[index]):
                    yield core
                    break
            else:
                # A solver may have had rules that we lack, or a nearer horizon than we can justify.
                if not (
                    rules.left_out or refuter.implies([*clauses[index], refuter.outlasts(makespan)])
                ):
                    raise Wrong(f"cores[{index}] does not follow")
