"""ASP that takes one step of many agents at once: from what each remembers, and its next letter.

Times count from the present, which is 0. A predicate that looks ahead is derived with a lag, and
an atom is remembered for as long as some rule can still read it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from string import digits
from typing import NamedTuple, TypeAlias

from mapfasp.rules.analysis.automata.features import Feature, with_features
from mapfasp.rules.analysis.automata.stepwise import BROKEN, UNFINISHED, LocalRule, Stepwise
from mapfasp.rules.analysis.binding import in_context
from mapfasp.rules.analysis.clock_readings import clock_of
from mapfasp.rules.analysis.clocks import Clock
from mapfasp.rules.analysis.evaluation import show, shown, text_of
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Aggregate,
    Atom,
    Element,
    Fluent,
    Literal,
    equality,
    find,
    outermost,
    reads_clock,
    rewritten,
    times_in,
)
from mapfasp.rules.analysis.obstacles import CARRY_IT, Declined, blaming
from mapfasp.rules.analysis.terms import Time, number, operation, substitution, variable
from mapfasp.rules.components import components
from mapfasp.rules.language.statement import TIME, Signature

# An atom of a case, as its text before and after the case's number.
Given: TypeAlias = tuple[str, str]
# The atoms of one step.
Letter: TypeAlias = tuple[Given, ...]
# The phase of the clock, and the atoms that are remembered.
Memory: TypeAlias = tuple[int, tuple[Given, ...]]

FIRST_MEMORY: Memory = 0, ()

_CASE, _NOW = variable("__Case'"), variable("__Now'")
_LONGEST_MEMORY = 64


class Outcome(NamedTuple):
    """The memories after a step: none if it breaks a constraint, several after a guess."""

    memories: list[Memory]
    # Whether, for some guess, no constraint about the whole path is broken either.
    is_finished: bool


class Monitor:
    """Runs stepwise rules for one step, on many cases in one grounding.

    A case is an agent, a memory and a letter. In the ASP, it is `__case(K,Agent,Phase)`, and each
    of its atoms has the number K as its first argument.
    """

    def __init__(self, facts: Facts, stepwise: Stepwise) -> None:
        self._facts = facts
        self.features: list[Feature] = []
        self._rules = [with_features(rule, facts, self.features) for rule in stepwise.rules]
        self.uses = [(rule.owner, (rule.head, *rule.body)) for rule in stepwise.rules]
        fluents = find(Fluent, (x for rule in self._rules for x in (rule.head, *rule.body)))
        self.arities = {TIME: 0} | {each.predicate: len(each.arguments) for each in fluents}
        self._numbers = {each: index for index, each in enumerate(self.arities)}
        self._find_lags()
        self._check_order()
        self.clock = Clock()
        for rule in stepwise.rules:
            with blaming(rule.statement):
                self.clock |= self._clock_of(rule)
        self.time = self.given(TIME)
        self.guesses = list(product(*(map(self.given, pair) for pair in stepwise.guesses)))
        self._lines = [*map(self._text, self._rules), *self._carrying()]

    def given(self, predicate: Signature, *arguments: object) -> Given:
        """An atom of the present step."""
        return f"__is{self._numbers[predicate]}(", "".join(f",{x}" for x in arguments) + ",0)"

    @cached_property
    def program(self) -> str:
        statics = self._facts.short_program([x for rule in self._rules for x in rule.body])
        return "\n".join([statics, *self._lines])

    def size(self, cases: Sequence[tuple[str, Memory, Letter]]) -> int:
        """The number of atoms that `step` would give clingo."""
        own = sum(
            1 + len(memory[1]) + len(letter) + len(self.guesses[0]) for _, memory, letter in cases
        )
        return own * len(self.guesses)

    def step(self, cases: Sequence[tuple[str, Memory, Letter]]) -> list[Outcome]:
        """The outcome of each case, which is an agent's name, a memory and a letter."""
        given = "".join(
            f"{name}{index}{rest}."
            for index, ((agent, (phase, kept), letter), guess) in enumerate(
                product(cases, self.guesses)
            )
            for name, rest in (("__case(", f",{agent},{phase})"), *kept, *letter, *guess)
        )
        atoms = defaultdict(list)
        for atom in shown(self.program + given, self._facts.settings.long_program):
            name, rest = split_at_case(atom)
            atoms[int(atom[len(name) : -len(rest)])].append((name, rest))
        found, count = [], len(self.guesses)
        for index, (_, (phase, _), _) in enumerate(cases):
            own = (atoms[index * count + guess] for guess in range(count))
            alive = [each for each in own if (f"{BROKEN}(", ",0)") not in each]
            kept = (tuple(atom for atom in each if atom[0].startswith("__was")) for each in alive)
            memories = [(self.clock.phase(phase + 1), each) for each in kept]
            found.append(Outcome(memories, any((f"{UNFINISHED}(", ",0)") not in x for x in alive)))
        return found

    def _range(self, rule: LocalRule, time: Time) -> tuple[int, int]:
        """The least and the greatest value of a time of the rule."""
        assert rule.head.time is not None
        shift = time.offset - self._lags[rule.head.predicate] - rule.head.time.offset
        least, most = rule.offsets[time.variable]
        return least + shift, most + shift

    def _reads(self) -> Iterator[tuple[LocalRule, Fluent, int, int]]:
        for rule in self._rules:
            for fluent in find(Fluent, rule.body):
                assert fluent.time is not None
                yield rule, fluent, *self._range(rule, fluent.time)

    def _find_lags(self) -> None:
        self._lags = lags = dict.fromkeys(self._numbers, 0)
        while True:
            ahead = [(r, most + lags[fluent.predicate]) for r, fluent, _, most in self._reads()]
            ahead += [(r, self._range(r, Time(x))[1]) for r in self._rules for x in r.offsets]
            rule, steps = max(ahead, key=lambda pair: pair[1])
            if steps <= 0:
                return
            lags[rule.head.predicate] += steps
            if lags[rule.head.predicate] > _LONGEST_MEMORY:
                reason = f"looks over {_LONGEST_MEMORY} steps ahead, or carries a value backwards"
                raise Declined(reason, CARRY_IT, rule.statement)

    def _check_order(self) -> None:
        """Decline rules in which, within one step, an atom rests on its own absence."""
        present = [(r, x) for r, x, _, most in self._reads() if most == -self._lags[x.predicate]]
        needs: dict[Signature, set[Signature]] = {predicate: set() for predicate in self._numbers}
        for rule, fluent in present:
            needs[rule.head.predicate].add(fluent.predicate)
        loop = {each: index for index, group in enumerate(components(needs)) for each in group}
        for rule, fluent in present:
            plain = not fluent.sign and any(fluent is literal for literal in rule.body)
            if not plain and loop[rule.head.predicate] == loop[fluent.predicate]:
                raise Declined("rests on its own negation", CARRY_IT, rule.statement)

    def _clock_of(self, rule: LocalRule) -> Clock:
        clock, back = Clock(), -min(self._range(rule, Time(name))[0] for name in rule.offsets)
        for literal, statics in in_context(rule.body):
            if reads_clock(literal):
                clock |= clock_of(self._facts, literal, statics).delayed(back)
        # The monitor begins at time 0. Only the lag of a true fluent takes a rule further back.
        if clock.earliest < 0 and not any(isinstance(x, Fluent) and not x.sign for x in rule.body):
            raise Declined("speaks of a time before 0", "add time(T) for each of its times")
        return clock

    def _text(self, rule: LocalRule) -> str:
        case = f"__case({_CASE},{rule.owner or '_'},{_NOW})"
        body = self._conjunction(rule, rule.body, times_in(rule.head), set())
        return text_of(self._in_case(rule.head, "is"), [case, *body])

    def _conjunction(
        self, rule: LocalRule, literals: Sequence[Literal], more: set[str], outer: set[str]
    ) -> list[Literal]:
        times = times_in(*outermost(literals)) | more
        found: list[Literal] = []
        for name in sorted(times - outer):
            least, most = map(number, self._range(rule, Time(name)))
            found.append(
                equality(variable(name), least if least == most else operation("..", least, most))
            )
        absolute = substitution({x: operation("+", variable(x), _NOW) for x in rule.offsets})
        for literal in literals:
            if isinstance(literal, Aggregate):
                elements = tuple(
                    Element(terms, tuple(self._conjunction(rule, inner, set(), times)))
                    for terms, inner in literal.elements
                )
                literal = replace(literal, elements=elements)
            elif isinstance(literal, Fluent) and literal.time is not None:
                (first, last), newest = (
                    self._range(rule, literal.time),
                    -self._lags[literal.predicate],
                )
                tense = "was" if last < newest else "is" if first == newest else "any"
                literal = self._in_case(literal, tense)
            elif reads_clock(literal):
                literal = rewritten(literal, absolute)
            found.append(literal)
        return found

    def _in_case(self, fluent: Fluent, tense: str) -> Atom:
        """The fluent as an atom of the case. Each tense has its own name, to avoid a loop."""
        return Atom(
            f"__{tense}{self._numbers[fluent.predicate]}", (_CASE, *fluent.terms), fluent.sign
        )

    def _carrying(self) -> Iterator[str]:
        """The lines of ASP that show the next memory, and the constraints that are broken."""
        oldest: dict[Signature, int] = {}
        mixed = set()
        for rule, fluent, least, most in self._reads():
            oldest[fluent.predicate] = min(oldest.get(fluent.predicate, 0), least)
            if least < most == -self._lags[fluent.predicate]:
                mixed.add(fluent.predicate)
            if least < -_LONGEST_MEMORY:
                raise Declined(f"looks back over {_LONGEST_MEMORY} steps", CARRY_IT, rule.statement)
        for predicate, index in self._numbers.items():
            arguments = ",".join(f"X{position}" for position in range(self.arities[predicate] + 1))
            for known in (f"__{tense}{index}({arguments},T)" for tense in ("is", "was")):
                if predicate.name.startswith((BROKEN, UNFINISHED)):
                    yield show(f"{predicate.name.rstrip(digits)}(X0,0)", [known])
                elif predicate in oldest:
                    yield show(
                        f"__was{index}({arguments},T-1)", [known, f"T > {oldest[predicate]}"]
                    )
                if predicate in mixed:
                    yield text_of(f"__any{index}({arguments},T)", [known])


def split_at_case(atom: str) -> Given:
    return atom[: atom.index("(") + 1], atom[atom.index(",") :]
