"""An interactive page, and how an object gets one without knowing how it is made."""

from __future__ import annotations

from dataclasses import dataclass
from functools import singledispatch
from html import escape

from protocols.canvas.pictured import Pictured

_FRAME_HEIGHT = 760


@dataclass(frozen=True, repr=False)
class Page:
    """One HTML file, which needs no other file and no network. A notebook shows it in a frame."""

    title: str
    html: str

    def __repr__(self) -> str:
        return f"<page: {self.title}>"

    def _repr_html_(self) -> str:
        return in_frame(self.html, self.title)


def in_frame(html: str, title: str, sandbox: str = "allow-scripts") -> str:
    """A page as a notebook shows it, in a frame that keeps its scripts and styles apart."""
    # VS Code and Colab size an output's window to its content, so a share of that window means nothing.
    style = f"width: 100%; height: {_FRAME_HEIGHT}px; border: 0"
    frame = f'title="{escape(title)}" sandbox="{sandbox}" style="{style}"'
    return f'<iframe {frame} srcdoc="{escape(html)}"></iframe>'


@singledispatch
def page_of(thing: object) -> Page:
    """The page that a package's `drawing` has registered for this kind of object."""
    raise NotImplementedError


class Explorable(Pictured):
    """A result that has an explorer, besides its still picture."""

    __slots__ = ()

    def explore(self) -> Page:
        """Make the explorer: a page on which to point at cells, fold the tree and step through the coins.

        Returns
        -------
        Page
            Its ``html`` is one file that needs no network. In a notebook it shows itself.
        """
        self._load_drawings()
        return page_of(self)
