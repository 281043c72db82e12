"""The kinds of map that can be generated. Each gives the free cells, indexed [y, x]."""

from __future__ import annotations

import numpy as np
from numpy.random import RandomState

from mapfasp.problem.graph import BoolArray


def scattered(width: int, height: int, density: float, random: RandomState) -> BoolArray:
    """Random obstacles on a share `density` of the cells."""
    free = np.ones(width * height, dtype=np.bool_)
    free[random.permutation(free.size)[: int(density * free.size)]] = False
    return free.reshape(height, width)


def rooms(width: int, height: int, room_size: int, random: RandomState) -> BoolArray:
    """Square rooms, with one door in each wall between two of them."""
    free = np.ones((height, width), dtype=np.bool_)
    columns, rows = _spans(width, room_size), _spans(height, room_size)
    for view, across, along in ((free, columns, rows), (free.T, rows, columns)):
        for room in across[:-1]:
            view[:, room.stop] = False
            for side in along:
                view[random.randint(side.start, side.stop), room.stop] = True
    return free


def maze(width: int, height: int, corridor_width: int, random: RandomState) -> BoolArray:
    """Corridors along a random depth-first tree, so that one path joins any two junctions."""
    free = np.zeros((height, width), dtype=np.bool_)
    columns, rows = _spans(width, corridor_width), _spans(height, corridor_width)
    free[: rows[0].stop, : columns[0].stop] = True
    trail, seen = [(0, 0)], {(0, 0)}
    while trail:
        x, y = trail[-1]
        onward = [
            (i, j)
            for i, j in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1))
            if 0 <= i < len(columns) and 0 <= j < len(rows) and (i, j) not in seen
        ]
        if not onward:
            trail.pop()
            continue
        i, j = onward[random.randint(len(onward))]
        top, bottom = rows[min(y, j)].start, rows[max(y, j)].stop
        free[top:bottom, columns[min(x, i)].start : columns[max(x, i)].stop] = True
        seen.add((i, j))
        trail.append((i, j))
    return free


def warehouse(width: int, height: int, shelf_length: int, corridor_width: int) -> BoolArray:
    """Shelves two cells deep, with an aisle on every side."""
    shelved_rows = _shelves(height, 2, corridor_width)
    return ~np.outer(shelved_rows, _shelves(width, shelf_length, corridor_width))


def largest_region(free: BoolArray) -> BoolArray:
    """The map with all but its largest connected part filled in, so every goal is reachable."""
    padded = np.pad(free, 1)
    stride = padded.shape[1]
    unseen = padded.ravel().tolist()
    largest: list[int] = []
    for first in np.flatnonzero(padded).tolist():
        if not unseen[first]:
            continue
        unseen[first] = False
        region = [first]
        for cell in region:
            for neighbour in (cell - stride, cell - 1, cell + 1, cell + stride):
                if unseen[neighbour]:
                    unseen[neighbour] = False
                    region.append(neighbour)
        largest = max(largest, region, key=len)
    kept = np.zeros(padded.size, dtype=np.bool_)
    kept[largest] = True
    return kept.reshape(padded.shape)[1:-1, 1:-1].copy()


def _spans(length: int, size: int) -> list[range]:
    """Ranges of `size` cells with one wall between them. The last reaches the border."""
    starts = range(0, length, size + 1)
    return [range(start, start + size if start != starts[-1] else length) for start in starts]


def _shelves(length: int, size: int, aisle: int) -> BoolArray:
    shelved = np.zeros(length, dtype=np.bool_)
    count = max(0, (length - aisle) // (size + aisle))
    margin = (length - count * (size + aisle) + aisle) // 2
    for start in range(margin, margin + count * (size + aisle), size + aisle):
        shelved[start : start + size] = True
    return shelved
