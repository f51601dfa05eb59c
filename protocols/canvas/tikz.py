"""Scenes as TikZ, in ASCII that pdflatex takes without any package but `tikz`."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Iterator, Sequence
from typing import TypeVar

from protocols.canvas.scene import Box, Lines, Mark, Pixels, Scene
from protocols.canvas.words import MINUS, TIMES

Item = TypeVar("Item")

_SPELLED = {
    **{c: "\\" + c for c in "{}$&#%_"},
    **{c: f"\\texttt{{\\char{ord(c)}}}" for c in '\\^~"`'},
    **{c: f"${c}$" for c in "<>|"},
    **{c: c + "\\kern0pt{}" for c in "-'"},  # two in a row would join into another character
    TIMES: r"$\times$",
    MINUS: "$-$",
    "…": r"\dots{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ε": r"$\varepsilon$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≠": r"$\ne$",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327", "`'^~=\"rvc", strict=True))
_DOCUMENT = r"""% Compile with pdflatex, or copy the tikzpicture into a document that loads tikz.
\RequirePackage{fix-cm}
\documentclass{article}
\usepackage{tikz}
\newsavebox\drawing
\begin{document}
\begin{lrbox}{\drawing}
PICTURE
\end{lrbox}
\pdfpagewidth=\dimexpr\wd\drawing+24pt\relax
\pdfpageheight=\dimexpr\ht\drawing+\dp\drawing+24pt\relax
\pdfhorigin=12pt \pdfvorigin=12pt
\shipout\hbox{\usebox\drawing}
\end{document}
"""


def escape(text: str) -> str:
    r"""Text that TeX prints as it is. A character that its fonts lack is written as its code point.

    >>> print(escape("a_b% <é中"))
    a\_b\% $<$\'{e}[U+4E2D]
    """

    def spell(character: str) -> str:
        if character in _SPELLED or character.isascii():
            return _SPELLED.get(character, character)
        base, *accents = list(unicodedata.normalize("NFD", character))
        if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
            return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
        return f"[U+{ord(character):04X}]"

    return "".join(map(spell, unicodedata.normalize("NFC", text)))


def to_tikz(scene: Scene) -> str:
    """A `tikzpicture`. Its colours are defined at the top, where they are easy to change."""
    colours: dict[str, str] = {}
    body = [line for mark in scene.marks() for line in _commands(mark, colours)]
    head = [f"\\definecolor{{{name}}}{{HTML}}{{{code[1:].upper()}}}" for code, name in colours.items()]
    start = r"\begin{tikzpicture}[x=1pt, y=-1pt, every node/.style={inner sep=0pt}]"
    return "\n".join([start, *head, *body, r"\end{tikzpicture}", ""])


def document(picture: str) -> str:
    """A file that pdflatex turns into one page, cut to the size of the picture."""
    return _DOCUMENT.replace("PICTURE\n", picture)


def _commands(mark: Mark, colours: dict[str, str]) -> Iterator[str]:
    def named(colour: str | None) -> str:
        return colours.setdefault(colour, f"protile{len(colours)}") if colour else "none"

    def at(x: float, y: float) -> str:
        return f"({mark.x + x:.2f},{mark.y + y:.2f})"

    if isinstance(mark, Box):
        style = f"fill={named(mark.fill)}, draw={named(mark.edge)}, line width={mark.stroke}pt"
        corners = f"{at(0, 0)} rectangle {at(mark.width, mark.height)}"
        yield f"\\path[{style}, rounded corners={mark.radius}pt] {corners};"
    elif isinstance(mark, Lines):
        paths = [" -- ".join(at(*point) for point in path) for path in mark.paths]
        style = f"{named(mark.colour)}, line width={mark.stroke:.2f}pt"
        for start in range(0, len(paths), 8):
            yield f"\\draw[{style}] {' '.join(paths[start : start + 8])};"
    elif isinstance(mark, Pixels):
        down, across = mark.height / mark.colours.shape[0], mark.width / mark.colours.shape[1]
        for top, bottom, row in _runs([tuple(f"#{bytes(c).hex()}" for c in row) for row in mark.colours]):
            for left, right, colour in _runs(row):
                corners = f"{at(left * across, top * down)} rectangle {at(right * across, bottom * down)}"
                yield f"\\filldraw[{named(colour)}, line width=0.1pt] {corners};"
    elif mark.text:
        anchor = {"left": "base west", "center": "base", "right": "base east"}[mark.align]
        font = f"\\fontsize{{{mark.size:.1f}}}{{0}}\\sffamily" + ("\\bfseries" if mark.bold else "")
        place = at(0.36 * mark.size, 0) if mark.turned else at(0, 0.36 * mark.size)
        style = f"anchor={anchor}, text={named(mark.colour)}, font={font}" + (
            ", rotate=90" if mark.turned else ""
        )
        yield f"\\node[{style}] at {place} {{{escape(mark.text)}}};"


def _runs(items: Sequence[Item]) -> Iterator[tuple[int, int, Item]]:
    start = 0
    for item, equal in itertools.groupby(items):
        stop = start + len(list(equal))
        yield start, stop, item
        start = stop
