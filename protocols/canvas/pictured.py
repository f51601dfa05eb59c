"""How an object gets its picture without knowing how it is drawn.

Each package's `drawing` extends `picture_of`. It is loaded when a picture is first asked for.
"""

from __future__ import annotations

import base64
import importlib
import importlib.util
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from html import escape
from typing import TYPE_CHECKING, Any

from protocols.support.errors import InputError, suggestion
from protocols.support.results import Portable, Summarized

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from protocols.canvas.scene import Scene


@dataclass(frozen=True)
class Picture:
    """The ways to draw one object. Each is a function, so that only what is asked for is worked out.

    `whole` is the full picture, and `panels` are its parts by name. `tikz` is what TeX can draw of it,
    which is no data, since TeX draws a cell at a time. `diagram` gives its message tree.
    """

    whole: Callable[[], Scene | Figure]
    tikz: Callable[[], Scene] | None = None
    diagram: Callable[..., Any] | None = None
    panels: Mapping[str, Callable[[], Scene]] = field(default_factory=dict)
    beside: Mapping[tuple[str, str], Callable[[], Scene]] = field(default_factory=dict, kw_only=True)
    """For a panel and a neighbour, the panel as it is drawn to match that neighbour."""

    def only(self, panels: str | Sequence[str]) -> Scene:
        """These panels, side by side."""
        from protocols.canvas.scene import in_rows

        names: list[Any] = list(panels) if isinstance(panels, list | tuple) else [panels]
        for name in names:
            if not isinstance(name, str) or name not in self.panels:
                hint = suggestion(str(name), self.panels, "panels") if self.panels else "it is all one piece"
                raise InputError(f"this picture has no panel {name!r}: {hint}")
        panels_beside = {name: panel for (name, other), panel in self.beside.items() if other in names}
        return in_rows([panels_beside.get(name, self.panels[name])() for name in names], 3, gap=30)


@singledispatch
def picture_of(thing: object) -> Picture:
    """The picture that is registered for this kind of object."""
    raise InputError(f"this {type(thing).__name__} has no picture")


class Pictured(Portable):
    """An object that shows itself in Jupyter, as a matplotlib figure and as TikZ."""

    __slots__ = ()

    def _load_drawings(self) -> None:
        for kind in type(self).__mro__:
            _load_drawing(kind.__module__)

    def _picture(self) -> Picture:
        self._load_drawings()
        return picture_of(self)

    def _diagram(self, *arguments: Any) -> Any:
        if (diagram := self._picture().diagram) is None:
            raise InputError(f"this {type(self).__name__} has no tree")
        return diagram(*arguments)

    def figure(self, panels: str | Sequence[str] = ()) -> Figure:
        """Draw the object.

        Parameters
        ----------
        panels : str or sequence of str, optional
            The names of the only panels to draw. By default the picture is whole.

        Returns
        -------
        matplotlib.figure.Figure
            A figure that pyplot does not know of. Save it with its ``savefig``.

        Raises
        ------
        InputError
            If the picture has no panel of that name. The message lists those that it has.
        """
        from protocols.canvas.figures import to_figure
        from protocols.canvas.scene import Scene

        drawn = self._picture().only(panels) if panels else self._picture().whole()
        return to_figure(drawn) if isinstance(drawn, Scene) else drawn

    def tikz(self, panels: str | Sequence[str] = ()) -> str:
        """Draw the object's tree and rectangles for LaTeX.

        Parameters
        ----------
        panels : str or sequence of str, optional
            The names of the only panels to draw.

        Returns
        -------
        str
            A ``tikzpicture`` that needs no TikZ library.

        Raises
        ------
        InputError
            If the object has neither a tree nor rectangles, or no panel of that name.
        """
        from protocols.canvas.tikz import to_tikz

        picture = self._picture()
        if panels:
            return to_tikz(picture.only(panels))
        if picture.tikz is None:
            raise InputError(f"TikZ shows trees and partitions, and this {type(self).__name__} has neither")
        return to_tikz(picture.tikz())

    def _repr_svg_(self) -> str:
        from protocols.canvas.figures import inline_svg

        return inline_svg(self.figure())

    def _repr_html_(self) -> str | None:
        return self._repr_mimebundle_().get("text/html")

    def _repr_mimebundle_(self, include: Collection[str] | None = None, **_: Any) -> dict[str, str]:
        """A result that has a summary shows it above its picture, which is drawn once for both formats."""
        if not isinstance(self, Summarized) or (include and "text/html" not in include):
            return {}
        drawing = self._repr_svg_()
        # The sites that show notebooks strip a drawing that is written into HTML, but keep an image.
        source = f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}"
        image = f'<img alt="The picture of this result" style="max-width: 100%" src="{source}">'
        return {"text/html": f"<pre>{escape(str(self))}</pre>{image}", "image/svg+xml": drawing}


def _load_drawing(module: str) -> None:
    """Import the `drawing` of the nearest package around this module that has one."""
    while module := module.rpartition(".")[0]:
        if module.partition(".")[0] in _OURS and importlib.util.find_spec(f"{module}.drawing"):
            importlib.import_module(f"{module}.drawing")
            return


_OURS = ("protocols", "rectangles", "lowrank", "experiments")
