"""Infers which arguments of the user's predicates are agents, vertices and times."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal, TypeAlias

from mapfasp.rules.language.statement import Signature, variable_name
from mapfasp.rules.language.syntax import CACHED_RULE_SETS, RuleSet

Kind: TypeAlias = Literal["agent", "vertex", "time"]

_KNOWN: dict[str, tuple[Kind | None, ...]] = {
    "at": ("agent", "vertex", "time"),
    "move": ("agent", "vertex", "vertex", "time"),
    "time": ("time",),
    "vertex": ("vertex",),
    "edge": ("vertex", "vertex"),
    "capacity": ("vertex", None),
    "agent": ("agent",),
    "start": ("agent", "vertex"),
    "goal": ("agent", "vertex"),
    "_corridor_step": ("vertex", "vertex", "vertex", "vertex"),
    "_corridor_place": ("vertex", "vertex", "vertex"),
}


@lru_cache(CACHED_RULE_SETS)
def argument_kinds(rules: RuleSet) -> dict[tuple[Signature, int], Kind | None]:
    """The kind of each argument, by predicate and position, as far as shared variables suggest it.

    It may be wrong. Warnings use it, and so does the choice of the variables by which a constraint
    is split into cases, where any choice is sound.
    """
    kinds = {
        (Signature(name, len(columns)), position): kind
        for name, columns in _KNOWN.items()
        for position, kind in enumerate(columns)
    }
    shared: dict[tuple[int, str], list[tuple[Signature, int]]] = {}
    for index, rule in enumerate(rules.rules):
        for atom in (*rule.derives, *rule.reads):
            for position, argument in enumerate(atom.arguments):
                if name := variable_name(argument):
                    shared.setdefault((index, name), []).append((atom.signature, position))
    known = 0
    while known < len(kinds):
        known = len(kinds)
        for columns in shared.values():
            if kind := next(filter(None, map(kinds.get, columns)), None):
                kinds.update({column: kind for column in columns if column not in kinds})
    return kinds
