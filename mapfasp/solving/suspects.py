"""Finds the rule lines, facts and agents that keep raising the bound, where nothing is proved.

The first suspects are those that the shortest paths run into. Then parts of the instance are
solved, and all is dropped without which the bound still rises as far.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mapfasp.errors import InputWarning
from mapfasp.infeasibility.alone import facts_proof
from mapfasp.infeasibility.excerpt import Excerpt, Piece
from mapfasp.infeasibility.narrowing import narrowed
from mapfasp.infeasibility.troubles import troubles
from mapfasp.problem.result import Blame
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.solving.attempts import attempt

# Less is an ordinary detour, and more takes too long to prove again for each part.
_LEAST_DELAY, _MOST_DELAY = 8, 16
_MORE_FOR_AN_AGENT = 2


def suspects(analysis: RuleAnalysis, proved_delay: int) -> Iterator[Blame | None]:
    """Ever better guesses, of which the first may be none. A limit may come at any time."""
    warnings.simplefilter("ignore", InputWarning)  # they would be about text that we have cut
    whole = Excerpt.of(analysis.instance)
    first = _run_into(analysis, whole)
    yield first.blame() if first.rules else None
    if proved_delay <= _LEAST_DELAY:
        return
    delay = min(proved_delay - 1, _MOST_DELAY + _MORE_FOR_AN_AGENT * len(whole.agents))

    def drop(excerpt: Excerpt, items: Sequence[Piece | int]) -> Excerpt | None:
        # An agent takes along what names it, lest another wait for it for ever.
        agents = [item for item in items if isinstance(item, int)]
        smaller = excerpt.without([*items, *excerpt.naming(agents)])
        part = smaller.by_itself()
        # Facts that we have made contradictory would raise the bound too.
        return smaller if attempt(part, delay) == "rising" and not facts_proof(part) else None

    excerpt = whole
    for excerpt in narrowed(whole, drop):
        # Until rule lines have gone, the first guess may say more.
        if len(excerpt.rules) <= len(first.rules):
            yield excerpt.blame()
    if excerpt is not whole or attempt(whole.whole, delay) == "rising":
        yield excerpt.blame()


def _run_into(analysis: RuleAnalysis, whole: Excerpt) -> Excerpt:
    """The lines that the shortest paths break, or else the state graphs of agents that collide."""
    found = troubles(analysis)
    broken = [trouble for trouble in found if trouble.kind == "rule"]
    lines = {(trouble.file, trouble.line) for trouble in broken}
    names = {name for trouble in broken or found for name in trouble.agents}
    agents = [index for index, agent in enumerate(whole.whole.agents) if agent.name in names]
    if not broken and any(analysis.journeys[agent] is not None for agent in agents):
        shaping = (each.statement for each in analysis.handlings() if each.way == "state graph")
        lines = {(rule.file, rule.line) for rule in shaping}
    rules = tuple(rule for rule in whole.rules if (rule.quote.file, rule.quote.line) in lines)
    return replace(whole, rules=rules, facts=(), agents=tuple(agents))
