"""A subset of an instance's rule lines, facts and agents, and the instance that has only those.

What is left out is blanked in the user's own text, so that the rest keeps its words and its lines.
Definitions always stay: without one a rule would say something else, not less.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from clingo.ast import ASTType

from mapfasp.problem.instance import Instance, Program
from mapfasp.problem.names import asp_term
from mapfasp.problem.result import Blame, Quote
from mapfasp.rules.analysis.dependencies import support, support_of
from mapfasp.rules.analysis.parts import parts_of
from mapfasp.rules.language.parsing import parse
from mapfasp.rules.language.statement import Signature, Statement
from mapfasp.rules.language.syntax import RuleSet, rule_set

_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|[\w\']+')


@dataclass(frozen=True, eq=False)
class Member:
    """A statement that can reject a plan, or one of the `facts`, each of a pool by itself.

    It stands in the bytes `span` of the program with that number.
    """

    quote: Quote
    is_rule: bool
    program: int
    span: tuple[int, int]
    statements: Sequence[Statement]


@dataclass(frozen=True)
class Subset:
    """`members` are all that the `whole` instance has. The other three are those that are kept."""

    whole: Instance
    members: tuple[Member, ...]
    rules: tuple[Member, ...]
    facts: tuple[Member, ...]
    agents: tuple[int, ...]

    @staticmethod
    def of(instance: Instance) -> Subset:
        members = tuple(_members(instance))
        rules = tuple(member for member in members if member.is_rule)
        facts = tuple(member for member in members if not member.is_rule)
        return Subset(instance, members, rules, facts, tuple(range(len(instance.agents))))

    def without(self, items: Collection[Member | int]) -> Subset:
        gone = set(items)
        return replace(
            self,
            rules=tuple(rule for rule in self.rules if rule not in gone),
            facts=tuple(fact for fact in self.facts if fact not in gone),
            agents=tuple(agent for agent in self.agents if agent not in gone),
        )

    def naming(self, agents: Collection[int]) -> list[Member]:
        """The rule lines and facts in which one of these agents occurs, or in whose definitions."""
        names = {asp_term(self.whole.agents[agent].name) for agent in agents}
        rules = rule_set(self.whole)
        found = []
        for member in (*self.rules, *self.facts) if names else ():
            helpers = support_of(rules, member.statements) if member.is_rule else []
            helpers = [x for x in helpers if not _only_states(rules, [x])]
            texts = [str(helper.tree) for helper in helpers]
            if not names.isdisjoint(_WORD.findall(" ".join([member.quote.text, *texts]))):
                found.append(member)
        return found

    def facts_that_may_help(self) -> list[Member]:
        """The facts that are read under `not` or in a condition, such as a charger."""
        rules = rule_set(self.whole)
        readers = [each for rule in self.rules for each in rule.statements]
        readers += support_of(rules, readers)
        doubtful = {a.signature for x in readers for a in x.reads if a not in x.binders}
        doubtful |= {a.signature for x in support(rules, doubtful) for a in x.reads}
        return [
            fact
            for fact in self.facts
            if any(doubtful.intersection(_derived(each)) for each in fact.statements)
        ]

    def with_everybody(self) -> Instance:
        """The instance with all its agents, under only these rule lines and facts."""
        named = [each for rule in self.rules for each in rule.statements]
        needed = set(support_of(rule_set(self.whole), named))
        kept = {*self.rules, *self.facts}
        # A choice can reject a plan, but it stays while it defines what another line reads.
        kept |= {x for x in self.members if x.is_rule and not needed.isdisjoint(x.statements)}
        return self.with_only(kept)

    def with_only(self, kept: Collection[Member]) -> Instance:
        programs = [
            _cut(program, [each for each in self.members if each.program == index], kept)
            for index, program in enumerate(self.whole.programs)
        ]
        facts = None if self.whole.facts is None else programs.pop(0)
        return replace(self.whole, facts=facts, rules=tuple(programs))

    def by_itself(self) -> Instance:
        """The instance with only these agents, rule lines and facts."""
        agents = tuple(self.whole.agents[agent] for agent in self.agents)
        return replace(self.with_everybody(), agents=agents)

    def blame(self, minimal: bool = False) -> Blame:
        return Blame(
            rules=tuple(rule.quote for rule in self.rules),
            facts=tuple(fact.quote for fact in self.facts),
            agents=tuple(self.whole.agents[agent].name for agent in self.agents),
            minimal=minimal,
        )


def _members(instance: Instance) -> Iterator[Member]:
    rules = rule_set(instance)
    roots = {root for part in parts_of(rules) for root in part.roots}
    placed = defaultdict(list)
    for statement in (*rules.facts, *rules.rules):
        if statement not in rules.helpers:
            placed[statement.tree.location.begin].append(statement)
    for index, source in enumerate(rules.sources):
        text = source.program.text.encode()
        starts = list(accumulate((len(line) + 1 for line in text.split(b"\n")), initial=0))
        for tree in (tree for tree in parse(source) if tree.ast_type == ASTType.Rule):
            own = placed[tree.location.begin]
            begin, end = (starts[x.line - source.offset - 1] + x.column - 1 for x in tree.location)
            wordings = [" ".join(map(str.strip, text[begin:end].decode().splitlines()))]
            is_fact = index == 0 and instance.facts is not None and _only_states(rules, own)
            if is_fact and not tree.body and len(own) > 1:
                wordings = list(map(str, tree.unpool()))
            for wording in wordings if is_fact or not roots.isdisjoint(own) else ():
                quote = Quote(source.program.file, source.line(tree.location.begin.line), wording)
                yield Member(quote, not is_fact, index, (begin, end), own)


def _derived(statement: Statement) -> list[Signature]:
    return [atom.signature for atom in statement.derives]


def _only_states(rules: RuleSet, statements: Sequence[Statement]) -> bool:
    return all(
        each.head.plain and each.derives and each.derives[0].signature not in rules.dynamic
        for each in statements
    )


def _cut(program: Program, members: Sequence[Member], kept: Collection[Member]) -> Program:
    by_span = defaultdict(list)
    for member in members:
        by_span[member.span].append(member)
    text, chunks, done = program.text.encode(), [], 0
    for (begin, end), own in sorted(by_span.items()):
        if not all(member in kept for member in own):
            rest = " ".join(member.quote.text for member in own if member in kept)
            chunks += [text[done:begin], rest.encode(), b"\n" * text.count(b"\n", begin, end)]
            done = end
    return replace(program, text=b"".join([*chunks, text[done:]]).decode())
