"""Which format an instance file is in: its suffix tells, or else its content."""

from __future__ import annotations

import os
import re

from mapfasp.errors import InputError
from mapfasp.system.files import read_text

_SUFFIXES = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "yaml",
    ".geojson": "yaml",
    ".graphml": "xml",
    ".xml": "xml",
    ".scen": "scenario",
    ".map": "map",
    ".lp": "facts",
    ".asp": "facts",
    ".mpf": "boox",
    ".cpf": "boox",
    ".agents": "cbsh2",
}
_IMAGES = (".pgm", ".pbm", ".ppm", ".pnm", ".png", ".bmp", ".jpg", ".jpeg", ".gif", ".tif", ".tiff")
_NUMBER = r"\s*+[0-9]++"
_PREDICATES = "vertex|edge|capacity|agent|start|goal|init"
_YAML_KEYS = "agents|map|roadmap|paths|schedule|levels|features|image|mapFile"
# The first that is found decides.
_SIGNS = {
    "xml": r"\A\s*<[?!a-z]",
    "scenario": r"\A\s*version\s+[0-9]",
    "map": rf"\A\s*(type\s+octile|height\s+[0-9])|\A{_NUMBER},{_NUMBER}\s++[.@T]",
    "facts": rf"\A\s*(%(?!YAML|TAG)|#(const|program)\b|({_PREDICATES})\()",
    "boox": r"\A\s*V\s*=|^V[ \t]*=\s*+\(",
    "bgu": r"^[ \t]*grid[ \t]*:\s*+[0-9]",
    "course": rf"\A{_NUMBER}\s{_NUMBER}\s++[.@]",
    "cbsh2": rf"\A{_NUMBER},?{_NUMBER}(,{_NUMBER}){{3}}",
    "yaml": rf"^[^#\n]*?\b({_YAML_KEYS})['\"]?\s*+:",
    "key_value": r"^[ \t]*map_file[ \t]*=",
}
_KNOWN = (
    "YAML or JSON, MovingAI's .scen, ASP facts, asprilo's facts, boOX's .mpf and .cpf, "
    "CBSH2's .agents, mapf-IR's key=value, BGU's Grid: and Agents:, the course format"
)

POGEMA = (
    "this is a POGEMA map, whose '@', '$' and '!' are free cells: replace them by '.', and put "
    "the drawing under 'map: {rows: ...}' in an instance with 'agents'"
)
# Its letters are the starts and the goals of agents.
_POGEMA_DRAWING = re.compile(r"\s*+[.#@$!a-zA-Z]++(\n *+[.#@$!a-zA-Z]++)++\s*+")


def is_pogema(text: str) -> bool:
    """Whether the text is nothing but a drawing of several rows, with `#` for its obstacles."""
    return _POGEMA_DRAWING.fullmatch(text) is not None and "#" in text and "." in text


def is_xml(text: str) -> bool:
    return re.match(_SIGNS["xml"], text, re.IGNORECASE) is not None


def is_yaml(file: str, text: str) -> bool:
    try:
        return kind_of(file, text) == "yaml"
    except InputError:
        return False


def read_input(file: str) -> str:
    """The text of an instance or a map. An image is refused as what it is."""
    if file.lower().endswith(_IMAGES) and os.path.exists(file):
        cause = (
            "this is an image, which has no scale: name the YAML file of its ROS map, as in "
            "'map: {file: NAME.yaml, cell: 0.5}' in an instance with 'agents'"
        )
        raise InputError(cause, file)
    text = read_text(file)
    if is_pogema(text):
        raise InputError(POGEMA, file)
    return text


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
