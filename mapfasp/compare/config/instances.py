"""The instances of a config: files, globs, MovingAI scenarios and seeded generators."""

from __future__ import annotations

import glob
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mapfasp.compare.config.axes import SWEEP_KEYS, Axes, name_of, placed_at, whole_numbers
from mapfasp.compare.config.model import Source
from mapfasp.compare.jobs import with_rules
from mapfasp.compare.movingai_files import Benchmarks, map_of_scenario, natural_order
from mapfasp.formats.instances.loading import load_instance
from mapfasp.formats.instances.teams import in_teams
from mapfasp.formats.yaml.tree import Node
from mapfasp.generators.instances import KINDS, SETTINGS, generate, recipe_for
from mapfasp.problem.instance import Instance
from mapfasp.system.input_limits import check_size

MOST_JOBS = 1_000_000

# Each kind of entry, and the keys that it takes besides the axes.
ENTRY_KEYS = {"file": ("map",), "movingai": (), "generate": tuple(SETTINGS)}


class InstanceReader:
    def __init__(self, folder: Path, benchmarks: Benchmarks) -> None:
        self._folder = folder
        self._benchmarks = benchmarks
        self._loaded: dict[tuple[Path, Path | None], Instance] = {}
        self._cases = 0

    def read(self, node: Node, sweep: Axes) -> tuple[Source, ...]:
        sources = [source for entry in node.one_or_more() for source in self._entry(entry, sweep)]
        if not sources:
            raise node.expected("a list of one or more instances")
        return tuple(self._named_apart(sources))

    def _entry(self, entry: Node, sweep: Axes) -> Iterator[Source]:
        fields = _fields(entry)
        axes = sweep.overridden(fields, self._folder)
        if "generate" in fields:
            yield from self._generated(entry, fields, axes)
            return
        for item in (fields.get("file") or fields["movingai"]).one_or_more():
            with placed_at(item):
                files = self._scenarios(item) if "movingai" in fields else self._files(item, fields)
                for path, map_file in files:
                    yield self._from_file(item, path, map_file, axes)

    def _files(self, item: Node, fields: Mapping[str, Node]) -> list[tuple[Path, Path | None]]:
        pattern = os.path.expanduser(name_of(item))
        if (self._folder / pattern).is_dir():
            pattern = os.path.join(glob.escape(pattern), "*.yaml")
        names = [pattern]
        if not (self._folder / pattern).exists():
            names = glob.glob(pattern, root_dir=self._folder, recursive=True)
        if not names:
            raise item.error(f"no file matches {self._folder / pattern}")
        map_file = self._folder / name_of(fields["map"]) if "map" in fields else None
        return [(self._folder / name, map_file) for name in sorted(names, key=natural_order)]

    def _scenarios(self, item: Node) -> list[tuple[Path, Path | None]]:
        paths = self._benchmarks.find(f"{name_of(item).removesuffix('.scen')}.scen")
        return [
            (path, None if name == path.stem else self._benchmarks.find(f"{name}.map")[0])
            for path in paths
            for name in [map_of_scenario(path.stem)]
        ]

    def _from_file(self, item: Node, path: Path, map_file: Path | None, axes: Axes) -> Source:
        key = (path.resolve(), map_file)
        if key not in self._loaded:
            self._loaded[key] = load_instance(path, map=map_file)
        instance = self._loaded[key]
        available = len(instance.agents)
        agents = whole_numbers(axes.agents, 1, end=available) if axes.agents else (available,)
        if axes.agents and agents[-1] > available:
            cause = f"{agents[-1]} agents were asked for, but {path.name} has {available}"
            raise axes.agents.error(cause)
        is_scenario = path.suffix.lower() == ".scen"
        group = map_of_scenario(path.stem) if is_scenario else path.stem
        group = map_file.stem if map_file else group
        source = self._source(item, instance, group, agents, axes)
        return replace(source, is_scenario=is_scenario, file=path.resolve())

    def _generated(self, entry: Node, fields: Mapping[str, Node], axes: Axes) -> Iterator[Source]:
        if axes.agents is None:
            raise entry.error(f"{entry.path} needs 'agents', here or under 'sweep'")
        agents = whole_numbers(axes.agents, least=1)
        settings: dict[str, Any] = {
            key: fields[key].number() if kind is float else fields[key].integer(least=1)
            for key, (kind, _) in SETTINGS.items()
            if key in fields
        }
        with placed_at(entry):
            recipe = recipe_for(fields["generate"].choice(KINDS), settings)
            capacity = min(axes.capacities, default=1)
            for seed in axes.seeds:
                instance = generate(recipe, agents=agents[-1], capacity=capacity, seed=seed)
                yield self._source(
                    entry, instance, recipe.name, agents, replace(axes, seeds=(seed,))
                )

    def _source(
        self, entry: Node, instance: Instance, group: str, agents: tuple[int, ...], axes: Axes
    ) -> Source:
        capacities = axes.capacities or (instance.default_capacity,)
        instance, variant = axes.varied(instance)
        source = Source(
            instance.name + variant,
            group + variant,
            instance,
            agents,
            capacities,
            axes.rule_sets,
            axes.seeds,
            teams=axes.teams,
        )
        self._cases += source.cases
        check_size(self._cases, MOST_JOBS, "jobs", entry.file, entry.line)
        for rule_set in axes.rule_sets:
            if rule_set.rules or rule_set.facts:
                from mapfasp.rules.language.loading import check_programs

                largest = replace(instance, agents=instance.agents[: agents[-1]])
                check_programs(with_rules(in_teams(largest, axes.teams), rule_set))
        return source

    def _named_apart(self, sources: list[Source]) -> Iterator[Source]:
        """The sources, with different files of one name renamed to their relative paths."""
        files = defaultdict(set)
        for source in sources:
            files[source.name].add(source.file)
        for source in sources:
            if source.file and len(files[source.name]) > 1:
                variant = source.name.removeprefix(source.instance.name)
                name = os.path.relpath(source.file, self._folder.resolve()) + variant
                yield replace(source, name=name, map=source.map if source.is_scenario else name)
            else:
                yield source


def _fields(entry: Node) -> dict[str, Node]:
    if not entry.is_mapping:
        return {"file": entry}
    every_key = [*ENTRY_KEYS, *(key for keys in ENTRY_KEYS.values() for key in keys), *SWEEP_KEYS]
    kinds = [kind for kind in ENTRY_KEYS if kind in entry.fields(optional=every_key)]
    if len(kinds) != 1:
        raise entry.error(f"{entry.path} needs exactly one of {', '.join(ENTRY_KEYS)}")
    return entry.fields(kinds, [*ENTRY_KEYS[kinds[0]], *SWEEP_KEYS])
