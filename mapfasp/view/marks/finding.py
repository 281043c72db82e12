"""Finds what the rules mark and show for a plan, in a child process under limits."""

from __future__ import annotations

from mapfasp.errors import BackendError, InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.problem.plan import Plan, trimmed
from mapfasp.problem.result import Result
from mapfasp.rules.language.loading import with_marks
from mapfasp.solving.shown_atoms import with_shown
from mapfasp.system.files import warn
from mapfasp.system.process import LimitReached, call_limited
from mapfasp.view.marks.mark import Mark


def marks_of(
    instance: Instance, plan: Plan, time_limit: float, memory_limit: float | None
) -> list[Mark]:
    """What the instance's rules mark, given this plan, which may be illegal or empty.

    A faulty mark is left out with a warning, since the drawing is of use without it.
    """
    instance = with_marks(instance)
    if not any("#show" in program.text and "mark" in program.text for program in instance.programs):
        return []
    from mapfasp.view.marks.evaluation import evaluate

    try:
        marks, remarks = call_limited(
            evaluate,
            (instance, _paths(instance, plan)),
            time_limit=time_limit,
            memory_limit=memory_limit,
        )
    except (InputError, LimitReached, BackendError) as error:
        warn(f"{error}; the rules' marks are not drawn")
        return []
    for remark in remarks:
        warn(f"{remark.cause}; the mark is not drawn", remark.file, remark.line)
    return marks


def shown_of(
    instance: Instance, plan: Plan, time_limit: float, memory_limit: float | None
) -> list[str]:
    """What else the rules `#show` of a legal plan, as `solve` lists it. A failure is a warning."""
    names = (agent.name for agent in instance.agents)
    paths = dict(zip(names, _paths(instance, plan), strict=True))
    bare = Result(status="feasible", backend="", paths=paths)
    found = with_shown(instance, bare, time_limit, memory_limit)
    if failure := found.stats.get("shown_failure"):
        warn(f"{failure}; what the rules show is not listed")
    return list(found.shown or ())


def _paths(instance: Instance, plan: Plan) -> list[list[Vertex]]:
    """Each agent's path, cut where it first leaves the map. Without a path, its start alone."""
    graph = instance.graph
    paths = []
    for agent in instance.agents:
        ids = []
        for label in plan.get(agent.name, ()):
            vertex = graph.find(label)
            if vertex is None:
                break
            ids.append(vertex)
        paths.append(graph.labels(trimmed(ids or [agent.start])))
    return paths
