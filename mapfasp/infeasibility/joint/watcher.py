"""Follows a group's steps for a constraint that is no state graph or pattern, such as precedence.

It is the monitor behind a state graph, with the agent as one more argument of the atoms. Memories
are found as the search comes to them, since there are far too many joint steps to try them all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from typing import TypeAlias

from mapfasp.infeasibility.joint.cases import within
from mapfasp.infeasibility.joint.claims import Step
from mapfasp.infeasibility.scope import Effort
from mapfasp.problem.names import asp_term
from mapfasp.rules.analysis.automata.backwards import guessed
from mapfasp.rules.analysis.automata.demand import narrowed
from mapfasp.rules.analysis.automata.letters import Given, split_at_case
from mapfasp.rules.analysis.automata.monitor import Monitor
from mapfasp.rules.analysis.automata.stepwise import (
    BROKEN,
    UNFINISHED,
    LocalRule,
    Stepwise,
    stepwise,
)
from mapfasp.rules.analysis.evaluation import shown
from mapfasp.rules.analysis.terms import Rule, atoms_in
from mapfasp.rules.analysis.timetables import Timetables
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.components import components
from mapfasp.rules.language.statement import AT, MOVE, Signature, Statement

# The phase of the clock, and the atoms that are remembered.
Memory: TypeAlias = tuple[int, tuple[Given, ...]]
# The plan atoms of one time.
Letter: TypeAlias = tuple[Given, ...]

FIRST_MEMORY: Memory = 0, ()
_ENDED: Letter = ()

_STEPS_FOR_A_MONITOR = 10_000
_STEPS_FOR_A_GROUNDING = 1500
_STEPS_FOR_AN_ATOM = 20
_MOST_MEMORIES_AFTER_THE_END = 80


class Watcher:
    """Raises `Declined` where the constraint has no finite memory, or needs other agents."""

    def __init__(
        self, analysis: RuleAnalysis, constraint: Statement, agents: Sequence[int], effort: Effort
    ) -> None:
        self.constraint = constraint
        self._analysis, self._agents, self._effort = analysis, agents, effort
        effort.spend(_STEPS_FOR_A_MONITOR + _STEPS_FOR_AN_ATOM * analysis.instance.graph.size)
        rule, self.reads = within(analysis, constraint, agents)
        self._monitor, self._signatures = _monitor_of(analysis, rule)
        self._program = self._monitor.program()
        self._guesses = [[(f"{x}(", ",0)") for x in xs] for xs in product(*self._monitor.guesses)]
        self._of_step = cache(self._atoms_of)
        self.may_end = cache(self._may_end)
        # Several memories where something is guessed, and none where the constraint is broken.
        self.after: dict[tuple[Memory, Letter], list[Memory]] = {}
        self._finished: set[Memory] = set()
        # If clingo cannot take the monitor, the search should go on without it.
        self.learn([(FIRST_MEMORY, _ENDED)])

    def letter(self, steps: Sequence[Step]) -> Letter:
        return sum(map(self._of_step, self._agents, steps), ((f"{self._monitor.time}(", ",0)"),))

    def learn(self, asked: Iterable[tuple[Memory, Letter]]) -> None:
        """Enter these in `after`, all with one grounding."""
        fresh = [each for each in dict.fromkeys(asked) if each not in self.after]
        if not fresh:
            return
        cases = list(product(fresh, self._guesses))
        facts = [
            f"{name}{index}{rest}."
            for index, (((phase, remembered), letter), guess) in enumerate(cases)
            for name, rest in (("__case(", f",0,{phase})"), *remembered, *letter, *guess)
        ]
        outcomes = defaultdict(list)
        for atom in (atoms := shown(self._program, "".join(facts))):
            name, rest = split_at_case(atom)
            outcomes[int(atom[len(name) : -len(rest)])].append((name, rest))
        work = _STEPS_FOR_AN_ATOM * (len(facts) + len(atoms))
        self._effort.spend(_STEPS_FOR_A_GROUNDING + len(self._program) + work)
        self.after.update((each, []) for each in fresh)
        for index, ((memory, letter), _) in enumerate(cases):
            flags = {name[:-1] for name, _ in outcomes[index]}
            if BROKEN not in flags:
                kept = tuple(atom for atom in outcomes[index] if atom[0].startswith("__was"))
                self.after[memory, letter].append((self._monitor.clock.phase(memory[0] + 1), kept))
                if letter == _ENDED and UNFINISHED not in flags:
                    self._finished.add(memory)

    def _may_end(self, memory: Memory) -> bool:
        """Whether a plan that ends here comes to rest in a finished memory, as time runs on."""
        onward: dict[Memory, list[Memory]] = {}
        layer = [memory]
        while layer:
            if len(onward) > _MOST_MEMORIES_AFTER_THE_END:
                return True
            self.learn((each, _ENDED) for each in layer)
            onward |= {each: self.after[each, _ENDED] for each in layer}
            layer = sorted({x for each in layer for x in onward[each]}.difference(onward))
        loops = (each for each in components(onward) if len(each) > 1 or each[0] in onward[each[0]])
        return not all(map(self._finished.isdisjoint, loops))

    def _atoms_of(self, agent: int, step: Step) -> Letter:
        """Atoms that the constraint cannot read are left out, so that many steps look alike."""
        read = self.reads[agent]
        if step is None or (read is not None and read.isdisjoint(step)):
            return ()
        source, target = step
        atoms = {}
        if read is None or target in read:
            atoms[AT] = [target]
        if source not in (-1, target):
            atoms[MOVE] = [source, target]
        name, labels = self._analysis.static.agents[agent], self._analysis.instance.graph.labels
        return tuple(
            (f"{self._monitor.given(kind)}(", f",{name},{','.join(map(asp_term, labels(ends)))},0)")
            for kind, ends in atoms.items()
            if kind in self._signatures
        )


def _monitor_of(analysis: RuleAnalysis, constraint: Rule) -> tuple[Monitor, set[Signature]]:
    """A monitor whose rules belong to no agent, and the predicates that it reads."""
    static, predicates = analysis.static, analysis.predicates
    timetables, found = Timetables(static, predicates), Stepwise()
    rules = [constraint, *predicates.helpers_of([constraint])]
    timed = [timetables.consulted(predicates.timed(rule)) for rule in rules]
    reworded = narrowed(static, guessed(static, timed, [None] * len(timed), found))
    read = _signatures_in([*reworded, *found.rules])
    for rule in reworded:
        if rule.head is None or rule.head.signature in read:
            found.extend(stepwise(static, rule, None))
    return Monitor(static, found, timetables.clocks), _signatures_in(found.rules)


def _signatures_in(rules: Iterable[Rule | LocalRule]) -> set[Signature]:
    return {atom.signature for rule in rules for atom in atoms_in(rule.body)}
