"""Which format an instance file is in: its suffix tells, or else its content."""

from __future__ import annotations

import os
import re

from mapfasp.errors import InputError

_SUFFIXES = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "yaml",
    ".scen": "scenario",
    ".map": "map",
    ".lp": "facts",
    ".asp": "facts",
    ".mpf": "boox",
    ".cpf": "boox",
    ".agents": "cbsh2",
}
_NUMBER = r"\s*+[0-9]++"
_PREDICATES = "vertex|edge|capacity|agent|start|goal|init"
# The first that is found decides.
_SIGNS = {
    "scenario": r"\A\s*version\s+[0-9]",
    "map": rf"\A\s*(type\s+octile|height\s+[0-9])|\A{_NUMBER},{_NUMBER}\s++[.@T]",
    "facts": rf"\A\s*(%(?!YAML|TAG)|#(const|program)\b|({_PREDICATES})\()",
    "boox": r"\A\s*V\s*=|^V[ \t]*=\s*+\(",
    "bgu": r"^[ \t]*grid[ \t]*:\s*+[0-9]",
    "course": rf"\A{_NUMBER}\s{_NUMBER}\s++[.@]",
    "cbsh2": rf"\A{_NUMBER},?{_NUMBER}(,{_NUMBER}){{3}}",
    "yaml": r"^[^#\n]*?\b(agents|map|roadmap|paths|schedule)['\"]?\s*+:",
    "key_value": r"^[ \t]*map_file[ \t]*=",
}
_KNOWN = (
    "YAML or JSON, MovingAI's .scen, ASP facts, asprilo's facts, boOX's .mpf and .cpf, "
    "CBSH2's .agents, mapf-IR's key=value, BGU's Grid: and Agents:, the course format"
)


def kind_of(file: str, text: str) -> str:
    """The name of the file's format. Raises `InputError` if it is in none that we know."""
    if kind := _SUFFIXES.get(os.path.splitext(file)[1].lower()):
        return kind
    for kind, sign in _SIGNS.items():
        if re.search(sign, text, re.IGNORECASE | re.MULTILINE):
            return kind
    if not text.strip():
        raise InputError("the file is empty", file)
    raise InputError(f"this is not an instance in a known format ({_KNOWN})", file, 1)
