"""What the checker says of a certificate."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal

VERIFICATION_FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Verification:
    """`cost` is that of a legal plan, and no plan costs less than `lower_bound`, in every status.

    The status is `optimal` if the two meet, `wrong` if the plan or a step of the proof is, and else
    `open`. `reason` says why it is not `optimal`. `rules_left_out` has the file and line of each
    statement that the checker cannot use in a proof. They bind the plan all the same.
    """

    status: Literal["optimal", "open", "wrong"]
    cost: int | None = None
    lower_bound: int = 0
    reason: str | None = None
    limit: Literal["time", "memory"] | None = None
    rules_left_out: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """The object that `verify --json` prints."""
        places = list(self.rules_left_out)
        return {"format": VERIFICATION_FORMAT, **asdict(self), "rules_left_out": places}
