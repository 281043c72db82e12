"""Agents whose ground inputs to some rules are equal, and for which one grounding serves."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from mapfasp.rules.analysis.evaluation import show
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Aggregate,
    Atom,
    Comparison,
    Fluent,
    Literal,
    equality,
    rewritten,
    variables_in,
)
from mapfasp.rules.analysis.steps import is_step_atom
from mapfasp.rules.analysis.terms import Term, substitution, tuple_of, variable

_AGENT = variable("__Agent'")


def representatives(
    facts: Facts, uses: Iterable[tuple[Term | None, Sequence[Literal | Term]]]
) -> list[int]:
    """For each agent, the first one with the same inputs. A use is an agent's term and its rule.

    An input is a column of a static predicate, or a test of the name alone. clingo grounds each
    for each agent. If a name is used in any other way, every agent stands for itself.
    """
    inputs: dict[Literal, None] = {}
    for owner, items in uses:
        if owner is not None and owner.kind == "constant":
            inputs[equality(_AGENT, owner)] = None
        for item in _mentions(owner, items) if owner and owner.is_variable else ():
            assert owner is not None
            if isinstance(item, Comparison) and variables_in(item) == {owner.name}:
                inputs[rewritten(item, substitution({owner.name: _AGENT}))] = None
            elif isinstance(item, Atom) and not any(_mentions(owner, set(item.terms) - {owner})):
                terms = (
                    _AGENT if x == owner else variable(f"X{i}") for i, x in enumerate(item.terms)
                )
                inputs[Atom(item.name, tuple(terms))] = None
            else:
                return list(range(len(facts.agents)))
    questions = (
        show(
            f"(I,{index},{tuple_of(sorted(variables_in(each) - {_AGENT.name}))})",
            [f"__agent(I,{_AGENT})", each],
        )
        for index, each in enumerate(inputs)
    )
    rows: list[list[str]] = [[] for _ in facts.agents]
    for row in facts.ask(inputs, *questions) if inputs else ():
        agent, rest = row[1:].split(",", 1)
        rows[int(agent)].append(rest)
    first: dict[frozenset[str], int] = {}
    return [first.setdefault(frozenset(own), agent) for agent, own in enumerate(rows)]


def _mentions(owner: Term, items: Iterable[Literal | Term]) -> Iterator[Literal | Term]:
    """What names the agent, other than to say whose step it is."""
    for item in items:
        if isinstance(item, Aggregate):
            yield from _mentions(owner, (term for _, term in item.guards))
            yield from _mentions(owner, (x for e in item.elements for x in (*e.terms, *e.literals)))
        elif isinstance(item, Fluent) and is_step_atom(item):
            yield from _mentions(owner, item.arguments[1:])
        elif owner.name in variables_in(item):
            yield item
