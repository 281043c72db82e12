"""Finds the rule lines, facts and agents that keep raising the bound, where nothing is proved.

The first suspects are those that the shortest paths run into. Then parts of the instance are
solved, and all is dropped without which the bound still rises as far.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mapfasp.errors import InputWarning
from mapfasp.infeasibility.diagnosis.attempt import Attempt
from mapfasp.infeasibility.diagnosis.shrinking import shrunk
from mapfasp.infeasibility.proofs.alone import facts_proof
from mapfasp.infeasibility.subset import Member, Subset
from mapfasp.infeasibility.violations import shortest_path_violations
from mapfasp.problem.result import Blame
from mapfasp.rules.analysis.ways import RuleAnalysis

# Less is an ordinary detour, and more takes too long to prove again for each part.
_LEAST_DELAY, _MOST_DELAY = 8, 16
_MORE_FOR_AN_AGENT = 2


def suspects(analysis: RuleAnalysis, proved_delay: int, attempt: Attempt) -> Iterator[Blame | None]:
    """Ever better guesses at what is to blame. The first is None if there is nothing to go by.

    `proved_delay` is how far the backend's bound has risen. The caller keeps the last guess that a
    limit allows.
    """
    warnings.simplefilter("ignore", InputWarning)  # they would be about text that we have cut
    whole = Subset.of(analysis.instance)
    first = _run_into(analysis, whole)
    yield first.blame() if first.rules else None
    if proved_delay <= _LEAST_DELAY:
        return
    delay = min(proved_delay - 1, _MOST_DELAY + _MORE_FOR_AN_AGENT * len(whole.agents))

    def drop(subset: Subset, items: Sequence[Member | int]) -> Subset | None:
        # An agent takes along what names it, lest another wait for it for ever.
        agents = [item for item in items if isinstance(item, int)]
        smaller = subset.without([*items, *subset.naming(agents)])
        part = smaller.by_itself()
        # Facts that we have made contradictory would raise the bound too.
        return smaller if attempt(part, delay) == "rising" and not facts_proof(part) else None

    subset = whole
    for subset in shrunk(whole, drop):
        # Until rule lines have gone, the first guess may say more.
        if len(subset.rules) <= len(first.rules):
            yield subset.blame()
    if subset is not whole or attempt(whole.whole, delay) == "rising":
        yield subset.blame()


def _run_into(analysis: RuleAnalysis, whole: Subset) -> Subset:
    """The lines that the shortest paths break, or else the state graphs of agents that collide."""
    found = shortest_path_violations(analysis)
    broken = [violation for violation in found if violation.kind == "rule"]
    lines = {(violation.file, violation.line) for violation in broken}
    names = {name for violation in broken or found for name in violation.agents}
    agents = [index for index, agent in enumerate(whole.whole.agents) if agent.name in names]
    if not broken and any(analysis.agent_graphs[agent] is not None for agent in agents):
        shaping = (each.statement for each in analysis.handlings() if each.way == "state graph")
        lines = {(rule.file, rule.line) for rule in shaping}
    rules = tuple(rule for rule in whole.rules if (rule.quote.file, rule.quote.line) in lines)
    return replace(whole, rules=rules, facts=(), agents=tuple(agents))
