"""An instance from a file of any format, or from Python values."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

from mapfasp.errors import InputError
from mapfasp.problem.instance import AtGoal, Instance, Objective, Program
from mapfasp.system.files import FilePath, read_text, warn

_SUFFIXES = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "yaml",
    ".scen": "scenario",
    ".map": "map",
    ".lp": "facts",
    ".asp": "facts",
    ".mpf": "mpf",
}
_OPENINGS = {
    "scenario": r"\s*version\s+[0-9]",
    "map": r"\s*type\s+octile",
    "mpf": r"\s*V\s*=",
    "facts": r"\s*(%(?!YAML|TAG)|#(const|program)\b|(vertex|edge|capacity|agent|start|goal)\()",
}


def load_instance(
    path: FilePath,
    *,
    agents: int | None = None,
    map: FilePath | None = None,
    capacity: int | None = None,
    objective: Objective | None = None,
    swaps: bool | None = None,
    at_goal: AtGoal | None = None,
    rules: Iterable[FilePath] = (),
) -> Instance:
    """Read a YAML, MovingAI .scen, .lp or .mpf instance.

    `agents` keeps the first so many. `map` is a scenario's map. `capacity` is that of every
    vertex with none of its own. `objective`, `swaps` and `at_goal` replace the file's. `rules`
    are built-in names or paths, added to the file's own.
    """
    file = os.fspath(path)
    for name, count in (("agents", agents), ("capacity", capacity)):
        if count is not None and not (isinstance(count, Integral) and count >= 1):
            raise InputError(f"{name} must be a whole number of 1 or more, not {count!r}")
    if swaps not in (None, True, False):
        raise InputError(f"swaps must be True or False, not {swaps!r}")
    instance = _read(file, agents, map)
    changes: dict[str, Any] = {"name": Path(file).stem}
    if agents is not None:
        if agents > len(instance.agents):
            cause = f"{agents} agents were asked for, but the instance has {len(instance.agents)}"
            raise InputError(cause, file)
        changes["agents"] = instance.agents[:agents]
    if capacity is not None:
        if len(instance.own_capacities) == instance.graph.size:
            warn(f"capacity {capacity} changes nothing: every vertex has one of its own", file)
        changes["default_capacity"] = int(capacity)
    if objective is not None:
        changes["objective"] = objective
    if swaps is not None:
        changes["swaps"] = bool(swaps)
    if at_goal is not None:
        changes["at_goal"] = at_goal
    return _with_rules(replace(instance, **changes), rules)


def build_instance(data: Mapping[str, Any], *, folder: FilePath = ".") -> Instance:
    """An instance from the YAML's structure as Python values. Paths are relative to `folder`."""
    from mapfasp.formats.instances.instance_yaml import instance_from_tree
    from mapfasp.formats.yaml.tree import Node

    return _with_rules(instance_from_tree(Node(data), Path(folder)), ())


def _read(file: str, agents: int | None, map: FilePath | None) -> Instance:
    """Each reader is imported only for its own files: PyYAML and clingo are slow to load."""
    text = read_text(file)
    kind = _kind(file, text)
    if kind == "scenario":
        from mapfasp.formats.instances.movingai import parse_scenario

        return parse_scenario(text, file, agents, map)
    if kind == "map":
        raise InputError("a map has no agents: give a .scen file, and this one as --map", file)
    if map is not None:
        raise InputError("--map is for MovingAI scenarios: this instance has its own map", file)
    if kind == "facts":
        from mapfasp.formats.instances.facts import parse_facts

        return parse_facts(text, file)
    if kind == "mpf":
        from mapfasp.formats.instances.boox import parse_mpf

        return parse_mpf(text, file)
    from mapfasp.formats.instances.instance_yaml import instance_from_tree
    from mapfasp.formats.yaml.tree import parse_yaml

    return instance_from_tree(parse_yaml(text, file), Path(file).parent)


def _kind(file: str, text: str) -> str:
    if kind := _SUFFIXES.get(Path(file).suffix.lower()):
        return kind
    openings = (kind for kind, start in _OPENINGS.items() if re.match(start, text, re.IGNORECASE))
    return next(openings, "yaml")


def _with_rules(instance: Instance, added: Iterable[FilePath]) -> Instance:
    names = [added] if isinstance(added, str | os.PathLike) else list(added)
    if not names and not instance.programs:
        return instance
    from mapfasp.rules.language.loading import check_programs, load_rule

    distinct: dict[str, Program] = {}
    for rule in (*instance.rules, *(load_rule(os.fspath(name), Path()) for name in names)):
        distinct.setdefault(rule.text, rule)
    instance = replace(instance, rules=tuple(distinct.values()))
    check_programs(instance)
    return instance
