"""ASP text with its comments and strings blanked out, so that the rest can be searched."""

from __future__ import annotations

import re

_OPENING = re.compile(r'%\*|%[^\n]*|"(?:[^"\\\n]|\\["\\n])*+(?P<closed>")?')
# Block comments nest, and a line comment inside one hides what would close it.
_INSIDE_BLOCK = re.compile(r"%\*|\*%|%[^\n]*")


def code_only(text: str) -> str:
    """Everything that is left keeps its offset and its line. A broken string leaves its `"`."""
    parts = []
    position = 0
    while found := _OPENING.search(text, position):
        end = _block_end(text, found.end()) if found[0] == "%*" else found.end()
        start = found.start() + (found[0][0] == '"' and not found["closed"])
        parts.append(text[position:start])
        parts.append("\n".join(" " * len(line) for line in text[start:end].split("\n")))
        position = end
    return "".join(parts) + text[position:]


def _block_end(text: str, position: int) -> int:
    depth = 1
    for mark in _INSIDE_BLOCK.finditer(text, position):
        depth += {"%*": 1, "*%": -1}.get(mark[0], 0)
        if depth == 0:
            return mark.end()
    return len(text)
