"""The switches and thresholds of the analysis of rules. None of them changes an answer."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Without the analysis, all rules are ground exactly, for all agents.
    enabled: bool = True
    # Whether clingo confirms a sample of what state graphs and patterns reject.
    checked: bool = True
    # A rule that only forbids is put off if its analysis would ground more rules than this.
    put_off_above: float = 10_000
    # The search restarts with that analysis after so many breaches. A grounding counts as five.
    restart_after: int = 20
    # The first horizon of an exact grounding is so many steps after the least makespan.
    first_margin: int = 32
    # clingo's answers to a longer program than this are read from a file, which is then faster.
    long_program: int = 20_000


# The values of the backends' option `analysis`. `late` makes a small map take a large one's paths.
MODES = {
    "on": Settings(),
    "off": Settings(enabled=False),
    "unchecked": Settings(checked=False),
    "late": Settings(put_off_above=-1, restart_after=0, first_margin=1, long_program=0),
}
