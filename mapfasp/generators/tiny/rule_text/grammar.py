"""Expands the grammars into rules about one instance."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import cycle, pairwise
from random import Random

from mapfasp.generators.tiny.rule_text.language import LANGUAGE
from mapfasp.generators.tiny.rule_text.natural import NATURAL
from mapfasp.generators.tiny.rule_text.scheduling import SCHEDULING
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import Route


class Grammar:
    """In a template, `$WORD$` is one of that word's templates, drawn anew each time.

    `$A$`, `$V$`, `$E$` and `$T$` are an agent, a vertex, the ends of an edge, and a time. Mostly
    they are those of `plan`, so that a rule bears on it. `$V1$` is drawn once for the whole
    template, and `@` keeps the predicates of one rule apart from another's.
    """

    def __init__(self, random: Random, instance: Instance, plan: Sequence[Route]) -> None:
        graph = instance.graph
        terms = [asp_term(label) for label in graph.labels(range(graph.size))]
        edges = [*zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)]
        edges += [(u, v) for route in plan for u, v in pairwise(route) if u != v] * 2
        self._random = random
        self._words = NATURAL | LANGUAGE | SCHEDULING
        self._words |= {
            "A": [asp_term(agent.name) for agent in instance.agents],
            "V": terms + [terms[vertex] for route in plan for vertex in route[1:]],
            "E": [f"{terms[u]},{terms[v]}" for u, v in edges] or [f"{terms[0]},{terms[0]}"],
            "T": [str(time) for time in range(1, max(map(len, plan)) + 2)],
        }

    def rules(self, template: str, suffix: str) -> str:
        """Expand a template, such as `$NATURAL$`, into one statement a line. `suffix` is `@`."""
        return re.sub(r"\.( |$)", ".\n", self._expanded(template)).replace("@", suffix)

    def facts(self, rules: str) -> str:
        """Random facts and constants for the predicates that these rules read."""
        agents = self._words["A"]
        templates = {
            "special(": ["special($A$)."],
            "load(": [f"load({agent},$WEIGHT$)." for agent in agents],
            "has(": [f"has({a},{item})." for a, item in zip(agents, cycle(("badge", "escort")))],
            "limit": ["#const limit = $N$."],
        }
        read = (lines for word, lines in templates.items() if word in rules)
        return "".join(f"{self._expanded(line)}\n" for lines in read for line in lines)

    def _expanded(self, template: str) -> str:
        kept: dict[str, str] = {}

        def drawn(found: re.Match[str]) -> str:
            word = found[1]
            if word in self._words:
                return self._expanded(self._random.choice(self._words[word]))
            return kept.setdefault(word, self._expanded(f"${word[:-1]}$"))

        return re.sub(r"\$([^$]+)\$", drawn, template)
