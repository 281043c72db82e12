"""Judges a plan by the rules: clingo gets the rules as written and the plan as facts.

That alone decides. Only a plan that fails is run again, with rewritten rules, to say why.
"""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator, Sequence
from functools import cache

from clingo import Control, MessageCode

from mapfasp.errors import InputError, InputWarning
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex, asp_term
from mapfasp.problem.verdict import Violation
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees, locate
from mapfasp.rules.language.syntax import rule_set
from mapfasp.validation.blame import explain


def broken_rules(instance: Instance, paths: Sequence[Sequence[Vertex]]) -> list[Violation]:
    """The violations of the rules by these paths, one for each agent.

    Each path must lie on the map, and end with the agent's last arrival.
    """
    return [] if obeys_rules(instance, paths) else explain(instance, _facts(instance, paths))


def obeys_rules(instance: Instance, paths: Sequence[Sequence[Vertex]]) -> bool:
    """Whether `broken_rules` would find nothing. It is quicker, as it explains nothing."""
    rules = rule_set(instance)
    undefined: list[str] = []

    def log(code: MessageCode, message: str) -> None:
        if code == MessageCode.OperationUndefined:
            undefined.append(message)

    control = Control(["--warn=no-atom-undefined"], logger=log)
    control.add(_facts(instance, paths))
    add_trees(control, rules.trees)
    try:
        ground_checked(control)
        legal = control.solve().satisfiable
    except RuntimeError as error:
        files = ", ".join(dict.fromkeys(program.file for program in instance.programs))
        raise InputError(f"clingo cannot judge the plan: {error}", files) from None
    for remark in dict.fromkeys(str(locate(rules.sources, message)) for message in undefined):
        warning = f"{remark}; the rule does not apply in such a case"
        warnings.warn(warning, InputWarning, stacklevel=2)
    return bool(legal)


def _facts(instance: Instance, paths: Sequence[Sequence[Vertex]]) -> str:
    read = {signature.name for signature in rule_set(instance).read}
    return "".join((*fact_lines(instance, read), *plan_facts(instance, paths, read)))


def plan_facts(
    instance: Instance, paths: Sequence[Sequence[Vertex]], wanted: Collection[str] = ("at", "move")
) -> Iterator[str]:
    makespan = max(map(len, paths), default=1) - 1
    term = cache(asp_term)
    yield f"time(0..{makespan})."
    for agent, path in zip(instance.agents, paths, strict=True):
        name, places = asp_term(agent.name), [term(vertex) for vertex in path]
        if "at" in wanted:
            yield from (f"at({name},{place},{time})." for time, place in enumerate(places))
            if instance.at_goal == "stay":
                yield f"at({name},{places[-1]},{len(places)}..{makespan})."
        if "move" in wanted:
            for time in range(1, len(places)):
                if places[time - 1] != places[time]:
                    yield f"move({name},{places[time - 1]},{places[time]},{time})."
