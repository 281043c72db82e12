"""Which statements of the rules may be ground on only a part of a plan, judged from their text.

A predicate is *dynamic* if it depends on at/3 or move/4. Three kinds of statement are used:

- One that has no dynamic atom. It may read time/1, which is never ground in part.
- One that is *monotone*: more dynamic atoms only ever make it derive or forbid more.
- One about *one agent*, which is switched on for an agent whose whole path is there.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from clingo import SymbolType, ast
from clingo.ast import AST, AggregateFunction, ASTType, ComparisonOperator, Sign

from mapfasp.problem.facts import FACT_PREDICATES
from mapfasp.problem.instance import Instance
from mapfasp.rules.language.parsing import descendants
from mapfasp.rules.language.syntax import rule_set

# Holds for an agent whose whole path is there. Users cannot name it, because of the underscore.
WHOLE = "_whole"

_Predicate = tuple[str, int]
_BELOW = (ComparisonOperator.LessThan, ComparisonOperator.LessEqual)
_ABOVE = (ComparisonOperator.GreaterThan, ComparisonOperator.GreaterEqual)


class _Atom(NamedTuple):
    predicate: _Predicate
    arguments: list[AST]


class _Rule:
    def __init__(self, tree: AST) -> None:
        self.tree, self.atoms = tree, list(_atoms([tree.head, *tree.body]))
        self.is_normal = tree.head.ast_type == ASTType.Literal and tree.head.sign == Sign.NoSign
        choices = (x for x in descendants(tree.head) if x.ast_type == ASTType.ConditionalLiteral)
        self.derives = list(_atoms([x.literal for x in choices] or [tree.head]))


class UsableRules:
    """`trees` are to be ground, and `left_out` has the file and line of each other statement.

    `needs_whole` says whether one of the trees reads `WHOLE`.
    """

    def __init__(self, instance: Instance) -> None:
        given = rule_set(instance)
        # The monitors, which refuse a sum that overflows, only derive atoms that nothing reads.
        self.trees = list(given.monitors)
        own = (tree for tree in given.trees if not any(tree is x for x in given.monitors))
        # Constants have been replaced, and no other directive that a rule may use has an effect.
        self._rules = [_Rule(tree) for tree in own if tree.ast_type == ASTType.Rule]
        self.read = {name for rule in self._rules for (name, _), _ in rule.atoms}
        self._dynamic = self._dynamic_predicates()
        agents = self._agents_of_rules()
        self.needs_whole, left_out = False, []
        for rule in self._rules:
            if not self._dynamic_in(rule.atoms) or self._is_monotone(rule):
                self.trees.append(rule.tree)
            elif rule in agents:
                place = rule.tree.location
                whole = ast.SymbolicAtom(ast.Function(place, WHOLE, [agents[rule]], 0))
                body = [*rule.tree.body, ast.Literal(place, Sign.NoSign, whole)]
                self.trees.append(rule.tree.update(body=body))
                self.needs_whole = True
            else:
                line = rule.tree.location.begin.line
                source = next(each for each in reversed(given.sources) if each.offset < line)
                left_out.append(f"{source.program.file}:{source.line(line)}")
        self.left_out = tuple(dict.fromkeys(left_out))

    def _dynamic_predicates(self) -> set[_Predicate]:
        found, count = {("at", 3), ("move", 4)}, 0
        while count < (count := len(found)):
            for rule in self._rules:
                if any(atom.predicate in found for atom in rule.atoms):
                    found.update(atom.predicate for atom in rule.derives)
        return found

    def _dynamic_in(self, atoms: Iterable[_Atom]) -> list[_Atom]:
        return [atom for atom in atoms if atom.predicate in self._dynamic]

    def _is_monotone(self, rule: _Rule) -> bool:
        parts = (part for part in rule.tree.body if self._dynamic_in(_atoms([part])))
        return rule.is_normal and all(self._grows(part, rule) for part in parts)

    def _grows(self, part: AST, rule: _Rule) -> bool:
        """Whether this part of a body stays true when more dynamic atoms are."""
        for node in descendants(part):
            is_negated = node.ast_type == ASTType.Literal and node.sign != Sign.NoSign
            if is_negated and self._dynamic_in(_atoms([node])):
                return False
        if part.ast_type == ASTType.ConditionalLiteral:
            return not self._dynamic_in(_atoms(part.condition))
        if (atom := part.atom).ast_type == ASTType.SymbolicAtom:
            return True
        guards = (atom.left_guard, _BELOW), (atom.right_guard, _ABOVE)
        if any(guard is not None and guard.comparison not in ok for guard, ok in guards):
            return False
        function = getattr(atom, "function", AggregateFunction.Count)
        if function == AggregateFunction.Sum:
            return all(self._weighs_something(each, rule) for each in atom.elements if each.terms)
        return function in (AggregateFunction.Count, AggregateFunction.SumPlus)

    def _weighs_something(self, element: AST, rule: _Rule) -> bool:
        """Whether its weight is not negative: a number, or taken from facts that have only such."""
        weight = element.terms[0]
        if weight.ast_type != ASTType.Variable or weight.name == "_":
            return _is_natural(weight)
        binders = (x for x in (*element.condition, *rule.tree.body) if _is_plain_atom(x))
        heads = [atom for each in self._rules for atom in each.derives]
        return any(
            all(_is_natural(head.arguments[index]) for head in heads if head.predicate == predicate)
            for predicate, arguments in _atoms(binders)
            for index, argument in enumerate(arguments)
            if argument == weight and predicate[0] not in (*FACT_PREDICATES, "at", "move")
        )

    def _agents_of_rules(self) -> dict[_Rule, AST]:
        """The term for the agent of each rule that, with all that it depends on, is about one."""
        # The argument that names the agent. Any guess is safe, because each atom is then tested.
        places, count = {("at", 3): 0, ("move", 4): 0}, 0
        while count < (count := len(places)):
            for rule in self._rules:
                known = [
                    x.arguments[places[x.predicate]] for x in rule.atoms if x.predicate in places
                ]
                for predicate, arguments in rule.derives if known else ():
                    if known[0] in arguments:
                        places.setdefault(predicate, arguments.index(known[0]))
        # What a normal rule derives from no dynamic atom is right for every agent.
        rules = [
            rule
            for rule in self._rules
            if self._dynamic_in(_atoms(rule.tree.body) if rule.is_normal else rule.atoms)
        ]
        while True:
            agents = {rule: self._agent_of(rule, places) for rule in rules}
            spoilt = {x.predicate for rule in rules if agents[rule] is None for x in rule.derives}
            if spoilt.isdisjoint(places):
                return {rule: agent for rule, agent in agents.items() if agent is not None}
            places = {each: place for each, place in places.items() if each not in spoilt}

    def _agent_of(self, rule: _Rule, places: dict[_Predicate, int]) -> AST | None:
        """The constant or global variable that is the agent in all the rule's dynamic atoms."""
        atoms = self._dynamic_in(rule.atoms)
        if any(atom.predicate not in places for atom in atoms):
            return None
        agent, *others = (arguments[places[predicate]] for predicate, arguments in atoms)
        if any(other != agent for other in others):
            return None
        if agent.ast_type == ASTType.SymbolicTerm:
            return agent
        is_named = agent.ast_type == ASTType.Variable and agent.name != "_"
        binders = _atoms(filter(_is_plain_atom, rule.tree.body))
        is_global = any(agent in binder.arguments for binder in binders)
        return agent if is_named and is_global else None


def _atoms(trees: Iterable[AST]) -> Iterator[_Atom]:
    """Those of each alternative of a pool too. A classical negation counts as its predicate."""
    terms = [
        x.symbol for tree in trees for x in descendants(tree) if x.ast_type == ASTType.SymbolicAtom
    ]
    for term in terms:
        if term.ast_type == ASTType.Pool:
            terms += term.arguments
        elif term.ast_type == ASTType.UnaryOperation:
            terms.append(term.argument)
        else:
            yield _Atom((term.name, len(term.arguments)), list(term.arguments))


def _is_plain_atom(part: AST) -> bool:
    """Whether it is one positive atom, with no pool and no classical negation."""
    is_positive = part.ast_type == ASTType.Literal and part.sign == Sign.NoSign
    is_atom = is_positive and part.atom.ast_type == ASTType.SymbolicAtom
    return bool(is_atom and part.atom.symbol.ast_type == ASTType.Function)


def _is_natural(term: AST) -> bool:
    is_number = term.ast_type == ASTType.SymbolicTerm and term.symbol.type == SymbolType.Number
    return bool(is_number and term.symbol.number >= 0)
