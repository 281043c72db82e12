"""The outcomes of the rules' choices, from the one with the least lower bound on.

An agent's *option* is all that its own rules read of an outcome, such as its set of tasks. Its
state graph under that option gives its least cost. clingo then picks the outcome whose options cost
least, as the assignment does in CBS with task assignment.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice, zip_longest
from operator import le
from typing import NamedTuple

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import objective_value
from mapfasp.rules.analysis.choices.options import Option, Options
from mapfasp.rules.analysis.choices.outcomes import Choices, grounded
from mapfasp.rules.analysis.obstacles import LESS_MEMORY, Declined
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.space import SearchSpace

# Of each agent. Each option takes an analysis of the rules.
_MOST_OPTIONS, _MOST_OPTIONS_FOR_A_PLAN = 70, 24
_LARGEST_OPTION = 200
# So many can be tried even if their costs say nothing.
_FEW_OUTCOMES = 32
# A plan needs a good outcome, and no proof that it is the best.
_SEARCH_FOR_A_PLAN = ("--solve-limit=5000", "--opt-strategy=bb,hier")

_CHEAPEST = """
__size(A,N) :- __least(A,_), N = #count{ X : __sees(A,X) }.
__takes(A,K) :- __option(A,K,N,_), __size(A,N), __sees(A,X) : __part(A,K,X).
__cost(A,C) :- __takes(A,K), __option(A,K,_,C).
__cost(A,C) :- __least(A,C), not __takes(A,_).
:- __cost(_,never).
__atoms(N) :- N = #count{ X : __chosen(X) }.
:- __tried(I,N), __atoms(N), __chosen(X) : __had(I,X).
#minimize{ C,A : __cost(A,C) }.
#show. #show chosen(X) : __chosen(X). #show cost(A,C) : __cost(A,C).
"""
_MAKESPAN = "#minimize{ 1@1,T : __cost(_,C), T = 1..C }."
_KNOWN_FIRST = "#minimize{ N*N@2,A : __size(A,N), not __takes(A,_) }."


class Outcome(NamedTuple):
    """No plan of the `instance` costs less than the `bound`, which follows from the `costs`.

    Those rest on the constraints on these `lines`.
    """

    bound: int
    costs: list[int]
    instance: Instance
    lines: frozenset[tuple[str, int]]

    def mismatches(self, space: SearchSpace) -> list[str]:
        """Messages, if the instance's own state graphs, which clingo has checked, allow less."""
        handlings = space.analysis.handlings() if space.analysis else ()
        ways = {way for rule, way, _ in handlings if (rule.file, rule.line) in self.lines}
        if ways - {"state graph"} or all(map(le, self.costs, space.distances.shortest)):
            return []
        cause = "a choice was given too high a cost"
        return [f"{file}:{line}: {cause}" for file, line in sorted(self.lines)]


def cheapest_outcomes(choices: Choices, for_a_plan: bool = False) -> Iterator[Outcome] | None:
    """All that can have a plan, by rising bounds. None if too many would have to be tried.

    Those `for_a_plan` come sooner, but not in that order: options of unknown cost are put last.
    """
    instance, options = choices.instance, Options(choices)
    are_few = len(list(islice(choices.outcomes(), _FEW_OUTCOMES + 1))) <= _FEW_OUTCOMES
    most = _MOST_OPTIONS_FOR_A_PLAN if for_a_plan else _MOST_OPTIONS
    listed = _listed(options, most, smaller_will_do=for_a_plan or are_few)
    known: list[tuple[int, Option, int]] = []
    try:
        known.extend(_costs(instance, options, listed))
    except Declined:
        # If even the smallest options have too much to remember, so has every outcome.
        if not known:
            return None
    tell_apart = len({(agent, cost) for agent, _, cost in known}) > len({x[0] for x in known})
    if not (are_few or tell_apart):
        return None
    lines = [options.program, _CHEAPEST, _KNOWN_FIRST * for_a_plan]
    lines += [_MAKESPAN] * (instance.objective == "makespan")
    lines += (f"__least({a},{_term(x)})." for a, x in enumerate(Distances(instance).shortest))
    for number, (agent, option, cost) in enumerate(known):
        lines.append(f"__option({agent},{number},{len(option)},{_term(cost)}).")
        lines += (f"__part({agent},{number},{atom})." for atom in option)
    return _ranked(choices, options, lines, _SEARCH_FOR_A_PLAN if for_a_plan else ())


def _term(distance: int) -> int | str:
    return distance if distance < UNREACHABLE else "never"


def _listed(options: Options, most: int, smaller_will_do: bool) -> list[list[Option]]:
    """Each agent's options from the smallest. If they are too many, none or those of some sizes."""
    agents = options.agents
    found: list[list[Option]] = [[] for _ in range(agents)]
    sizes = [None, *range(options.largest + 1 if smaller_will_do else 0)]
    for size in sizes if options.largest <= _LARGEST_OPTION else ():
        within = list(islice(options.up_to(size), most * agents + 1))
        if fit := len(within) <= most * agents:
            within.sort(key=lambda each: (len(each[1]), each[1]))
            found = [[x for owner, x in within if owner == agent] for agent in range(agents)]
        if fit == (size is None):
            break
    return found


def _costs(
    instance: Instance, options: Options, listed: list[list[Option]]
) -> Iterator[tuple[int, Option, int]]:
    """Each agent with each of its options whose state graph can be had, and its least cost.

    Raises `Declined` at the first that has too much to remember.
    """
    # The agents' k-th options are analysed together, so that symmetric ones share a state graph.
    for layer in zip_longest(*listed):
        try:
            costs = Distances(instance, options.agent_graphs(layer)).shortest
        except Declined as obstacle:
            # That is slow to find out, and the options only grow from here.
            if obstacle.hint == LESS_MEMORY:
                raise
        else:
            yield from ((a, x, costs[a]) for a, x in enumerate(layer) if x is not None)


def _ranked(
    choices: Choices, options: Options, lines: list[str], flags: Sequence[str]
) -> Iterator[Outcome]:
    for number in count():
        if (best := _optimum("\n".join(lines), len(choices.instance.agents), flags)) is None:
            return
        atoms, costs = best
        bound = objective_value(choices.instance, costs)
        yield Outcome(bound, costs, choices.settled(atoms), options.lines)
        lines += [f"__tried({number},{len(atoms)}).", *(f"__had({number},{x})." for x in atoms)]


def _optimum(program: str, agents: int, flags: Sequence[str]) -> tuple[list[str], list[int]] | None:
    """The atoms of the best outcome, and each agent's cost. None if no outcome is left."""
    symbols, control = None, grounded(program, *flags)
    with control.solve(yield_=True) as models:
        for model in models:
            symbols = model.symbols(shown=True)
    if symbols is None:
        return None
    costs = {x.arguments[0].number: x.arguments[1].number for x in symbols if x.name == "cost"}
    atoms = [str(x.arguments[0]) for x in symbols if x.name == "chosen"]
    return atoms, [costs[agent] for agent in range(agents)]
