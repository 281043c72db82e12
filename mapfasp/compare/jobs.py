"""The jobs of a comparison, each with a key that changes whenever its answer might."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import product
from pathlib import Path
from typing import Any

from mapfasp.compare.config.model import (
    Config,
    ExternalSolver,
    Limits,
    OwnSolver,
    RuleSet,
    Solver,
    Source,
)
from mapfasp.formats.instances.teams import in_teams, teams_of
from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.instance import Instance


@dataclass(frozen=True, eq=False)
class Case:
    """One point of the sweep, which every solver gets. `problem` is a digest of its content."""

    source: Source
    agents: int
    capacity: int
    rule_set: RuleSet
    seed: int
    problem: str

    def instance(self) -> Instance:
        base = self.source.instance
        sized = replace(base, agents=base.agents[: self.agents], default_capacity=self.capacity)
        return with_rules(in_teams(sized, self.source.teams), self.rule_set)

    @property
    def has_goal_sets(self) -> bool:
        agents = self.source.instance.agents[: self.agents]
        return any(len(goals) > 1 for _, goals in teams_of(agents, self.source.teams))

    @property
    def capacities(self) -> set[int]:
        """The distinct capacities of the vertices."""
        base = self.source.instance
        has_default = len(base.own_capacities) < base.graph.size
        return {*base.own_capacities.values(), *[self.capacity] * has_default}

    @property
    def name_has_seed(self) -> bool:
        """A generated instance is named after its seed, so a label need not repeat that."""
        return self.source.file is None

    def __str__(self) -> str:
        seed = "" if self.name_has_seed else f", seed {self.seed}"
        rules = f", rules {self.rule_set.name}" if self.rule_set.name else ""
        sizes = f"{self.agents} agents, capacity {self.capacity}"
        return f"{self.source.name}, {sizes}{rules}{seed}"


@dataclass(frozen=True, eq=False)
class Job:
    case: Case
    solver: Solver
    limits: Limits
    key: str

    def labels(self) -> dict[str, Any]:
        """The columns that say which job a result belongs to."""
        case, solver = self.case, self.solver
        return {
            "instance": case.source.name,
            "map": case.source.map,
            "agents": case.agents,
            "capacity": case.capacity,
            "rules": case.rule_set.name,
            "seed": case.seed,
            "solver": solver.name,
        }


def plan_jobs(config: Config) -> list[Job]:
    """Every job of a config. A case's solvers run in a row, so changing load hits them alike."""
    limits = (float(config.limits.time), config.limits.memory)
    solvers = [(solver, digest(settings_of(solver), limits)) for solver in config.solvers]
    # Two entries of a config may overlap.
    cases = {
        (case.problem, case.seed, source.name, case.rule_set.name): case
        for source in config.sources
        for case in _cases(source)
    }
    return [
        Job(
            case,
            solver,
            config.limits,
            digest(identity, solver.name, settings, *_mpf_form(case, solver)),
        )
        for identity, case in cases.items()
        for solver, settings in solvers
    ]


def with_rules(instance: Instance, rule_set: RuleSet) -> Instance:
    if not (rule_set.rules or rule_set.facts):
        return instance
    facts = instance.facts or rule_set.facts
    if instance.facts and rule_set.facts:
        facts = replace(instance.facts, text=f"{instance.facts.text}\n{rule_set.facts.text}")
    return replace(instance, rules=instance.rules + rule_set.rules, facts=facts).with_map_facts()


def settings_of(solver: Solver) -> dict[str, Any]:
    """What a solver was told, as JSON.

    Settings at their default are left out, so that a later release can add one without changing
    the keys of stored results.
    """
    settings: dict[str, Any] = {}
    for setting in fields(solver):
        value = getattr(solver, setting.name)
        if setting.name != "name" and value not in (setting.default, {}):
            settings[setting.name] = value.pattern if isinstance(value, re.Pattern) else value
    if solver.files:
        settings["files"] = {name: bytes_digest(data) for name, data in solver.files.items()}
    return settings


def accepted_gap(solver: Solver) -> float:
    return solver.gap if isinstance(solver, OwnSolver) else 0.0


def digest(*parts: object) -> str:
    return bytes_digest(json.dumps(parts, sort_keys=True).encode())


def bytes_digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _mpf_form(case: Case, solver: Solver) -> list[str]:
    """What to add to a job's key so that results for the older form of .mpf are not reused."""
    capacitated = isinstance(solver, ExternalSolver) and solver.reads_capacitated_mpf
    return ["capacitated"] if capacitated and case.capacities == {1} else []


def _cases(source: Source) -> Iterator[Case]:
    base = source.instance
    graph = _graph_digest(base)
    sets = {goals: digest(list(goals)) for goals in {a.goal_set for a in base.agents} if goals}
    # Without goal sets and teams, these are the digests that earlier releases stored.
    ends = [
        (agent.name, agent.start, sets.get(agent.goal_set, agent.goal)) for agent in base.agents
    ]
    teams = [] if source.teams == 1 else [source.teams]
    agent_lists = {count: digest(ends[:count], *teams) for count in source.agents}
    for rule_set in source.rule_sets:
        rules = digest(_rule_texts(with_rules(base, rule_set)))
        for capacity, seed, agents in product(source.capacities, source.seeds, source.agents):
            problem = digest(graph, agent_lists[agents], capacity, rules)
            yield Case(source, agents, capacity, rule_set, seed, problem)


def _rule_texts(instance: Instance) -> list[str]:
    """The texts that go into a key.

    A built-in rule that has been reworded counts by its first wording, so that stored results keep
    their keys. In corridors those wordings were wrong, and their results do not count.
    """
    if not instance.rules or corridors_of(instance.graph):
        return [rule.text for rule in instance.programs]
    from mapfasp.rules.language.loading import is_builtin

    first = json.loads(Path(__file__).with_name("first_wordings.json").read_bytes())
    return [
        first[rule.name] if rule.name in first and is_builtin(rule) else rule.text
        for rule in instance.programs
    ]


def _graph_digest(instance: Instance) -> str:
    """A digest of what no axis changes: the graph, its own capacities and the options."""
    graph = instance.graph
    if graph.free is not None:
        shape: object = (graph.free.shape, bytes_digest(graph.free.tobytes()))
    else:
        shape = (graph.names, graph.offsets.tolist(), graph.targets.tolist())
    capacities = sorted((int(v), int(c)) for v, c in instance.own_capacities.items())
    return digest(shape, capacities, instance.objective, instance.swaps, instance.at_goal)
