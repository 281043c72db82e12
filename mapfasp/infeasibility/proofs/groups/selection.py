"""Which groups are searched, and for how long."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.groups.search import GroupSearch
from mapfasp.infeasibility.proofs.proof import Proof, proved
from mapfasp.infeasibility.violations import shortest_path_violations
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.compiler.confirmation import Confirmation
from mapfasp.search.rule_check import RuleCheck

_LARGEST_GROUP = 12
_LARGEST_SUBSET = 4
_STEPS_FOR_A_GROUP = 5000
_STEPS_FOR_A_VERTEX = 10

# Each group first gets this part of the budget, so that a hard one does not hide an easy one.
_FIRST_SHARES = 20


def group_proof(
    analysis: RuleAnalysis, among: Sequence[int], budget: Budget, check: RuleCheck
) -> Proof | None:
    """A proof that some group `among` these agents has no plan under the rules.

    Raises `AnalysisRefuted` if the `check` finds that a search has rejected too much.
    """
    first_share, undecided = budget.left // _FIRST_SHARES, []
    hopeful: list[set[int]] = []
    for group in _groups(analysis, among):
        if not budget.spend(
            _STEPS_FOR_A_GROUP + _STEPS_FOR_A_VERTEX * analysis.instance.graph.size
        ):
            return None
        if any(each.issuperset(group) for each in hopeful):
            continue
        outcome = _search(analysis, check, group, budget, first_share)
        if isinstance(outcome, Proof):
            return outcome
        if outcome is None:
            if isinstance(
                coarse := _search(analysis, check, group, budget, first_share, outline=True), Proof
            ):
                return coarse
            undecided.append(group)
        elif len(group) == len(among):
            return None
        else:
            hopeful.append(set(group))
        if budget.left < first_share * _FIRST_SHARES // 2 and undecided:
            break
    undecided.sort(key=len)
    for group in undecided:
        share = budget.left if group is undecided[-1] else budget.left * 2 // 3
        if share > first_share and isinstance(
            outcome := _search(analysis, check, group, budget, share), Proof
        ):
            return outcome
    return None


def _search(
    analysis: RuleAnalysis,
    check: RuleCheck,
    group: Sequence[int],
    budget: Budget,
    steps: int,
    outline: bool = False,
) -> Proof | bool | None:
    """A proof, True if the group can arrive, or None if `steps` do not settle that."""
    own, outcome = Budget(steps), None
    with suppress(Declined):
        search = GroupSearch(analysis, group, own, outline)
        outcome = search.run()
        for constraint, samples in () if outcome or outline else search.rejected().items():
            clingo = Confirmation(analysis.instance, analysis.rules, [constraint])
            check.rejections(clingo, samples, "the search for a proof saw it broken")
    budget.spend(steps - own.left)
    return proved(analysis.instance, "states", group, search.rules) if outcome is False else outcome


def _groups(analysis: RuleAnalysis, among: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """The groups to search: all if they are few, those whose shortest paths conflict, any few."""
    are_few = len(among) <= _LARGEST_GROUP
    found: dict[tuple[int, ...], None] = {}
    if are_few:
        yield tuple(among)
    if len(among) > 2:
        index = {analysis.instance.agents[agent].name: agent for agent in among}
        for violation in sorted(
            shortest_path_violations(analysis), key=lambda x: (x.kind != "rule", len(x.agents))
        ):
            found[tuple(sorted(index[name] for name in violation.agents if name in index))] = None
        found |= dict.fromkeys(_joined(list(found)))
    for size in range(1, _LARGEST_SUBSET + 1) if are_few else ():
        found |= dict.fromkeys(combinations(among, size))
    yield from (x for x in found if 0 < len(x) <= _LARGEST_GROUP and len(x) < len(among))


def _joined(groups: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """The unions of groups that overlap, from the smallest."""
    unions: list[set[int]] = []
    for group in groups:
        touching = [union for union in unions if not union.isdisjoint(group)]
        unions = [union for union in unions if union not in touching]
        unions.append(set(group).union(*touching))
    return [tuple(sorted(union)) for union in sorted(unions, key=len)]
