"""Splits the rules into those that choose from the facts alone, and those that read the plan.

A plan is legal exactly if it is legal under some *outcome* of the choices: an answer set of the
statements that read no plan. With an outcome as facts, the other rules can go the fast ways.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from clingo import Control

from mapfasp.problem.instance import Instance, Program
from mapfasp.rules.analysis.choices.witnesses import with_witnesses
from mapfasp.rules.analysis.dependencies import guessing, opposed
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Atom
from mapfasp.rules.analysis.terms import variable
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.statement import Signature, Statement
from mapfasp.rules.language.syntax import RuleSet, rule_set
from mapfasp.settings import Settings


def choices_of(instance: Instance, settings: Settings) -> Choices | None:
    """None unless a choice from the facts alone has a say in which plans are legal."""
    rules = rule_set(instance)
    if not (settings.enabled and instance.agents) or opposed(rules):
        return None
    guesses = set(guessing(rules.rules))
    static = {x for x in guesses if rules.dynamic.isdisjoint(_predicates(x))}
    # What is guessed together with a helper of the plan cannot be settled beforehand.
    if any(atom.signature not in rules.dynamic for x in guesses - static for atom in x.derives):
        return None
    if static:
        return _split(instance, settings, static)
    if not (texts := with_witnesses(Facts(instance, settings))):
        return None
    reworded = replace(instance, facts=None, rules=tuple(_programs(rules, texts)))
    return choices_of(reworded, settings)


def _split(instance: Instance, settings: Settings, guesses: set[Statement]) -> Choices | None:
    """The choices are the guesses, and the static statements that read or add to what they give."""
    rules = rule_set(instance)
    static = [x for x in (*rules.facts, *rules.rules) if rules.dynamic.isdisjoint(_predicates(x))]
    chosen, choosing = set[Signature](), list[Statement]()
    while len(more := [x for x in static if x in guesses or chosen & _predicates(x)]) > len(
        choosing
    ):
        choosing, chosen = more, {atom.signature for each in more for atom in each.derives}
    others = set(rules.rules).difference(choosing)
    read = chosen.intersection(atom.signature for each in others for atom in each.reads)
    return Choices(instance, settings, choosing, chosen, read) if read else None


def _predicates(statement: Statement) -> set[Signature]:
    return {atom.signature for atom in (*statement.derives, *statement.reads)}


class Choices:
    """`program` makes them, and derives `__chosen(X)` for each atom X of its outcome.

    `predicates` are those that depend on them. `facts` takes those for known, so it can `define`
    with them, but must not be asked.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        statements: Sequence[Statement],
        predicates: set[Signature],
        read: set[Signature],
    ) -> None:
        self.instance, self.settings, self.predicates = instance, settings, predicates
        self.facts = Facts(instance, settings, with_guesses=True)
        self._rest = list(_programs(self.facts.rules, dict.fromkeys(statements, "")))
        self.program = "\n".join(
            [
                self.facts.program_of(statements),
                *(f"__chosen({atom}) :- {atom}." for atom in map(_any_atom, sorted(read))),
            ]
        )

    def outcomes(self) -> Iterator[list[str]]:
        """The atoms of each outcome, in no particular order."""
        return projections(self.program, "__chosen")

    def settled(self, outcome: Sequence[str]) -> Instance:
        """The instance with these atoms in place of the choices. Its rules keep their lines."""
        chosen = Program("chosen", "".join(f"{atom}." for atom in sorted(outcome)), "chosen")
        return replace(self.instance, facts=None, rules=(*self._rest, chosen))


def grounded(program: str, *options: str) -> Control:
    """A clingo that has ground the program. Its atoms and models last only while it is kept."""
    control = Control(["--warn=none", *options])
    control.add(program)
    ground_checked(control)
    return control


def projections(program: str, name: str) -> Iterator[list[str]]:
    """Each set of arguments that the predicate `name/1` has in some answer set, once."""
    control = grounded(f"{program} #show {name}/1. #project {name}/1.", "0", "--project=project")
    with control.solve(yield_=True) as models:
        for model in models:
            yield sorted(str(atom.arguments[0]) for atom in model.symbols(shown=True))


def _any_atom(predicate: Signature) -> Atom:
    return Atom(predicate.name, tuple(variable(f"X{index}") for index in range(predicate.arity)))


def _programs(rules: RuleSet, texts: Mapping[Statement, str]) -> Iterator[Program]:
    """The statements as text, each in its own file and on its own line. `texts` replace some."""
    files: dict[str, dict[int, str]] = defaultdict(lambda: defaultdict(str))
    for each in (*rules.facts, *rules.rules):
        if each not in rules.helpers:
            files[each.file][each.line] += f"{texts.get(each, each.tree)} "
    for file, lines in files.items():
        text = "\n".join(lines.get(line, "") for line in range(min(lines), max(lines) + 1))
        yield Program(file, text, file, min(lines))
