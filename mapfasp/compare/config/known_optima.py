"""Reading a CSV file of known optima."""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from mapfasp.compare.config.model import KnownOptimum
from mapfasp.errors import InputError
from mapfasp.formats.words import whole_number
from mapfasp.system.files import excerpt, numbered_lines, read_text, warn

_NAME_COLUMNS = ("instance", "scenario", "file")
# The objective that each column is the optimum of. `cost` is that of the instance's own.
_COST_COLUMNS = {"sum_of_costs": "sum-of-costs", "makespan": "makespan", "cost": None}
_SUFFIX = re.compile(r"\.(scen|ya?ml|json|lp|[cm]pf|txt|agents)$", re.IGNORECASE)
_LINES_NAMED = 5


class _Skipped(Exception):
    """Why a line gives no optimum."""


def read_known_optima(path: Path) -> tuple[KnownOptimum, ...]:
    """Lines above the header and lines that begin with # are remarks.

    Any other line gives an optimum, a warning or an error.
    """
    file = str(path)
    lines = (pair for pair in numbered_lines(read_text(path)) if not pair[1].startswith("#"))
    for line, text in lines:
        delimiter = max(",;\t|", key=text.count)
        header = [re.sub(r"[ -]", "_", word.lower()) for word in _cells(text, delimiter)]
        if set(header) & set(_NAME_COLUMNS) and set(header) & set(_COST_COLUMNS):
            if twice := [name for name in header if name and header.count(name) > 1]:
                raise InputError(f"the column '{twice[0]}' is given twice", file, line)
            break
    else:
        columns = f"{' or '.join(_NAME_COLUMNS)}, and {' or '.join(_COST_COLUMNS)}"
        raise InputError(f"known optima need a header with the columns {columns}", file)
    optima = []
    skipped = defaultdict(list)
    for line, text in lines:
        cells = _cells(text, delimiter)
        if any(cells[len(header) :]):
            raise InputError("this line has more cells than the header", file, line)
        try:
            if any(cells):
                optima += _optima(dict(zip(header, cells, strict=False)), path, line)
        except _Skipped as why:
            skipped[str(why)].append(line)
    for cause, numbers in skipped.items():
        warn_of_unchecked(cause, path, numbers)
    if not (optima or skipped):
        warn("there is no optimum under the header", file)
    return tuple(optima)


def warn_of_unchecked(cause: str, path: Path, lines: Sequence[int]) -> None:
    """One warning for all lines with that cause, since a file may hold thousands."""
    others = ", ".join(map(str, lines[1:_LINES_NAMED]))
    if len(lines) > _LINES_NAMED:
        others += f" and {len(lines) - _LINES_NAMED} more"
    likewise = f" (nor against line{'s' * (len(lines) > 2)} {others})" if others else ""
    warn(f"nothing is checked against this line{likewise}: {cause}", str(path), lines[0])


def _cells(text: str, delimiter: str) -> list[str]:
    # The slice keeps a cell below the size at which the csv module raises.
    reader = csv.reader([text[:100_000]], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader)]


def _optima(cells: dict[str, str], path: Path, line: int) -> list[KnownOptimum]:
    def number(column: str, least: int) -> int | None:
        if not (word := cells.get(column)):
            return None
        value = whole_number(word)
        # 1.000 is a thousand in many spreadsheets.
        if value is None or value < least or word.endswith(".000"):
            cause = f"{column} must be a plain whole number of {least} or more, not {excerpt(word)}"
            raise InputError(cause, str(path), line)
        return value

    name = next((cells[column] for column in _NAME_COLUMNS if cells.get(column)), None)
    if name is None:
        raise InputError("this line names no instance", str(path), line)
    names = (name, _SUFFIX.sub("", PureWindowsPath(name).name))
    case = (names, number("agents", 1), number("capacity", 1))
    status = cells.get("status", "").lower()
    if status not in ("", "optimal", "infeasible"):
        raise _Skipped(f"the status is {excerpt(cells['status'])}, not optimal or infeasible")
    if cells.get("rules"):
        raise _Skipped("an optimum under the rules of a sweep is not applied")
    if status == "infeasible":
        return [KnownOptimum(*case, None, None, path, line)]
    costs = {objective: number(column, 0) for column, objective in _COST_COLUMNS.items()}
    if all(cost is None for cost in costs.values()):
        raise _Skipped("the cost is empty")
    return [KnownOptimum(*case, goal, c, path, line) for goal, c in costs.items() if c is not None]
