"""Grounding an instance that is written in ASP. What clingo would pass over is refused."""

from __future__ import annotations

import math
import re

import clingo
import numpy as np

from mapfasp.errors import InputError
from mapfasp.formats.asp_text import code_only
from mapfasp.system.files import excerpt, line_at
from mapfasp.system.input_limits import MAX_NESTING, MAX_VALUES, TOO_DEEP, check_size

_REFUSED = re.compile(
    r"#(?:script|include|external|theory|edge|m(?:in|ax)imi[sz]e)\b"
    r"|#program\s+(?!base\b)\w+|:~|[^\x00-\x7f]"
)
_INTERVAL = re.compile(r"(?<![0-9])(-?[0-9]{1,30})\s*\.\.\s*(-?[0-9]{1,30})")
_LONG_NUMBER = re.compile(r"\b[0-9]{10,}\b")
_STATEMENT_END = re.compile(r"(?<!\.)\.(?!\.)")
_INTEGER = r" *(?:0|-?[1-9][0-9]*) *"
_TERM = rf"(?:{_INTEGER}| *\({_INTEGER},{_INTEGER}\) *)"
_PLAIN_FACT = re.compile(
    rf"(?<=\.)(?<!\.\.)\s*+((?:vertex|edge|capacity)\({_TERM}(?:,{_TERM})?\))\.(?!\.)"
)
_MESSAGE = re.compile(r"<block>:([0-9]+):[-0-9:]+ \w+: ")
_PLAN_ATOM = re.compile(r"head: (at|move|time)\(")


def check_text(text: str, file: str) -> None:
    """Raise `InputError` for whatever can be refused before the text is ground."""
    code = code_only(text)
    if '"' in code:
        cause = 'a string must end on its line, and its only escapes are \\", \\\\ and \\n'
        raise InputError(cause, file, line_at(code, code.index('"')))
    if found := _REFUSED.search(code):
        cause = "cannot be part of an instance" if found[0].isascii() else "needs double quotes"
        raise InputError(f"{excerpt(found[0])} {cause}", file, line_at(code, found.start()))
    for found in _LONG_NUMBER.finditer(code):
        if len(found[0]) > 10 or int(found[0]) >= 2**31:
            cause = f"{excerpt(found[0])} is too large for clingo's 32-bit integers"
            raise InputError(cause, file, line_at(code, found.start()))
    _check_nesting(code, file)
    if ".." in code:
        _check_intervals(code, file)


def ground(text: str, file: str) -> tuple[clingo.Control, list[InputError]]:
    """The grounded program, all of whose atoms are facts, and what to warn the user of."""
    messages: list[tuple[clingo.MessageCode, InputError]] = []
    control = clingo.Control(logger=lambda kind, said: messages.append((kind, _placed(said, file))))
    try:
        control.add(_add_plain_facts(control, text))
        control.ground()
    except RuntimeError as error:
        errors = (said for kind, said in messages if kind == clingo.MessageCode.RuntimeError)
        raise next(errors, _placed(str(error), file)) from None
    for kind, said in messages:
        if kind == clingo.MessageCode.OperationUndefined:
            cause = f'{said.cause}; a name such as "a-b" needs double quotes'
            raise InputError(cause, file, said.line)
        if _PLAN_ATOM.search(said.cause):
            cause = "this reads the plan, so it is a rule: move it to a file given with --rule"
            raise InputError(cause, file, said.line)
    if not control.solve().satisfiable:
        raise InputError("the facts break one of the file's own constraints", file)
    return control, [said for _, said in messages]


def _add_plain_facts(control: clingo.Control, text: str) -> str:
    """Add the graph's facts over numbers and cells, and return the rest with its lines.

    clingo's parser needs over a kilobyte for each statement, and a large map has a million.
    """
    rest = []
    position = 0
    with control.backend() as backend:
        for found in _PLAIN_FACT.finditer("." + code_only(text)):
            start, end = found.start(1) - 1, found.end(1) - 1
            if text[start:end] == found[1]:
                backend.add_rule([backend.add_atom(clingo.parse_term(found[1]))])
                rest.append(text[position:start])
                position = end + 1
    return "".join(rest) + text[position:]


def _check_nesting(code: str, file: str) -> None:
    """Refuse terms nested so deeply that clingo's parser would overflow its stack."""
    letters = np.frombuffer(code.encode("ascii"), dtype=np.uint8)
    steps = (letters == ord("(")).astype(np.int8) - (letters == ord(")"))
    brackets = np.flatnonzero(steps)
    for offset in brackets[np.cumsum(steps[brackets], dtype=np.int32) > MAX_NESTING][:1]:
        raise InputError(TOO_DEEP, file, line_at(code, offset))


def _check_intervals(code: str, file: str) -> None:
    start = 0
    for end in _STATEMENT_END.finditer(code):
        statement = code[start : end.start()]
        # In one fact with no pool, the intervals multiply.
        if ".." in statement and not any(mark in statement for mark in ":;"):
            sizes = (int(last) - int(first) + 1 for first, last in _INTERVAL.findall(statement))
            count = math.prod(max(size, 0) for size in sizes)
            if count > MAX_VALUES:
                line = line_at(code, end.start())
                check_size(min(count, 10**30), MAX_VALUES, "facts", file, line)
        start = end.end()


def _placed(message: str, file: str) -> InputError:
    place = _MESSAGE.match(message)
    cause = " ".join(_MESSAGE.sub("", message).split())
    return InputError(cause[:300], file, int(place[1]) if place else None)
