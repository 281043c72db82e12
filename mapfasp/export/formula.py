"""MDD-SAT's formula for one bound, with what a reader needs to make sense of a model."""

from __future__ import annotations

from collections.abc import Iterator

from mapfasp.backends.paper.cnf import FALSE, Cnf
from mapfasp.backends.paper.collisions import forbid_collisions
from mapfasp.backends.paper.mdd import Reach
from mapfasp.backends.paper.paths import Paths
from mapfasp.backends.paper.rule_clauses import obey_rules
from mapfasp.problem.names import asp_term


class BoundedFormula:
    """A model's plan costs `least_cost`, plus 1 for each true literal in `surcharges`."""

    def __init__(self, cnf: Cnf, reach: Reach, bound: int) -> None:
        self.least_cost = 0
        self.surcharges: list[int] = []
        self._paths = None
        if not reach.admits(bound):
            cnf.add([FALSE])
            return
        self._paths = Paths(cnf, reach, bound)
        forbid_collisions(self._paths)
        obey_rules(self._paths)
        self.least_cost = reach.least_cost
        self.surcharges = self._paths.surcharges()

    def names(self) -> Iterator[tuple[int, str]]:
        """The variables that say where an agent is, each with its atom `at(A,V,T)`."""
        if self._paths is None:
            return
        instance = self._paths.instance
        for agent, path in zip(instance.agents, self._paths.agents, strict=True):
            name, labels = asp_term(agent.name), instance.graph.labels(path.mdd.vertex.tolist())
            nodes = zip(path.nodes.tolist(), labels, path.mdd.time.tolist(), strict=True)
            for variable, label, time in nodes:
                yield variable, f"at({name},{asp_term(label)},{time})"


def heading(reach: Reach, bound: int) -> str:
    instance = reach.instance
    return (
        f"mapfasp: plans with {instance.objective} at most {bound} "
        f"(swaps: {str(instance.swaps).lower()}, at_goal: {instance.at_goal})"
    )
