"""Drawing an instance and a plan, for a file or a notebook."""

from __future__ import annotations

import os
from pathlib import Path

from mapfasp.errors import InputError
from mapfasp.formats.plans.plan_json import StatedPlan
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan
from mapfasp.problem.result import Result
from mapfasp.solving.validate import GivenPlan, paths_of, validate
from mapfasp.system.files import write_whole
from mapfasp.view.marks.finding import marks_of, shown_of
from mapfasp.view.page import render_frame, render_page
from mapfasp.view.scene import Scene, build_scene
from mapfasp.view.summary import summary
from mapfasp.view.svg import render_svg


class Drawing:
    """What `draw` returns. A notebook plays it inline."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def svg(self) -> str:
        """A static picture."""
        return render_svg(self._scene)

    def html(self) -> str:
        """A page that plays the plan, and works offline."""
        return render_page(self._scene)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture or the page, as the name's ending says."""
        write_whole(Path(path), self.svg() if drawing_format(path) == "svg" else self.html())

    def _repr_html_(self) -> str:
        return render_frame(self._scene)

    def _repr_svg_(self) -> str:
        return self.svg()


def draw(
    instance: Instance,
    plan: GivenPlan | None = None,
    *,
    time_limit: float = 60.0,
    memory_limit: float | None = None,
) -> Drawing:
    """Draw the instance, what its rules mark, and any plan with the violations that it has.

    The plan and the limits are as for `validate`, but a result need not have a plan.
    """
    return Drawing(judged_scene(instance, plan, time_limit, memory_limit))


def judged_scene(
    instance: Instance,
    plan: GivenPlan | None,
    time_limit: float,
    memory_limit: float | None,
) -> Scene:
    """Validate the plan, evaluate the rules' marks on it, and lay both out for drawing."""
    paths: Plan = {}
    verdict = None
    if plan is not None and not (isinstance(plan, Result) and plan.paths is None):
        paths = paths_of(instance, plan)
        verdict = validate(instance, paths, time_limit=time_limit, memory_limit=memory_limit)
    marks = marks_of(instance, paths, time_limit, memory_limit)
    source = plan if isinstance(plan, Result | StatedPlan) else paths
    shown = shown_of(instance, paths, time_limit, memory_limit) if verdict and verdict.legal else []
    return build_scene(instance, paths, verdict, marks, shown, summary(instance, verdict, source))


def drawing_format(path: str | os.PathLike[str]) -> str:
    """`svg` or `html`, by the ending of the file's name. Any other ending is an error."""
    ending = Path(path).suffix.lower()
    if ending not in (".html", ".htm", ".svg"):
        raise InputError("a drawing's name ends in .html or .svg", os.fspath(path))
    return "svg" if ending == ".svg" else "html"
