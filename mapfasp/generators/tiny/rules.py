"""Built-in rules for a random instance, with facts under which a plan usually remains."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

from mapfasp.problem.instance import Instance, Program
from mapfasp.problem.names import asp_term
from mapfasp.rules.language.loading import load_rule
from mapfasp.search.distances import Distances

_FOR_GRIDS = ("large_agents", "turning")


def with_random_rules(random: Random, instance: Instance) -> Instance:
    """The instance with one or two built-in rules, and facts for them."""
    fitting = RULE_FACTS.keys() - (() if instance.graph.free is not None else _FOR_GRIDS)
    names = random.sample(sorted(fitting), random.choice((1, 1, 1, 2)))
    rules = [load_rule(name, Path()) for name in names]
    return _extended(instance, rules, _built_in_facts(random, instance, rules))


def with_facts(
    random: Random, instance: Instance, rules: Sequence[Program], generator: Program | None
) -> Instance | None:
    """The instance with `rules` and random facts for them.

    With a `generator`, the facts are one of its answer sets, and if it has none this gives None.
    """
    added = [rule for rule in rules if rule not in instance.rules]
    if generator is None:
        return _extended(instance, added, _built_in_facts(random, instance, added))
    from mapfasp.generators.tiny.drawn_facts import drawn_facts

    facts = drawn_facts(random, _extended(instance, added, []), generator)
    return None if facts is None else _extended(instance, added, facts)


def _built_in_facts(random: Random, instance: Instance, rules: Sequence[Program]) -> list[str]:
    makers = [RULE_FACTS[rule.name] for rule in rules if rule.name in RULE_FACTS]
    return [fact for make in makers for fact in make(_Facts(random, instance))]


def _extended(instance: Instance, rules: Sequence[Program], facts: Sequence[str]) -> Instance:
    text = (instance.facts.text if instance.facts else "") + "".join(f"{f}.\n" for f in facts)
    program = Program("facts", text, "<facts>") if text else None
    return replace(instance, rules=(*instance.rules, *rules), facts=program)


class _Facts:
    """Facts about places on or near the agents' shortest paths, where a rule has an effect."""

    def __init__(self, random: Random, instance: Instance) -> None:
        self._random, self._instance = random, instance
        self._distances = Distances(instance)

    def nothing(self) -> list[str]:
        return []

    def barred_zone(self) -> list[str]:
        agent = self._agent()
        vertex = self._en_route(agent, slack=0)
        return [f"barred({self._name(agent)},no_go)", f"zone(no_go,{vertex})"]

    def closure(self) -> list[str]:
        spans = self._distances.spans(self._agent(), 0)
        index = self._random.randrange(len(spans.states))
        first = max(1, int(spans.first[index]))
        last = first + self._random.randint(0, 2)
        return [f"closed({self._term(int(spans.states[index]))},{first},{last})"]

    def deadline(self) -> list[str]:
        agent = self._agent()
        latest = self._distances.shortest[agent] + self._random.randint(0, 3)
        return [f"deadline({self._name(agent)},{latest})"]

    def edge_capacities(self) -> list[str]:
        return [f"edge_capacity({u},{v},1)" for u, v in self._edges(0.5)]

    def robustness(self) -> list[str]:
        return [f"robustness({self._random.choice((1, 1, 2))})"]

    def apart(self) -> list[str]:
        return [f"apart({self._name(self._agent())},{self._name(self._agent())})"]

    def lane(self) -> list[str]:
        return [f"one_way({u},{v})" for u, v in self._edges(0)]

    def waypoint(self) -> list[str]:
        agent = self._agent()
        return [f"waypoint({self._name(agent)},{self._en_route(agent, slack=2)})"]

    def weight(self) -> list[str]:
        """A weight of 2 goes only to an agent whose shortest paths have room for it."""
        for agent in range(len(self._instance.agents)):
            if self._instance.capacity[self._distances.spans(agent, 0).states].min() > 1:
                return [f"weight({self._name(agent)},2)"]
        return [f"weight({self._name(self._agent())},1)"]

    def zone_limit(self) -> list[str]:
        size, agents = self._instance.graph.size, self._instance.agents
        zone = self._random.sample(range(size), min(size, 3))
        ending = sum(set(agent.goals) <= set(zone) for agent in agents)
        limit = max(1, sum(agent.start in zone for agent in agents), ending)
        return [f"zone_limit(hall,{limit})", *(f"zone(hall,{self._term(v)})" for v in zone)]

    def battery(self) -> list[str]:
        """The agent has to charge on its start before it sets out."""
        agent = self._agent()
        name, needed = self._name(agent), self._distances.shortest[agent]
        charger = f"charger({self._term(self._instance.agents[agent].start)},2)"
        return [f"battery({name},{needed + 4})", f"charge({name},{max(0, needed - 1)})", charger]

    def size(self) -> list[str]:
        """Only an agent that fits on its start and on its first goal is large."""
        graph, agents = self._instance.graph, self._instance.agents
        for index, agent in enumerate(agents):
            taken = {end for other in agents if other != agent for end in (other.start, other.goal)}
            # Cells are numbered row by row.
            beside = [(end, end + 1) for end in (agent.start, agent.goal)]
            if all(v in graph.successors(u) and v not in taken for u, v in beside):
                return [f"size({self._name(index)},2,1)"]
        return [f"size({self._name(self._agent())},1,1)"]

    def stops(self) -> list[str]:
        agent = self._agent()
        return [
            f"stop({self._name(agent)},{n},{self._en_route(agent, slack=2)},{self._few() - 1})"
            for n in range(self._few())
        ]

    def tasks(self) -> list[str]:
        ends = [[self._en_route(self._agent(), slack=2) for _ in "PD"] for _ in range(self._few())]
        facts = [f"task({number},{pickup},{end})" for number, (pickup, end) in enumerate(ends)]
        return [*facts, f"single_load({self._name(self._agent())})"]

    def precedence(self) -> list[str]:
        agents = self._agent(), self._agent()
        first, second = (f"{self._name(a)},{self._en_route(a, slack=0)}" for a in agents)
        return [f"before({first},{second})"]

    def pace(self) -> list[str]:
        return [f"pace({self._name(self._agent())},2)"]

    def red_lights(self) -> list[str]:
        return [f"red({u},{v},3,1,{self._few()})" for u, v in self._edges(0.3)]

    def train(self) -> list[str]:
        return [f"train({self._name(self._agent())},1)"]

    def heading(self) -> list[str]:
        way = self._random.choice(("north", "east", "south", "west"))
        return [f"heading({self._name(self._agent())},{way})"]

    def _few(self) -> int:
        return self._random.randint(1, 2)

    def _agent(self) -> int:
        return self._random.randrange(len(self._instance.agents))

    def _en_route(self, agent: int, slack: int) -> str:
        """A vertex other than the agent's start and goals, if possible within its slack."""
        own = self._instance.agents[agent]
        near = set(self._distances.spans(agent, slack).states.tolist())
        others = set(range(self._instance.graph.size)) - {own.start, *own.goals}
        return self._term(self._random.choice(sorted(near & others or others or near)))

    def _edges(self, share: float) -> list[tuple[str, str]]:
        """That share of the edges, but at least one."""
        graph = self._instance.graph
        edges = list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
        chosen = self._random.sample(edges, min(len(edges), max(1, int(share * len(edges)))))
        return [(self._term(u), self._term(v)) for u, v in chosen]

    def _name(self, agent: int) -> str:
        return asp_term(self._instance.agents[agent].name)

    def _term(self, vertex: int) -> str:
        return asp_term(self._instance.graph.label(vertex))


RULE_FACTS: dict[str, Callable[[_Facts], list[str]]] = {
    "barred_zones": _Facts.barred_zone,
    "batteries": _Facts.battery,
    "closures": _Facts.closure,
    "deadlines": _Facts.deadline,
    "edge_capacity": _Facts.edge_capacities,
    "k_robust": _Facts.robustness,
    "keep_apart": _Facts.apart,
    "large_agents": _Facts.size,
    "no_following": _Facts.nothing,
    "no_u_turns": _Facts.nothing,
    "one_way": _Facts.lane,
    "ordered_stops": _Facts.stops,
    "pickup_and_delivery": _Facts.tasks,
    "precedence": _Facts.precedence,
    "slow_agents": _Facts.pace,
    "traffic_lights": _Facts.red_lights,
    "trains": _Facts.train,
    "turning": _Facts.heading,
    "waypoints": _Facts.waypoint,
    "weighted_agents": _Facts.weight,
    "zone_limit": _Facts.zone_limit,
}
