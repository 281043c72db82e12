"""The built-in rules for fleets, against their meanings written out in Python.

Each function draws facts for a plan, and says whether the plan obeys them.
"""

from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path
from random import Random

import pytest

from mapfasp import load_instance
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program
from mapfasp.problem.names import asp_term as term
from mapfasp.problem.plan import objective_value, trimmed
from mapfasp.rules.language.loading import load_rule
from mapfasp.validation.validator import validate_plan
from tests.formats.samples import GRID, saved
from tests.rules.helpers import BACKENDS, optimum_up_to

YARD = Graph.from_grid([[True] * 4, [True] * 4, [True, True, True, False]])
CELLS = YARD.labels(range(YARD.size))
COMPASS = {(0, -1): "north", (1, 0): "east", (0, 1): "south", (-1, 0): "west"}


def moves(path):
    return [(u, v, time) for time, (u, v) in enumerate(pairwise(path), 1) if u != v]


def ordered_stops(random, instance, a, b):
    stops = [(random.choice(a), random.randint(0, 1)) for _ in range(random.randint(1, 3))]
    facts = "".join(f"stop(a,{2 * i},{term(v)},{d})." for i, (v, d) in enumerate(stops))
    a, time = a + a[-1:] * 9, 0
    for vertex, dwell in stops:
        while a[time : time + dwell + 1] != [vertex] * (dwell + 1) and time < len(a):
            time += 1
        time += dwell
    return facts, time < len(a)


def turning(random, instance, a, b):
    way, steps = random.choice(list(COMPASS)), random.choice((1, 1, 2))
    facts, last, legal = f"heading(a,{COMPASS[way]}). turn_time(a,{steps}; b,0).", 0, True
    for (x, y), (i, j), time in moves(a):
        quarters = 1 - (way[0] * (i - x) + way[1] * (j - y))
        legal &= time - last - 1 >= quarters * steps
        way, last = (i - x, j - y), time
    return facts, legal


def slow_agents(random, instance, a, b):
    pace, times = random.randint(1, 3), [0, *(time for _, _, time in moves(a))]
    return f"pace(a,{pace}).", all(later - time >= pace for time, later in pairwise(times))


def batteries(random, instance, a, b):
    full, first, rate, charger = *(random.randint(1, 3) for _ in range(3)), random.choice(a)
    level = lowest = min(full, first)
    for u, v in pairwise(a):
        level = level - 1 if u != v else min(full, level + rate * (v == charger))
        lowest = min(lowest, level)
    return f"battery(a,{full}). charge(a,{first}). charger({term(charger)},{rate}).", lowest >= 0


def trains(random, instance, a, b):
    cars, legal = random.randint(1, 2), True
    for time in range(max(len(a), len(b))):
        left = moves(a[: time + 1])[-cars:]
        if time >= len(a):
            left = [move for move in left if time - move[2] < cars]
        taken = Counter([u for u, _, _ in left] + a[time:][:1] + b[time:][:1])
        legal &= max(taken.values()) <= instance.default_capacity
    return f"train(a,{cars}).", legal


def large_agents(random, instance, a, b):
    sizes = [random.choice([(1, 2), (2, 1)]), random.choice([(1, 1), (1, 1), (1, 2)])]
    parts = [
        (owner, [(x + dx, y + dy) for x, y in path])
        for owner, (path, (width, height)) in enumerate(zip((a, b), sizes, strict=True))
        for dx in range(width)
        for dy in range(height)
    ]
    legal = all(cell in CELLS for _, path in parts for cell in path)
    for (owner, one), (other, two) in combinations(parts, 2):
        meet = instance.default_capacity == 1 and any(map(tuple.__eq__, one, two))
        swap = any((v, u, time) in moves(two) for u, v, time in moves(one))
        legal &= owner == other or not (meet or swap)
    named = zip("ab", sizes, strict=True)
    return "".join(f"size({n},{w},{h})." for n, (w, h) in named if w * h > 1), legal


def traffic_lights(random, instance, a, b):
    crossing, period, source, target = random.choice(a), random.randint(1, 2), b[0], b[:2][-1]
    legal = all(
        (v != crossing or (u[1] == v[1]) == (time // period % 2 == 0))
        and ((u, v) != (source, target) or time % 3 == period - 1 or time % 3 == 0)
        for u, v, time in moves(a) + moves(b)
    )
    return (
        f"light({term(crossing)},{period}). red({term(source)},{term(target)},3,{period},2).",
        legal,
    )


def precedence(random, instance, a, b):
    first, then = random.choice([*a, CELLS[0]]), random.choice([*b, CELLS[1]])
    legal = then not in b or first in a[: b.index(then)]
    return f"before(a,{term(first)},b,{term(then)}).", legal


MEANINGS = [
    ordered_stops,
    turning,
    slow_agents,
    batteries,
    trains,
    large_agents,
    traffic_lights,
    precedence,
]


def drawn(meanings, steps):
    """Endlessly: an instance with the rules, a plan with no collision, and whether it is legal."""
    random = Random("".join(meaning.__name__ for meaning in meanings))
    while True:
        walks = [[random.randrange(YARD.size)] for _ in "ab"]
        for walk in walks * steps:
            walk.append(random.choice([walk[-1], walk[-1], *YARD.successors(walk[-1])]))
        instance = Instance(
            YARD,
            tuple(Agent(name, w[0], w[-1]) for name, w in zip("ab", walks, strict=True)),
            default_capacity=random.choice((1, 1, 2)),
            at_goal=random.choice(("stay", "vanish")),
            objective=random.choice(("sum-of-costs", "makespan")),
        )
        paths = [YARD.labels(trimmed(walk)) for walk in walks]
        plan, end = dict(zip("ab", paths, strict=True)), max(map(len, paths))
        if validate_plan(instance, plan).legal:
            present = [path + path[-1:] * (end - len(path)) * instance.parks for path in paths]
            facts, legal = zip(
                *(each(random, instance, *present) for each in meanings), strict=True
            )
            rules = tuple(load_rule(meaning.__name__, Path()) for meaning in meanings)
            facts = Program("f", " ".join(facts), "f")
            yield replace(instance, rules=rules, facts=facts), plan, all(legal)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("meaning", MEANINGS)
def test_the_rule_allows_just_the_plans_that_it_should(meaning):
    verdicts = []
    for _, (instance, plan, legal) in zip(range(50), drawn([meaning], 5), strict=False):
        assert validate_plan(instance, plan).legal == legal, (instance.facts.text, plan)
        verdicts.append(legal)
    assert 3 <= sum(verdicts) <= 47


@pytest.mark.parametrize(
    ("meanings", "goal_sets", "count"),
    [([one], goal_sets, 3) for one in MEANINGS for goal_sets in (False, True)]
    + [(pair, False, 1) for pair in combinations(MEANINGS, 2)],
    ids=lambda x: "+".join(each.__name__ for each in x) if isinstance(x, list | tuple) else x,
)
def test_every_backend_agrees_with_exhaustive_search(meanings, goal_sets, count):
    solvable = (
        (instance, plan)
        for instance, plan, legal in drawn(meanings, 3)
        if legal and sum(map(len, plan.values())) > 4
    )
    for seed, (instance, plan) in zip(range(count), solvable, strict=False):
        if goal_sets:
            extra = Random(seed).sample(range(YARD.size), 2)
            agents = (Agent.with_goals(a.name, a.start, [a.goal, *extra]) for a in instance.agents)
            instance = replace(instance, agents=tuple(agents))
        cost = objective_value(instance, [len(path) - 1 for path in plan.values()])
        optima = {optimum_up_to(cost, instance, backend) for backend in BACKENDS}
        assert len(optima) == 1 and None not in optima, (instance.facts.text, plan)


@pytest.mark.parametrize(
    ("rule", "facts"), [("turning", ""), ("large_agents", "size(a,2,2).")], ids=["turning", "large"]
)
def test_a_rule_for_grids_is_not_silent_on_a_roadmap(rule, facts):
    instance = Instance(Graph.from_edges("uv", [(0, 1)]), (Agent("a", 0, 1),))
    instance = replace(instance, rules=(load_rule(rule, Path()),), facts=Program("f", facts, "f"))
    assert not validate_plan(instance, {"a": ["u", "v"]}).legal


@pytest.mark.parametrize(("name", "own"), [("turning", True), ("no_following", False)])
def test_a_file_named_like_a_later_built_in_rule_keeps_its_meaning(
    tmp_path, monkeypatch, name, own
):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, name, ":- at(a0,(2,1),_).\n")
    instance = load_instance(saved(tmp_path, "bay.yaml", f"{GRID}rules: [{name}]\n"))
    assert (instance.rules[0].text == ":- at(a0,(2,1),_).\n") == own
    assert (":- at(a0" in INSTANCE_WRITERS["yaml"](instance)) == own
