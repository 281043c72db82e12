"""One route for each agent, and bypasses: detours around conflicts that cost nothing."""

from __future__ import annotations

from collections.abc import Container
from random import Random
from typing import TYPE_CHECKING

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, trimmed
from mapfasp.relaxation.bypass.conflict_set import ConflictSet
from mapfasp.relaxation.bypass.evasion import Evasion
from mapfasp.relaxation.bypass.failures import Failures
from mapfasp.relaxation.bypass.router import Router
from mapfasp.relaxation.bypass.ruled_evasion import AnyConflict as AnyConflict
from mapfasp.relaxation.bypass.ruled_evasion import Pin as Pin
from mapfasp.relaxation.bypass.ruled_evasion import RuledEvasion, rules_for
from mapfasp.search.distances import Distances
from mapfasp.search.occupancy import Occupancy, earliest_first
from mapfasp.search.paths.shortest_paths import Blocks as Blocks
from mapfasp.settings import DEFAULTS, Settings

if TYPE_CHECKING:
    from mapfasp.search.usage import Usage


class Traffic:
    """The current route of each agent, at first a shortest one, and their conflicts.

    Routes follow the state graphs in `distances`. With a `usage`, the conflicts include those of
    patterns. A bypass keeps to the goal on which the route ends, and to the agent's entry in
    `pins`.
    """

    def __init__(
        self,
        instance: Instance,
        distances: Distances,
        seed: int = 0,
        usage: Usage | None = None,
        settings: Settings = DEFAULTS,
    ) -> None:
        self.occupancy = Occupancy(instance)
        self.routes = self.occupancy.routes
        self.usage = usage
        self.pins: dict[int, Pin] = {}
        self.distances = distances.aimed()
        router = Router(self.distances, self.occupancy, settings)
        self._conflicts = ConflictSet(self.occupancy)
        self._failures = Failures(self.occupancy.paths)
        parts = self.occupancy, self._conflicts, router, self._failures
        self._evasion, self._ruled_evasion = Evasion(*parts), RuledEvasion(*parts, usage)
        # Every conflict under a pattern holds at least one of these agents.
        self._suspects = set(range(len(self.routes)))
        # Short routes first: those agents park early, and the others have to go round them.
        random = Random(seed)
        for agent in sorted(self._suspects, key=distances.shortest.__getitem__):
            route = router.shortest(agent, rules_for(agent, usage, None), random.getrandbits(16))
            self._put(agent, route)

    def take(self, agent: int) -> Route:
        """Take the agent's route out, and return it."""
        self._failures.expect_change(agent)
        self._conflicts.touch(agent)
        if self.usage is not None:
            self.usage.remove(agent)
        return self.occupancy.remove(agent)

    def replace(self, agent: int, route: Route) -> None:
        """Give the agent this route, in place of any that it had."""
        self._failures.expect_change(agent)
        self._suspects.add(agent)
        if self.usage is not None:
            self.usage.remove(agent)
        self._put(agent, trimmed(route))

    def obstacles(self, agent: int) -> Blocks:
        """A test of whether a step has a conflict, for an agent that has been taken out."""
        collides, usage = self.occupancy.blocks, self.usage
        if usage is None:
            return collides
        return lambda u, v, time: collides(u, v, time) or usage.blocks(agent, u, v, time)

    def conflicts(self) -> list[AnyConflict]:
        conflicts: list[AnyConflict] = [*earliest_first(self._conflicts.conflicts())]
        if self.usage is not None:
            conflicts += self.usage.conflicts(self._suspects)
            self._suspects = {agent for conflict in conflicts for agent in conflict.agents}
        return conflicts

    def bypass(
        self, movable: Container[int] | None = None, deadline: int | list[int] | None = None
    ) -> list[AnyConflict]:
        """Remove conflicts by detours, and return those that are left. It makes no new one.

        Only the `movable` agents move, or all if that is None. An agent arrives no later than
        before or, if there is one, by the `deadline`: one for all, or one for each agent. An agent
        without a conflict may move too, to make way for another.
        """

        def deadlines(agent: int) -> int | None:
            if movable is not None and agent not in movable:
                return None
            own = deadline[agent] if isinstance(deadline, list) else deadline
            return max(own or 0, len(self.routes[agent]) - 1)

        self._failures.review_changes()
        if self.usage is not None or self.pins:
            conflicts = self.conflicts()
            moved = self._ruled_evasion.sweep(conflicts, deadlines, self.pins)
            if self.usage is not None:
                return self.conflicts() if moved else conflicts
        self._evasion.run(lambda agent: None if agent in self.pins else deadlines(agent))
        return self.conflicts()

    def _put(self, agent: int, route: Route) -> None:
        self.occupancy.add(agent, route)
        self._conflicts.touch(agent)
        if self.usage is not None:
            self.usage.add(agent, route)
