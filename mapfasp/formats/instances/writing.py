"""Writing an instance in any of the formats that `export` offers."""

from __future__ import annotations

from collections.abc import Callable

from mapfasp.formats import asprilo, libmrp
from mapfasp.formats.instances import boox, movingai
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.formats.losses import warn_of_losses
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.system.input_limits import MAX_WRITTEN_GOALS, check_size


def _facts(instance: Instance) -> str:
    # "Anywhere" takes no room until it is written out.
    goals = sum(len(agent.goals) for agent in instance.agents)
    check_size(goals, MAX_WRITTEN_GOALS, "facts for the agents' goals", None, None)
    warn_of_losses(instance, "facts", holds=["capacities", "facts"])
    extra = [] if instance.facts is None else [instance.facts.text.rstrip("\n")]
    if instance.map_facts is not None:
        extra += [x for x in instance.map_facts.text.split("\n") if x and not x.startswith("#show")]
    return "".join(f"{line}\n" for line in (*fact_lines(instance), *extra))


INSTANCE_WRITERS: dict[str, Callable[[Instance], str]] = {
    "yaml": write_instance,
    "facts": _facts,
    "mpf": boox.format_instance,
    "libmrp": libmrp.format_instance,
    "map": movingai.format_map,
    "scen": movingai.format_scenario,
    "asprilo": asprilo.format_instance,
}
