"""Builds an automaton for each agent from the constraints that are about one agent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mapfasp.rules.analysis.automata.automaton import Automaton, automaton_of
from mapfasp.rules.analysis.automata.backwards import guessed
from mapfasp.rules.analysis.automata.counters import capped
from mapfasp.rules.analysis.automata.demand import narrowed
from mapfasp.rules.analysis.automata.exploration import Transitions, explore
from mapfasp.rules.analysis.automata.letters import alphabets
from mapfasp.rules.analysis.automata.monitor import Monitor
from mapfasp.rules.analysis.automata.owners import Owners
from mapfasp.rules.analysis.automata.stepwise import Stepwise, stepwise
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Fluent, Rule, find
from mapfasp.rules.analysis.obstacles import LESS_MEMORY, Declined, blaming
from mapfasp.rules.analysis.steps import StepTable
from mapfasp.rules.analysis.symmetry import representatives
from mapfasp.rules.analysis.timetables import consulted
from mapfasp.rules.analysis.translation import check_times

# In atoms that are given to clingo. On a small map the slower ways are quick too.
_LEAST_BUDGET = 15_000
_BUDGET_FOR_A_VERTEX = 700
_LARGEST_BUDGET = 600_000


def monitor_of(facts: Facts, rules: Sequence[Rule], of_one_agent: bool = True) -> Monitor:
    """The monitor of constraints and their helpers. It is declined unless its memory is finite."""
    owners = Owners(rules) if of_one_agent else None
    rules = list(map(owners.owned, rules)) if owners else rules
    rules = [replace(rule, body=consulted(facts, rule.body)) for rule in map(check_times, rules)]
    read = {fluent.predicate for rule in rules for fluent in find(Fluent, rule.body)}
    rules = [x for x in rules if x.head is None or x.head.predicate in read]
    rules = narrowed(facts, capped(facts, rules))
    found = Stepwise()
    for rule in guessed(facts, list(map(owners.implicit, rules)) if owners else rules, found):
        with blaming(rule.statement):
            found.extend(stepwise(facts, rule))
    return Monitor(facts, found)


def automata_of(facts: Facts, steps: StepTable, monitor: Monitor) -> list[Automaton | None]:
    """An automaton for each agent, or None for one that the constraints leave free."""
    instance = facts.instance
    first = representatives(facts, monitor.uses)
    agents = sorted(set(first))
    kinds = {
        agent: Transitions(facts.agents[agent], alphabet, set())
        for agent, alphabet in zip(agents, alphabets(facts, steps, monitor, agents), strict=True)
    }
    for kind, agent in zip(map(kinds.__getitem__, first), instance.agents, strict=True):
        kind.first_letters.add(int(kind.alphabet.letter_of[steps.first_start + agent.start]))
    budget = min(_LEAST_BUDGET + _BUDGET_FOR_A_VERTEX * instance.graph.size, _LARGEST_BUDGET)
    # Each pair of letters that can follow each other takes a case of at least four atoms.
    pairs = sum(len(each) for kind in kinds.values() for each in kind.alphabet.followers)
    if 4 * pairs > budget:
        raise Declined("remembers whole vertices, and the map is large", LESS_MEMORY)
    facts.put_off_if_large(pairs)
    explore(monitor, list(kinds.values()), not instance.parks, budget)
    automata = {agent: automaton_of(kind) for agent, kind in kinds.items()}
    return [automata[agent] for agent in first]
