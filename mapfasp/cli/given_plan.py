"""The instance and the plan that `validate` and `show` are given."""

from __future__ import annotations

import argparse

from mapfasp.cli.arguments import instance_options
from mapfasp.formats.instances.loading import load_with_plan
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan

INSTANCE_HELP = (
    "a file in any known format, a map alone if there is a plan, or - for standard input"
)


def instance_and_plan(arguments: argparse.Namespace) -> tuple[Instance, Plan]:
    return load_with_plan(arguments.instance, arguments.plan, **instance_options(arguments))


def agents_hint(instance: Instance, plan: Plan) -> str | None:
    """Advice to give `--agents`, if the plan seems to be for another number of agents."""
    names = [agent.name for agent in instance.agents]
    if 0 < len(plan) < len(names) and plan.keys() == set(names[: len(plan)]):
        cause = f"the plan is for the first {len(plan)} of {len(names)} agents"
        return f"{cause}; to judge those alone, give --agents {len(plan)}"
    return None
