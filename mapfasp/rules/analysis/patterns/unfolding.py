"""Puts the definitions of helpers in the place of their positive atoms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from mapfasp.rules.analysis.binding import equality
from mapfasp.rules.analysis.predicates import Predicates
from mapfasp.rules.analysis.terms import (
    Aggregate,
    Atom,
    Declined,
    Element,
    Literal,
    Names,
    Rule,
    Term,
    atoms_in,
    rewritten,
    substitution,
    variables_in,
)
from mapfasp.rules.language.statement import PLAN, TIME, Signature

_MOST_CASES = 16


class Unfolding:
    def __init__(self, predicates: Predicates, names: Names) -> None:
        self._predicates = predicates
        self._names = names

    def cases(self, rule: Rule) -> list[Rule]:
        """Constraints that together forbid what this one does."""
        return [replace(rule, body=body) for body in self._bodies(rule.body)]

    def _bodies(self, literals: Sequence[Literal]) -> list[tuple[Literal, ...]]:
        found = list(islice(self._unfolded([(each, ()) for each in literals]), _MOST_CASES + 1))
        if len(found) > _MOST_CASES:
            raise Declined(f"its helpers make more than {_MOST_CASES} cases")
        return found

    def _unfolded(
        self, pending: Sequence[tuple[Literal, tuple[Signature, ...]]]
    ) -> Iterator[tuple[Literal, ...]]:
        """Each literal comes with the helpers through which it was reached."""
        if not pending:
            yield ()
            return
        (literal, through), *rest = pending
        if isinstance(literal, Atom) and not literal.sign and self._reads_agents(literal):
            if literal.signature in through:
                raise Declined("a helper of it is recursive")
            for definition in self._predicates.definitions(literal.signature):
                body = self._applied(definition, literal)
                yield from self._unfolded(
                    [*((x, (*through, literal.signature)) for x in body), *rest]
                )
            return
        if isinstance(literal, Aggregate):
            elements = (
                Element(e.terms, x) for e in literal.elements for x in self._bodies(e.literals)
            )
            literal = replace(literal, elements=tuple(elements))
        yield from ((literal, *others) for others in self._unfolded(rest))

    def _reads_agents(self, atom: Atom) -> bool:
        if not atom.dynamic or atom.signature in PLAN:
            return False
        bodies = (rule.body for rule in self._predicates.definitions(atom.signature))
        return any(a.dynamic and a.signature != TIME for body in bodies for a in atoms_in(body))

    def _applied(self, definition: Rule, call: Atom) -> list[Literal]:
        assert definition.head is not None
        if any(isinstance(literal, Aggregate) for literal in definition.body):
            raise Declined("a helper of it has an aggregate", definition.statement)
        values: dict[str, Term] = {}
        equal = []
        for parameter, argument in zip(definition.head.arguments, call.arguments, strict=True):
            simple = parameter.kind == "variable" and not argument.has_interval
            if simple and parameter.name not in values:
                values[parameter.name] = argument
            else:
                equal.append((argument, parameter))
        for name in sorted(variables_in(*definition.literals) - values.keys()):
            values[name] = self._names.variable()
        change = substitution(values)
        equations = [
            equality(argument, parameter.rewritten(change)) for argument, parameter in equal
        ]
        return [*(rewritten(literal, change) for literal in definition.body), *equations]
