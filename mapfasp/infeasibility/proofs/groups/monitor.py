"""Follows a group's steps for a constraint that is no state graph or pattern, such as precedence.

It is the monitor behind a state graph, with the agent as one more argument of the atoms. Memories
are found as the search comes to them, since there are far too many joint steps to try them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.groups.cases import within
from mapfasp.infeasibility.proofs.groups.claims import Step
from mapfasp.problem.names import asp_term
from mapfasp.rules.analysis.automata.construction import monitor_of
from mapfasp.rules.analysis.automata.monitor import FIRST_MEMORY, Letter, Memory, Outcome
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.components import components
from mapfasp.rules.language.statement import AT, MOVE, Statement

_ENDED: Letter = ()

_STEPS_FOR_A_MONITOR = 10_000
_STEPS_FOR_A_GROUNDING = 1500
_STEPS_FOR_AN_ATOM = 20
_MOST_MEMORIES_AFTER_THE_END = 80


class GroupMonitor:
    """`after` has the outcome of each memory and letter that it has been told to `learn`.

    Raises `Declined` where the constraint has no finite memory, or needs other agents.
    """

    def __init__(
        self, analysis: RuleAnalysis, constraint: Statement, agents: Sequence[int], budget: Budget
    ) -> None:
        self.constraint = constraint
        self._analysis, self._agents, self._budget = analysis, agents, budget
        budget.spend(_STEPS_FOR_A_MONITOR + _STEPS_FOR_AN_ATOM * analysis.instance.graph.size)
        rule, self.reads = within(analysis, constraint, agents)
        _, *helpers = analysis.facts.translation.with_helpers([constraint])
        self._monitor = monitor_of(analysis.facts, [rule, *helpers], of_one_agent=False)
        self.guesses = len(self._monitor.guesses) > 1
        self._of_step = cache(self._atoms_of)
        self.may_end = cache(self._may_end)
        self.after: dict[tuple[Memory, Letter], Outcome] = {}
        # If clingo cannot take the monitor, the search should go on without it.
        self.learn([(FIRST_MEMORY, _ENDED)])

    def letter(self, steps: Sequence[Step]) -> Letter:
        return sum(map(self._of_step, self._agents, steps), (self._monitor.time,))

    def learn(self, asked: Iterable[tuple[Memory, Letter]]) -> None:
        """Enter the outcomes of these in `after`, all with one grounding."""
        fresh = [each for each in dict.fromkeys(asked) if each not in self.after]
        if not fresh:
            return
        cases = [("0", *each) for each in fresh]
        outcomes = self._monitor.step(cases)
        self.after.update(zip(fresh, outcomes, strict=True))
        kept = sum(len(atoms) for outcome in outcomes for _, atoms in outcome.memories)
        work = _STEPS_FOR_AN_ATOM * (self._monitor.size(cases) + kept)
        self._budget.spend(_STEPS_FOR_A_GROUNDING + len(self._monitor.program) + work)

    def _may_end(self, memory: Memory) -> bool:
        """Whether a plan that ends here comes to rest in a finished memory, as time runs on."""
        onward: dict[Memory, list[Memory]] = {}
        layer = [memory]
        while layer:
            if len(onward) > _MOST_MEMORIES_AFTER_THE_END:
                return True
            self.learn((each, _ENDED) for each in layer)
            onward |= {each: self.after[each, _ENDED].memories for each in layer}
            layer = sorted({x for each in layer for x in onward[each]}.difference(onward))
        loops = (each for each in components(onward) if len(each) > 1 or each[0] in onward[each[0]])
        return any(self.after[each, _ENDED].is_finished for loop in loops for each in loop)

    def _atoms_of(self, agent: int, step: Step) -> Letter:
        """The atoms of a step, but for those that the constraint cannot read."""
        read = self.reads[agent]
        if step is None or (read is not None and read.isdisjoint(step)):
            return ()
        source, target = step
        atoms = {}
        if read is None or target in read:
            atoms[AT] = [target]
        if source not in (-1, target):
            atoms[MOVE] = [source, target]
        name, labels = self._analysis.facts.agents[agent], self._analysis.instance.graph.labels
        return tuple(
            self._monitor.given(kind, name, *map(asp_term, labels(ends)))
            for kind, ends in atoms.items()
            if kind in self._monitor.arities
        )
