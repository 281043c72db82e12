"""What a rule reads of the absolute time, and when that begins to repeat."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from mapfasp.rules.analysis.obstacles import Declined

LONGEST_PERIOD = 1000
TOO_LONG = f"repeats only after more than {LONGEST_PERIOD} steps", "use shorter periods"


@dataclass(frozen=True)
class Clock:
    """What is read of the time repeats every `period` steps from `settled` on.

    No time before `earliest` is singled out.
    """

    settled: int = 0
    period: int = 1
    earliest: int = 0

    def __or__(self, other: Clock) -> Clock:
        period = math.lcm(self.period, other.period)
        if period > LONGEST_PERIOD:
            raise Declined(*TOO_LONG)
        return Clock(max(self.settled, other.settled), period, min(self.earliest, other.earliest))

    def delayed(self, steps: int) -> Clock:
        return replace(self, settled=self.settled + max(steps, 0))

    @property
    def phases(self) -> int:
        return self.settled + self.period

    def phase(self, time: int) -> int:
        return time if time < self.settled else self.settled + (time - self.settled) % self.period
