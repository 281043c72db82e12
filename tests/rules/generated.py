"""Seeded tiny instances with rules that are put together at random, literal by literal."""

import dataclasses
import itertools
import random

from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from tests.rules.helpers import judged, ruled

_AGENTS = {"a": "a", "B 2": '"B 2"', "7": "7"}

# Each is about an agent A and a time T. Words in capitals between $ signs are drawn anew.
_LITERALS = [
    "at(A,$V$,T)",
    "at(A,$V$,T-1)",
    "at($A$,$V$,T+1)",
    "at(A,($V$;$V$),T)",
    "at(A,$V$,T..T+1)",
    "at(A,$V$,_)",
    "move(A,_,_,T)",
    "move(A,_,$V$,T)",
    "move($A$,_,_,T)",
    "move(A,$V$,_,T+1)",
    "time(T+$N$)",
    "time($N$+2)",
    "parked(A,T)",
    "waits(A,T)",
    "helper(A,T)",
    "helper($A$,T-1)",
    "#count{ B : move(B,_,_,T) } $OP$ $N$",
    "#count{ S : at(A,$V$,S) } $OP$ $N$",
    "#count{ S : time(S), not move(A,_,_,S) } $OP$ $N$",
    "$N$ $OP$ #count{ V : at(A,V,S), S <= T }",
    "$N$ { at(B,V,T) : goal(B,V) }",
    "1 <= #count{ B : waits(B,T); x : helper(A,T) } <= $N$",
    "#sum{ W,B : move(B,_,_,T), load(B,W) } $OP$ $N$",
    "#sum{ W,B,S : at(B,$V$,S), load(B,W); $W$,x : helper(A,T) } $OP$ $N$",
    "#sum+{ W,B : parked(B,T), load(B,W) } $OP$ $N$",
    "#sum{ S : move(A,_,_,S) } $OP$ $N$+$N$",
    "#min{ S : at(A,$V$,S) } $OP$ T",
    "#max{ S : move(A,_,_,S) } $OP$ $N$+1",
]
_UNNEGATED = [
    "K = #count{ U,V : move(A,U,V,_) }; K $OP$ $N$",
    "at(B,$V$,T) : agent(B), B != A",
    "helper(B,T) : move(B,_,_,T)",
    "A = $A$",
    "T = $N$",
    "T > $N$",
]
_HELPERS = [
    "helper(A,T) :- $DEFINITION$.",
    "helper(A,T) :- $DEFINITION$. helper(A,T) :- $DEFINITION$.",
    "helper(A,T) :- $DEFINITION$. helper(A,T+1) :- helper(A,T), time(T+1).",
    "helper(A,T) :- $DEFINITION$. helper(A,T) :- helper(B,T), at(B,U,T), edge(U,V), at(A,V,T).",
    "helper(A,T) :- $DEFINITION$. -helper(A,T) :- move(A,_,$V$,T).",
    "1 { pick(A) : agent(A) } 1. helper(A,T) :- pick(A), $DEFINITION$.",
]
_UNSTRATIFIED_HELPERS = [
    "helper(A,T) :- $DEFINITION$. "
    "helper(A,T) :- move(A,_,_,T), #count{ B,S : helper(B,S), S = T-1..T+1 } >= 2.",
    "{ helper(A,T) } :- $DEFINITION$.",
    "1 { helper(A,T) : time(T), T > 0; other(A) } 1 :- agent(A).",
    "helper(A,T); other(A,T) :- $DEFINITION$. :- other(A,T), $DEFINITION$.",
    "helper(A,T) :- $DEFINITION$; not other(A,T). other(A,T) :- at(A,_,T), not helper(A,T).",
]
_CONSTRAINTS = [
    ":- $BODY$; $L$.",
    ":- $BODY$; T = $N$.",
    ":- $BODY$; helper(A,T).",
    ":- helper(A,T), move(A,_,_,T), T <= $N$.",
    "not helper(A,T) :- $BODY$.",
    "fine(A) :- agent(A), not bad(A). bad(A) :- $BODY$; $L$. :- agent(A), not fine(A).",
    ":- move(A,_,V,T), at(B,V,T-$N$), A != B.",
    ":- at(_,V,T), capacity(V,C), #count{ A : at(A,V,T-1..T) } $OP$ C+1.",
]
_REQUIREMENTS = [
    ":- $BODY$; not helper(A,T).",
    "odd :- $BODY$; $L$; not odd.",
    "seen :- $BODY$. :- not seen.",
    ":- agent(A), not helper(A,_).",
]
_COMMON = """
parked(A,T) :- goal(A,V), at(A,V,T).
waits(A,T) :- at(A,V,T), at(A,V,T-1).
"""


@dataclasses.dataclass
class Case:
    """`plans` has the cheapest collision-free plans, all up to the cost `ceiling`, in order."""

    instance: Instance
    plans: list
    ceiling: int

    @property
    def text(self):
        return "\n".join(program.text for program in self.instance.programs)

    def optimum(self):
        """The least cost that the validator accepts, if there is one up to the ceiling."""
        verdicts = (judged(self.instance, routes) for routes in self.plans)
        return next((verdict.cost for verdict in verdicts if verdict.legal), None)


def random_case(seed, most_plans=60):
    """Rules are drawn a few times over, until they forbid the cheapest plan but not all."""
    rng = random.Random(seed)
    instance, least = _solvable_instance(rng)
    plans, ceiling = [], least - 1
    while ceiling < least + 4:
        more = list(itertools.islice(PlanLister(instance).plans(ceiling + 1), most_plans))
        if plans and len(plans) + len(more) >= most_plans:
            break
        plans, ceiling = [*plans, *PlanLister(instance).plans(ceiling + 1)], ceiling + 1
    for _ in range(10):
        case = Case(_with_rules(rng, instance, forbidding=seed % 2 == 0), plans, ceiling)
        dear = (judged(case.instance, routes).legal for routes in rng.choices(plans, k=3))
        if not judged(case.instance, plans[0]).legal and any(dear):
            break
    return case


def _solvable_instance(rng):
    while True:
        size = rng.randint(3, 5)
        edges = [(v, rng.randrange(v)) for v in range(1, size)]
        edges += [(v, u) for u, v in edges] + [rng.sample(range(size), 2) for _ in range(2)]
        names = list(_AGENTS)[: rng.choice([1, 2, 2, 2, 3])]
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


def _with_rules(rng, instance, forbidding):
    agents = [_AGENTS[agent.name] for agent in instance.agents]

    def literal():
        if rng.random() < 0.2:
            return rng.choice(_UNNEGATED)
        signs = [""] if forbidding else ["", "", "", "not ", "not ", "not not "]
        return rng.choice(signs) + rng.choice(_LITERALS)

    def body():
        scope = rng.choice(["at(A,_,T)", "move(A,_,_,T)", "agent(A); time(T)", "agent(A); T=0..2"])
        return f"{scope}; {literal()}"

    draws = {
        "A": lambda: rng.choice(agents),
        "V": lambda: rng.randrange(instance.graph.size),
        "N": lambda: rng.randint(1, 3),
        "W": lambda: rng.choice([1, 2, 3] if forbidding else [-2, -1, 0, 1, 2, 3]),
        "OP": lambda: rng.choice([">", ">="] if forbidding else [">", ">=", "<", "<=", "=", "!="]),
        "L": literal,
        "BODY": body,
    }

    def expand(template):
        pieces = template.split("$")
        return "".join(expand(str(draws[p]())) if n % 2 else p for n, p in enumerate(pieces))

    def definition():
        """A helper that counts itself could make a head cycle, which only clingo takes."""
        return next(text for text in iter(lambda: expand(body()), None) if "helper" not in text)

    draws["DEFINITION"] = definition
    helper = expand(rng.choice(_HELPERS + ([] if forbidding else _UNSTRATIFIED_HELPERS)))
    templates = _CONSTRAINTS + ([] if forbidding else _REQUIREMENTS)
    constraints = [expand(rng.choice(templates)) for _ in range(rng.choice([1, 1, 2]))]
    facts = " ".join(expand(f"load({agent},$W$).") for agent in agents)
    return ruled(_COMMON + helper, "\n".join(constraints), facts=facts, instance=instance)
