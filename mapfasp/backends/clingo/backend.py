"""The fast path of `clingo`: each round of the relaxation is ground and solved as one program."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import clingo
import numpy as np
from clingo import ast

from mapfasp.backends.analysis_option import analysis_settings
from mapfasp.backends.clingo.facts import round_facts
from mapfasp.backends.clingo.model_files import encoding
from mapfasp.backends.clingo.options import ClingoOptions
from mapfasp.backends.options import ANALYSIS
from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.relaxation.rounds.independence import solve_in_rounds
from mapfasp.relaxation.rounds.round import Round
from mapfasp.relaxation.rounds.sizes import ModelSizes
from mapfasp.relaxation.rounds.stretches import Cutter, Decision, Solution, Stretch
from mapfasp.rules.language.overflow import ground_checked


class ClingoBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        self._options = ClingoOptions({k: v for k, v in options.items() if k != ANALYSIS})
        self._analysis = analysis_settings("clingo", options)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        cutter = Cutter(partial(self._decide, seed, ModelSizes(progress)))
        return solve_in_rounds(instance, self._analysis, cutter.solve_round, progress)

    def _decide(
        self, seed: int, sizes: ModelSizes, round_: Round, stretches: Sequence[Stretch]
    ) -> Solution | None:
        control = self._options.control(seed)
        _ground(control, round_, stretches)
        shown = _optimal_model(control)
        ground_program = control.statistics["problem"]["lp"]
        sizes.add(int(ground_program["atoms"]), int(ground_program["rules"]))
        return None if shown is None else _solution(stretches, shown)


def _ground(control: clingo.Control, round_: Round, stretches: Sequence[Stretch]) -> None:
    control.add("\n".join(round_facts(round_, stretches)))
    program = encoding(round_, stretches)
    if round_.rules is not None:
        from mapfasp.backends.clingo.rules import rule_program

        facts, rules = rule_program(round_.rules, stretches)
        control.add(facts)
        program += rules
    with ast.ProgramBuilder(control) as builder:
        for statement in program:
            builder.add(statement)
    ground_checked(control)


def _optimal_model(control: clingo.Control) -> str | None:
    """The shown atoms of an optimal answer set, as text, or None if there is no answer set."""
    shown = None
    with control.solve(yield_=True) as models:
        for model in models:
            shown = str(model)
            if not any(model.cost):
                return shown
        if not models.get().exhausted:
            raise BackendError("clingo stopped before it had a proof; an option set a limit")
    return shown


def _solution(stretches: Sequence[Stretch], shown: str) -> Solution:
    """The agents' decisions in an answer set. Its text is several times as fast as its symbols."""
    delays: Counter[int] = Counter()
    charges: Counter[int] = Counter()
    nodes, goals = defaultdict(set), {}
    for atom in shown.split():
        name, _, arguments = atom.rstrip(")").partition("(")
        agent, *rest = map(int, arguments.split(","))
        if name == "_late":
            delays[agent] += 1
        elif name == "_charged":
            charges[agent] += 1
        elif name == "_goal":
            (goals[agent],) = rest
        else:
            # For an agent with a state graph, only its states are shown.
            nodes[agent].add(tuple(rest))
    decisions = []
    for stretch in stretches:
        possible = zip(stretch.state.tolist(), stretch.time.tolist(), strict=True)
        chosen = np.fromiter(map(nodes[stretch.agent].__contains__, possible), dtype=np.bool_)
        decisions.append(Decision(delays[stretch.agent], chosen, goals.get(stretch.agent)))
    return Solution(decisions, charges)
