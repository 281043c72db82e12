"""Says which rules an illegal plan breaks, and who breaks them where and when."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from clingo import Control, Model, Symbol, SymbolType

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex, asp_term, describe
from mapfasp.problem.verdict import Violation
from mapfasp.rules.language.kinds import argument_kinds
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import Atom, Statement, variable_name, variables
from mapfasp.rules.language.syntax import CACHED_RULE_SETS, RuleSet, rule_set
from mapfasp.rules.language.tracing import instance_of, traced

# Where rules guess, the fewest violations may be hard to find, and any that are found will do.
_CONFLICTS = 20_000

_LONGEST_LIST = 8


def explain(instance: Instance, facts: str) -> list[Violation]:
    """The violations of a plan, given as `facts`, with which the rules have no answer set."""
    rules = rule_set(instance)
    bounded = {rule for rule in rules.rules if not rule.head.plain}
    # Only odd loops and classical negation make a plain rule fail.
    symbols = _broken_atoms(rules, facts, bounded) or _broken_atoms(rules, facts, set(rules.rules))
    mentions: dict[Symbol, list[tuple[str, Symbol]]] = {}
    for symbol in symbols:
        if symbol.name == "_broken":
            mentions.setdefault(symbol, [])
        else:
            broken, detail = symbol.arguments
            mentions.setdefault(broken, []).extend(_mentioned(detail))
    agents = {asp_term(agent.name): index for index, agent in enumerate(instance.agents)}
    violations = {
        _violation(instance, agents, rules, broken, mentioned): None
        for broken, mentioned in sorted(mentions.items())
    }
    return sorted(violations, key=lambda violation: violation.times[:1]) or [_unexplained(rules)]


def _broken_atoms(rules: RuleSet, facts: str, waivable: Collection[Statement]) -> Sequence[Symbol]:
    """Solve with the constraints and the `waivable` rules allowed to fail.

    Returns atoms that say which ground rules failed, and what they name.
    """
    control = Control(["--warn=none", f"--solve-limit={_CONFLICTS}"])
    control.add("\n".join((facts, traced(rules, waivable), *_minimise_broken(rules, waivable))))
    add_trees(control, [fact.tree for fact in rules.facts])
    control.ground([("base", [])])
    best: list[Symbol] = []

    def keep(model: Model) -> None:
        best[:] = model.symbols(shown=True)

    control.solve(on_model=keep)
    return best


def _minimise_broken(rules: RuleSet, waivable: Collection[Statement]) -> Iterator[str]:
    """ASP that minimises the broken rules, and shows the agents, vertices and times in them."""
    kinds = argument_kinds(rules)
    for index, rule in enumerate(rules.rules):
        if not (rule.is_constraint or rule in waivable):
            continue
        priority = 0 if rule.is_constraint else 2 if rule.head.plain else 1
        yield f":~ _broken({index},G). [1@{priority},{index},G]"
        broken = instance_of(rule, index)
        for atom, bound in _named_atoms(rules, rule):
            for position, argument in enumerate(atom.arguments):
                kind = kinds.get((atom.signature, position))
                if kind and set(variables([argument])) <= set(bound):
                    yield f"#show _on({broken},{kind}({argument})) : {broken}."


def _named_atoms(rules: RuleSet, rule: Statement) -> Iterator[tuple[Atom, Collection[str]]]:
    """The atoms that a violation of the rule can name, each with its bound variables.

    For a bare `not seen`, the atoms that would have derived `seen` count too.
    """
    for atom in (*rule.derives, *rule.reads):
        yield atom, rule.global_variables
        if not atom.positive and not atom.arguments:
            for helper in rules.definitions.get(atom.signature, ()):
                yield from ((wanted, ()) for wanted in helper.binders)


def _mentioned(detail: Symbol) -> list[tuple[str, Symbol]]:
    """Pairs of "agent", "vertex" or "time" and a value, from a plan atom or from `agent(a)`."""
    if len(detail.arguments) == 1:
        return [(detail.name, detail.arguments[0])]
    agent, *vertices, time = detail.arguments
    return [("agent", agent), *(("vertex", vertex) for vertex in vertices), ("time", time)]


def _violation(
    instance: Instance,
    agents: dict[str, int],
    rules: RuleSet,
    broken: Symbol,
    mentioned: list[tuple[str, Symbol]],
) -> Violation:
    rule = rules.rules[broken.arguments[0].number]
    ground = dict(zip(rule.global_variables, broken.arguments[1].arguments, strict=True))

    def values(wanted: str) -> set[Symbol]:
        return {value for kind, value in mentioned if kind == wanted}

    indices = sorted(agents[str(value)] for value in values("agent") if str(value) in agents)
    names = tuple(instance.agents[index].name for index in indices)
    labels = map(_label, sorted(values("vertex")))
    vertices = tuple(v for v in labels if instance.graph.find(v) is not None)
    numbers = (value.number for value in values("time") if value.type == SymbolType.Number)
    times = tuple(sorted(number for number in numbers if number >= 0))
    message = (
        f"the rule at {rule.file}:{rule.line} is broken"
        + _listed(" by agent ", " by agents ", names)
        + _listed(" on ", " on ", [describe(vertex) for vertex in vertices])
        + _listed(" at time ", " at times ", [str(time) for time in times])
        + _listed(
            ", with ", ", with ", [f"{v} = {ground[v]}" for v in _other_variables(rules, rule)]
        )
    )
    return Violation("rule", message, names, vertices, times, rule.file, rule.line)


@lru_cache(CACHED_RULE_SETS)
def _other_variables(rules: RuleSet, rule: Statement) -> list[str]:
    """The rule's variables that stand for no agent, vertex or time."""
    kinds = argument_kinds(rules)
    told = {
        name
        for atom in (*rule.derives, *rule.reads)
        for position, argument in enumerate(atom.arguments)
        if kinds.get((atom.signature, position))
        for name in map(variable_name, getattr(argument, "arguments", [argument]))
    }
    return [name for name in rule.global_variables if name not in told]


def _label(value: Symbol) -> Vertex:
    if value.type == SymbolType.Number:
        return value.number
    if value.type == SymbolType.String:
        return value.string
    if value.match("", 2) and all(each.type == SymbolType.Number for each in value.arguments):
        return value.arguments[0].number, value.arguments[1].number
    return str(value)


def _listed(one: str, several: str, items: Sequence[str]) -> str:
    if not items:
        return ""
    more = f" and {len(items) - _LONGEST_LIST} more" if len(items) > _LONGEST_LIST else ""
    return (one if len(items) == 1 else several) + ", ".join(items[:_LONGEST_LIST]) + more


def _unexplained(rules: RuleSet) -> Violation:
    """The violation to report when no single rule can be named, as when facts contradict."""
    negated = [f for f in rules.facts if f.derives[0].signature.name.startswith("-")]
    first = (negated or rules.rules)[0]
    message = f"the facts and rules from {first.file}:{first.line} on have no answer set"
    return Violation("rule", message, file=first.file, line=first.line)
