"""Numbers and names as people type them, for every reader."""

from __future__ import annotations

import re

from mapfasp.errors import InputError
from mapfasp.system.files import excerpt
from mapfasp.system.input_limits import MAX_NAME_LENGTH, MAX_PLACE_NAME_LENGTH

_WHOLE = re.compile(r"\s*(['\"]?)([-+]?[0-9]{1,30})(?:\.0*)?\1\s*")
_PLACE_NUMBER = re.compile(r" [0-9]{1,7}/[0-9]{1,7}\Z")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def whole_number(word: str) -> int | None:
    """The value of `7`, `+7`, `007`, `7.0` or `"7"`, or None."""
    match = _WHOLE.fullmatch(word)
    return int(match[2]) if match else None


def whole_numbers(text: str, form: str, file: str, line: int | None) -> list[int]:
    """The numbers of a line, one for each part of `form`, as in "rows, columns".

    Commas, semicolons or spaces part them, and `#` begins a comment.
    """
    numbers = [whole_number(word) for word in re.findall(r"[^,;\s]+", text.partition("#")[0])]
    if len(numbers) != form.count(",") + 1 or None in numbers:
        found = excerpt(text) if line else "the end of the file"
        raise InputError(f"expected {form}, not {found}", file, line)
    return [number for number in numbers if number is not None]


def checked_text(text: str, file: str | None, line: int | None) -> str:
    """Refuse what clingo would cut short, or what cannot be written as UTF-8."""
    if _NOT_TEXT.search(text):
        raise InputError(f"{excerpt(text)} holds a NUL or half a surrogate pair", file, line)
    return text


def checked_name(name: str, file: str | None, line: int | None) -> str:
    if not name:
        raise InputError("a name cannot be empty", file, line)
    if len(name) > MAX_NAME_LENGTH and len(name) > (most := _longest(name)):
        cause = f"{excerpt(name)} is longer than the limit of {most} characters"
        raise InputError(cause, file, line)
    if "\r" in name:
        raise InputError(f"the name {excerpt(name)} holds a carriage return", file, line)
    return checked_text(name, file, line)


def _longest(name: str) -> int:
    return MAX_PLACE_NAME_LENGTH if _PLACE_NUMBER.search(name) else MAX_NAME_LENGTH


def agent_name(index: int) -> str:
    """The name of an agent that its file gives none."""
    return f"a{index}"
