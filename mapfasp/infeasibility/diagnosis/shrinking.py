"""Shrinks a subset for as long as it keeps a property, such as having no plan."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import TypeAlias

from mapfasp.infeasibility.subset import Member, Subset

# The subset without these items, if the property still holds of it.
Drop: TypeAlias = Callable[[Subset, Sequence[Member | int]], Subset | None]

_MOST_FACTS_TRIED_ALONE = 24


def shrunk(subset: Subset, drop: Drop) -> Iterator[Subset]:
    """Ever smaller subsets, each of which `drop` has accepted.

    Facts go after the rest, since an agent would have no plan merely because we took its charger.
    Those that may help go last of all, and stay if they are needed beside all the others.
    """
    subset = yield from _dropping(subset, subset.agents, drop)
    subset = yield from _dropping(subset, subset.rules, drop)
    doubtful = subset.facts_that_may_help()
    subset = yield from _dropping(subset, subset.without(doubtful).facts, drop)
    needed = [x for x in doubtful[:_MOST_FACTS_TRIED_ALONE] if drop(subset, [x]) is None]
    yield from _dropping(subset, [x for x in doubtful if x not in needed], drop)


def _dropping(
    subset: Subset, items: Sequence[Member | int], drop: Drop
) -> Generator[Subset, None, Subset]:
    """Drop what can go of `items`, by halves: a few among thousands take a few dozen tries."""
    pending = [items] if items else []
    while pending:
        chunk = pending.pop()
        if (smaller := drop(subset, chunk)) is not None:
            yield (subset := smaller)
        elif len(chunk) > 1:
            pending += [chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]]
    return subset
