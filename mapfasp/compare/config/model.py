"""What a comparison consists of, once its config file has been read and checked."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

from mapfasp.formats.instances.teams import TeamSize
from mapfasp.problem.instance import Instance, Program

CONFIG_FORMAT = 1


@dataclass(frozen=True)
class Limits:
    """Seconds and MB of resident memory, for each job."""

    time: float = 60.0
    memory: float | None = None


@dataclass(frozen=True)
class RuleSet:
    """One point on the rules axis. It adds to the rules and facts that an instance has."""

    name: str = ""
    rules: tuple[Program, ...] = ()
    facts: Program | None = None


@dataclass(frozen=True)
class Source:
    """An instance with the axes to sweep over it. `map` groups instances in the report."""

    name: str
    map: str
    instance: Instance
    agents: tuple[int, ...]
    capacities: tuple[int, ...]
    rule_sets: tuple[RuleSet, ...]
    seeds: tuple[int, ...]
    is_scenario: bool = False
    file: Path | None = None
    # Teams are made for each number of agents, so that no goal is that of an absent agent.
    teams: TeamSize = 1

    @property
    def cases(self) -> int:
        return len(self.agents) * len(self.capacities) * len(self.rule_sets) * len(self.seeds)


@dataclass(frozen=True, kw_only=True)
class OwnSolver:
    """A backend with its settings. `files` are put in each job's working folder.

    With a `check_time` the job goes on to the independent checks, and reports their findings.
    With `certificate` it writes one, which is verified outside the job's time.
    """

    name: str
    backend: str
    options: Mapping[str, str] = field(default_factory=dict)
    gap: float = 0.0
    assist: bool | Literal["proofs"] = True
    threads: int = 1
    files: Mapping[str, bytes] = field(default_factory=dict)
    check_time: float = 0.0
    certificate: bool = False


@dataclass(frozen=True, kw_only=True)
class ExternalSolver:
    """Somebody else's solver. `program_digest` tells when its executable has changed."""

    name: str
    command: tuple[str, ...]
    cost: re.Pattern[str]
    cost_offset: int = 0
    cost_offset_per_agent: int = 0
    lower_bound: re.Pattern[str] | None = None
    gave_up: re.Pattern[str] | None = None
    infeasible: re.Pattern[str] | None = None
    exit_codes: tuple[int, ...] = (0,)
    plan_file: str = "plan.txt"
    supports: tuple[str, ...] = ()
    threads: int = 1
    files: Mapping[str, bytes] = field(default_factory=dict)
    program_digest: str = ""

    def uses(self, placeholder: str) -> bool:
        return any(f"{{{placeholder}}}" in word for word in self.command)

    @property
    def reads_capacitated_mpf(self) -> bool:
        """Whether the solver gets .mpf files that state capacities, even where all are 1."""
        return self.uses("mpf") and "capacities" in self.supports


Solver: TypeAlias = OwnSolver | ExternalSolver


@dataclass(frozen=True)
class KnownOptimum:
    """A line of a file of known optima. None for `agents` or `capacity` means as in the instance.

    `names` are the instance's name as written, and without its folder and suffix.
    """

    names: tuple[str, str]
    agents: int | None
    capacity: int | None
    objective: str | None
    cost: int | None  # None: known to have no plan
    file: Path
    line: int

    @property
    def place(self) -> str:
        return f"{self.file.name}:{self.line}"


@dataclass(frozen=True, kw_only=True)
class Config:
    title: str
    sources: tuple[Source, ...]
    solvers: tuple[Solver, ...]
    limits: Limits = Limits()
    stop_after_failure: bool = False
    known_optima: tuple[KnownOptimum, ...] = ()
    check_time: float = 0.0
