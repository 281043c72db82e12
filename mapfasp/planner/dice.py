"""Random numbers that are the same in the interpreter and in compiled kernels."""

from __future__ import annotations

from random import Random

import numpy as np

from mapfasp.system.native import Ints, kernel


def new_dice(seed: int) -> Ints:
    return np.array([Random(seed).randrange(1, 2**32)], dtype=np.int64)


@kernel
def roll(dice: Ints, sides: int) -> int:
    """A number from 0 to `sides` - 1, by a 32-bit xorshift."""
    bits: int = dice[0]
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    dice[0] = bits
    return (bits * sides) >> 32
