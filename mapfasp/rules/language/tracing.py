"""Rewrites rules so that they report what is broken, and which plan atoms that rests on."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from clingo import ast
from clingo.ast import AST, Transformer

from mapfasp.rules.language.statement import Atom, Signature, Statement
from mapfasp.rules.language.syntax import RuleSet

_SHOW = """
_rests(_broken(I,G),_broken(I,G)) :- _broken(I,G).
#show. #show _broken/2.
#show _on(B,at(A,V,T)) : _rests(B,at(A,V,T)).
#show _on(B,move(A,U,V,T)) : _rests(B,move(A,U,V,T)).
#show _on(B,time(T)) : _rests(B,time(T)).
"""

# Users' variables are unlikely to be spelt like this.
_ROOT, _HEAD, _FRESH = "__Root'", "__Head'", "__Fresh'"


def traced(rules: RuleSet, waivable: Collection[Statement] = ()) -> str:
    """The rules, without the facts, as a program in which no constraint fails.

    It shows `_broken(I,G)` where `rules.rules[I]` is broken for the values G of its variables,
    and `_on(_broken(I,G),P)` for each true plan atom P from which that follows. A `waivable` rule
    may be left out, and then counts as broken.
    """
    lines = [_SHOW]
    for index, rule in enumerate(rules.rules):
        body = [str(part.tree) for part in rule.body]
        broken = instance_of(rule, index)
        if rule.is_constraint:
            lines.append(_rule(broken, *body, _negation(rule.head.tree)))
        elif rule in waivable:
            lines.append(_rule(f"{{ {broken} }}", *body))
            lines.append(_rule(str(rule.head.tree), *body, f"not {broken}"))
        else:
            lines.append(str(rule.tree))
        if rule.is_constraint or rule in waivable:
            lines.extend(_evidence(rule, rules.dynamic, f"_rests({_ROOT},{broken})"))
        if any(atom.signature in rules.dynamic for atom in rule.derives):
            lines.extend(_derivation(rule, index, body, rules.dynamic))
    return "\n".join(lines)


def instance_of(rule: Statement, index: int, name: str = "_broken") -> str:
    """An atom that tells the ground instances of a rule apart."""
    return f"{name}({index},({''.join(f'{variable},' for variable in rule.global_variables)}))"


def _derivation(
    rule: Statement, index: int, body: list[str], dynamic: Collection[Signature]
) -> Iterator[str]:
    holds = instance_of(rule, index, "_holds")
    yield _rule(holds, *body)
    for element in rule.head.elements:
        if element.atom is not None and element.atom.positive:
            head = f"_rests({_ROOT},{_HEAD})", f"{_HEAD}={element.atom.term}"
            given = (*head, holds, *map(str, element.condition))
            yield from _evidence(rule, dynamic, *given)
            yield from _true_atoms(element.conditions, dynamic, given)


def _evidence(rule: Statement, dynamic: Collection[Signature], *given: str) -> Iterator[str]:
    for part in rule.body:
        for element in part.elements:
            yield from _true_atoms(element.atoms, dynamic, (*given, *map(str, element.condition)))


def _true_atoms(
    atoms: list[Atom], dynamic: Collection[Signature], given: tuple[str, ...]
) -> Iterator[str]:
    for atom in atoms:
        if atom.positive and atom.signature in dynamic:
            namer = _Namer()
            term = str(namer.visit(atom.term))
            yield _rule(f"_rests({_ROOT},{term})", *given, term, *namer.ranges)


def _rule(head: str, *body: str) -> str:
    return f"{head} :- {'; '.join(body) or '#true'}."


def _negation(literal: AST) -> str:
    sign = ast.Sign.DoubleNegation if literal.sign == ast.Sign.Negation else ast.Sign.Negation
    return str(literal.update(sign=sign))


class _Namer(Transformer):
    """Gives a name to each `_` and interval, so that an atom can be written twice."""

    def __init__(self) -> None:
        self.ranges: list[str] = []
        self._count = 0

    def visit_Variable(self, variable: AST) -> AST:
        return self._fresh(variable) if variable.name == "_" else variable

    def visit_Interval(self, interval: AST) -> AST:
        variable = self._fresh(interval)
        self.ranges.append(f"{variable}={interval}")
        return variable

    def _fresh(self, term: AST) -> AST:
        self._count += 1
        return ast.Variable(term.location, f"{_FRESH}{self._count}")
