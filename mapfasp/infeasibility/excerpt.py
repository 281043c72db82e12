"""Some of an instance's rule lines, facts and agents, and the instance that has only those.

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
class Piece:
    """A statement that can reject a plan, or one of the `facts`, each of a pool by itself.

    It stands in the bytes `span` of the program with that number.
    """

    quote: Quote
    is_rule: bool
    program: int
    span: tuple[int, int]
    statements: Sequence[Statement]


@dataclass(frozen=True)
class Excerpt:
    whole: Instance
    pieces: tuple[Piece, ...]
    rules: tuple[Piece, ...]
    facts: tuple[Piece, ...]
    agents: tuple[int, ...]

    @staticmethod
    def of(instance: Instance) -> Excerpt:
        pieces = tuple(_pieces(instance))
        rules = tuple(piece for piece in pieces if piece.is_rule)
        facts = tuple(piece for piece in pieces if not piece.is_rule)
        return Excerpt(instance, pieces, rules, facts, tuple(range(len(instance.agents))))

    def without(self, items: Collection[Piece | int]) -> Excerpt:
        gone = set(items)
        return replace(
            self,
            rules=tuple(rule for rule in self.rules if rule not in gone),
            facts=tuple(fact for fact in self.facts if fact not in gone),
            agents=tuple(agent for agent in self.agents if agent not in gone),
        )

    def naming(self, agents: Collection[int]) -> list[Piece]:
        """The rule lines and facts in which one of these agents occurs, or in whose definitions."""
        names = {asp_term(self.whole.agents[agent].name) for agent in agents}
        rules = rule_set(self.whole)
        found = []
        for piece in (*self.rules, *self.facts) if names else ():
            helpers = support_of(rules, piece.statements) if piece.is_rule else []
            helpers = [x for x in helpers if not _only_states(rules, [x])]
            texts = [str(helper.tree) for helper in helpers]
            if not names.isdisjoint(_WORD.findall(" ".join([piece.quote.text, *texts]))):
                found.append(piece)
        return found

    def facts_that_may_help(self) -> list[Piece]:
        """Those that count under `not` or in a condition, such as a charger."""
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
        """The instance under these rule lines and facts."""
        named = [each for rule in self.rules for each in rule.statements]
        needed = set(support_of(rule_set(self.whole), named))
        kept = {*self.rules, *self.facts}
        # A choice can reject a plan, but it stays while it defines what another line reads.
        kept |= {x for x in self.pieces if x.is_rule and not needed.isdisjoint(x.statements)}
        return self.with_only(kept)

    def with_only(self, kept: Collection[Piece]) -> Instance:
        programs = [
            _cut(program, [each for each in self.pieces if each.program == index], kept)
            for index, program in enumerate(self.whole.programs)
        ]
        facts = None if self.whole.facts is None else programs.pop(0)
        return replace(self.whole, facts=facts, rules=tuple(programs))

    def by_itself(self) -> Instance:
        """The same, and with these agents alone."""
        agents = tuple(self.whole.agents[agent] for agent in self.agents)
        return replace(self.with_everybody(), agents=agents)

    def blame(self, minimal: bool = False) -> Blame:
        return Blame(
            rules=tuple(rule.quote for rule in self.rules),
            facts=tuple(fact.quote for fact in self.facts),
            agents=tuple(self.whole.agents[agent].name for agent in self.agents),
            minimal=minimal,
        )


def _pieces(instance: Instance) -> Iterator[Piece]:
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
                yield Piece(quote, not is_fact, index, (begin, end), own)


def _derived(statement: Statement) -> list[Signature]:
    return [atom.signature for atom in statement.derives]


def _only_states(rules: RuleSet, statements: Sequence[Statement]) -> bool:
    return all(
        each.head.plain and each.derives and each.derives[0].signature not in rules.dynamic
        for each in statements
    )


def _cut(program: Program, pieces: Sequence[Piece], kept: Collection[Piece]) -> Program:
    by_span = defaultdict(list)
    for piece in pieces:
        by_span[piece.span].append(piece)
    text, chunks, done = program.text.encode(), [], 0
    for (begin, end), own in sorted(by_span.items()):
        if not all(piece in kept for piece in own):
            rest = " ".join(piece.quote.text for piece in own if piece in kept)
            chunks += [text[done:begin], rest.encode(), b"\n" * text.count(b"\n", begin, end)]
            done = end
    return replace(program, text=b"".join([*chunks, text[done:]]).decode())
