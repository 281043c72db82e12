"""Square blocks of bits, in arrays with one row of words for each row of the matrix."""

from __future__ import annotations

from mapfasp.system.native import Ints, kernel

# Half of a machine word, so that no shift overflows, in the interpreter or compiled.
WORD = 32
FULL = 2**WORD - 1


@kernel
def words_for(bits: int) -> int:
    return (bits + WORD - 1) >> 5


@kernel
def has_bit(matrix: Ints, row: int, column: int) -> bool:
    return bool(matrix[row, column >> 5] >> (column & 31) & 1)


@kernel
def set_bit(matrix: Ints, row: int, column: int) -> None:
    matrix[row, column >> 5] |= 1 << (column & 31)


@kernel
def count_bits(matrix: Ints, row: int, words: int) -> int:
    count = 0
    for word in range(words):
        bits = matrix[row, word] + 0
        while bits:
            bits &= bits - 1
            count += 1
    return count


@kernel
def clear(matrix: Ints, rows: int, columns: int) -> None:
    for row in range(rows):
        for word in range(words_for(columns)):
            matrix[row, word] = 0


@kernel
def is_full(matrix: Ints, rows: int, columns: int) -> bool:
    for row in range(rows):
        for word in range(words_for(columns)):
            if matrix[row, word] != FULL >> max(WORD * (word + 1) - columns, 0):
                return False
    return True


@kernel
def transpose(source: Ints, rows: int, columns: int, target: Ints, block: Ints) -> bool:
    """Whether any bit is set. `block` is room for WORD words."""
    seen = 0
    for band in range(words_for(rows)):
        height = min(WORD, rows - WORD * band)
        for word in range(words_for(columns)):
            bits = 0
            for row in range(WORD):
                block[row] = source[WORD * band + row, word] if row < height else 0
                bits |= block[row]
            if bits:
                _transpose_block(block)
            for row in range(WORD):
                target[WORD * word + row, band] = block[row]
            seen |= bits
    return seen != 0


@kernel
def _transpose_block(block: Ints) -> None:
    """Exchange the two quarters off the diagonal, then do so within each quarter."""
    half, mask = WORD >> 1, FULL >> 16
    while half:
        for first in range(0, WORD, 2 * half):
            for row in range(first, first + half):
                differing = (block[row] >> half ^ block[row + half]) & mask
                block[row] ^= differing << half
                block[row + half] ^= differing
        half >>= 1
        mask ^= mask << half
