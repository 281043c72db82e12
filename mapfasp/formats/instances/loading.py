"""An instance from a file of any format, or from Python values."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from mapfasp.errors import InputError
from mapfasp.formats.instances.kinds import kind_of, read_input
from mapfasp.formats.instances.teams import TeamSize, in_teams
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import AtGoal, Instance, Objective, Program
from mapfasp.problem.plan import Plan
from mapfasp.system.files import STANDARD_INPUT, FilePath, input_name, warn

_TAKE_A_MAP = ("scenario", "cbsh2", "key_value")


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
    teams: TeamSize | None = None,
) -> Instance:
    """Read an instance in any known format. The path `-` is standard input.

    `agents` keeps the first so many. `map` is a scenario's map. `capacity` is that of every
    vertex with none of its own. `objective`, `swaps` and `at_goal` replace the file's. `rules`
    are built-in names or paths, added to the file's own. With `teams`, each run of so many
    agents, or "all", shares its goals.
    """
    file = input_name(path)
    options = _Options(agents, map, capacity, objective, swaps, at_goal, rules, teams)
    text = read_input(file)
    return options.applied(_parse(kind_of(file, text), text, file, options), file)


def load_to_draw(path: FilePath, **given: Any) -> Instance:
    """An instance, as `load_instance` reads it, or a map alone as an instance without agents."""
    file, options = input_name(path), _Options(**given, takes_map_alone=True)
    text = read_input(file)
    return options.applied(_parse(kind_of(file, text), text, file, options), file)


def load_with_plan(path: FilePath, plan_path: FilePath, **given: Any) -> tuple[Instance, Plan]:
    """An instance, as `load_instance` reads it, and a plan. A map alone gets the plan's agents."""
    from mapfasp.formats.plans.registry import read_plan

    file, plan_file = input_name(path), input_name(plan_path)
    if file == plan_file == STANDARD_INPUT:
        raise InputError("only one file can come from standard input")
    options = _Options(**given)
    text = read_input(file)
    kind = kind_of(file, text)
    if kind != "map":
        instance = options.applied(_parse(kind, text, file, options), file)
        return instance, read_plan(plan_file, instance)
    from mapfasp.formats.instances.movingai import parse_map
    from mapfasp.formats.instances.plan_alone import implied_instance

    if options.map is not None:
        raise InputError("this is a map already: leave out --map", file)
    instance, plan = implied_instance(Graph.from_grid(parse_map(text, file)), plan_file)
    instance = options.applied(instance, file)
    return instance, {agent.name: plan[agent.name] for agent in instance.agents}


def build_instance(data: Mapping[str, Any], *, folder: FilePath = ".") -> Instance:
    """An instance from the YAML's structure as Python values. Paths are relative to `folder`.

    `map` may be a NumPy occupancy array, indexed [y, x], in which 0 or False is free. `roadmap` may
    be a networkx graph, whose nodes may have a `capacity` and a `pos`, and its edges a `length`.
    """
    from pathlib import Path

    from mapfasp.formats.instances.instance_yaml import instance_from_tree
    from mapfasp.formats.yaml.tree import Node

    return _with_rules(instance_from_tree(Node(data), Path(folder)), ())


@dataclass(frozen=True)
class _Options:
    agents: int | None = None
    map: FilePath | None = None
    capacity: int | None = None
    objective: Objective | None = None
    swaps: bool | None = None
    at_goal: AtGoal | None = None
    rules: Iterable[FilePath] = ()
    teams: TeamSize | None = None
    takes_map_alone: bool = False

    def __post_init__(self) -> None:
        for name, count in (("agents", self.agents), ("capacity", self.capacity)):
            if count is not None and not (isinstance(count, Integral) and count >= 1):
                raise InputError(f"{name} must be a whole number of 1 or more, not {count!r}")
        teams = self.teams
        if teams not in (None, "all") and not (isinstance(teams, Integral) and teams >= 1):
            raise InputError(f"teams must be 'all' or a whole number of 1 or more, not {teams!r}")
        if self.swaps not in (None, True, False):
            raise InputError(f"swaps must be True or False, not {self.swaps!r}")

    def applied(self, instance: Instance, file: str) -> Instance:
        stem = os.path.splitext(os.path.basename(file))[0]
        changes: dict[str, Any] = {"name": stem if file != STANDARD_INPUT else "stdin"}
        if self.agents is not None:
            if self.agents > (count := len(instance.agents)):
                cause = f"{self.agents} agents were asked for, but the instance has {count}"
                raise InputError(cause, file)
            changes["agents"] = instance.agents[: self.agents]
        if (capacity := self.capacity) is not None:
            if len(instance.own_capacities) == instance.graph.size:
                warn(f"capacity {capacity} changes nothing: every vertex has one of its own", file)
            changes["default_capacity"] = int(capacity)
        if self.objective is not None:
            changes["objective"] = self.objective
        if self.swaps is not None:
            changes["swaps"] = bool(self.swaps)
        if self.at_goal is not None:
            changes["at_goal"] = self.at_goal
        return _with_rules(
            in_teams(replace(instance, **changes), self.teams or 1), self.rules, file
        )


def _parse(kind: str, text: str, file: str, options: _Options) -> Instance:
    """The instance in a text of that kind. Readers are imported on use, as some are slow."""
    if kind == "map" and not options.takes_map_alone:
        raise InputError("a map has no agents: give a .scen file, and this one as --map", file)
    if options.map is not None and kind not in _TAKE_A_MAP:
        raise InputError("--map is for lists of agents: this instance has its own map", file)
    map = None if options.map is None else input_name(options.map)
    if kind in ("map", "xml"):
        from mapfasp.formats.instances.maps.kinds import GRAPHML, MOVINGAI
        from mapfasp.formats.instances.maps.reading import MapFile
        from mapfasp.formats.yaml.tree import Node

        found = MapFile(MOVINGAI if kind == "map" else GRAPHML, Node(text, file))
        return found.alone(options.takes_map_alone)
    if kind == "scenario":
        from mapfasp.formats.instances.movingai import parse_scenario

        return parse_scenario(text, file, options.agents, map)
    if kind == "facts":
        from mapfasp.formats.instances.facts import parse_facts

        return parse_facts(text, file)
    if kind == "boox":
        from mapfasp.formats.instances.boox import parse_mpf

        return parse_mpf(text, file)
    if kind == "key_value":
        from mapfasp.formats.instances.key_value import parse_key_value

        return parse_key_value(text, file, map)
    if kind == "yaml":
        from pathlib import Path

        from mapfasp.formats.instances.instance_yaml import instance_from_tree, warn_of_swaps
        from mapfasp.formats.instances.maps.kinds import kind_of_document
        from mapfasp.formats.instances.maps.reading import MapFile
        from mapfasp.formats.yaml.tree import parse_yaml

        root = parse_yaml(text, file)
        if map_kind := kind_of_document(root):
            return MapFile(map_kind, root).alone(options.takes_map_alone)
        instance = instance_from_tree(root, Path(file).parent)
        if options.swaps is None:
            warn_of_swaps(root, instance)
        return instance
    from mapfasp.formats.instances.row_column import parse_bgu, parse_cbsh2, parse_course

    if kind == "cbsh2":
        return parse_cbsh2(text, file, map)
    return parse_bgu(text, file) if kind == "bgu" else parse_course(text, file)


def _with_rules(instance: Instance, added: Iterable[FilePath], file: str | None = None) -> Instance:
    names = [added] if isinstance(added, str | os.PathLike) else list(added)
    if not names and not instance.programs:
        return instance
    from pathlib import Path

    from mapfasp.rules.language.loading import check_programs, load_rule
    from mapfasp.rules.language.needs import check_needs

    distinct: dict[str, Program] = {}
    for rule in (*instance.rules, *(load_rule(os.fspath(name), Path()) for name in names)):
        distinct.setdefault(rule.text, rule)
    instance = replace(instance, rules=tuple(distinct.values())).with_map_facts()
    check_needs(instance, file)
    check_programs(instance)
    return instance
