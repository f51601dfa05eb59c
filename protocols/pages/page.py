"""An interactive page, and how an object gets one without knowing how it is made."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import cast

from protocols.canvas.pictured import Pictured


@dataclass(frozen=True, repr=False)
class Page:
    """One HTML file, which needs no other file and no network. A notebook shows it in a frame."""

    title: str
    html: str

    def __repr__(self) -> str:
        return f"<page: {self.title}>"

    def _repr_html_(self) -> str:
        return in_frame(self.html, self.title)


def in_frame(html: str, title: str) -> str:
    """A page as a notebook shows it, in a frame that keeps its scripts and styles apart."""
    frame = f'title="{escape(title)}" sandbox="allow-scripts" style="width: 100%; height: 85vh; border: 0"'
    return f'<iframe {frame} srcdoc="{escape(html)}"></iframe>'


class Explorable(Pictured):
    """A result whose picture also has a `page`."""

    __slots__ = ()

    def explore(self) -> Page:
        """Make the explorer: a page on which to point at cells, fold the tree and step through the coins.

        Returns
        -------
        Page
            Its ``html`` is one file that needs no network. In a notebook it shows itself.
        """
        page = self._picture().page
        assert page is not None
        return cast(Page, page())
