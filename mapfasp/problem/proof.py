"""What a backend reports of its proof, if a certificate is asked for."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable


@dataclass
class ProofPart:
    """Entries of a certificate, as JSON. With those of the parts before it, they prove `bound`.

    A part that `begins` a proof owes nothing to earlier ones.
    """

    bound: int
    begins: bool = True
    prices: list[Any] = field(default_factory=list)
    lemmas: list[Any] = field(default_factory=list)
    cores: list[Any] = field(default_factory=list)
    windows: dict[str, Any] = field(default_factory=dict)
    encounters: list[Any] = field(default_factory=list)


@runtime_checkable
class ProofListener(Protocol):
    """A `Progress` that keeps the proof."""

    def proved(self, part: ProofPart) -> None: ...
