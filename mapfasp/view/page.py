"""A scene as one HTML file that needs nothing else: the player, with its data inside."""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files
from string import Template

from mapfasp.view.glyphs import GLYPHS
from mapfasp.view.palette import COLOURS
from mapfasp.view.scene import Scene

_SCRIPTS = ("positions", "figures", "painter", "panels", "timeline", "pointer", "controls")


def render_page(scene: Scene) -> str:
    folder = files("mapfasp.view") / "player"
    content = {**vars(scene), "colours": COLOURS, "glyphs": GLYPHS}
    data = json.dumps(content, default=vars, separators=(",", ":"))
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        style=(folder / "style.css").read_text("utf-8"),
        script="\n".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        # Without a "<", no name can end the element that holds the data.
        scene=data.replace("<", "\\u003c"),
    )


def render_frame(scene: Scene) -> str:
    """The page inside an element for a notebook, where its styles and keys touch nothing else."""
    return (
        f'<iframe title="{escape(scene.title)}" srcdoc="{escape(render_page(scene))}" '
        'sandbox="allow-scripts" '
        'style="width: 100%; height: 620px; border: 1px solid #ccc; box-sizing: border-box">'
        "</iframe>"
    )
