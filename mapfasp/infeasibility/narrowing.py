"""Drops from an excerpt all that some property does not need."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import TypeAlias

from mapfasp.infeasibility.excerpt import Excerpt, Piece

# The excerpt without these items, if the property still holds of it.
Drop: TypeAlias = Callable[[Excerpt, Sequence[Piece | int]], Excerpt | None]

_MOST_FACTS_TRIED_ALONE = 24


def narrowed(excerpt: Excerpt, drop: Drop) -> Iterator[Excerpt]:
    """Ever smaller excerpts.

    Facts go after the rest, since an agent without its charger would be in a trouble of our own
    making. Those that may help go last of all, and stay if they are needed beside all the others.
    """
    excerpt = yield from _dropping(excerpt, excerpt.agents, drop)
    excerpt = yield from _dropping(excerpt, excerpt.rules, drop)
    doubtful = excerpt.facts_that_may_help()
    excerpt = yield from _dropping(excerpt, excerpt.without(doubtful).facts, drop)
    needed = [x for x in doubtful[:_MOST_FACTS_TRIED_ALONE] if drop(excerpt, [x]) is None]
    yield from _dropping(excerpt, [x for x in doubtful if x not in needed], drop)


def _dropping(
    excerpt: Excerpt, items: Sequence[Piece | int], drop: Drop
) -> Generator[Excerpt, None, Excerpt]:
    """By halves, so that a few among thousands are found in a few dozen tries."""
    pending = [items] if items else []
    while pending:
        chunk = pending.pop()
        if (smaller := drop(excerpt, chunk)) is not None:
            yield (excerpt := smaller)
        elif len(chunk) > 1:
            pending += [chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]]
    return excerpt
