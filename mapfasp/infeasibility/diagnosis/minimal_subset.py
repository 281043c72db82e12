"""Finds a minimal unsatisfiable subset of rule lines, facts and agents: a result's `clash`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from mapfasp.errors import InputError, InputWarning
from mapfasp.infeasibility.diagnosis.attempt import Attempt
from mapfasp.infeasibility.diagnosis.shrinking import shrunk
from mapfasp.infeasibility.proofs import HORIZON, METHODS, quick_proof
from mapfasp.infeasibility.proofs.alone import facts_proof
from mapfasp.infeasibility.proofs.proof import Method, Proof, reason_for
from mapfasp.infeasibility.proofs.prover import Prover
from mapfasp.infeasibility.subset import Member, Subset
from mapfasp.infeasibility.words import listed
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible
from mapfasp.problem.result import Blame

_LONGEST_DELAY = 300
_SMALL_MAP = 400


def unsatisfiable_subsets(
    instance: Instance, claim: Infeasible, attempt: Attempt
) -> Iterator[tuple[str, Blame]]:
    """Ever smaller subsets that are proved to have no plan, each with its reason in words.

    `claim` is the verdict that the whole has none. The caller keeps the last that a limit allows.
    """
    warnings.simplefilter("ignore", InputWarning)  # they would be about text that we have cut
    proof = claim if isinstance(claim, Proof) else None
    if proof is None and quick_proof(instance) is None:
        proof = Prover(instance, HORIZON).prove(METHODS)
    if proof is None:
        return
    method = proof.method
    # A part may have another proof than the whole, which on a small map is cheap to look for.
    others: list[Method] = ["states"] * (method != "facts" and instance.graph.size <= _SMALL_MAP)
    methods = list(dict.fromkeys([method, *others]))

    def drop(subset: Subset, items: Sequence[Member | int]) -> Subset | None:
        smaller = subset.without(items)
        with suppress(InputError):
            if Prover(smaller.with_everybody(), HORIZON).prove(methods, smaller.agents):
                return smaller
        return None

    subset = replace(Subset.of(instance), agents=proof.agents)
    yield proof.reason, subset.blame()
    for smaller in shrunk(subset, drop):
        yield _described(subset := smaller, method, minimal=False)
    yield _described(subset, method, minimal=False)
    if _is_minimal(subset, method, attempt):
        yield _described(subset, method, minimal=True)


def _is_minimal(subset: Subset, method: Method, attempt: Attempt) -> bool:
    """Whether there is a plan without each member in turn. A proof that fails shows nothing."""
    parts = [subset.without([member]) for member in (*subset.rules, *subset.facts)]
    if method == "facts":
        return all(facts_proof(part.with_everybody()) is None for part in parts)
    parts += [subset.without([agent, *subset.naming([agent])]) for agent in subset.agents]
    return all(attempt(part.by_itself(), _LONGEST_DELAY) == "plan" for part in parts)


def _described(subset: Subset, method: Method, minimal: bool) -> tuple[str, Blame]:
    blame = subset.blame(minimal)
    reason = reason_for(subset.whole, method, subset.agents, blame.rules)
    if blame.facts:
        reason += f", given {listed([fact.text.removesuffix('.') for fact in blame.facts])}"
    return reason + "; this clash is minimal" * minimal, blame
