"""Checked reading of YAML, JSON or Python values. Every complaint names its place.

A scalar is the text that was typed until a reader asks for a number or a truth value, so
`no` and `007` are names where a name is wanted, and `"3"` is a number where a number is.
"""

from __future__ import annotations

import math
import os
from collections.abc import Collection, Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any, TypeVar

from mapfasp.errors import InputError, did_you_mean
from mapfasp.formats.words import whole_number
from mapfasp.formats.yaml.parser import LinedDict, LinedList, parse
from mapfasp.problem.names import LARGEST_NUMBER, Cell
from mapfasp.system.files import FilePath, excerpt, read_text
from mapfasp.system.input_limits import check_version

_Word = TypeVar("_Word", bound=str)

_NOTHING = ("", "~", "null", "Null", "NULL")
_TRUE = ("true", "yes", "on", "y", "1")
_FALSE = ("false", "no", "off", "n", "0")


def read_yaml(path: FilePath) -> Node:
    return parse_yaml(read_text(path), os.fspath(path))


def parse_yaml(text: str, file: str | None = None) -> Node:
    value, line = parse(text, file)
    return Node(value, file, line)


@dataclass(slots=True)
class Node:
    """A value and where it stands. `Node(data)` wraps Python values, which have no lines.

    `line` is where the value begins, and `key_line` is the line of the key that it belongs to.
    """

    value: Any
    file: str | None = None
    line: int | None = None
    parent: Node | None = None
    key: str | int = ""
    key_line: int | None = None

    @property
    def path(self) -> str:
        """The keys that lead here, for messages: such as `agents[2].start`."""
        if self.parent is None:
            return "the top level"
        above = "" if self.parent.parent is None else self.parent.path
        if isinstance(self.key, int):
            return f"{above}[{self.key}]"
        return f"{above}.{self.key[:60]}".removeprefix(".")

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, Mapping)

    @property
    def is_list(self) -> bool:
        is_array = getattr(self.value, "ndim", 0) > 0
        return is_array or isinstance(self.value, list | tuple | range | Set)

    @property
    def is_empty(self) -> bool:
        """Whether nothing, or null, was written."""
        return self.value is None or (isinstance(self.value, str) and self.value in _NOTHING)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.line)

    def key_error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.key_line or self.line)

    def expected(self, wanted: str) -> InputError:
        if self.is_list:
            found = f"a list of {len(self.value)}"
        elif self.is_mapping:
            found = "a mapping"
        else:
            found = "empty" if self.is_empty else excerpt(self.text())
        return self.error(f"{self.path} must be {wanted}, not {found}")

    def text(self) -> str:
        if isinstance(self.value, str):
            return str(self.value)
        if self.is_list or self.is_mapping:
            raise self.expected("a single value")
        if isinstance(self.value, bool):
            return str(self.value).lower()
        return "" if self.value is None else str(self.value)

    def integer(self, least: int = -LARGEST_NUMBER, most: int = LARGEST_NUMBER) -> int:
        number = whole_number(self._word("a whole number"))
        if number is None:
            raise self.expected("a whole number")
        if number < least:
            raise self.expected(f"at least {least}")
        if number > most:
            raise self.expected(f"at most {most}")
        return number

    def number(self) -> float:
        word = self._word("a number")
        try:
            if math.isfinite(float(word)):
                return float(word)
        except ValueError:
            pass
        raise self.expected("a number")

    def positive_number(self) -> float:
        if (number := self.number()) <= 0:
            raise self.expected("above 0")
        return number

    def cell(self) -> Cell:
        if not self.is_list or len(self.value) != 2:
            raise self.expected("a pair [x, y]")
        x, y = self.items()
        return x.integer(), y.integer()

    def position(self) -> tuple[float, float]:
        """The x and the y of a point, which may have a z too."""
        if not self.is_list or len(self.value) not in (2, 3):
            raise self.expected("a position [x, y]")
        x, y, *_ = (item.number() for item in self.items())
        return x, y

    def boolean(self) -> bool:
        word = self._word("true or false").strip().lower()
        if word not in _TRUE + _FALSE:
            raise self.expected("true or false")
        return word in _TRUE

    def choice(self, options: Collection[_Word]) -> _Word:
        """The option that is meant, in any letter case, with `-`, `_` or a space between words."""
        wanted = " or ".join(f"'{option}'" for option in options)
        word = _folded(self._word(wanted))
        for option in options:
            if _folded(option) == word:
                return option
        raise self.expected(wanted)

    def items(self) -> Iterator[Node]:
        """The items of a list. Nothing at all is an empty list."""
        if self.is_empty:
            return iter(())
        if not self.is_list:
            raise self.expected("a list")
        lines = self.value.lines if isinstance(self.value, LinedList) else None
        return (
            Node(item, self.file, lines[index] if lines else self.line, self, index)
            for index, item in enumerate(self.value)
        )

    def one_or_more(self) -> Iterator[Node]:
        """The items of a list, or the value itself if it stands alone."""
        return self.items() if self.is_list or self.is_empty else iter([self])

    def entries(self) -> dict[str, Node]:
        """A mapping whose keys are the user's own, such as names. They stay as typed."""
        if self.is_empty:
            return {}
        if not self.is_mapping:
            raise self.expected("a mapping of keys to values")
        lined = self.value.lines if isinstance(self.value, LinedDict) else {}
        entries: dict[str, Node] = {}
        for given, value in self.value.items():
            key = str(given)
            key_line, line = lined.get(key, (self.line, self.line))
            if key in entries:
                raise self.error(f"{excerpt(key)} is given twice in {self.path}")
            entries[key] = Node(value, self.file, line, self, key, key_line)
        return entries

    def fields(
        self,
        required: Collection[str] = (),
        optional: Collection[str] = (),
        refused: Mapping[str, str] | None = None,
        *,
        ignore_others: bool = False,
    ) -> dict[str, Node]:
        """The values of a mapping with known keys, which are matched as loosely as in `choice`.

        A missing or unknown key is an error. `refused` has keys that are an error unless they are
        empty, each with the reason to give.
        """
        known = {_folded(key): key for key in (*required, *optional)}
        found: dict[str, Node] = {}
        others = []
        for typed, node in self.entries().items():
            key = known.get(_folded(typed))
            if key is None:
                others.append(node)
            elif found.setdefault(key, node) is not node:
                first = f", first on line {found[key].key_line}" if node.line else ""
                raise node.key_error(f"'{key}' is given twice{first}")
        if others and not ignore_others:
            self._refuse(others, list(known.values()), refused or {})
        for key in required:
            if key not in found:
                raise self.error(f"{self.path} has no '{key}'")
        return found

    def check_format(self, newest: int) -> None:
        """Refuse a mapping with a `format` above `newest`, before its keys are judged."""
        if version := self.fields(optional=["format"], ignore_others=True).get("format"):
            check_version(version.integer(least=1), newest, self.file, version.line)

    def _word(self, wanted: str) -> str:
        if type(self.value) is str:
            return self.value
        if self.is_list or self.is_mapping:
            raise self.expected(wanted)
        return self.text()

    def _refuse(self, others: list[Node], known: list[str], refused: Mapping[str, str]) -> None:
        reasons = {_folded(key): reason for key, reason in refused.items()}
        unknown = []
        for node in others:
            reason = reasons.get(_folded(str(node.key)))
            if reason is None:
                unknown.append(node)
            elif not (len(node.value) == 0 if node.is_list or node.is_mapping else node.is_empty):
                raise node.key_error(f"'{node.key}' cannot be honoured: {reason}")
        if unknown:
            typed = str(unknown[0].key)
            hint = did_you_mean(typed[:60].lower(), known) or f"; the keys are {', '.join(known)}"
            where = "" if self.parent is None else f" in {self.path}"
            raise unknown[0].key_error(f"unknown key {excerpt(typed)}{where}{hint}")


def _folded(word: str) -> str:
    return word.strip().lower().replace("_", "").replace("-", "").replace(" ", "")
