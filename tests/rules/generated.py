"""Seeded tiny instances with the fuzzer's generated rules, and all their cheap plans."""

import dataclasses
import itertools
import random
import re

from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.generators.tiny.rule_text.templated import templated_rules
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.rules.language.syntax import rule_set
from tests.rules.helpers import judged, ruled

_AGENTS = ("a", "B 2", "7")

# Huge weights and disjunctions may be refused, which the fuzzer allows for and these tests do not.
MAY_BE_REFUSED = re.compile(r"\d{9}|; other")


@dataclasses.dataclass
class Case:
    """`plans` has the cheapest collision-free plans, all up to the cost `ceiling`, in order."""

    instance: Instance
    plans: list
    ceiling: int

    @property
    def text(self):
        helpers = [str(helper.tree) for helper in rule_set(self.instance).helpers]
        return "\n".join([program.text for program in self.instance.programs] + helpers)

    def optimum(self):
        """The least cost that the validator accepts, if there is one up to the ceiling."""
        verdicts = (judged(self.instance, routes) for routes in self.plans)
        return next((verdict.cost for verdict in verdicts if verdict.legal), None)


def random_case(seed, most_plans=60):
    rng = random.Random(seed)
    instance, least = _solvable_instance(rng)
    plans, ceiling = [], least - 1
    while ceiling < least + 4:
        more = list(itertools.islice(PlanLister(instance).plans(ceiling + 1), most_plans))
        if plans and len(plans) + len(more) >= most_plans:
            break
        plans, ceiling = [*plans, *PlanLister(instance).plans(ceiling + 1)], ceiling + 1
    texts = iter(lambda: templated_rules(rng, instance, least), None)
    text = next(text for text in texts if not MAY_BE_REFUSED.search(text))
    return Case(ruled(text, instance=instance), plans, ceiling)


def _solvable_instance(rng):
    while True:
        size = rng.randint(3, 5)
        edges = [(v, rng.randrange(v)) for v in range(1, size)]
        edges += [(v, u) for u, v in edges] + [rng.sample(range(size), 2) for _ in range(2)]
        names = _AGENTS[: rng.choice([1, 2, 2, 2, 3])]
        instance = Instance(
            Graph.from_edges(range(size), edges),
            tuple(Agent(name, rng.randrange(size), rng.randrange(size)) for name in names),
            own_capacities={v: 2 for v in range(size) if rng.random() < 0.3},
            objective=rng.choice(["sum-of-costs", "sum-of-costs", "makespan"]),
            swaps=rng.random() < 0.25,
            at_goal=rng.choice(["stay", "stay", "vanish"]),
        )
        routes = None if quick_proof(instance) else JointSearch(instance).run()
        if routes is not None:
            return instance, cost_of(instance, routes)
