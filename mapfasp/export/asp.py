"""A clingo program that needs no other file."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from mapfasp.backends.paper.mdd import Reach
from mapfasp.export.formula import heading
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.names import asp_term

_ENCODING = Path(__file__).with_name("bounded.lp")


def write_clingo(reach: Reach, bound: int) -> str:
    instance = reach.instance
    lines = [f"% {heading(reach, bound)}", "", _ENCODING.read_text(encoding="utf-8")]
    lines += ["% The instance.", *fact_lines(instance)]
    lines += ["", "% The options and the bound.", *_settings(reach, bound)]
    if instance.programs:
        from mapfasp.rules.language.syntax import statements

        lines += ["", "% The extra facts and the rules.", *map(str, statements(instance))]
    return "\n".join(lines) + "\n"


def _settings(reach: Reach, bound: int) -> Iterator[str]:
    instance = reach.instance
    yield f"_objective({instance.objective.replace('-', '_')})."
    yield f"_at_goal({instance.at_goal})."
    yield f"_swaps({str(instance.swaps).lower()})."
    yield f"_bound({bound})."
    for index, agent in enumerate(instance.agents if reach.admits(bound) else ()):
        name = asp_term(agent.name)
        vertices, spans = reach.windows(index, reach.latest_arrival(index, bound))
        labels = instance.graph.labels(vertices.tolist())
        for label, first, last in zip(labels, spans.first, spans.last, strict=True):
            yield f"_node({name},{asp_term(label)},{first}..{last})."
