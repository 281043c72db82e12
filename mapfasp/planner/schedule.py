"""A plan in the making: agents are taken out of it and put back on other paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapfasp.planner.safe_intervals import (
    ANY_MOVES,
    LATEST,
    MOST_LABELS,
    NO_PATH,
    find_path,
    new_search,
)
from mapfasp.planner.terrain import Terrain
from mapfasp.planner.timetable import UNPLACED, enter_path, has_room, new_timetable, routes_of
from mapfasp.planner.ways import Ways
from mapfasp.problem.plan import Route
from mapfasp.system.native import integers, run


class Ban(NamedTuple):
    """See `safe_intervals`."""

    vertex: int
    since: int
    until: int
    source: int


class Limits(NamedTuple):
    """See `find_path`. A search that is `alone` ignores the other agents."""

    deadline: int = LATEST
    patience: int = MOST_LABELS
    most_moves: int = ANY_MOVES
    alone: bool = False


class Schedule:
    def __init__(self, terrain: Terrain, ways: Ways, routes: Sequence[Route], seed: int) -> None:
        self.shortest = integers(len(routes))
        self.steer(terrain, ways)
        self.search = new_search(ways, seed)
        self.bans: list[list[Ban]] = [[] for _ in routes]
        self.most_bans = 0
        self.load(routes)

    @property
    def work(self) -> int:
        """A measure of the time spent on searches that does not depend on the clock."""
        return int(self.search.work[0])

    def steer(self, terrain: Terrain, ways: Ways) -> None:
        """From now on, search towards these goals. The map and the states have to be the same."""
        self.terrain, self.ways = terrain, ways
        self.shortest[:] = ways.to_go[ways.bases + ways.starts]
        self.fewest_moves = ways.moves_to_go[ways.bases + ways.starts]

    def load(self, routes: Sequence[Route]) -> None:
        """Replace all paths. An agent with an empty one is not placed."""
        longest = max(*map(len, routes), int(self.shortest.max()))
        horizon = min(longest + longest // 2 + 8, max(longest, LATEST))
        self.table = new_timetable(self.terrain, routes, horizon, 2 * self.most_bans)

    def routes(self) -> list[Route]:
        return routes_of(self.table)

    def route(self, agent: int) -> Route:
        route: Route = self.table.paths[agent, : self.table.costs[agent] + 1].tolist()
        return route

    def set_bans(self, agent: int, bans: list[Ban]) -> None:
        """What the agent's searches keep clear of from now on."""
        offsets, rows = self.search.ban_offsets, self.search.bans
        own = np.array(bans, dtype=np.int64).reshape(-1, 4)
        rows = np.concatenate([rows[: offsets[agent]], own, rows[offsets[agent + 1] :]])
        offsets[agent + 1 :] += len(bans) - len(self.bans[agent])
        self.search, self.bans[agent] = self.search._replace(bans=rows), bans
        self.most_bans = max(self.most_bans, len(bans))

    def make_room(self) -> None:
        if not has_room(self.table, self.most_bans):
            self.load(self.routes())

    def remove(self, agent: int) -> Route:
        route = self.route(agent)
        run(enter_path, self.terrain, self.table, agent, -1)
        self.table.costs[agent] = UNPLACED
        return route

    def add(self, agent: int, route: Route) -> None:
        if len(route) > self.table.paths.shape[1]:
            routes = self.routes()
            routes[agent] = route
            self.load(routes)
            return
        self.make_room()
        self.table.paths[agent, : len(route)] = route
        self.table.costs[agent] = len(route) - 1
        run(enter_path, self.terrain, self.table, agent, 1)

    def rivals(self, agent: int, route: Route) -> set[int]:
        """Those with whom this path of an unplaced agent would break a rule that is known here."""
        return set()

    def find(self, agent: int, limits: Limits) -> Route | None:
        """The earliest path of an unplaced agent, or the one with the fewest moves."""
        self.make_room()
        table = new_timetable(self.terrain, [[]], 0, self.most_bans) if limits.alone else self.table
        bounds = min(limits.deadline, LATEST), min(limits.patience, MOST_LABELS), limits.most_moves
        arrival = run(find_path, self.terrain, self.ways, table, self.search, agent, *bounds)
        return None if arrival == NO_PATH else self.search.path[: arrival + 1].tolist()
