"""How much work a proof may do. It is not measured in seconds, so that outcomes are repeatable."""

from dataclasses import dataclass


@dataclass
class Budget:
    """`left` counts steps of about a microsecond."""

    left: int

    def spend(self, steps: int) -> bool:
        """Take these steps off, and return whether any are left."""
        self.left -= steps
        return self.left > 0
