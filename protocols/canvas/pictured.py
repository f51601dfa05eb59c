"""What every object with a picture can do. Nothing is imported until a picture is asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from protocols.canvas.scene import Scene


class Pictured:
    """A subclass gives its `_scene`, and then shows itself in Jupyter, as a figure and as TikZ."""

    __slots__ = ()

    def _scene(self) -> Scene:
        raise NotImplementedError

    def _tikz_scene(self) -> Scene:
        """TeX draws a cell at a time, so a picture of data has no TikZ form."""
        from protocols.errors import InputError

        raise InputError(f"TikZ shows trees and partitions, and this {type(self).__name__} has neither")

    def figure(self) -> Figure:
        """The picture as a matplotlib figure, which pyplot does not know of."""
        from protocols.canvas.figures import to_figure

        return to_figure(self._scene())

    def tikz(self) -> str:
        """The tree and the tiles as a `tikzpicture`, which needs no TikZ library."""
        from protocols.canvas.tikz import to_tikz

        return to_tikz(self._tikz_scene())

    def _repr_svg_(self) -> str:
        from protocols.canvas.figures import inline_svg

        return inline_svg(self.figure())
