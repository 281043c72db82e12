"""The axes of a config: agents, capacity, rules and seeds."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from mapfasp.compare.config.model import RuleSet
from mapfasp.errors import InputError
from mapfasp.formats.instances.teams import TeamSize
from mapfasp.formats.words import checked_name, checked_text, whole_number
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.instance import AtGoal, Instance, Program
from mapfasp.solving.solve import LARGEST_SEED
from mapfasp.system.input_limits import check_size

AXES = ("agents", "capacity", "rules", "seeds")
# These stand where the axes do, but take one value.
VARIANT_KEYS = ("swaps", "at_goal", "teams")
SWEEP_KEYS = (*AXES, *VARIANT_KEYS)

_MOST_VALUES = 100_000


@dataclass(frozen=True)
class Axes:
    """The values to sweep over. `agents` stays unread, as its range may end where a file does."""

    agents: Node | None = None
    capacities: tuple[int, ...] = ()
    rule_sets: tuple[RuleSet, ...] = (RuleSet(),)
    seeds: tuple[int, ...] = (0,)
    swaps: bool | None = None
    at_goal: AtGoal | None = None
    teams: TeamSize = 1

    def overridden(self, fields: Mapping[str, Node], folder: Path) -> Axes:
        axes = self
        if node := fields.get("agents"):
            whole_numbers(node, least=1, end=1)  # a mistake counts even if no instance uses it
            axes = replace(axes, agents=node)
        if node := fields.get("capacity"):
            axes = replace(axes, capacities=whole_numbers(node, least=1))
        if node := fields.get("seeds"):
            axes = replace(axes, seeds=whole_numbers(node, least=0))
        if node := fields.get("rules"):
            axes = replace(axes, rule_sets=_rule_sets(node, folder))
        if node := fields.get("swaps"):
            axes = replace(axes, swaps=node.boolean())
        if node := fields.get("at_goal"):
            axes = replace(axes, at_goal=node.choice(get_args(AtGoal)))
        if node := fields.get("teams"):
            axes = replace(axes, teams=_team_size(node))
        return axes

    def varied(self, instance: Instance) -> tuple[Instance, str]:
        """The instance with these axes' `swaps` and `at_goal`, and a suffix for its name.

        The suffix names each change, and the size of the teams.
        """
        swaps = instance.swaps if self.swaps is None else self.swaps
        at_goal = self.at_goal or instance.at_goal
        suffix = ("+swaps" if swaps else "+no-swaps") * (swaps != instance.swaps)
        suffix += f"+{at_goal}" * (at_goal != instance.at_goal)
        suffix += f"+teams-{self.teams}" * (self.teams != 1)
        return replace(instance, swaps=swaps, at_goal=at_goal) if suffix else instance, suffix


@contextmanager
def placed_at(node: Node) -> Iterator[None]:
    """Give the config's line to an error that has none of its own."""
    try:
        yield
    except InputError as error:
        if error.line is not None:
            raise
        raise node.error(str(error)) from None


def name_of(node: Node) -> str:
    return checked_name(node.text(), node.file, node.line)


def whole_numbers(node: Node, least: int, end: int | None = None) -> tuple[int, ...]:
    """A number, a list, or `{from, to, step}`, in rising order. `end` stands in for `to`."""
    if node.is_mapping:
        fields = node.fields(["from"] if end else ["from", "to"], ["to", "step"])
        first = fields["from"].integer(least, LARGEST_SEED)
        last = fields["to"].integer(first, LARGEST_SEED) if "to" in fields else max(first, end or 0)
        values = range(first, last + 1, fields["step"].integer(least=1) if "step" in fields else 1)
        check_size(len(values), _MOST_VALUES, f"values in {node.path}", node.file, node.line)
        return tuple(values)
    numbers = {item.integer(least, LARGEST_SEED) for item in node.one_or_more()}
    if not numbers:
        raise node.expected("a number, a list of numbers or {from, to, step}")
    return tuple(sorted(numbers))


def _team_size(node: Node) -> TeamSize:
    if node.text().strip().lower() == "all":
        return "all"
    if whole_number(node.text()) is None:
        raise node.expected("a whole number or 'all'")
    return node.integer(least=1)


def _rule_sets(node: Node, folder: Path) -> tuple[RuleSet, ...]:
    sets: dict[str, RuleSet] = {}
    for item in node.one_or_more():
        rule_set = _rule_set(item, folder)
        if rule_set.name in sets:
            name = rule_set.name or "none"
            raise item.error(f"two sets of rules are called '{name}': give each its own 'name'")
        sets[rule_set.name] = rule_set
    return tuple(sets.values()) or (RuleSet(),)


def _rule_set(node: Node, folder: Path) -> RuleSet:
    fields = node.fields(optional=("name", "rules", "facts")) if node.is_mapping else {}
    named = fields.get("rules") if node.is_mapping else node
    items = [i for i in named.one_or_more() if i.text().lower() != "none"] if named else []
    rules = tuple(_rule(item, folder) for item in items)
    facts = None
    if (given := fields.get("facts")) and not given.is_empty:
        text = "\n".join(part.text() for part in given.one_or_more())
        text = checked_text(text, given.file, given.line)
        facts = Program("facts", text, given.file or "<facts>", given.line or 1)
    usual_name = "+".join(Path(item.text()).stem for item in items) or ("facts" if facts else "")
    return RuleSet(name_of(fields["name"]) if "name" in fields else usual_name, rules, facts)


def _rule(node: Node, folder: Path) -> Program:
    from mapfasp.rules.language.loading import load_rule

    with placed_at(node):
        return load_rule(name_of(node), folder)
