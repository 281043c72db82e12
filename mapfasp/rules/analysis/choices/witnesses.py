"""Makes a choice out of a constraint that some agent, no matter which, has to meet.

`:- point(V), not at(_,V,_).` allows the same plans as choosing an agent for each point, and
requiring it to go there.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from clingo.ast import Sign

from mapfasp.rules.analysis.automata.one_agent import for_one_agent, reads_several
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.language.statement import AT, MOVE, Statement, variable_name


def with_witnesses(facts: Facts) -> dict[Statement, str]:
    """For each such constraint, statements with that choice that can stand in its place."""
    primes = "'"
    while any(primes in program.text for program in facts.instance.programs):
        primes += "'"
    found = {}
    for number, rule in enumerate(facts.rules.rules):
        with suppress(Declined):
            lines = list(_reworded(facts, rule, f"{number}{primes}'"))
            if reads_several(facts, for_one_agent(facts, rule, may_reword=True)):
                found[rule] = " ".join(lines)
    return found


def _reworded(facts: Facts, constraint: Statement, suffix: str) -> Iterator[str]:
    """Declined unless the constraint reads the plan in one negated atom. `suffix` is in no name."""
    rules, agent = facts.rules, f"Agent{suffix}"
    dynamic = [x for x in constraint.body if any(a.signature in rules.dynamic for a in x.atoms)]
    is_plain = len(dynamic) == 1 and dynamic[0].plain and str(constraint.head.tree) == "#false"
    if not is_plain or (atom := dynamic[0].atoms[0]).sign != Sign.Negation:
        raise Declined("asks for more than that some agent does something")
    statics = "; ".join(str(each.tree) for each in constraint.body if each is not dynamic[0])
    chosen = f"witness{suffix}({','.join([agent, *constraint.global_variables])})"
    yield f"1 {{ {chosen} : agent({agent}) }} 1 :- {statics or '#true'}."
    if atom.signature in (AT, MOVE) and atom.texts[0] == "_":
        yield f":- {chosen}, not {atom.signature.name}({','.join([agent, *atom.texts[1:]])})."
        return
    yield f":- {chosen}, not done{suffix}({','.join([agent, *atom.texts])})."
    if atom.signature not in rules.definitions:
        raise Declined("names its agent")
    # The helper holds exactly if it does by some agent, since each of its rules reads one's step.
    for rule in rules.definitions[atom.signature]:
        steps = [each for each in rule.binders if each.signature in (AT, MOVE)]
        if not (steps and rule.head.plain):
            raise Declined("has a helper that needs no agent")
        owner = variable_name(steps[0].arguments[0]) or agent
        if owner == agent and steps[0].texts[0] != "_":
            raise Declined("names its agent")
        step = f"{steps[0].signature.name}({','.join([owner, *steps[0].texts[1:]])})"
        body = [step if x.plain and x.atoms == steps[:1] else str(x.tree) for x in rule.body]
        yield f"done{suffix}({','.join([owner, *rule.derives[0].texts])}) :- {'; '.join(body)}."
