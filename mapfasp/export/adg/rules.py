"""Which of an instance's rules an execution of the graph may break.

The graph keeps each agent's sequence of moves, the capacities and the ban on swaps. It keeps
neither times nor waits.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mapfasp.problem.instance import Instance, Program
from mapfasp.rules.language.loading import is_builtin
from mapfasp.rules.language.syntax import rule_set

KEPT = ("barred_zones", "no_following", "one_way", "pickup_and_delivery", "waypoints")
_TIMED = ("closures", "deadlines", "traffic_lights")
_WAITING = ("batteries", "no_u_turns", "ordered_stops", "slow_agents", "turning")
# The rule that a map with mutex groups brings along.
_MUTEX_GROUPS = "mutex_groups"

_CAUSES = {
    **dict.fromkeys(_TIMED, "it speaks of times, which the graph does not keep"),
    **dict.fromkeys(_WAITING, "it needs waits, which are not actions"),
}
_BETWEEN_AGENTS = "the graph holds agents back only for capacities and swaps"
_VANISHING = "an agent may enter a goal as soon as another has vanished from it"
_UNKNOWN = "only built-in rules are known to hold under delay"


class UnkeptRule(NamedTuple):
    """A rule's name and why it may be broken. A user's has the first line that reads the plan."""

    name: str
    cause: str
    file: str | None = None
    line: int | None = None


def unkept_rules(instance: Instance) -> Iterator[UnkeptRule]:
    """Every rule that is not known to hold in all executions. The `facts` may be one too."""
    for program in instance.programs:
        if program.name == _MUTEX_GROUPS:
            yield UnkeptRule(program.name, _BETWEEN_AGENTS)
        elif not is_builtin(program):
            if line := _line_that_reads_the_plan(instance, program):
                yield UnkeptRule(program.name, _UNKNOWN, program.file, line)
        elif program.name not in KEPT:
            yield UnkeptRule(program.name, _CAUSES.get(program.name, _BETWEEN_AGENTS))
        elif program.name == "no_following" and not instance.parks:
            yield UnkeptRule(program.name, _VANISHING)


def _line_that_reads_the_plan(instance: Instance, program: Program) -> int | None:
    rules = rule_set(instance)
    own = (rule for rule in rules.rules if rule.file == program.file)
    reading = (rule for rule in own if any(a.signature in rules.dynamic for a in rule.reads))
    return min((rule.line for rule in reading), default=None)
