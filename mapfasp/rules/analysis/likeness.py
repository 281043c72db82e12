"""Agents that some rules cannot tell apart, and for which one grounding therefore serves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.terms import Atom, Literal, Term, atoms_in, tuple_of, variable


def representatives(
    static: Static, uses: Iterable[tuple[Term | None, Sequence[Literal]]]
) -> list[int]:
    """For each agent, the first one that has the same facts.

    Each use is a term that stands for the agent, and the literals in which it does so.
    """
    everybody = list(range(len(static.agents)))
    columns: set[tuple[str, int, int]] = set()
    for owner, literals in uses:
        if owner is None:
            continue
        holders = [atom for atom in atoms_in(literals) if owner in atom.arguments]
        mentions = sum(x == owner for each in literals for term in each.terms for x in term.walk())
        if owner.kind != "variable" or mentions > len(holders):
            return everybody
        statics = (atom for atom in holders if not atom.dynamic)
        columns.update((a.name, len(a.arguments), a.arguments.index(owner)) for a in statics)
    facts: dict[str, list[tuple[int, str]]] = {name: [] for name in static.agents}
    for index, (name, arity, position) in enumerate(sorted(columns)):
        names = [f"X{each}" for each in range(arity)]
        atom = Atom(name, tuple(map(variable, names)))
        row = tuple_of([names[position], *names[:position], *names[position + 1 :]])
        for text in static.values(row, [atom]):
            agent, rest = first_and_rest(text)
            facts.get(agent, []).append((index, rest))
    first: dict[frozenset[tuple[int, str]], int] = {}
    return [first.setdefault(frozenset(facts[static.agents[a]]), a) for a in everybody]


def first_and_rest(row: str) -> tuple[str, str]:
    """Splits the text of a tuple after its first term, if that is a name or a number."""
    end = 1
    if row[1] == '"':
        end += 1
        while row[end] != '"':
            end += 2 if row[end] == "\\" else 1
    end = row.index(",", end)
    return row[1:end], row[end + 1 : -1]
