"""Runs a user's encoding at rising horizons, until its optimum is the instance's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import clingo

from mapfasp.backends.features import GOAL_SETS, decline, features_of
from mapfasp.backends.options import refuse_unknown
from mapfasp.backends.user.asp_rules import rule_statements
from mapfasp.backends.user.asp_source import Source
from mapfasp.errors import BackendError, InputError
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import Route, trimmed
from mapfasp.problem.protocol import Optimum, Progress
from mapfasp.search.distances import Distances


class EncodingBackend:
    """Reports the encoding's answers as they are, so that a wrong one shows in a cross-check."""

    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("encoding", options, ("file", "horizon"))
        if "file" not in options:
            raise InputError("backend 'encoding' needs a file: give --encoding FILE")
        self._source = Source(options["file"], options.get("horizon"))

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum:
        self._decline_unsupported(instance, progress)
        shortest = Distances(instance).shortest
        longest = max(shortest, default=0)
        by_makespan = instance.objective == "makespan"
        # A plan that ends at time T costs at least T + others.
        others = 0 if by_makespan else sum(shortest) - longest
        problem = _Problem(self._source, instance, progress, seed)
        horizon = longest
        progress.bound(horizon + others)
        while (found := problem.optimum(horizon)) is None:
            horizon += 1
            progress.bound(horizon + others)
        needed = found.cost - 1 - others
        is_true_cost = found.cost == sum(len(trimmed(route)) - 1 for route in found.routes)
        if by_makespan or needed <= horizon or not is_true_cost:
            return found
        progress.bound(horizon + 1 + others)
        if (best := problem.optimum(needed)) is None:
            raise BackendError(f"it has an answer set at horizon {horizon}, but none at {needed}")
        return best

    def _decline_unsupported(self, instance: Instance, progress: Progress) -> None:
        source = self._source
        if instance.objective != "makespan" and not source.minimises:
            decline(progress, f"{source.file} has no #minimize for the sum of costs")
        for option in _options(instance):
            if f"option({option})" not in source.atoms:
                decline(progress, f"{source.file} never reads option({option})")


class _Problem:
    def __init__(self, source: Source, instance: Instance, progress: Progress, seed: int) -> None:
        self._source, self._instance, self._progress, self._seed = source, instance, progress, seed
        self._facts = "".join(fact_lines(instance))
        self._facts += "".join(f"option({option})." for option in _options(instance))
        self._rules = rule_statements(instance) if instance.programs else []
        labels = instance.graph.labels(range(instance.graph.size))
        self._vertices = {asp_term(label): vertex for vertex, label in enumerate(labels)}

    def optimum(self, horizon: int) -> Optimum | None:
        by_makespan = self._instance.objective == "makespan"
        mode = ["--opt-mode=ignore", "--models=1"] if by_makespan else ["--opt-strategy=usc"]
        arguments = [*mode, f"--seed={self._seed}"]
        control = self._source.ground(arguments, self._facts, self._rules, horizon)
        atoms: list[clingo.Symbol] | None = None
        with control.solve(yield_=True) as models:
            for model in models:
                atoms, costs = model.symbols(atoms=True), model.cost
        size = control.statistics["problem"]["lp"]
        self._progress.stats(
            variables=int(size["atoms"]), clauses=int(size["rules"]), horizon=horizon
        )
        if atoms is None:
            return None
        if not by_makespan and len(costs) > 1:
            raise BackendError("its #minimize has several priorities, so no one sum of costs")
        return Optimum(self._routes(atoms), horizon if by_makespan else sum(costs))

    def _routes(self, atoms: list[clingo.Symbol]) -> list[Route]:
        places: dict[str, dict[int, list[str]]] = {
            asp_term(agent.name): defaultdict(list) for agent in self._instance.agents
        }
        for atom in atoms:
            if atom.match("at", 3):
                agent, vertex, time = atom.arguments
                is_time = time.type == clingo.SymbolType.Number and time.number >= 0
                if not (str(agent) in places and str(vertex) in self._vertices and is_time):
                    raise BackendError(f"it derives {atom}, which is not at(Agent,Vertex,Time)")
                places[str(agent)][time.number].append(str(vertex))
        return [self._route(agent, visits) for agent, visits in places.items()]

    def _route(self, agent: str, visits: dict[int, list[str]]) -> Route:
        route = []
        for time in range(max(visits, default=0) + 1):
            if len(visits[time]) != 1:
                where = " and on ".join(sorted(visits[time])) or "no vertex"
                raise BackendError(f"its answer set has agent {agent} on {where} at time {time}")
            route.append(self._vertices[visits[time][0]])
        return route


def _options(instance: Instance) -> list[str]:
    return [f for f in features_of(instance) if f in ("swaps", "vanish", GOAL_SETS)]
