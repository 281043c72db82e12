"""Tiny instances for comparing backends and proofs with the exhaustive search."""

import dataclasses
import random

from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program

# Two agents with a vertex to spare and no one-way edges can mend any plan to obey one of these.
MENDABLE_RULES = [
    ":- move(_,_,_,1).",
    ":- time(T), #count { A : move(A,_,_,T) } > 1, T < 3.",
    ":- not time(3).",
    "last(T) :- time(T), not time(T+1). :- last(T), T \\ 2 = 1.",
    ":- not move(b,_,_,2).",
    ":- #count { T : at(a,_,T) } < 4.",
    ":- at(a,V,T), goal(a,V), T > 1, not time(4).",
]


def on_edges(edges, trips, *, one_way=(), **settings):
    """Agents a, b, c... with these (start, goal) trips, on vertices that are their own ids."""
    arcs = [*edges, *((v, u) for u, v in edges), *one_way]
    size = 1 + max(vertex for pair in (*arcs, *trips) for vertex in pair)
    names = [chr(ord("a") + i) if len(trips) <= 26 else f"a{i}" for i in range(len(trips))]
    agents = tuple(Agent(name, *trip) for name, trip in zip(names, trips, strict=True))
    return Instance(Graph.from_edges(range(size), arcs), agents, **settings)


def line(first, last):
    return [(v, v + 1) for v in range(first, last)]


def with_rule(instance, text):
    return dataclasses.replace(instance, rules=(Program("test.lp", text, "test.lp"),))


def random_instance(seed, *, most_vertices=7, most_agents=4, extra_edges=3, one_way=True):
    """A tree with a few more edges, some one-way, and every option of the problem at random."""
    rng = random.Random(seed)
    size = rng.randint(2, most_vertices)
    links = [(v, rng.choice([v - 1, rng.randrange(v)])) for v in range(1, size)]
    links += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, extra_edges))]
    share_one_way, share_wide = rng.choice([0, 0, 0.3]), rng.choice([0, 0.15, 0.5])
    edges, arcs = [], []
    for link in links:
        (arcs if rng.random() < share_one_way and one_way else edges).append(rng.sample(link, 2))
    capacities = {v: rng.choice([2, 2, 3]) for v in range(size) if rng.random() < share_wide}
    places = [v for v in range(size) for _ in range(capacities.get(v, 1))]
    count = rng.randint(2, min(most_agents, len(places)))
    at_goal = rng.choice(["stay", "stay", "vanish"])
    goals = rng.sample(places, count) if at_goal == "stay" else rng.choices(places, k=count)
    return on_edges(
        edges,
        list(zip(rng.sample(places, count), goals, strict=True)),
        one_way=arcs,
        own_capacities=capacities,
        objective=rng.choice(["sum-of-costs", "sum-of-costs", "makespan"]),
        swaps=rng.random() < 0.2,
        at_goal=at_goal,
    )


def optimum(instance):
    """The least cost without the rules, or None if there is no plan."""
    routes = None if quick_proof(instance) else JointSearch(instance).run()
    return None if routes is None else cost_of(instance, routes)


class Recorder:
    """A backend's `progress`."""

    def __init__(self):
        self.bounds, self.figures = [], {}

    def bound(self, lower_bound):
        self.bounds.append(lower_bound)

    def stats(self, **figures):
        self.figures.update(figures)


def with_goal_sets(instance, seed):
    """Most agents get further goals: a few of their own, their team's, or all vertices."""
    rng, size = random.Random(seed), instance.graph.size
    team = rng.sample(range(size), rng.randint(1, min(size, len(instance.agents) + 1)))
    team += [agent.goal for agent in instance.agents] * rng.randint(0, 1)
    all_in_team = rng.random() < 0.25
    agents = []
    for agent in instance.agents:
        own = [agent.goal, *rng.sample(range(size), min(size, rng.randint(1, 2)))]
        goals = team if all_in_team else rng.choice([own, own, team, [agent.goal], range(size)])
        agents.append(Agent.with_goals(agent.name, agent.start, goals))
    return dataclasses.replace(instance, agents=tuple(agents))
