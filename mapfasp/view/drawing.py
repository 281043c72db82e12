"""Drawing an instance and a plan, for a file or a notebook."""

from __future__ import annotations

import os
from pathlib import Path

from mapfasp.checking.validator import validate_plan
from mapfasp.errors import InputError
from mapfasp.formats.text import write_whole
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan
from mapfasp.problem.result import Result
from mapfasp.view.page import render_page
from mapfasp.view.scene import Scene, build_scene
from mapfasp.view.svg import render_svg


class Drawing:
    """What `draw` returns. A notebook shows its SVG inline."""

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

    def _repr_svg_(self) -> str:
        return self.svg()


def draw(instance: Instance, plan: Plan | Result | None = None) -> Drawing:
    """Draw the instance and, if there is one, the plan with any violations that it has."""
    paths = plan.paths if isinstance(plan, Result) else plan
    verdict = None if paths is None else validate_plan(instance, paths)
    return Drawing(build_scene(instance, paths, verdict))


def drawing_format(path: str | os.PathLike[str]) -> str:
    ending = Path(path).suffix.lower()
    if ending not in (".html", ".htm", ".svg"):
        raise InputError("a drawing's name ends in .html or .svg", os.fspath(path))
    return "svg" if ending == ".svg" else "html"
