"""The plain encoding of `sat`: DIMACS CNF for SAT solvers, and WCNF for MaxSAT solvers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from mapfasp.backends.plain.mdd import Reach
from mapfasp.backends.plain.sat.cnf import FALSE, Cnf
from mapfasp.backends.plain.sat.collisions import forbid_collisions
from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.backends.plain.sat.rule_clauses import obey_rules
from mapfasp.problem.names import asp_term


def write_dimacs(reach: Reach, bound: int, heading: str) -> str:
    text = _ClauseText(reach, bound, prefix="")
    header = f"p cnf {text.cnf.variables} {text.cnf.clauses}\n"
    return "".join([f"c {heading}\n", *text.names, header, *text.blocks])


def write_wcnf(reach: Reach, bound: int, heading: str) -> str:
    """In the format without a header, where `h` marks a hard clause."""
    text = _ClauseText(reach, bound, prefix="h ")
    soft = [f"1 {-literal} 0\n" for literal in text.surcharges]
    if reach.admits(bound) and reach.least_cost:
        # Every model pays this, so that the solver's cost is the plan's.
        soft.append(f"{reach.least_cost} {FALSE} 0\n")
    return "".join([f"c {heading}\n", *text.names, *text.blocks, *soft])


class _ClauseText:
    """The clauses of the bounded problem as `blocks` of text, and comments that name variables.

    The plan of a model costs `Reach.least_cost`, plus 1 for each true literal in `surcharges`.
    """

    def __init__(self, reach: Reach, bound: int, prefix: str) -> None:
        self._prefix = prefix
        self.blocks: list[str] = []
        self.names: list[str] = []
        self.surcharges: list[int] = []
        self.cnf = Cnf(self._write)
        if not reach.admits(bound):
            self.cnf.add([FALSE])
            return
        paths = Paths(self.cnf, reach, bound)
        paths.limit_cost()
        forbid_collisions(paths)
        obey_rules(paths)
        self.names, self.surcharges = list(_names(paths)), paths.surcharges()

    def _write(self, clauses: Iterable[Sequence[int]]) -> None:
        lines = (f"{self._prefix}{' '.join(map(str, clause))} 0\n" for clause in clauses)
        self.blocks.append("".join(lines))


def _names(paths: Paths) -> Iterator[str]:
    """A comment with the atom `at(A,V,T)` for each variable that says where an agent is."""
    instance = paths.instance
    for agent, path in zip(instance.agents, paths.agents, strict=True):
        name, labels = asp_term(agent.name), instance.graph.labels(path.mdd.vertex.tolist())
        nodes = zip(path.nodes.tolist(), labels, path.mdd.time.tolist(), strict=True)
        for variable, label, time in nodes:
            yield f"c var {variable} at({name},{asp_term(label)},{time})\n".replace("\r", "\\r")
