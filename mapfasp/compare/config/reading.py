"""Reading a config. Every mistake that can be seen is reported here, before anything runs."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from mapfasp.compare.config.axes import SWEEP_KEYS, Axes, name_of, placed_at
from mapfasp.compare.config.instances import MOST_JOBS, InstanceReader
from mapfasp.compare.config.known_optima import read_known_optima
from mapfasp.compare.config.model import CONFIG_FORMAT, Config, KnownOptimum, Limits
from mapfasp.compare.config.solvers import read_solvers
from mapfasp.compare.movingai_files import Benchmarks
from mapfasp.formats.yaml.tree import Node, read_yaml
from mapfasp.system.input_limits import check_size

CONFIG_KEYS = (
    "instances",
    "solvers",
    "sweep",
    "limits",
    "stop_after_failure",
    "known_optima",
    "check_time",
    "title",
    "format",
    "$schema",
)

_REFUSED = dict.fromkeys(SWEEP_KEYS, "this goes under 'sweep', or on one entry of 'instances'")


def read_config(path: Path, *, solvers: Collection[str] = (), run_here: bool = True) -> Config:
    """The checked config in a file, with only the named `solvers` if they are given."""
    root, folder, benchmarks = read_yaml(path), path.parent, Benchmarks()
    root.check_format(CONFIG_FORMAT)
    fields = root.fields(CONFIG_KEYS[:2], CONFIG_KEYS[2:], _REFUSED)
    axes = fields["sweep"].fields(optional=SWEEP_KEYS) if "sweep" in fields else {}
    stop = fields.get("stop_after_failure")
    config = Config(
        title=name_of(fields["title"]) if "title" in fields else path.stem,
        limits=_limits(fields["limits"]) if "limits" in fields else Limits(),
        stop_after_failure=stop is not None and stop.boolean(),
        solvers=read_solvers(fields["solvers"], folder, solvers, run_here),
        sources=InstanceReader(folder, benchmarks).read(
            fields["instances"], Axes().overridden(axes, folder)
        ),
        known_optima=_known_optima(fields.get("known_optima"), folder),
        check_time=_check_time(fields.get("check_time")),
    )
    cases = sum(source.cases for source in config.sources)
    check_size(cases * len(config.solvers), MOST_JOBS, "jobs", root.file, None)
    return config


def _limits(node: Node) -> Limits:
    limits = {}
    for key, value in node.fields(optional=("time", "memory")).items():
        limits[key] = value.number()
        if limits[key] <= 0:
            raise value.expected("above 0")
    return Limits(**limits)


def _check_time(node: Node | None) -> float:
    if node is not None and node.number() < 0:
        raise node.expected("0 or more")
    return 0.0 if node is None else node.number()


def _known_optima(node: Node | None, folder: Path) -> tuple[KnownOptimum, ...]:
    optima: tuple[KnownOptimum, ...] = ()
    for item in node.one_or_more() if node else ():
        with placed_at(item):
            optima += read_known_optima(folder / name_of(item))
    return optima
