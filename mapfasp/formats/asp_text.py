"""Searching ASP text, with its comments and strings blanked out."""

from __future__ import annotations

import re
from collections.abc import Sequence

_OPENING = re.compile(r'%\*|%[^\n]*|"(?:[^"\\\n]|\\["\\n])*+(?P<closed>")?')
# Block comments nest, and a line comment inside one hides what would close it.
_INSIDE_BLOCK = re.compile(r"%\*|\*%|%[^\n]*")
_NAME = re.compile(r"[\w']+")
_OPENS = re.compile(r"\s*\(")
_BRACKET = re.compile(r"[()]")


def code_only(text: str) -> str:
    """The text with comments and strings replaced by spaces, so that offsets and lines stay.

    A string that is never closed keeps its opening quote.
    """
    parts = []
    position = 0
    while found := _OPENING.search(text, position):
        end = _block_end(text, found.end()) if found[0] == "%*" else found.end()
        start = found.start() + (found[0][0] == '"' and not found["closed"])
        parts.append(text[position:start])
        parts.append("\n".join(" " * len(line) for line in text[start:end].split("\n")))
        position = end
    return "".join(parts) + text[position:]


def lines_of(terms: Sequence[str], text: str) -> list[int | None]:
    """For each ground term, the line of `text` that states it.

    For one that is not written out, it is the first line with its predicate, or else None.
    """
    code = code_only(text)
    names = [found[0] if (found := _NAME.search(term)) else "" for term in terms]
    wanted = {"".join(term.split()) for term in terms}
    places: dict[str, int] = {}
    line, counted = 1, 0
    for found in re.finditer(rf"-?(?<![\w'])({'|'.join(set(names) - {''})})(?![\w'])", code):
        line += code.count("\n", counted, found.start())
        counted = found.start()
        stated = "".join(text[found.start() : _arguments_end(code, found.end())].split())
        places.setdefault(f" {found[1]}", line)
        if stated in wanted:
            places.setdefault(stated, line)
    return [
        places.get("".join(term.split()), places.get(f" {name}"))
        for term, name in zip(terms, names, strict=True)
    ]


def _arguments_end(code: str, position: int) -> int:
    depth = 0
    for bracket in _BRACKET.finditer(code, position) if _OPENS.match(code, position) else ():
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.end()
    return position


def _block_end(text: str, position: int) -> int:
    depth = 1
    for mark in _INSIDE_BLOCK.finditer(text, position):
        depth += {"%*": 1, "*%": -1}.get(mark[0], 0)
        if depth == 0:
            return mark.end()
    return len(text)
