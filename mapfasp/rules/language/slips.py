"""Habits from other languages, which mean something else in ASP or nothing at all."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mapfasp.problem.names import LARGEST_NUMBER

REMAINDER = "'%' starts a comment; the remainder is written with a backslash, as in T \\ 2"

_STRING_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\\n])*"|%\*.*?\*%|%[^\n]*', re.DOTALL)
_ENDS_IN_A_TERM = re.compile(r"[\w)|][ \t]*$")
_GOES_ON_LIKE_A_TERM = re.compile(
    r"%\s*(?:(?:\d+|[A-Z]\d?|\([\w\s*+/-]+\))\s*(?:[=!<>,;.)}]|$)|\w+\s*(?:[=!<>]=?)\s*\w+\s*[,;.])"
)
_LONG_NUMBER = re.compile(rf"{_STRING_OR_COMMENT.pattern}|(-\s*)?(?<![\w'])(\d{{10,}})", re.DOTALL)
_CELL = re.compile(r"\[\s*([\w+-]+)\s*,\s*([\w+-]+)\s*\]")

# What the text looks like from the place of a syntax error on, and what to write instead.
_INSTEAD = {
    r"\[": "ASP has no lists; a tuple is written (a,b)",
    r"and\b": "'and' is written as a comma",
    r"or\b": "for 'or', write one rule for each case",
    r"!(?!=)": "negation is written 'not'",
    r"mod\b": "the remainder is written with a backslash, as in T \\ 2",
    r"//|#\s": "a comment starts with '%'",
    r"'": "a name goes in double quotes",
}


def remainder_lines(text: str) -> Iterator[int]:
    """The lines, from 1, on which a comment cuts a term short, as in `T % 2 = 0`."""
    for found in _STRING_OR_COMMENT.finditer(text):
        if _GOES_ON_LIKE_A_TERM.match(found[0]):
            begin = text.rfind("\n", 0, found.start()) + 1
            if _ENDS_IN_A_TERM.search(text, begin, found.start()):
                yield text.count("\n", 0, begin) + 1


def oversized_numbers(text: str) -> Iterator[int]:
    """The lines, from 1, with a number that clingo would read as another one."""
    for found in _LONG_NUMBER.finditer(text):
        if found[2] and int(found[2][:11]) > LARGEST_NUMBER + bool(found[1]):
            yield text.count("\n", 0, found.end()) + 1


def advice(rest: str) -> str | None:
    """A hint for a syntax error, if there is one. `rest` is the line from that place on."""
    if cell := _CELL.match(rest):
        return f"in ASP the cell {cell[0]} is written ({cell[1]},{cell[2]})"
    return next((instead for slip, instead in _INSTEAD.items() if re.match(slip, rest)), None)
