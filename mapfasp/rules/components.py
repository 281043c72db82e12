"""Strongly connected components, without recursion: ground programs have long chains."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def components(needs: Mapping[Node, Collection[Node]]) -> list[list[Node]]:
    """Each component after all that it needs. Nodes that are not keys are left out."""
    found: list[list[Node]] = []
    low: dict[Node, int] = {}
    stack: list[Node] = []
    done = len(needs)
    for root in needs:
        if root in low:
            continue
        low[root] = 0
        stack.append(root)
        path = [(root, 0, iter(needs[root]))]
        while path:
            node, position, others = path[-1]
            for other in others:
                if other in low:
                    low[node] = min(low[node], low[other])
                elif other in needs:
                    low[other] = len(stack)
                    path.append((other, len(stack), iter(needs[other])))
                    stack.append(other)
                    break
            else:
                path.pop()
                if low[node] == position:
                    found.append(stack[position:])
                    low.update(dict.fromkeys(stack[position:], done))
                    del stack[position:]
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return found
