"""Finds the rule lines, facts and agents that clash, once it is proved that there is no plan."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from mapfasp.errors import InputError, InputWarning
from mapfasp.infeasibility.alone import facts_proof
from mapfasp.infeasibility.excerpt import Excerpt, Piece
from mapfasp.infeasibility.narrowing import narrowed
from mapfasp.infeasibility.proof import Method, Proof, reason_for
from mapfasp.infeasibility.proofs import HORIZON, METHODS, quick_proof
from mapfasp.infeasibility.rules import Prover
from mapfasp.infeasibility.words import listed
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible
from mapfasp.problem.result import Blame
from mapfasp.solving.allowances import SMALL_MAP
from mapfasp.solving.attempts import attempt

_LONGEST_DELAY = 300


def clashes(instance: Instance, claim: Infeasible) -> Iterator[tuple[str, Blame]]:
    """Ever smaller clashes, each proved, with their reasons. A limit may come at any time."""
    warnings.simplefilter("ignore", InputWarning)  # they would be about text that we have cut
    proof = claim if isinstance(claim, Proof) else None
    if proof is None and quick_proof(instance) is None:
        proof = Prover(instance, HORIZON).prove(METHODS)
    if proof is None:
        return
    method = proof.method
    # A part may have another proof than the whole, which on a small map is cheap to look for.
    others: list[Method] = ["states"] * (method != "facts" and instance.graph.size <= SMALL_MAP)
    methods = list(dict.fromkeys([method, *others]))

    def drop(excerpt: Excerpt, items: Sequence[Piece | int]) -> Excerpt | None:
        smaller = excerpt.without(items)
        with suppress(InputError):
            if Prover(smaller.with_everybody(), HORIZON).prove(methods, smaller.agents):
                return smaller
        return None

    excerpt = replace(Excerpt.of(instance), agents=proof.agents)
    yield proof.reason, excerpt.blame()
    for smaller in narrowed(excerpt, drop):
        yield _described(excerpt := smaller, method, minimal=False)
    yield _described(excerpt, method, minimal=False)
    if _is_minimal(excerpt, method):
        yield _described(excerpt, method, minimal=True)


def _is_minimal(excerpt: Excerpt, method: Method) -> bool:
    """That a proof fails shows nothing, so each member's need is shown by a plan without it."""
    parts = [excerpt.without([piece]) for piece in (*excerpt.rules, *excerpt.facts)]
    if method == "facts":
        return all(facts_proof(part.with_everybody()) is None for part in parts)
    parts += [excerpt.without([agent, *excerpt.naming([agent])]) for agent in excerpt.agents]
    return all(attempt(part.by_itself(), _LONGEST_DELAY) == "plan" for part in parts)


def _described(excerpt: Excerpt, method: Method, minimal: bool) -> tuple[str, Blame]:
    blame = excerpt.blame(minimal)
    reason = reason_for(excerpt.whole, method, excerpt.agents, blame.rules)
    if blame.facts:
        reason += f", given {listed([fact.text.removesuffix('.') for fact in blame.facts])}"
    return reason + "; this clash is minimal" * minimal, blame
