"""The plain encoding of `clingo`, as a program that needs no other file."""

from __future__ import annotations

from mapfasp.backends.plain.clingo.program import encoding, nodes_within
from mapfasp.backends.plain.mdd import Reach
from mapfasp.problem.facts import fact_lines
from mapfasp.rules.language.syntax import statements


def write_clingo(reach: Reach, bound: int, heading: str) -> str:
    instance = reach.instance
    if not reach.admits(bound):
        return f"% {heading}\n% The distances alone rule out every plan.\n:- #true.\n"
    lines = [f"% {heading}", "", encoding(instance, nodes_within(reach, bound))]
    if instance.objective == "sum-of-costs":
        lines += ["% The bound.", f":- #count {{ A,T : _under_way(A,T), T > 0 }} > {bound}.", ""]
    lines += ["% The instance.", *fact_lines(instance)]
    if instance.programs:
        lines += ["", "% The extra facts and the rules.", *map(str, statements(instance))]
    return "\n".join(lines) + "\n"
