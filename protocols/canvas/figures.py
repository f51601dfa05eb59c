"""Scenes as matplotlib figures, and figures as bytes. The same picture always gives the same bytes."""

from __future__ import annotations

import hashlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from protocols.canvas.palette import PAPER
from protocols.canvas.scene import Box, Lines, Mark, Pixels, Scene, framed
from protocols.canvas.words import FONT, any_script
from protocols.support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "protile", "pdf.fonttype": 42, "text.parse_math": False}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
    "png": {"Software": None},
}
_DPI = 144


@contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib's defaults, whatever the user has set, with text kept as text. All is restored after."""
    import matplotlib.style

    with matplotlib.style.context(["default", _SETTINGS]), any_script():
        yield


def to_figure(scene: Scene) -> Figure:
    """One axes fills the figure, and its unit is the point."""
    from matplotlib.figure import Figure

    scene = framed(scene)
    with house_style():
        figure = Figure(figsize=(scene.width / 72, scene.height / 72), dpi=_DPI, facecolor=PAPER)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0))
        axes.set_axis_off()
        for layer, mark in enumerate(scene.marks()):
            _draw(axes, mark).set(zorder=layer, clip_on=False)
    return figure


def _draw(axes: Axes, mark: Mark) -> Any:
    from matplotlib.patches import FancyBboxPatch, PathPatch
    from matplotlib.path import Path

    if isinstance(mark, Box):
        shape = f"round,pad=0,rounding_size={mark.radius}" if mark.radius else "square,pad=0"
        paint: dict[str, Any] = {"fc": mark.fill or "none", "ec": mark.edge or "none", "lw": mark.stroke}
        return axes.add_artist(FancyBboxPatch((mark.x, mark.y), mark.width, mark.height, shape, **paint))
    if isinstance(mark, Lines):
        points = np.reshape([point for path in mark.paths for point in path], (-1, 2)) + np.array(
            [mark.x, mark.y]
        )
        moves = [Path.LINETO if step else Path.MOVETO for path in mark.paths for step in range(len(path))]
        return axes.add_artist(PathPatch(Path(points, moves), fill=False, ec=mark.colour, lw=mark.stroke))
    if isinstance(mark, Pixels):
        # Some viewers blur an image as they enlarge it, so a cell is many pixels from the start.
        down, across = (max(1, 256 // side) for side in mark.colours.shape[:2])
        extent = (mark.x, mark.x + mark.width, mark.y + mark.height, mark.y)
        cells = mark.colours.repeat(down, axis=0).repeat(across, axis=1)
        return axes.imshow(cells, extent=extent, interpolation="none", aspect="auto")
    drop = 0.36 * mark.size  # from the middle of a capital to the baseline
    return axes.text(
        mark.x + drop if mark.turned else mark.x,
        mark.y if mark.turned else mark.y + drop,
        mark.text,
        size=mark.size,
        color=mark.colour,
        ha=mark.align,
        va="baseline",
        weight="bold" if mark.bold else "normal",
        family=[FONT, "sans-serif"],
        rotation=90 if mark.turned else 0,
        rotation_mode="anchor",
    )


def to_bytes(figure: Figure, kind: str) -> bytes:
    """The figure as "svg", "png" or "pdf"."""
    stream = io.BytesIO()
    with house_style():
        figure.savefig(stream, format=kind, metadata=_UNDATED[kind], dpi=_DPI)
    return stream.getvalue()


def inline_svg(figure: Figure, description: str = "") -> str:
    """An `<svg>` element that can share a page: its ids are its own, and it styles only itself."""
    svg = to_bytes(figure, "svg").decode()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    prefix = "f" + hashlib.sha256(svg.encode()).hexdigest()[:8]

    def rename(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|url\(#|href="#)', rf"\g<1>{prefix}-", tag[0])

    name = f' aria-label="{escape(printable(description))}"' if description else ""
    opening = f'<svg role="img"{name} style="max-width: 100%; height: auto; stroke-linejoin: round"'
    return opening + re.sub("<[^>]*>", rename, svg).removeprefix("<svg")
