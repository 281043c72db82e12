"""Reading a CSV file of known optima."""

from __future__ import annotations

import csv
import re
from pathlib import Path, PureWindowsPath

from mapfasp.compare.config.model import KnownOptimum
from mapfasp.errors import InputError
from mapfasp.formats.words import whole_number
from mapfasp.system.files import excerpt, numbered_lines, read_text

_NAME_COLUMNS = ("instance", "scenario", "file")
# The objective that each column is the optimum of. `cost` is that of the instance's own.
_COST_COLUMNS = {"sum_of_costs": "sum-of-costs", "makespan": "makespan", "cost": None}
_SUFFIX = re.compile(r"\.(scen|ya?ml|json|lp|mpf)$", re.IGNORECASE)


def read_known_optima(path: Path) -> tuple[KnownOptimum, ...]:
    """Lines above the header and lines that begin with # are remarks. An empty cost is unknown."""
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
    for line, text in lines:
        cells = _cells(text, delimiter)
        if any(cells[len(header) :]):
            raise InputError("this line has more cells than the header", file, line)
        if any(cells):
            optima += _optima(dict(zip(header, cells, strict=False)), path, line)
    return tuple(optima)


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
    case = (_SUFFIX.sub("", PureWindowsPath(name).name), number("agents", 1), number("capacity", 1))
    place = f"{path.name}:{line}"
    status = cells.get("status", "").lower()
    if status == "infeasible":
        return [KnownOptimum(*case, None, None, place)]
    if status not in ("", "optimal") or cells.get("rules"):
        return []
    costs = {objective: number(column, 0) for column, objective in _COST_COLUMNS.items()}
    return [KnownOptimum(*case, goal, c, place) for goal, c in costs.items() if c is not None]
