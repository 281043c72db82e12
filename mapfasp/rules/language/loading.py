"""Finds rules by name or path. clingo is imported only once there is a rule to check."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from pathlib import Path

from mapfasp.errors import InputError, InputWarning, did_you_mean
from mapfasp.problem.instance import Instance, Program
from mapfasp.resources import MODELS
from mapfasp.system.files import read_text

_BUILT_IN = MODELS / "rules"
# A built-in rule ends with its marks. They are cut off, so that they reach no solver and change
# no key under which a comparison has stored a result.
_MARKS = "\n% For the viewer.\n"
# Any other built-in rule gives way to a file of its name, which an older instance may have meant.
_FIRST_BUILT_IN = frozenset(
    {"barred_zones", "closures", "deadlines", "edge_capacity", "k_robust", "keep_apart"}
    | {"no_following", "no_u_turns", "one_way", "waypoints", "weighted_agents", "zone_limit"}
)


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.lp"))


def builtin_source(name: str) -> str:
    """A built-in rule's whole file, with its marks."""
    return read_text(_BUILT_IN / f"{name}.lp")


def is_builtin(rule: Program) -> bool:
    return rule.name in builtin_names() and rule.text == _without_marks(builtin_source(rule.name))


def _without_marks(source: str) -> str:
    return source.partition(_MARKS)[0]


def load_rule(name_or_path: str, folder: Path) -> Program:
    """The built-in rule of that name, or else the file at that path from `folder`."""
    names = builtin_names()
    if name_or_path not in _FIRST_BUILT_IN and os.path.isfile(folder / name_or_path):
        names = []
    path = _BUILT_IN / f"{name_or_path}.lp" if name_or_path in names else folder / name_or_path
    given = Path(name_or_path)
    if name_or_path not in names and _is_missing(path):
        hint = did_you_mean(given.stem, names) if len(given.parts) <= 1 else ""
        if given.suffix or len(given.parts) > 1:
            raise InputError(f"there is no rule file {path}{hint}")
        hint = hint or " ('mapfasp rules' lists the built-in ones)"
        raise InputError(f"'{name_or_path}' is neither a built-in rule nor a file{hint}")
    if name_or_path in names:
        return Program(name_or_path, _without_marks(read_text(path)), name_or_path)
    return Program(name_or_path, read_text(path), str(path))


def with_marks(instance: Instance) -> Instance:
    """The instance with all its `#show mark(...)` lines: the map's, and the built-in rules'."""
    instance = instance.with_map_facts()
    whole = (
        replace(x, text=builtin_source(x.name)) if is_builtin(x) else x for x in instance.rules
    )
    return replace(instance, rules=tuple(whole))


def check_programs(instance: Instance) -> None:
    """Raises `InputError` on facts or rules that are wrong, and warns of those that look it."""
    from mapfasp.rules.language.suspicions import suspicions

    for suspicion in suspicions(instance):
        warnings.warn(str(suspicion), InputWarning, stacklevel=2)


def _is_missing(path: Path) -> bool:
    try:
        return not path.exists()
    except OSError:
        return False  # reading it will give the cause
