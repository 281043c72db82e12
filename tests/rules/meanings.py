"""What each built-in rule means, written out in Python, and small maps to try that on.

A meaning draws facts for the paths of agents a and b, and says whether the paths obey them.
"""

from collections import Counter
from dataclasses import replace
from itertools import chain, combinations, pairwise, product
from pathlib import Path
from random import Random

from mapfasp import build_instance
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program
from mapfasp.problem.names import asp_term as term
from mapfasp.problem.names import describe
from mapfasp.problem.plan import trimmed
from mapfasp.rules.language.loading import load_rule
from mapfasp.validation.validator import validate_plan

COMPASS = {(0, -1): "north", (1, 0): "east", (0, 1): "south", (-1, 0): "west"}


class World:
    """A map. Its `ways` are the vertices of each edge or corridor, in each direction it has."""

    def __init__(self, instance, ways):
        self.instance, self.ways, graph = instance, ways, instance.graph
        self.vertices = graph.labels(range(graph.size))
        self.has_cells = isinstance(ways[0][0], tuple)

    @staticmethod
    def grid(free):
        graph = Graph.from_grid(free)
        edges = zip(graph.sources, graph.targets, strict=True)
        return World(Instance(graph, ()), [graph.labels(edge) for edge in edges])

    @staticmethod
    def roadmap(edges, undirected=True):
        ways = [
            [u, *(f"{describe(u)}-{describe(v)} {step}/{length}" for step in range(1, length)), v]
            for u, v, length in edges
        ]
        roadmap = {"edges": edges, "undirected": undirected}
        back = [way[::-1] for way in ways] if undirected else []
        return World(build_instance({"roadmap": roadmap, "agents": []}), ways + back)

    def way_of(self, u, v):
        return next(way for way in self.ways if (u, v) in pairwise(way))

    def way_near(self, random, path):
        """Mostly one that the path takes."""
        return random.choice([*(self.way_of(u, v) for u, v, _ in moves(path)), self.ways[0]])

    def places_between(self, u, v):
        return {place for way in self.ways if {way[0], way[-1]} == {u, v} for place in way[1:-1]}


GRID = World.grid([[True] * 4, [True] * 4, [True, True, True, False]])
WORLDS = {
    "grid": GRID,
    "roadmap": World.roadmap([(*ends, 1) for ends in ("pq", "qr", "rp", "rs", "st", "tq")]),
    "corridors": World.roadmap([("p", "q", 3), ("q", "p", 2), ("q", 7, 1), (7, "Room 2", 2)]),
    "one-way corridors": World.roadmap(
        [("p", "q", 3), ("q", "p", 2), ("q", "r", 1), ("r", "q", 1), ("r", "p", 2)], False
    ),
    "corridors of cells": World.roadmap(
        [((0, 0), (3, 0), 3), ((3, 2), (3, 0), 2), ((3, 2), (0, 2), 1), ((0, 0), (0, 2), 1)]
    ),
}


def moves(path):
    return [(u, v, time) for time, (u, v) in enumerate(pairwise(path), 1) if u != v]


def ordered_stops(random, world, instance, a, b):
    stops = [(random.choice(a), random.randint(0, 1)) for _ in range(random.randint(1, 3))]
    facts = "".join(f"stop(a,{2 * i},{term(v)},{d})." for i, (v, d) in enumerate(stops))
    a, time = a + a[-1:] * 9, 0
    for vertex, dwell in stops:
        while a[time : time + dwell + 1] != [vertex] * (dwell + 1) and time < len(a):
            time += 1
        time += dwell
    return facts, time < len(a)


def pickup_and_delivery(random, world, instance, a, b):
    tasks = [random.choices(random.choice((a, b)), k=2) for _ in range(random.randint(1, 2))]
    is_single, most, only_a = random.random() < 0.5, random.randint(1, 2), random.random() < 0.3
    facts = "".join(f"task({j},{term(p)},{term(d)})." for j, (p, d) in enumerate(tasks))
    facts += f"task_limit(b,{most})." + "single_load(a)." * is_single + "may_serve(a,0)." * only_a

    def visits(path, stops):
        return not stops or (stops[0] in path and visits(path[path.index(stops[0]) :], stops[1:]))

    def serve(servers):
        mine, theirs = ([x for x, s in zip(tasks, servers, strict=True) if s == y] for y in "ab")
        in_turn = any(visits(a, [*chain(*order)]) for order in (mine, mine[::-1]))
        delivered = all(visits(a, x) for x in mine) and all(visits(b, x) for x in theirs)
        allowed = len(theirs) <= most and (servers[0] == "a" or not only_a)
        return delivered and allowed and (in_turn or not is_single)

    return facts, any(map(serve, product("ab", repeat=len(tasks))))


def turning(random, world, instance, a, b):
    way, steps = random.choice(list(COMPASS)), random.choice((1, 1, 2))
    facts, last, legal = f"heading(a,{COMPASS[way]}). turn_time(a,{steps}; b,0).", 0, True
    for u, v, time in moves(a):
        (x, y), *_, (i, j) = world.way_of(u, v)
        ahead = (i > x) - (i < x), (j > y) - (j < y)
        quarters = 1 - (way[0] * ahead[0] + way[1] * ahead[1])
        legal &= time - last - 1 >= quarters * steps
        way, last = ahead, time
    return facts, legal


def slow_agents(random, world, instance, a, b):
    pace, times = random.randint(1, 3), [0, *(time for _, _, time in moves(a))]
    return f"pace(a,{pace}).", all(later - time >= pace for time, later in pairwise(times))


def batteries(random, world, instance, a, b):
    full, first, rate, charger = *(random.randint(1, 3) for _ in range(3)), random.choice(a)
    level = lowest = min(full, first)
    for u, v in pairwise(a):
        level = level - 1 if u != v else min(full, level + rate * (v == charger))
        lowest = min(lowest, level)
    return f"battery(a,{full}). charge(a,{first}). charger({term(charger)},{rate}).", lowest >= 0


def trains(random, world, instance, a, b):
    cars, legal = random.randint(1, 2), True
    for time in range(max(len(a), len(b))):
        left = moves(a[: time + 1])[-cars:]
        if time >= len(a):
            left = [move for move in left if time - move[2] < cars]
        taken = Counter([u for u, _, _ in left] + a[time:][:1] + b[time:][:1])
        legal &= all(count <= _holds(instance, vertex) for vertex, count in taken.items())
    return f"train(a,{cars}).", legal


def large_agents(random, world, instance, a, b):
    sizes = [random.choice([(1, 2), (2, 1)]), random.choice([(1, 1), (1, 1), (1, 2)])]
    parts = [
        (owner, [(x + dx, y + dy) for x, y in path])
        for owner, (path, (width, height)) in enumerate(zip((a, b), sizes, strict=True))
        for dx in range(width)
        for dy in range(height)
    ]
    legal = all(cell in world.vertices for _, path in parts for cell in path)
    for (owner, one), (other, two) in combinations(parts, 2):
        meet = instance.default_capacity == 1 and any(map(tuple.__eq__, one, two))
        swap = any((v, u, time) in moves(two) for u, v, time in moves(one))
        legal &= owner == other or not (meet or swap)
    named = zip("ab", sizes, strict=True)
    return "".join(f"size({n},{w},{h})." for n, (w, h) in named if w * h > 1), legal


def traffic_lights(random, world, instance, a, b):
    period, (source, *_, target) = random.randint(1, 2), world.way_near(random, b)
    crossing = world.way_near(random, a)[-1] if world.has_cells else None
    facts, legal = f"red({term(source)},{term(target)},3,{period},2).", True
    for u, v, time in moves(a) + moves(b):
        first, *_, last = world.way_of(u, v)
        if v == last == crossing:
            legal &= (first[1] == last[1]) == (time // period % 2 == 0)
        if (first, last, v) == (source, target, target):
            legal &= time % 3 < period
    return facts + (f"light({term(crossing)},{period})." if crossing else ""), legal


def precedence(random, world, instance, a, b):
    first, then = random.choice([*a, world.vertices[0]]), random.choice([*b, world.vertices[1]])
    legal = then not in b or first in a[: b.index(then)]
    return f"before(a,{term(first)},b,{term(then)}).", legal


def _zone(random, world, a):
    (u, *_, v), vertex = world.way_near(random, a), random.choice(world.vertices)
    facts = f"zone(z,{term(vertex)}). zone_corridor(z,{term(v)},{term(u)})."
    return facts, {vertex} | world.places_between(u, v)


def _together(a, b):
    return zip(a, b, strict=False)


def barred_zones(random, world, instance, a, b):
    facts, zone = _zone(random, world, b)
    return f"{facts} barred(a,z).", zone.isdisjoint(a)


def zone_limit(random, world, instance, a, b):
    (facts, zone), limit = _zone(random, world, a), random.choice((0, 1, 1))
    crowds = [*_together(a, b), *zip(a + b)]
    legal = all(sum(vertex in zone for vertex in crowd) <= limit for crowd in crowds)
    return f"{facts} zone_limit(z,{limit}).", legal


def closures(random, world, instance, a, b):
    vertex, first = random.choice(a), random.randint(1, 4)
    legal = vertex not in a[first : first + 2] + b[first : first + 2]
    return f"closed({term(vertex)},{first},{first + 1}).", legal


def deadlines(random, world, instance, a, b):
    deadline = random.randint(2, 5)
    return f"deadline(a,{deadline}).", all(time <= deadline for _, _, time in moves(a))


def edge_capacity(random, world, instance, a, b):
    (u, *_, v), most = world.way_near(random, a), random.choice((0, 1, 1, 1))
    places = world.places_between(u, v)
    crossing = Counter(
        time
        for path in (a, b)
        for time, step in enumerate(pairwise(path[:1] + path))
        if set(step) == {u, v} or places.intersection(step)
    )
    return f"edge_capacity({term(u)},{term(v)},{most}).", max(crossing.values(), default=0) <= most


def one_way(random, world, instance, a, b):
    u, *_, v = world.way_near(random, a)[:: random.choice((1, -1))]
    ways = (world.way_of(p, q) for p, q, _ in moves(a) + moves(b))
    return f"one_way({term(u)},{term(v)}).", all((way[0], way[-1]) != (v, u) for way in ways)


def _holds(instance, vertex):
    return instance.capacity[instance.graph.find(vertex)]


def k_robust(random, world, instance, a, b):
    late = random.randint(1, 2)
    pairs = [(u, v) for s, u in enumerate(a) for t, v in enumerate(b) if abs(s - t) <= late]
    meet = any(u == v and _holds(instance, u) < 2 for u, v in pairs)
    swap = any(m[:2] == n[1::-1] and abs(m[2] - n[2]) <= late for m in moves(a) for n in moves(b))
    return f"robustness({late}).", not (meet or swap)


def keep_apart(random, world, instance, a, b):
    return "apart(a,b).", all(u != v for u, v in _together(a, b))


def no_following(random, world, instance, a, b):
    entries = [(v, other[t - 1 : t]) for one, other in ((a, b), (b, a)) for _, v, t in moves(one)]
    return "", all([v] != there or _holds(instance, v) > 1 for v, there in entries)


def no_u_turns(random, world, instance, a, b):
    return "", not any((v, u, t + 1) in moves(p) for p in (a, b) for u, v, t in moves(p))


def waypoints(random, world, instance, a, b):
    points = random.choice(a), random.choice([*a, *world.vertices])
    return "".join(f"waypoint(a,{term(point)})." for point in points), set(points) <= set(a)


def weighted_agents(random, world, instance, a, b):
    weight = random.randint(1, 2)
    loads = (weight + ([vertex] == b[time : time + 1]) for time, vertex in enumerate(a))
    legal = all(load <= _holds(instance, vertex) for load, vertex in zip(loads, a, strict=True))
    return f"weight(a,{weight}).", legal


FOR_FLEETS = [
    *(ordered_stops, turning, slow_agents, batteries),
    *(trains, large_agents, traffic_lights, precedence),
]
MEANINGS = [
    *FOR_FLEETS,
    *(barred_zones, closures, deadlines, edge_capacity, k_robust, keep_apart),
    *(no_following, no_u_turns, one_way, waypoints, weighted_agents, zone_limit),
    pickup_and_delivery,
]


def drawn(meanings, steps, world=GRID, goal_sets=False, at_goal=("stay", "vanish")):
    """Endlessly: an instance with the rules, a plan with no collision, and whether it is legal."""
    random = Random(str(([meaning.__name__ for meaning in meanings], goal_sets, at_goal)))
    graph, rules = world.instance.graph, tuple(load_rule(m.__name__, Path()) for m in meanings)
    while True:
        walks = [[random.randrange(graph.size)] for _ in "ab"]
        for walk in walks * steps:
            walk.append(random.choice([walk[-1], walk[-1], *graph.successors(walk[-1])]))
        others = random.sample(range(graph.size), 2 * goal_sets)
        trips = zip("ab", walks, strict=True)
        instance = replace(
            world.instance,
            agents=tuple(Agent.with_goals(name, w[0], [w[-1], *others]) for name, w in trips),
            default_capacity=random.choice((1, 1, 2)),
            at_goal=random.choice(at_goal),
            objective=random.choice(("sum-of-costs", "makespan")),
        )
        paths = [graph.labels(trimmed(walk)) for walk in walks]
        plan, end = dict(zip("ab", paths, strict=True)), max(map(len, paths))
        if validate_plan(instance, plan).legal:
            present = [path + path[-1:] * (end - len(path)) * instance.parks for path in paths]
            judged = [each(random, world, instance, *present) for each in meanings]
            facts = Program("f", " ".join(facts for facts, _ in judged), "f")
            yield replace(instance, rules=rules, facts=facts), plan, all(ok for _, ok in judged)
