"""From the ground terms `mark(Shape, Label)`, with a time or two after them, to marks."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from clingo import Symbol, SymbolType

from mapfasp.errors import InputError, did_you_mean
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import LARGEST_NUMBER, asp_term
from mapfasp.system.files import excerpt
from mapfasp.view.marks.mark import Mark

SHAPES = {
    "area": ("V",),
    "cross": ("V",),
    "pin": ("V", "Text"),
    "arrow": ("U", "V"),
    "gate": ("U", "V"),
    "barrier": ("U", "V"),
    "flag": ("A", "V", "Text"),
    "body": ("A", "V"),
    "heading": ("A", "Direction"),
    "tag": ("A", "Text"),
}
_COMPASS = {"north": (0, -1), "east": (1, 0), "south": (0, 1), "west": (-1, 0)}
_ALWAYS = (0, LARGEST_NUMBER)
_LONGEST_TEXT = 60


class MarkReader:
    """Takes ground terms through `add`, and gives `marks`: each once, with all of its times.

    `remarks` has the first faulty term of each `#show` statement, by file and line.
    """

    def __init__(self, instance: Instance) -> None:
        self._graph = instance.graph
        self._agents = {asp_term(agent.name): n for n, agent in enumerate(instance.agents)}
        self._spans: dict[Mark, list[tuple[int, int]]] = defaultdict(list)
        self._read: dict[tuple[Symbol, Symbol], Mark] = {}
        self.remarks: dict[tuple[str, int], InputError] = {}

    def add(self, term: Symbol, file: str, line: int) -> None:
        try:
            arguments = term.arguments if term.type == SymbolType.Function else []
            if not 2 <= len(arguments) <= 4:
                raise InputError("a mark is mark(Shape,Label), with T or From,To after the label")
            shape, label, *times = arguments
            if any(time.type != SymbolType.Number for time in times):
                raise InputError("a time is a whole number")
            if (shape, label) not in self._read:
                self._read[shape, label] = self._mark(shape, _words(label))
            first, last = (times[0].number, times[-1].number) if times else _ALWAYS
            if max(first, 0) <= last:
                self._spans[self._read[shape, label]].append((max(first, 0), last))
        except InputError as error:
            remark = InputError(f"{excerpt(str(term))}: {error.cause}", file, line)
            self.remarks.setdefault((file, line), remark)

    def marks(self) -> list[Mark]:
        self._hold_headings()
        merged = ((mark, _merged(spans)) for mark, spans in self._spans.items() if spans)
        return [
            replace(mark, spans=None if spans == (_ALWAYS,) else spans) for mark, spans in merged
        ]

    def _hold_headings(self) -> None:
        """A heading lasts until the agent's next, so that a rule need only mark the changes."""
        changes: dict[int | None, list[tuple[int, Mark | None]]] = defaultdict(list)
        for mark, spans in self._spans.items():
            if mark.shape == "heading":
                changes[mark.agent] += [(first, mark) for first, _ in spans]
                spans.clear()
        for own in changes.values():
            own.sort(key=lambda change: change[0])
            for (first, held), (end, _) in pairwise([*own, (LARGEST_NUMBER + 1, None)]):
                if held is not None and first < end:
                    self._spans[held].append((first, end - 1))

    def _mark(self, shape: Symbol, label: str) -> Mark:
        name = shape.name if shape.type == SymbolType.Function else str(shape)
        if name not in SHAPES:
            hint = did_you_mean(name[:_LONGEST_TEXT], SHAPES) or f"; there are {', '.join(SHAPES)}"
            raise InputError(f"there is no such shape{hint}")
        if len(shape.arguments) != len(SHAPES[name]):
            raise InputError(f"this shape is {name}({','.join(SHAPES[name])})")
        given = dict(zip(SHAPES[name], shape.arguments, strict=True))
        if "A" in given and str(given["A"]) not in self._agents:
            raise InputError(f"there is no agent {given['A']}")
        return Mark(
            name,
            label,
            vertices=tuple(self._vertex(given[part]) for part in "UV" if part in given),
            agent=self._agents[str(given["A"])] if "A" in given else None,
            text=_words(given["Text"]) if "Text" in given else "",
            direction=_direction(given["Direction"]) if "Direction" in given else None,
        )

    def _vertex(self, term: Symbol) -> int:
        vertex = self._graph.find(_pair(term) or _words(term, whole=True))
        if vertex is None:
            raise InputError(f"there is no vertex {term}")
        return vertex


def _pair(term: Symbol) -> tuple[int, int] | None:
    if term.match("", 2) and all(part.type == SymbolType.Number for part in term.arguments):
        return term.arguments[0].number, term.arguments[1].number
    return None


def _direction(term: Symbol) -> tuple[int, int]:
    direction = _pair(term) or _COMPASS.get(str(term))
    if direction is None or direction == (0, 0):
        raise InputError(f"a direction is {', '.join(_COMPASS)} or (DX,DY)")
    return direction


def _words(term: Symbol, whole: bool = False) -> str:
    """The term as text for people, shortened unless `whole`.

    A string loses its quotes, and the parts of a tuple other than a cell are joined by spaces.
    """
    if term.type == SymbolType.String:
        text = term.string
    elif term.type == SymbolType.Function and not term.name and not _pair(term):
        text = " ".join(map(_words, term.arguments))
    else:
        text = str(term)
    return text if whole or len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _merged(spans: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    merged: list[tuple[int, int]] = []
    for first, last in sorted(spans):
        if merged and first <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
        else:
            merged.append((first, last))
    return tuple(merged)
