"""Grounding and solving models/mapf.lp, with the rules as they were written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import clingo
import numpy as np

from mapfasp.backends.clingo.options import ClingoOptions
from mapfasp.backends.options import plain_options
from mapfasp.backends.plain.clingo.program import Nodes, encoding, nodes_within
from mapfasp.backends.plain.deepening import prove_optimum
from mapfasp.backends.plain.mdd import Reach
from mapfasp.errors import BackendError
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import Route, trimmed
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.syntax import rule_set

_OF_THE_MAP = {"vertex", "edge", "capacity"}


class PlainClingoBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        self._upper_bound, own = plain_options("clingo", options)
        self._options = ClingoOptions(own)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        solve_within = partial(self._solve_within, seed)
        return prove_optimum(instance, progress, solve_within, self._upper_bound)

    def _solve_within(
        self, seed: int, reach: Reach, cost: int, progress: Progress
    ) -> Optimum | None:
        control = self._options.control(seed)
        control.configuration.solve.opt_mode = f"opt,{cost}"  # type: ignore[union-attr]
        return cheapest_plan(control, reach.instance, nodes_within(reach, cost), progress)


def cheapest_plan(
    control: clingo.Control,
    instance: Instance,
    nodes: Sequence[Nodes],
    progress: Progress | None = None,
) -> Optimum | None:
    """The best legal plan in which each agent keeps to its nodes, or None if there is none."""
    control.add(encoding(instance, nodes) + "".join(_facts(instance, nodes)))
    if instance.programs:
        add_trees(control, rule_set(instance).trees)
    ground_checked(control)
    best: list[tuple[Sequence[clingo.Symbol], int]] = []

    def keep(model: clingo.Model) -> None:
        best[:] = [(model.symbols(shown=True), sum(model.cost))]

    raised: list[BaseException] = []

    def report(bounds: Sequence[int]) -> None:
        try:
            if progress is not None and not raised:
                progress.bound(sum(bounds))
        except BaseException as error:  # clingo would end the process if this callback raised it
            raised.append(error)
            control.interrupt()

    finished = control.solve(on_model=keep, on_unsat=report).exhausted
    if raised:
        raise raised[0]
    if progress is not None:
        size = control.statistics["problem"]["lp"]
        progress.stats(variables=int(size["atoms"]), clauses=int(size["rules"]))
    if not finished:
        raise BackendError("clingo stopped before it had a proof; an option set a limit")
    return Optimum(_routes(instance, best[0][0]), best[0][1]) if best else None


def _facts(instance: Instance, nodes: Sequence[Nodes]) -> Iterator[str]:
    """The instance's facts, with only the part of the map that the agents can reach.

    A predicate that a rule reads is given in full.
    """
    read = {name for name, _ in rule_set(instance).read} if instance.programs else set()
    near = _OF_THE_MAP - read
    yield from fact_lines(instance, {"agent", "start", "goal"} | read)
    graph = instance.graph
    vertices = np.unique(np.concatenate([np.zeros(0, np.int64), *(own.vertices for own in nodes)]))
    ids = vertices.tolist()
    terms = dict(zip(ids, map(asp_term, graph.labels(ids)), strict=True))
    for vertex, term in terms.items():
        if "vertex" in near:
            yield f"vertex({term})."
        if "capacity" in near:
            yield f"capacity({term},{instance.capacity[vertex]})."
        if "edge" in near:
            yield from (f"edge({term},{terms[v]})." for v in graph.successors(vertex) if v in terms)


def _routes(instance: Instance, atoms: Sequence[clingo.Symbol]) -> list[Route]:
    graph = instance.graph
    routes: dict[str, Route] = {asp_term(agent.name): [] for agent in instance.agents}
    for agent, place, _ in sorted((atom.arguments for atom in atoms), key=lambda at: at[2]):
        vertex = graph.find(_label(place))
        assert vertex is not None
        routes[str(agent)].append(vertex)
    return [trimmed(route) for route in routes.values()]


def _label(term: clingo.Symbol) -> tuple[int, int] | int | str:
    if term.type == clingo.SymbolType.Number:
        return term.number
    if term.type == clingo.SymbolType.String:
        return term.string
    return term.name or (term.arguments[0].number, term.arguments[1].number)
