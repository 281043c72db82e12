"""The user's rules in a round's program, as they were written."""

from __future__ import annotations

from collections.abc import Sequence

from clingo import ast

from mapfasp.relaxation.rounds.round import RoundRules
from mapfasp.relaxation.rounds.stretches import Stretch
from mapfasp.rules.language.statement import AT, MOVE


def rule_program(rules: RoundRules, stretches: Sequence[Stretch]) -> tuple[str, list[ast.AST]]:
    """The facts that the rules and models/rounds/plan.lp read, and the rules' statements."""
    required = rules.requirements
    grounders = [each for each in (rules.forbidding, required and required.rules) if each]
    visited = {vertex for stretch in stretches for vertex in stretch.vertex.tolist()}
    facts = [grounder.facts(visited) for grounder in grounders]
    facts += (f"_reads({p.name})." for p in (AT, MOVE) if any(p in g.rules.read for g in grounders))
    horizon = required.horizon if required and required.open else 0
    facts.append(f"_makespan({rules.least_makespan},{horizon}).")
    trees = [] if rules.forbidding is None else list(rules.forbidding.rules.trees)
    if required is not None:
        parsed: list[ast.AST] = []
        ast.parse_string(":- not _unbound.", parsed.append)
        roots = set(required.roots)
        trees += (
            tree.update(body=[*tree.body, *parsed[-1].body]) if tree in roots else tree
            for tree in required.rules.rules.trees
        )
    return "".join(facts), trees
