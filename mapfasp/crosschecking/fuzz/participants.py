"""Who works on one random instance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mapfasp.backends.registry import MAIN_BACKENDS
from mapfasp.crosschecking.checks import plain_entry
from mapfasp.crosschecking.judging import CERTIFICATE, Fault
from mapfasp.crosschecking.lineup import OUR_SOLVERS, Entry

PROOF = "the infeasibility proof"

# In turn, the proofs get one instance in so many. They take longer than a backend.
# It is a prime, so that they meet every backend.
_PROOF_PERIOD = 37


@dataclass(frozen=True)
class Participants:
    """The backends, those whose plain encodings check them, and two further switches.

    `proofs` is for the proofs of infeasibility, and `certificate` for verifying one of `sat`.
    Where each backend has a process of its own, all checks and the proofs take part.
    """

    entries: Sequence[Entry]
    checks: Sequence[str] = MAIN_BACKENDS
    proofs: bool = True
    certificate: bool = True

    @property
    def may_share_a_process(self) -> bool:
        """False if a user's program or class takes part, which is promised a process of its own."""
        return all(entry.backend in (*OUR_SOLVERS, "encoding") for entry in self.entries)

    def in_turn(self, number: int) -> Participants:
        """One backend for this instance, and the check that takes the rules as they are written."""
        entry = self.entries[number % len(self.entries)]
        return Participants([entry], ["clingo"], proofs=number % _PROOF_PERIOD == 0)

    def needed_for(self, fault: Fault) -> Participants:
        """The culprit and the witness of a fault. The witness is first, to set a bound."""
        names = (fault.witness, fault.backend)
        entries = [entry for name in names for entry in self.entries if entry.name == name]
        checks = [check for check in self.checks if plain_entry(check, None).name in names]
        certificate = CERTIFICATE in names or fault.kind == "wrong-certificate"
        return Participants(entries, checks, PROOF in names, certificate)
