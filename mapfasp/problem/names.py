"""The names of vertices and agents, and how they are written in ASP."""

from __future__ import annotations

import re
from typing import TypeAlias

Cell: TypeAlias = tuple[int, int]
Vertex: TypeAlias = Cell | int | str

# clingo's integers wrap at 32 bits.
LARGEST_NUMBER = 2**31 - 1

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,9}")
_CONSTANT = re.compile(r"_*[a-z][A-Za-z0-9_']*")


def canonical_name(text: str) -> int | str:
    """The integer that `text` spells exactly, or else the text: `007` stays as typed."""
    if text.lstrip("-").isdigit() and _INTEGER.fullmatch(text) and abs(int(text)) <= LARGEST_NUMBER:
        return int(text)
    return text


def is_constant(text: str) -> bool:
    return text != "not" and _CONSTANT.fullmatch(text) is not None


def asp_term(name: Vertex) -> str:
    """A vertex or an agent's name as ASP text that means that name and nothing else."""
    if isinstance(name, tuple):
        return f"({name[0]},{name[1]})"
    text = str(name)
    if isinstance(canonical_name(text), int) or is_constant(text):
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'"{escaped}"'


def describe(vertex: Vertex) -> str:
    """A vertex as it is written in an instance file, for messages."""
    return f"[{vertex[0]}, {vertex[1]}]" if isinstance(vertex, tuple) else str(vertex)
