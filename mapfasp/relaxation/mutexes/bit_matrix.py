"""A square matrix of bits, of which the caller says how many rows and columns are in use."""

from __future__ import annotations

import numpy as np
from cython import bint, ccall, cclass, cfunc, compiled, declare, final, inline, long, uint

if not compiled:
    from mapfasp.system.c_arrays import Int32Matrix as Words

# A word has 32 columns. Most matrices are narrow, and wider words would be slower to transpose.
_ONE = declare(uint, 1)
_FULL = declare(uint, 0xFFFFFFFF)


@final
@cclass
class BitMatrix:
    def __init__(self, side: int) -> None:
        words = (side + 31) // 32
        self.words: Words = np.zeros((32 * words, words), dtype=np.uint32)

    @ccall
    def has(self, row: long, column: long) -> bint:
        return self.words[row, column >> 5] & _ONE << (column & 31) != 0

    @ccall
    def set(self, row: long, column: long) -> None:
        self.words[row, column >> 5] |= _ONE << (column & 31)

    @cfunc
    def count(self, row: long, columns: long) -> long:
        """The number of bits that are set in a row."""
        count = 0
        for word in range(_words_for(columns)):
            bits: uint = self.words[row, word]
            while bits:
                bits &= bits - _ONE
                count += 1
        return count

    @cfunc
    def clear(self, rows: long, columns: long) -> None:
        for row in range(rows):
            for word in range(_words_for(columns)):
                self.words[row, word] = 0

    @cfunc
    def is_full(self, rows: long, columns: long) -> bint:
        for row in range(rows):
            for word in range(_words_for(columns)):
                if self.words[row, word] != _FULL >> max(32 * (word + 1) - columns, 0):
                    return False
        return True

    @ccall
    def transpose(self, rows: long, columns: long, target: BitMatrix) -> bint:
        """Write the transpose into the target, and say whether any bit is set."""
        block = declare(uint[32])  # type: ignore[misc, valid-type]
        bits: uint
        is_any = False
        for band in range(_words_for(rows)):
            height = min(32, rows - 32 * band)
            for word in range(_words_for(columns)):
                bits = 0
                for row in range(32):
                    block[row] = self.words[32 * band + row, word] if row < height else 0
                    bits |= block[row]
                # Exchange the two quarters off the diagonal, then do so within each quarter.
                half: long = 16 if bits else 0
                mask: uint = 0xFFFF
                while half:
                    first = 0
                    while first < 32:
                        for row in range(first, first + half):
                            differing: uint = (block[row] >> half ^ block[row + half]) & mask
                            block[row] ^= differing << half
                            block[row + half] ^= differing
                        first += 2 * half
                    is_any = True
                    half >>= 1
                    mask ^= mask << half
                for row in range(32):
                    target.words[32 * word + row, band] = block[row]
        return is_any


@cfunc
@inline
def _words_for(columns: long) -> long:
    return (columns + 31) >> 5
