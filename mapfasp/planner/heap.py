"""A binary heap of integers in an array. Entry 0 holds their number."""

from __future__ import annotations

from mapfasp.system.native import Ints, kernel


@kernel
def push(heap: Ints, key: int) -> None:
    place = heap[0] + 1
    heap[0] = place
    while place > 1 and heap[place >> 1] > key:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = key


@kernel
def pop(heap: Ints) -> int:
    least: int = heap[1]
    key, size = heap[heap[0]], heap[0] - 1
    heap[0] = size
    place, child = 1, 2
    while child <= size:
        if child < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= key:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child
    heap[place] = key
    return least
