"""Seeded random numbers for kernels, by a 32-bit xorshift."""

from __future__ import annotations

from random import Random

from cython import cclass, cfunc, declare, final, long

_MASK = declare(long, 0xFFFFFFFF)


@final
@cclass
class RandomNumbers:
    def __init__(self, seed: int) -> None:
        self.bits = Random(seed).randrange(1, 2**32)

    @cfunc
    def below(self, limit: long) -> long:
        """A number from 0 to `limit` - 1, or 0 if the limit is. That must be below 2**31."""
        bits = self.bits
        bits ^= (bits << 13) & _MASK
        bits ^= bits >> 17
        bits ^= (bits << 5) & _MASK
        self.bits = bits
        return (bits * limit) >> 32
