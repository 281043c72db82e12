"""How much the planner does between its decisions."""

from __future__ import annotations

from typing import NamedTuple


class Budgets(NamedTuple):
    """Work is counted in the labels that SIPP makes, so that it does not depend on the clock."""

    # The search between two reports does this many times the work of tidying and checking a plan.
    search_for_a_report: int = 6
    # A rough plan is slow to tidy, so the first report waits for so much on each step of delay.
    first_for_a_delay: int = 600
    # The least work without a cheaper plan after which the search counts as stalled.
    stall: int = 2_000_000
    # The work of the compiled search between two looks at the clock: about a millisecond.
    call: int = 4000
    # With goal sets, the least work before the search changes between fixed and free goals.
    turn: int = 20_000


DEFAULT_BUDGETS = Budgets()
