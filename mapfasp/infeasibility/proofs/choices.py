"""Splits an instance by the choices that its rules make from the facts alone, such as who serves.

A legal plan is legal under one outcome of those choices. With the outcome as facts, the rules that
read it can have state graphs and patterns.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

from mapfasp.infeasibility.proofs.alone import reads_no_plan, static_control
from mapfasp.infeasibility.subset import Subset
from mapfasp.problem.instance import Instance, Program
from mapfasp.rules.analysis.dependencies import guessing
from mapfasp.rules.language.syntax import rule_set

_MOST_OUTCOMES = 32


def outcomes(instance: Instance) -> list[Instance]:
    """An instance for each outcome. There are none without such choices, or with too many."""
    rules = rule_set(instance)
    if not (guesses := set(guessing(rules.rules))):
        return []
    whole = Subset.of(instance)
    static = [member for member in whole.rules if reads_no_plan(rules, member.statements)]
    choices = [member for member in static if not guesses.isdisjoint(member.statements)]
    if not choices:
        return []
    chosen = {a.signature for member in choices for x in member.statements for a in x.derives}
    control = static_control(instance, [each for member in static for each in member.statements])
    control.configuration.solve.models = 0  # type: ignore[union-attr]
    atoms = [
        atom.symbol
        for name, arity in sorted(chosen)
        for atom in control.symbolic_atoms.by_signature(name.lstrip("-"), arity, name[0] != "-")
    ]
    with control.solve(yield_=True) as models:
        texts = [
            "".join(f"{atom}." for atom in atoms if model.contains(atom))
            for model in islice(models, _MOST_OUTCOMES + 1)
        ]
    if len(texts) > _MOST_OUTCOMES:
        return []
    rest = whole.with_only(set(whole.members).difference(choices))
    return [replace(rest, rules=(*rest.rules, Program("chosen", x, "chosen"))) for x in texts]
