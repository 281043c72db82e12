"""YAML text to lists, dicts and strings, within limits. No tag is ever constructed."""

from __future__ import annotations

import gc
import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from mapfasp.errors import InputError
from mapfasp.system.files import excerpt, line_at
from mapfasp.system.input_limits import MAX_ALIASED_VALUES, MAX_NESTING, MAX_VALUES, TOO_DEEP

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STANDARD = "tag:yaml.org,2002:"
_DATA_TAGS = ("str", "int", "float", "bool", "null", "seq", "map")
_PYTHON_DATA_TAGS = ("tuple", "list", "dict", "str", "unicode", "int", "long")
_HARMLESS_TAGS = {
    None,
    "!",
    *(_STANDARD + name for name in _DATA_TAGS),
    *(f"{_STANDARD}python/{name}" for name in _PYTHON_DATA_TAGS),
}
_SURROGATE_PAIR = re.compile(r"\\\\|\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_CHARACTERS_PER_VALUE = 32


class LinedList(list[Any]):
    """A list that knows the line of each item."""

    __slots__ = ("lines",)
    lines: list[int]


class LinedDict(dict[str, Any]):
    """A dict that knows the line of each key and of its value."""

    __slots__ = ("lines",)
    lines: dict[str, tuple[int, int]]


def parse(text: str, file: str | None) -> tuple[Any, int]:
    """The one document in `text` and its line. Every scalar stays the string that was typed."""
    # Each of these marks begins a value, and counting them is far quicker than parsing.
    if sum(text.count(mark) for mark in ("[", ",", "- ", ": ")) > MAX_VALUES:
        raise InputError(_TOO_MANY_VALUES, file)
    if text.lstrip().startswith("{"):
        text = _SURROGATE_PAIR.sub(_joined_pair, text)
    collecting = gc.isenabled()
    # The tree has no cycles, and collections over a growing heap make reading superlinear.
    gc.disable()
    try:
        return _Builder(file).build(text)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except yaml.YAMLError:
        found = _UNPRINTABLE.search(text)
        line = line_at(text, found.start()) if found else None
        raise InputError("YAML does not allow a control character", file, line) from None
    finally:
        if collecting:
            gc.enable()


_TOO_MANY_VALUES = f"the file holds more than the limit of {MAX_VALUES:,} values"


@dataclass(slots=True)
class _Collection:
    """A list or a mapping that is still open. A mapping's keys and values alternate."""

    line: int
    anchor: str | None = None
    weight_before: int = 0
    values: list[Any] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


class _Builder:
    def __init__(self, file: str | None) -> None:
        self.file = file
        self.open = [_Collection(1)]
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.words: dict[str, str] = {}
        # The size of the tree if every alias were a copy, and the aliases' share of that.
        self.weight = 0
        self.aliased = 0

    def build(self, text: str) -> tuple[Any, int]:
        handlers = {
            yaml.ScalarEvent: self._scalar,
            yaml.AliasEvent: self._alias,
            yaml.SequenceStartEvent: self._begin,
            yaml.MappingStartEvent: self._begin,
            yaml.SequenceEndEvent: self._end_list,
            yaml.MappingEndEvent: self._end_mapping,
        }
        for event in iter(_LOADER(text).get_event, None):
            if handler := handlers.get(type(event)):
                handler(event)
        root = self.open[0]
        documents = [pair for pair in zip(root.values, root.lines, strict=True) if pair[0] != ""]
        if not documents:
            raise InputError("the file is empty", self.file)
        if len(documents) > 1:
            raise InputError("a second YAML document begins here", self.file, documents[1][1])
        return documents[0]

    def _scalar(self, event: Any) -> None:
        line = self._count(event)
        value = self.words.setdefault(event.value, event.value)
        extra = len(value) // _CHARACTERS_PER_VALUE
        self.weight += extra
        if event.anchor:
            self.anchors[event.anchor] = (value, 1 + extra)
        # The text of a block begins on the line after its | or >.
        self._add(value, line + 1 if event.style in ("|", ">") else line)

    def _alias(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if event.anchor not in self.anchors:
            cause = f"the alias {excerpt('*' + event.anchor)} has no finished anchor before it"
            raise InputError(cause, self.file, line)
        value, weight = self.anchors[event.anchor]
        self.weight += weight
        self.aliased += weight
        if self.aliased > MAX_ALIASED_VALUES:
            cause = f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values"
            raise InputError(cause, self.file, line)
        self._add(value, line)

    def _begin(self, event: Any) -> None:
        line = self._count(event)
        if len(self.open) > MAX_NESTING:
            raise InputError(TOO_DEEP, self.file, line)
        self.open.append(_Collection(line, event.anchor, self.weight - 1))

    def _end_list(self, _event: Any) -> None:
        closed = self.open.pop()
        values = closed.values
        # A large map is a million pairs of numbers: they keep no lines of their own.
        if len(values) == 2 and type(values[0]) is str and type(values[1]) is str:
            self._finish(closed, tuple(values))
        else:
            items = LinedList(values)
            items.lines = closed.lines
            self._finish(closed, items)

    def _end_mapping(self, _event: Any) -> None:
        closed = self.open.pop()
        mapping = LinedDict()
        mapping.lines = {}
        for index in range(0, len(closed.values), 2):
            key, line = closed.values[index], closed.lines[index]
            if not isinstance(key, str):
                raise InputError("a key must be plain text", self.file, line)
            if key in mapping:
                cause = f"{excerpt(key)} is given twice, first on line {mapping.lines[key][0]}"
                raise InputError(cause, self.file, line)
            mapping[key] = closed.values[index + 1]
            mapping.lines[key] = (line, closed.lines[index + 1])
        _merge(mapping)
        self._finish(closed, mapping)

    def _count(self, event: Any) -> int:
        line: int = event.start_mark.line + 1
        if event.tag not in _HARMLESS_TAGS:
            tag = excerpt(event.tag.replace(_STANDARD, "!!"))
            raise InputError(f"the tag {tag} is not plain data", self.file, line)
        self.weight += 1
        if self.weight > MAX_VALUES:
            raise InputError(_TOO_MANY_VALUES, self.file, line)
        return line

    def _finish(self, closed: _Collection, value: Any) -> None:
        if closed.anchor:
            self.anchors[closed.anchor] = (value, self.weight - closed.weight_before)
        self._add(value, closed.line)

    def _add(self, value: Any, line: int) -> None:
        parent = self.open[-1]
        parent.values.append(value)
        parent.lines.append(line)


def _merge(mapping: LinedDict) -> None:
    """Apply YAML's `<<` key: the mapping's own keys win, then the earlier source."""
    given = mapping.get("<<")
    sources = given if isinstance(given, LinedList) else [given]
    if not all(isinstance(source, LinedDict) for source in sources):
        return
    del mapping["<<"]
    for source in sources:
        assert isinstance(source, LinedDict)
        for key, value in source.items():
            if key not in mapping:
                mapping[key], mapping.lines[key] = value, source.lines[key]


def _joined_pair(match: re.Match[str]) -> str:
    """The character that JSON escapes as a surrogate pair, which YAML does not allow."""
    if match[1] is None:
        return match[0]
    return "\\U" + format(ord(bytes.fromhex(match[1] + match[2]).decode("utf-16-be")), "08x")


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str | None) -> InputError:
    mark = error.problem_mark or error.context_mark
    line = None if mark is None else min(mark.line + 1, line_at(text, len(text.rstrip())))
    # Newer versions of libyaml have a limit of their own, and look ahead far enough to reach it.
    if "nesting depth" in str(error.problem):
        return InputError(TOO_DEEP, file, line)
    cause = f"this is not valid YAML or JSON: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line + 1 != line:
        cause += f" ({error.context} that begins on line {error.context_mark.line + 1})"
    suspects = "".join(text.split("\n", line)[max(line - 2, 0) : line]) if line else ""
    if "\t" in suspects:
        cause += "; indent with spaces, not tabs"
    elif "\xa0" in suspects:
        cause += "; a no-break space here or just above is not a space to YAML"
    return InputError(cause, file, line)
