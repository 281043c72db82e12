"""What the rounds have to know of the rules, learnt from the plans that broke them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace

from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.relaxation.horizon import Horizon
from mapfasp.relaxation.rounds.round import Requirements, Round, RoundRules
from mapfasp.rules.compiler.breaches import Breach
from mapfasp.rules.compiler.judge import Case, Judge
from mapfasp.search.usage import Usage

_RADIUS = 3


class GroupRules:
    """Which agents and times the rounds have to show to the rules, and which rules to ground."""

    def __init__(
        self, instance: Instance, judge: Judge, usage: Usage | None, horizon: Horizon
    ) -> None:
        self._judge, self._usage, self._horizon = judge, usage, horizon
        self._everybody = frozenset(range(len(instance.agents)))
        self._watched: dict[int, range] = {}
        self._repeats: Counter[frozenset[int]] = Counter()
        # The cases that plans have broken, and the agents that are exact for each.
        self._cases: dict[Case, frozenset[int]] = {}

    @property
    def bound_agents(self) -> set[int]:
        """The agents that must keep their rounds' routes, since a bypass ignores their rules."""
        return set(self._watched).union(*self._cases.values())

    def culprits(
        self, routes: list[Route], thorough: bool, is_settled: Callable[[Collection[int]], bool]
    ) -> list[Collection[int]]:
        """For each rule that the routes break, the agents to plan together.

        An empty collection means that no plan can obey that rule.
        """
        found = self._judge.findings(routes, thorough)
        parties: list[Collection[int]] = [self._watch(each, routes) for each in found.breaches]
        self._repeats.update(set(map(frozenset, parties)))
        for case in found.cases:
            if max(map(len, routes)) - 1 > self._horizon.use():
                self._horizon.reach()
            agents = self._cases.get(case)
            if agents is None:
                agents = frozenset(self._judge.reads([case])) or self._everybody
            elif is_settled(agents):
                # Their round obeyed the case, so it was wrong about when the plan ends.
                if agents == self._everybody:
                    raise BackendError("the rules forbid a plan that their translation allows")
                agents = self._everybody
            self._cases[case] = agents
            parties.append(agents)
        return parties

    def added_to(self, round_: Round) -> Round:
        """The round, with the rules that bind its members."""
        group = {member.agent for member in round_.members}
        cases = {case: agents for case, agents in self._cases.items() if agents <= group}
        exact = frozenset().union(*cases.values())
        requirements = None
        if cases:
            rules, roots = self._judge.requiring(cases)
            reads, is_open = self._judge.reads(cases), exact != self._everybody
            requirements = Requirements(rules, roots, reads, self._horizon.use(), is_open)
        forbidding = self._judge.forbidding(everything=True)
        members = tuple(
            replace(
                each, watched=self._watched.get(each.agent, range(0)), exact=each.agent in exact
            )
            for each in round_.members
        )
        rules_ = RoundRules(self._horizon.least_makespan, forbidding, self._usage, requirements)
        return replace(round_, members=members, rules=rules_)

    def _watch(self, breach: Breach, routes: list[Route]) -> set[int]:
        """Show the rules its agents' nodes around this breach from now on. Returns those agents."""
        latest = max((time for _, time in breach), default=0)
        if latest > self._horizon.least_makespan and all(
            len(routes[a]) <= latest for a, _ in breach
        ):
            # They are parked by then, and on their goals only because another is still under way.
            breach = {*breach, (max(self._everybody, key=lambda a: len(routes[a])), latest)}
        agents = {agent for agent, _ in breach}
        radius = _RADIUS * 2 ** min(self._repeats[frozenset(agents)], 20)
        for agent, time in breach:
            known = self._watched.get(agent, range(time, time))
            self._watched[agent] = range(
                min(known.start, time - radius), max(known.stop, time + radius + 1)
            )
        return agents
