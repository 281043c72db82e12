"""Choosing the files of models/rounds/ that a round needs, and loading them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from clingo import ast

from mapfasp.relaxation.rounds.round import Round
from mapfasp.relaxation.rounds.stretches import Stretch
from mapfasp.resources import MODELS


def encoding(round_: Round, stretches: Sequence[Stretch]) -> list[ast.AST]:
    instance = round_.instance
    wanted = {
        "routes": True,
        "capacity": True,
        "parking": instance.parks,
        "no_swaps": not instance.swaps,
        "sum_of_costs": round_.minimise_delays,
        "makespan": not round_.minimise_delays,
        "states": not all(stretch.graph.plain for stretch in stretches),
        "goal_sets": any(stretch.has_choice for stretch in stretches),
        "exact": any(stretch.exact for stretch in stretches),
        "dilemmas": bool(round_.dilemmas),
        "sweep": True,
        "plan": round_.rules is not None,
    }
    return [statement for name, used in wanted.items() if used for statement in _load(name)]


@cache
def _load(name: str) -> list[ast.AST]:
    parsed: list[ast.AST] = []
    ast.parse_string((MODELS / "rounds" / f"{name}.lp").read_text(encoding="utf-8"), parsed.append)
    skipped = (ast.ASTType.Comment, ast.ASTType.Defined)
    statements = [statement for statement in parsed if statement.ast_type not in skipped]
    if name != "plan":
        statements = [_Underscore()(statement) for statement in statements]
    return statements


class _Underscore(ast.Transformer):
    """Moves every predicate to a name that rules may not use."""

    def visit_SymbolicAtom(self, atom: ast.AST) -> ast.AST:
        return atom.update(symbol=atom.symbol.update(name=f"_{atom.symbol.name}"))

    def visit_ShowTerm(self, show: ast.AST) -> ast.AST:
        show = show.update(**self.visit_children(show))
        return show.update(term=show.term.update(name=f"_{show.term.name}"))

    def visit_ShowSignature(self, signature: ast.AST) -> ast.AST:
        return signature.update(name=f"_{signature.name}")
