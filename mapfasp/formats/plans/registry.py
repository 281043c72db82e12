"""Plans in our JSON and in other tools' formats. A file's format is told from its content."""

from __future__ import annotations

import importlib
import re
from types import ModuleType

from mapfasp.errors import InputError, did_you_mean
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan
from mapfasp.system.files import FilePath, excerpt, input_name, line_at, read_text

# Each module has `parse_plan(text, file, instance)` and `format_plan(instance, plan)`.
_MODULES = {
    "json": "plans.plan_json",
    "schedule": "libmrp",
    "paths": "plans.cbs_paths",
    "visualizer": "plans.visualizer",
    "asprilo": "asprilo",
    "tracker": "plans.tracker",
}
PLAN_FORMATS = tuple(_MODULES)

# The first that is found decides. Our reader takes any mapping, a `schedule` included.
_SIGNS = (
    ("json", r"^[ \t]*(\{|['\"]?(paths|schedule|statistics)['\"]?[ \t]*:)"),
    ("tracker", r"solution[_ ]plan"),
    ("paths", r"^[ \t]*agent[ \t]*[0-9]+[ \t]*:[ \t]*\("),
    ("visualizer", r"^[ \t]*[0-9]+[ \t]*:[ \t]*\("),
    ("asprilo", r"\b(occurs|init)\s*\(\s*object\b"),
)
# What mapf-IR, LaCAM and clingo write when they have found nothing.
_NO_PLAN = r"^[ \t]*(solved[ \t]*=[ \t]*0|solution[ \t]*=|UNSATISFIABLE|UNKNOWN)[ \t]*$"


def read_plan(path: FilePath, instance: Instance) -> Plan:
    """The plan as it is written, legal or not."""
    file = input_name(path)
    return parse_plan(read_text(file), file, instance)


def parse_plan(text: str, file: str, instance: Instance) -> Plan:
    if not text.strip():
        raise InputError("the file is empty", file)
    for name, sign in _SIGNS:
        if re.search(sign, text, re.IGNORECASE | re.MULTILINE):
            plan: Plan = _module(name).parse_plan(text, file, instance)
            return plan
    if found := re.search(_NO_PLAN, text, re.IGNORECASE | re.MULTILINE):
        cause = f"the log holds no plan: it says {excerpt(found[1])}, and lists no step"
        raise InputError(cause, file, line_at(text, found.start()))
    raise InputError(f"this is not a plan in a known format ({', '.join(PLAN_FORMATS)})", file, 1)


def write_plan(instance: Instance, plan: Plan, format: str) -> str:
    """The plan as text in `format`. Raises `InputError` if the format cannot hold it."""
    text: str = _module(format).format_plan(instance, plan)
    return text


def _module(format: str) -> ModuleType:
    if format not in _MODULES:
        hint = did_you_mean(format, PLAN_FORMATS) or f"; there are {', '.join(PLAN_FORMATS)}"
        raise InputError(f"there is no plan format '{format}'{hint}")
    return importlib.import_module(f"mapfasp.formats.{_MODULES[format]}")
