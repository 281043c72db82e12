"""ASP that takes one step of many agents at once: from what each remembers, and its next letter.

Times count from the present, which is 0. A predicate that looks ahead is derived with a lag, and
an atom is remembered for as long as some rule can still read it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import digits

from mapfasp.rules.analysis.automata.features import Feature, with_features
from mapfasp.rules.analysis.automata.stepwise import BROKEN, UNFINISHED, LocalRule, Stepwise
from mapfasp.rules.analysis.binding import equality, static_literals
from mapfasp.rules.analysis.evaluation import show
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.terms import (
    Aggregate,
    Atom,
    Declined,
    Element,
    Literal,
    Time,
    atoms_in,
    blaming,
    number,
    operation,
    rewritten,
    substitution,
    text_of,
    variable,
    variables_in,
)
from mapfasp.rules.analysis.timetables import instants
from mapfasp.rules.analysis.timing import Clock, clock_of, reads_clock
from mapfasp.rules.components import components
from mapfasp.rules.language.statement import TIME, Signature

_CASE, _NOW = variable("__Case'"), variable("__Now'")
_LONGEST_MEMORY = 64


class Monitor:
    """A case is `__case(K,Agent,Phase)`, its memory, and its letter. Each atom has K first."""

    def __init__(self, static: Static, stepwise: Stepwise, tables: dict[str, Clock]) -> None:
        self._static = static
        self.features: list[Feature] = []
        self._rules: list[LocalRule] = []
        for rule in stepwise.rules:
            reworded, features = with_features(rule, static.names)
            self._rules.append(reworded)
            self.features += features
        self.uses = [(rule.owner, (rule.head, *rule.body)) for rule in stepwise.rules]
        atoms = atoms_in(x for rule in self._rules for x in (rule.head, *rule.body))
        signatures = [TIME, *(atom.signature for atom in atoms if atom.dynamic)]
        self._numbers = {each: index for index, each in enumerate(dict.fromkeys(signatures))}
        self._lags = self._find_lags()
        self._check_order()
        self.clock = Clock()
        for rule in stepwise.rules:
            self.clock |= self._clock_of(rule, tables)
        self.time = self.given(TIME)
        self.guesses = [[self.given(Signature(x, 1)) for x in pair] for pair in stepwise.guesses]
        lines = [*map(self._text, self._rules), *self._carrying()]
        self._lines = "\n".join(lines)

    def given(self, signature: Signature) -> str:
        """The name under which a case is given an atom of the present step."""
        return f"__is{self._numbers[signature]}"

    def program(self) -> str:
        statics = self._static.program(x for rule in self._rules for x in rule.body)
        return "\n".join([statics, instants(self.clock), self._lines])

    def _moment(self, rule: LocalRule) -> int:
        """The value of the head's time variable."""
        assert rule.head.time is not None
        return -self._lags[rule.head.signature] - rule.head.time.offset

    def _range(self, rule: LocalRule, time: Time) -> tuple[int, int]:
        least, most = rule.offsets[time.variable]
        return self._moment(rule) + least + time.offset, self._moment(rule) + most + time.offset

    def _reads(self) -> Iterator[tuple[LocalRule, Atom, int, int]]:
        for rule in self._rules:
            for atom in atoms_in(rule.body):
                if atom.time is not None:
                    yield rule, atom, *self._range(rule, atom.time)

    def _find_lags(self) -> dict[Signature, int]:
        self._lags = lags = dict.fromkeys(self._numbers, 0)
        while True:
            ahead = [(r, most + lags[atom.signature]) for r, atom, _, most in self._reads()]
            ahead += [(r, self._range(r, Time(x))[1]) for r in self._rules for x in r.offsets]
            rule, steps = max(ahead, key=lambda pair: pair[1])
            if steps <= 0:
                return lags
            lags[rule.head.signature] += steps
            if lags[rule.head.signature] > _LONGEST_MEMORY:
                raise Declined("it carries something backwards in time", rule.statement)

    def _check_order(self) -> None:
        """Within one step, nothing may rest on its own absence."""
        present = [
            (r, atom) for r, atom, _, most in self._reads() if most == -self._lags[atom.signature]
        ]
        needs: dict[Signature, set[Signature]] = {signature: set() for signature in self._numbers}
        for rule, atom in present:
            needs[rule.head.signature].add(atom.signature)
        loop = {each: index for index, group in enumerate(components(needs)) for each in group}
        for rule, atom in present:
            plain = not atom.sign and any(atom is literal for literal in rule.body)
            if not plain and loop[rule.head.signature] == loop[atom.signature]:
                raise Declined("it rests on its own negation", rule.statement)

    def _clock_of(self, rule: LocalRule, tables: dict[str, Clock]) -> Clock:
        def clocks(literals: Sequence[Literal], outer: list[Literal]) -> Iterator[Clock]:
            statics = [*outer, *static_literals(literals, rule.offsets)]
            for literal in literals:
                if isinstance(literal, Aggregate):
                    if variables_in(*(term for _, term in literal.guards)) & rule.offsets.keys():
                        raise Declined("it compares a time with an aggregate")
                    for element in literal.elements:
                        yield from clocks(element.literals, statics)
                elif isinstance(literal, Atom) and literal.name in tables:
                    yield tables[literal.name]
                elif reads_clock(literal, rule.offsets):
                    yield clock_of(self._static, literal, rule.offsets, statics)

        clock = Clock()
        with blaming(rule.statement):
            for atom in atoms_in((rule.head, *rule.body)):
                if atom.dynamic and variables_in(*atom.arguments) & rule.offsets.keys():
                    raise Declined("it keeps a time as a value")
            for each in clocks(rule.body, []):
                back = -min(self._range(rule, Time(name))[0] for name in rule.offsets)
                clock |= each.delayed(back)
            anchored = any(isinstance(x, Atom) and x.dynamic and not x.sign for x in rule.body)
            if clock.earliest < 0 and not anchored:
                raise Declined("it speaks of a time before 0")
        return clock

    def _text(self, rule: LocalRule) -> str:
        assert rule.head.time is not None
        head = self._in_case(rule.head, "is")
        case = f"__case({_CASE},{rule.owner or '_'},{_NOW})"
        outermost = [x for x in (rule.head, *rule.body) if not isinstance(x, Aggregate)]
        return text_of(head, [case, *self._conjunction(rule, rule.body, outermost, set())])

    def _conjunction(
        self, rule: LocalRule, literals: Sequence[Literal], own: Sequence[Literal], outer: set[str]
    ) -> list[Literal]:
        times = (variables_in(*own) & rule.offsets.keys()) - outer
        found: list[Literal] = []
        for name in sorted(times):
            least, most = map(number, self._range(rule, Time(name)))
            span = least if least == most else operation("..", least, most)
            found.append(equality(variable(name), span))
        absolute = substitution({x: operation("+", variable(x), _NOW) for x in rule.offsets})
        for literal in literals:
            if isinstance(literal, Aggregate):
                elements = tuple(
                    Element(terms, tuple(self._conjunction(rule, inner, inner, outer | times)))
                    for terms, inner in literal.elements
                )
                literal = replace(literal, elements=elements)
            elif isinstance(literal, Atom) and literal.time is not None:
                first, last = self._range(rule, literal.time)
                newest = -self._lags[literal.signature]
                literal = self._in_case(
                    literal, "was" if last < newest else "is" if first == newest else "any"
                )
            elif reads_clock(literal, rule.offsets):
                literal = rewritten(literal, absolute)
            found.append(literal)
        return found

    def _in_case(self, atom: Atom, tense: str) -> Atom:
        """Past and present go by different names, so that the grounder sees no loop."""
        name = f"__{tense}{self._numbers[atom.signature]}"
        return replace(atom, name=name, arguments=(_CASE, *atom.arguments))

    def _carrying(self) -> Iterator[str]:
        """Shows the next memory, and the flags."""
        oldest: dict[Signature, int] = {}
        mixed = set()
        for rule, atom, least, most in self._reads():
            oldest[atom.signature] = min(oldest.get(atom.signature, 0), least)
            if least < most == -self._lags[atom.signature]:
                mixed.add(atom.signature)
            if least < -_LONGEST_MEMORY:
                raise Declined(f"it looks back more than {_LONGEST_MEMORY} steps", rule.statement)
        for signature, index in self._numbers.items():
            arguments = ",".join(f"X{position}" for position in range(signature.arity))
            for known in (f"__{tense}{index}({arguments},T)" for tense in ("is", "was")):
                if signature.name.startswith((BROKEN, UNFINISHED)):
                    yield show(f"{signature.name.rstrip(digits)}(X0,0)", [known])
                elif signature in oldest:
                    yield show(
                        f"__was{index}({arguments},T-1)", [known, f"T > {oldest[signature]}"]
                    )
                if signature in mixed:
                    yield text_of(f"__any{index}({arguments},T)", [known])
