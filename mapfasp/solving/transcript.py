"""Puts the parts of a proof together into a certificate. docs/certificates.md has the format."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from mapfasp.problem.instance import Instance
from mapfasp.problem.proof import ProofPart
from mapfasp.problem.result import Result

_FORMAT = 1
_PARTS = ("prices", "lemmas", "cores", "windows", "encounters")


class Transcript:
    """`best` is the proof of the highest bound so far. One that starts again may not get as far."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.best = ProofPart(0)
        self._latest: dict[Hashable, ProofPart] = {}

    def add(self, author: Hashable, part: ProofPart) -> None:
        proof = self._latest[author] = part if part.begins else self._latest[author]
        if not part.begins:
            proof.bound = part.bound
            proof.lemmas += part.lemmas
            proof.cores += part.cores
            proof.encounters += part.encounters
            proof.windows |= part.windows
        if proof.bound > self.best.bound:
            self.best = proof

    def void(self) -> None:
        """The search has rested on something false, and starts again."""
        self.best = ProofPart(0)

    def certified(self, result: Result) -> Result:
        """The result with a certificate of its plan and the best proof, unless it has no bound."""
        if result.lower_bound is None:
            return result
        certificate = {
            "format": _FORMAT,
            "objective": self._instance.objective,
            "lower_bound": self.best.bound,
            **{key: getattr(self.best, key) for key in _PARTS},
            "paths": result.paths,
        }
        return replace(result, certificate=certificate)
