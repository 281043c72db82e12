"""Refuses a `#sum` that 32 bits may not hold: clingo would wrap it, or its bound, in silence.

Which weights a sum has is known only once it is ground, and differs from one grounding to the
next. So each sum has a monitor: a rule that is ground along with it, and whose head the grounder
keeps only if the weights that may count are too large together. `#min` and `#max` have monitors
too, for the two integers at which they go wrong.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence

from clingo import Control, String, ast, parse_term
from clingo.ast import AST, AggregateFunction, ASTType, BinaryOperator

from mapfasp.errors import InputError
from mapfasp.problem.names import LARGEST_NUMBER
from mapfasp.rules.language.parsing import descendants
from mapfasp.rules.language.statement import Constituent, Statement, variables

OVERFLOW = "_overflow"

_SUMS = (AggregateFunction.Sum, AggregateFunction.SumPlus)
_DIVISIONS = (BinaryOperator.Division, BinaryOperator.Modulo)
_WEIGHT = "__Weight'"

# Weights are halved, rounding up, since the absolute value of the least integer is negative.
_HALF = f"|{_WEIGHT}/2|+|{_WEIGHT}\\2|"
_MOST_HALVES = LARGEST_NUMBER // 2

_CAUSE = (
    "the weights of this #sum, without their signs, can add up to more than "
    f"{LARGEST_NUMBER}, which clingo cannot hold; scale them down"
)

# clingo steps from a weight or a bound of these aggregates to the next integer, which may wrap.
_LEAST, _GREATEST = f"(-{LARGEST_NUMBER}-1)", str(LARGEST_NUMBER)
_EXTREME_WEIGHTS = {AggregateFunction.Min: _LEAST, AggregateFunction.Max: _GREATEST}
_EXTREME_CAUSE = (
    "this #min or #max meets the least or the greatest integer of 32 bits, which clingo gets "
    "wrong; use a smaller number, or #inf or #sup"
)


class SumOverflow(InputError):
    pass


def ground_checked(control: Control) -> None:
    """Ground the base program. Raises `SumOverflow` if one of its monitors says so."""
    try:
        control.ground([("base", [])])
    except RuntimeError as error:
        # The solver may object to a sum before its monitor is ground, and does not say to which.
        # The least integer reaches it as a weight that is still negative once it has been negated.
        about_a_sum = re.search("overflow|Non-negative weight", str(error))
        if about_a_sum and (places := _places(control, 3) or _places(control, 2)):
            others = "".join(f" (or the one at {file}:{line})" for file, line in places[1:])
            raise SumOverflow(_CAUSE + others, *places[0]) from None
        raise
    if places := _places(control, 3):
        raise SumOverflow(_CAUSE, *places[0])
    if places := _places(control, 4):
        raise SumOverflow(_EXTREME_CAUSE, *places[0])


def _places(control: Control, arity: int) -> list[tuple[str, int]]:
    """`_overflow/2` holds for every sum, `/3` for one that is too large, `/4` for an extreme."""
    atoms = (atom.symbol.arguments for atom in control.symbolic_atoms.by_signature(OVERFLOW, arity))
    return sorted({(file.string, line.number) for file, line, *_ in atoms})


def overflows_in_division(rule: AST) -> bool:
    """Whether the rule divides the least integer by -1, which would end clingo's process."""
    if not re.search(r"[/\\]", str(rule)):
        return False
    operands = ((_number(node.left), _number(node.right)) for node in _divisions(rule))
    return (-LARGEST_NUMBER - 1, -1) in operands


def _divisions(tree: AST) -> Iterator[AST]:
    """The divisions and remainders in the tree, each after those in its operands."""
    for node in reversed(list(descendants(tree))):
        if node.ast_type == ASTType.BinaryOperation and node.operator_type in _DIVISIONS:
            yield node


def _number(term: AST) -> int | None:
    """The term's value, if that is one number. `parse_term` would die of a remainder by 0."""
    if any(_parsed_number(division.right) in (0, None) for division in _divisions(term)):
        return None
    return _parsed_number(term)


def _parsed_number(term: AST) -> int | None:
    try:
        return parse_term(str(term), logger=lambda _code, _message: None).number
    except RuntimeError:
        return None


def monitors(rule: Statement) -> Iterator[AST]:
    """The overflow monitors of the rule's aggregates. They add only their own atoms.

    Raises `SumOverflow` where the numbers in the text are enough to tell.
    """
    if not re.search("#(sum|min|max)", str(rule.tree)):
        return
    for part in (rule.head, *rule.body):
        aggregate, function = part.aggregate, getattr(part.aggregate, "function", None)
        if aggregate is not None and function in _SUMS:
            if _written_halves(aggregate) > _MOST_HALVES:
                raise SumOverflow(_CAUSE, rule.file, rule.line)
            text = f"{OVERFLOW}({String(rule.file)},{rule.line})." + _monitor(rule, part, aggregate)
        elif aggregate is not None and function in _EXTREME_WEIGHTS:
            text = "".join(_extreme_monitors(rule, part, aggregate))
        else:
            continue
        trees: list[AST] = []
        # clingo's remarks about the monitor are then placed on the rule's line.
        ast.parse_string("\n" * (rule.tree.location.begin.line - 1) + text, trees.append)
        yield from trees[1:]


def _written_halves(aggregate: AST) -> int:
    weights = {}
    for element in (each for each in aggregate.elements if each.terms):
        weight = _number(element.terms[0]) or 0
        if weight > 0 or aggregate.function == AggregateFunction.Sum:
            weights[tuple(map(str, element.terms))] = weight
    return sum((abs(weight) + 1) // 2 for weight in weights.values())


def _extreme_monitors(rule: Statement, part: Constituent, aggregate: AST) -> Iterator[str]:
    def head(trees: Sequence[AST]) -> str:
        return f"{OVERFLOW}({String(rule.file)},{rule.line},{_values(rule, trees)},0)"

    weight = _EXTREME_WEIGHTS[aggregate.function]
    for element in (each for each in aggregate.elements if each.terms):
        fits = [*map(str, _condition(aggregate, element)), _equals(element.terms[0], weight)]
        body = [
            *map(str, _context(rule, part, head([element]))),
            f"#count{{ 1 : {', '.join(fits)} }} > 0",
        ]
        yield f"{head([element])} :- {'; '.join(body)}."
    plain = [other.tree for other in rule.body if other.plain]
    # A variable that only takes the aggregate's value is no bound, and is unsafe without it.
    for guard in part.guards:
        if (known := _safe_part(head([guard]), plain)) is not None:
            for end in (_LEAST, _GREATEST):
                body = [*map(str, known), _equals(guard.term, end)]
                yield f"{head([guard])} :- {'; '.join(body)}."


def _equals(term: AST, number: str) -> str:
    """With `=`, clingo would solve for the variable in `0-N`, and die dividing by -1."""
    return f"({number},) <= ({term},) <= ({number},)"


def _values(rule: Statement, trees: Iterable[AST]) -> str:
    needed = sorted(set(variables(trees)) & set(rule.global_variables))
    return f"({''.join(f'{name},' for name in needed)})"


def _monitor(rule: Statement, part: Constituent, aggregate: AST) -> str:
    head = f"{OVERFLOW}({String(rule.file)},{rule.line},{_values(rule, aggregate.elements)})"
    halves = "; ".join(_halved(aggregate, each) for each in aggregate.elements if each.terms)
    body = [*map(str, _context(rule, part, head)), f"#sum+{{ {halves} }} > {_MOST_HALVES}"]
    return f"{head} :- {'; '.join(body)}."


def _context(rule: Statement, part: Constituent, head: str) -> list[AST]:
    """The rest of the body, as far as it can be evaluated without this part."""
    others = [other for other in rule.body if other is not part]
    plain = [other.tree for other in others if other.plain]
    assigning = [other.tree for other in others if other.aggregate is not None]
    # Other sums may have wrapped too, so they have a say only if a variable needs them.
    body = _safe_part(head, plain)
    if body is None:
        body = _safe_part(head, plain + assigning) or []
    return body


def _condition(aggregate: AST, element: AST) -> Sequence[AST]:
    if aggregate.ast_type == ASTType.HeadAggregate:
        return [element.condition.literal, *element.condition.condition]
    return list(element.condition)


def _halved(aggregate: AST, element: AST) -> str:
    weight, *rest = element.terms
    condition = _condition(aggregate, element)
    least = -LARGEST_NUMBER - 1 if aggregate.function == AggregateFunction.Sum else 0
    # As tuples, since clingo would take two bounds on a variable for a range to enumerate.
    is_number = f"{_WEIGHT} = {weight}, ({least},) <= ({_WEIGHT},) <= ({LARGEST_NUMBER},)"
    terms = ",".join([_HALF, _WEIGHT, *map(str, rest)])
    return f"{terms} : {', '.join([*map(str, condition), is_number])}"


def _safe_part(head: str, body: Sequence[AST]) -> list[AST] | None:
    """The literals that do not wait for the sum's value. None if the head needs more."""
    kept = list(body)
    while unsafe := _unsafe(f"{head} :- {'; '.join(map(str, kept)) or '#true'}."):
        fewer = [literal for literal in kept if unsafe.isdisjoint(variables([literal]))]
        if len(fewer) == len(kept):
            return None
        kept = fewer
    return kept


def _unsafe(rule: str) -> set[str]:
    messages: list[str] = []
    control = Control(["--warn=none"], logger=lambda _code, message: messages.append(message))
    with contextlib.suppress(RuntimeError):
        control.add(rule)
        control.ground([])
    return set(re.findall(r"note: '(.*)' is unsafe", "\n".join(messages)))
