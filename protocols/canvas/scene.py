"""A picture that knows its size. Lengths are in points, x runs right and y runs down.

Parts are set beside or below each other by their measured size, so that no two labels can overlap.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from protocols.canvas.palette import INK, MUTED, RULE
from protocols.canvas.words import text_width, wrap
from protocols.support.text import printable

Point: TypeAlias = tuple[float, float]
Rgb: TypeAlias = NDArray[np.uint8]


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    fill: str | None
    edge: str | None = None
    stroke: float = 0.8
    radius: float = 0


@dataclass(frozen=True)
class Lines:
    """Each of `paths` is a chain of points, measured from (x, y)."""

    x: float
    y: float
    paths: Sequence[Sequence[Point]]
    colour: str = RULE
    stroke: float = 0.8


@dataclass(frozen=True, eq=False)
class Pixels:
    x: float
    y: float
    width: float
    height: float
    colours: Rgb


@dataclass(frozen=True)
class Text:
    """One line, never read as markup. y is its middle, and a `turned` one reads upwards."""

    x: float
    y: float
    text: str
    size: float = 11
    colour: str = INK
    align: Literal["left", "center", "right"] = "left"
    bold: bool = False
    turned: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", printable(self.text))


Mark: TypeAlias = Box | Lines | Pixels | Text


@dataclass(frozen=True)
class Scene:
    """Later `parts` are drawn over earlier ones."""

    width: float
    height: float
    parts: Sequence[Mark | Scene] = ()
    x: float = 0
    y: float = 0

    def at(self, x: float, y: float) -> Scene:
        return replace(self, x=x, y=y)

    def marks(self, x: float = 0, y: float = 0) -> Iterator[Mark]:
        """Every mark, in the coordinates of the whole picture."""
        x, y = x + self.x, y + self.y
        for part in self.parts:
            if isinstance(part, Scene):
                yield from part.marks(x, y)
            else:
                yield replace(part, x=part.x + x, y=part.y + y)


def beside(*scenes: Scene | None, gap: float = 24, align: float = 0) -> Scene:
    """A row. `align` is 0 for the tops, 0.5 for the middles and 1 for the bottoms."""
    present = [scene for scene in scenes if scene]
    height, x, parts = max((scene.height for scene in present), default=0), 0.0, []
    for scene in present:
        parts.append(scene.at(x, align * (height - scene.height)))
        x += scene.width + gap
    return Scene(max(0, x - gap), height, parts)


def below(*scenes: Scene | None, gap: float = 16, align: float = 0) -> Scene:
    """A column. `align` is 0 for the left edges, 0.5 for the middles and 1 for the right edges."""
    present = [scene for scene in scenes if scene]
    width, y, parts = max((scene.width for scene in present), default=0), 0.0, []
    for scene in present:
        parts.append(scene.at(align * (width - scene.width), y))
        y += scene.height + gap
    return Scene(width, max(0, y - gap), parts)


def in_rows(scenes: Sequence[Scene], across: int, gap: float = 24) -> Scene:
    """Rows of `across` scenes, in columns that line up."""
    widths = [max(scene.width for scene in scenes[column::across]) for column in range(len(scenes[:across]))]
    even = [replace(scene, width=widths[number % across]) for number, scene in enumerate(scenes)]
    return below(*(beside(*even[at : at + across], gap=gap) for at in range(0, len(even), across)), gap=16)


def label(text: str, size: float = 11, colour: str = INK, bold: bool = False, width: float = 900) -> Scene:
    """Text, broken into lines no wider than `width`."""
    lines, leading = wrap(text, width, size, bold), 1.3 * size
    marks = [Text(0, leading * (row + 0.5), line, size, colour, bold=bold) for row, line in enumerate(lines)]
    return Scene(max(text_width(line, size, bold) for line in lines), leading * len(lines), marks)


def titled(title: str, body: Scene, note: str | None = None, indent: float = 0) -> Scene:
    """A panel with its title above it, and a note below."""
    room = max(body.width - indent, 150)
    head, foot = label(title, 12, bold=True, width=900), note and label(note, 10, MUTED, width=room)
    return below(
        beside(Scene(indent, 0), head, gap=0),
        body,
        beside(Scene(indent, 0), foot, gap=0) if foot else None,
        gap=5,
    )


def headed(title: str, subtitle: str, *rows: Scene | None) -> Scene:
    """A whole picture."""
    body = below(*rows, gap=18)
    room = max(body.width, 420)
    return below(
        below(label(title, 16, bold=True, width=room), label(subtitle, 11, MUTED, width=room), gap=3), body
    )


def table(rows: Sequence[Sequence[Scene | str]], right: Sequence[int] = (), gap: float = 14) -> Scene:
    """Cells in columns, of which those numbered in `right` are set flush right."""
    cells = [[label(cell, width=420) if isinstance(cell, str) else cell for cell in row] for row in rows]
    widths = [max(cell.width for cell in column) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: Scene) -> Scene:
        indent = widths[column] - cell.width if column in right else 0
        return Scene(widths[column], cell.height, [cell.at(indent, 0)])

    return below(*(beside(*map(padded, range(len(row)), row), gap=gap, align=0.5) for row in cells), gap=6)


def boxed(body: Scene, fill: str, edge: str | None = None, stroke: float = 0.8) -> Scene:
    """A rounded box around something."""
    width, height = body.width + 12, body.height + 6
    return Scene(width, height, [Box(0, 0, width, height, fill, edge, stroke, radius=4), body.at(6, 3)])


def framed(scene: Scene) -> Scene:
    """With the margin of a finished picture."""
    return Scene(scene.width + 28, scene.height + 28, [scene.at(14, 14)])
