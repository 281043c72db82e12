"""The way from constraints about one agent to an automaton for each agent."""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.rules.analysis.automata.automaton import Automaton, automaton_of
from mapfasp.rules.analysis.automata.backwards import guessed
from mapfasp.rules.analysis.automata.demand import narrowed
from mapfasp.rules.analysis.automata.exploration import Transitions, explore
from mapfasp.rules.analysis.automata.letters import alphabets
from mapfasp.rules.analysis.automata.monitor import Monitor
from mapfasp.rules.analysis.automata.stepwise import Stepwise, stepwise
from mapfasp.rules.analysis.likeness import representatives
from mapfasp.rules.analysis.predicates import Predicates
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.steps import StepTable
from mapfasp.rules.analysis.terms import Declined, atoms_in, blaming
from mapfasp.rules.analysis.timetables import Timetables
from mapfasp.rules.language.statement import Statement

# In atoms that are given to clingo. On a small map the slower ways are quick too.
_LEAST_EFFORT = 15_000
_EFFORT_FOR_A_VERTEX = 700
_MOST_EFFORT = 600_000


def monitor_of(static: Static, predicates: Predicates, constraints: Sequence[Statement]) -> Monitor:
    """Raises `Declined` unless each constraint is about one agent, with a finite memory."""
    timetables = Timetables(static, predicates)
    rules = [predicates.rule(constraint) for constraint in constraints]
    rules += predicates.helpers_of(rules)
    owners = predicates.owners(rules)
    timed = []
    for rule in rules:
        with blaming(rule.statement):
            timed.append(timetables.consulted(predicates.timed(rule)))
    found = Stepwise()
    reworded = narrowed(static, guessed(static, timed, owners, found))
    bodies = [*(rule.body for rule in reworded), *(rule.body for rule in found.rules)]
    read = {atom.signature for body in bodies for atom in atoms_in(body)}
    for rule, owner in zip(reworded, owners, strict=True):
        if rule.head is None or rule.head.signature in read:
            with blaming(rule.statement):
                found.extend(stepwise(static, rule, owner))
    return Monitor(static, found, timetables.clocks)


def automata_of(static: Static, steps: StepTable, monitor: Monitor) -> list[Automaton | None]:
    """One for each agent, or None for an agent that the constraints leave free."""
    instance = static.instance
    first = representatives(static, monitor.uses)
    agents = sorted(set(first))
    kinds = {
        agent: Transitions(static.agents[agent], alphabet, set())
        for agent, alphabet in zip(agents, alphabets(static, steps, monitor, agents), strict=True)
    }
    for kind, agent in zip(map(kinds.__getitem__, first), instance.agents, strict=True):
        kind.first_letters.add(int(kind.alphabet.letter_of[steps.first_start + agent.start]))
    effort = min(_LEAST_EFFORT + _EFFORT_FOR_A_VERTEX * instance.graph.size, _MOST_EFFORT)
    # Each pair of letters that can follow each other takes a case of at least four atoms.
    pairs = sum(len(each) for kind in kinds.values() for each in kind.alphabet.followers)
    if 4 * pairs > effort:
        raise Declined("it remembers whole vertices, and the map is large")
    static.afford(pairs)
    explore(monitor, list(kinds.values()), not instance.parks, effort)
    automata = {agent: automaton_of(kind) for agent, kind in kinds.items()}
    return [automata[agent] for agent in first]
