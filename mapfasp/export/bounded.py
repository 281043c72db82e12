"""Writes "is there a plan of at most this cost?" in the format of a solver."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance

if TYPE_CHECKING:
    from mapfasp.backends.plain.mdd import Reach

BOUNDED_FORMATS = ("clingo", "dimacs", "wcnf", "cpsat")

# Triples of agent, vertex and time. Each takes about a kilobyte of clauses.
MOST_NODES = 2_000_000


def export_bounded(instance: Instance, format: str, bound: int | None) -> str | bytes:
    """The problem of finding a plan that costs at most `bound`: by default, the optimum."""
    from mapfasp.backends.plain.mdd import Reach

    if format not in BOUNDED_FORMATS:
        raise InputError(f"a bounded format is one of {', '.join(BOUNDED_FORMATS)}, not '{format}'")
    if bound is None:
        bound = _optimum(instance)
    if not 0 <= bound < 2**30:
        raise InputError(f"a bound on the cost is between 0 and {2**30 - 1}, not {bound}")
    reach = Reach(instance)
    _check_size(reach, bound)
    heading = (
        f"mapfasp: plans with {instance.objective} at most {bound} "
        f"(swaps: {str(instance.swaps).lower()}, at_goal: {instance.at_goal})"
    )
    return _writer(format)(reach, bound, heading)


def _writer(format: str) -> Callable[[Reach, int, str], str]:
    """The function that writes this format. It is imported late, since solvers load slowly."""
    if format == "clingo":
        from mapfasp.export.asp import write_clingo

        return write_clingo
    if format == "cpsat":
        from mapfasp.export.cpsat import write_cpsat

        return write_cpsat
    from mapfasp.export.dimacs import write_dimacs, write_wcnf

    return write_dimacs if format == "dimacs" else write_wcnf


def _optimum(instance: Instance) -> int:
    from mapfasp.solving.solve import solve

    result = solve(instance, assist="proofs")
    if result.status != "optimal" or result.cost is None:
        raise InputError(
            f"there is no optimum to take as the bound, so give one: the solve ended "
            f"'{result.status}' ({result.reason})"
        )
    return result.cost


def _check_size(reach: Reach, bound: int) -> None:
    nodes = 0
    for agent in range(len(reach.shortest)):
        _, spans = reach.spans(agent, reach.latest_arrival(agent, bound))
        nodes += int(spans.lengths.sum())
        if nodes > MOST_NODES:
            raise InputError(
                f"with the bound {bound}, the agents have more than {MOST_NODES:,} places in space "
                "and time, which is the limit of an export: lower the bound or take fewer agents"
            )
