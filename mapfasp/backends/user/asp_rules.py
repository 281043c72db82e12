"""An instance's rules, made to bind an encoding that knows nothing of them.

Their predicates get a prefix, since `time`, `move` or `edge` may mean something else there.
"""

from __future__ import annotations

from clingo import ast

from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.rules.language.overflow import OVERFLOW
from mapfasp.rules.language.syntax import statements

_PREFIX = "_rule_"

# The plan as rules read it, from the encoding's at/3. An agent is busy until its last arrival.
_PLAN = """
_plan_busy(A,0) :- _rule_agent(A).
_plan_busy(A,T+1) :- at(A,V,T), not _rule_goal(A,V).
_plan_busy(A,T) :- _rule_goal(A,U), at(A,U,T-1), _rule_edge(U,V), _rule_goal(A,V), at(A,V,T).
_plan_busy(A,T-1) :- _plan_busy(A,T), T > 0.
_rule_time(0).
_rule_time(T) :- _plan_busy(_,T).
_rule_at(A,V,T) :- at(A,V,T), _plan_busy(A,T).
_rule_move(A,U,V,T) :- _rule_at(A,U,T-1), _rule_edge(U,V), _rule_at(A,V,T).
"""
_PARKED = """
_plan_end(A,V) :- _rule_goal(A,V), at(A,V,T), _plan_busy(A,T), not _plan_busy(A,T+1).
_rule_at(A,V,T) :- _plan_end(A,V), _rule_time(T), not _plan_busy(A,T).
"""


def rule_statements(instance: Instance) -> list[ast.AST]:
    found: list[ast.AST] = []
    facts = "".join(_PREFIX + line for line in fact_lines(instance))
    ast.parse_string(facts + _PLAN + (_PARKED if instance.parks else ""), found.append)
    return found + [_Prefixer()(statement) for statement in statements(instance)]


class _Prefixer(ast.Transformer):
    def visit_SymbolicAtom(self, atom: ast.AST) -> ast.AST:
        return atom.update(symbol=_prefixed(atom.symbol))


def _prefixed(term: ast.AST) -> ast.AST:
    if term.ast_type == ast.ASTType.UnaryOperation:
        return term.update(argument=_prefixed(term.argument))
    if term.ast_type == ast.ASTType.Pool:
        return term.update(arguments=[_prefixed(argument) for argument in term.arguments])
    return term if term.name == OVERFLOW else term.update(name=_PREFIX + term.name)
