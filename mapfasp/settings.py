"""The switches and thresholds that decide which way a search takes. None changes a verdict.

Tests pass other values, to send a tiny instance down the paths of a large one. It is not public.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # --- The analysis of rules
    # Without the analysis, all rules are ground exactly, for all agents.
    enabled: bool = True
    # Whether clingo confirms a sample of what the analysis rejects.
    checked: bool = True
    # A rule that only forbids is put off if its analysis would ground more rules than this.
    put_off_above: float = 10_000
    # The search restarts with that analysis after so many breaches. A grounding counts as five.
    restart_after: int = 20
    # The first horizon of an exact grounding is so many steps after the least makespan.
    first_margin: int = 32
    # A limit on one agent's arrival gets a state graph too, if it singles out no later time.
    latest_arrival_in_states: int = 8
    # clingo's answers to a longer program than this are read from a file, which is then faster.
    long_program: int = 3000

    # --- Bypasses
    # How many labels and barriers a search may make. Only one with a long slack can need them all.
    bypass_budget: int = 300_000
    # Rules are slow to ask, so a search that has failed for this many nodes is left to a solver.
    bypass_budget_under_rules: int = 300

    # --- sat
    # The steps before and after a first conflict that get variables.
    window_radius: int = 4
    # Mutexes are sought once two agents share so many nodes. With fewer, the solver is quicker.
    least_shared_nodes: int = 100
    # Mutexes are posted once in so many steps. The solver bridges a few steps by itself.
    mutex_period: int = 4
    # A target conflict gets a clause if that raises the bound so much. Cores find less as quickly.
    least_target_delay: int = 4
    # Cores that were chosen while few conflicts were known can lead to a very hard call. After so
    # many conflicts of one call, the bound is proved anew, and the next call gets twice as many.
    first_call_budget: int = 6000

    # --- The planner, which counts its work in labels
    # Between two reports, the search does this many times the work of one.
    work_for_each_report: int = 6
    # A rough plan is slow to tidy, so the first report waits for so much on each step of delay.
    first_work_for_a_delay: int = 600
    # It does not count as stalled before this much work has been in vain.
    least_work_to_stall: int = 2_000_000
    # The work of the compiled search between two looks at the clock: about a millisecond.
    work_in_a_call: int = 4000
    # Under goal sets, a turn is long enough to pay for the new distances that it begins with.
    least_work_in_a_turn: int = 20_000


DEFAULTS = Settings()

# The values of the backends' option `analysis`. `late` makes a small map take a large one's paths.
MODES = {
    "on": DEFAULTS,
    "off": Settings(enabled=False),
    "unchecked": Settings(checked=False),
    "late": Settings(
        put_off_above=-1,
        restart_after=0,
        first_margin=1,
        latest_arrival_in_states=-1,
        long_program=0,
    ),
}
