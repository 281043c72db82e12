"""A scene as one HTML file that needs nothing else: the player, with its data inside."""

from __future__ import annotations

import json
from importlib.resources import files
from string import Template

from mapfasp.view.glyphs import GLYPHS
from mapfasp.view.palette import COLOURS
from mapfasp.view.scene import Scene

_SCRIPTS = ("timeline.js", "figures.js", "painter.js", "controls.js")


def render_page(scene: Scene) -> str:
    folder = files("mapfasp.view") / "player"
    content = {**vars(scene), "colours": COLOURS, "glyphs": GLYPHS}
    data = json.dumps(content, default=vars, separators=(",", ":"))
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        style=(folder / "style.css").read_text("utf-8"),
        script="\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS),
        # Without a "<", no name can end the element that holds the data.
        scene=data.replace("<", "\\u003c"),
    )
