"""Matrices as coloured cells. A large one shows a sample of its rows and columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.scene import Box, Mark, Pixels, Rgb, Scene, Text, beside, label, titled
from protocols.canvas.words import by, real_number, shorten, text_width
from protocols.support.arguments import stream
from protocols.support.arrays import Floats, Ints, Shape
from protocols.support.labels import in_order
from protocols.support.text import whole_number

MOST_SHOWN = 128
TIKZ_SHOWN = 48
_TICK = 9  # the size of the text along an axis


def sample(length: int, most: int = MOST_SHOWN) -> Ints:
    """All indices, or one from each of `most` equal stretches.

    Within a stretch the choice is random, since a fixed stride would beat against a periodic mask. Equal
    sides get the same indices, so that a diagonal stays a diagonal.
    """
    if length <= most:
        return np.arange(length)
    edges = np.arange(most + 1) * length // most
    return stream(0).integers(edges[:-1], edges[1:])


def rgb(*colours: str) -> Rgb:
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=np.uint8)


def shades(shares: Floats, stops: Sequence[str]) -> Rgb:
    """The colours of numbers from 0 to 1 on a scale."""
    places = np.linspace(0, 1, len(stops))
    channels = [np.interp(np.nan_to_num(shares), places, channel) for channel in rgb(*stops).T]
    return np.stack(channels, axis=-1).round().astype(np.uint8)


def output_colours(outputs: Iterable[Any]) -> dict[Any, str]:
    """A colour for each output, in their order. Many outputs are spread along a scale."""
    distinct = in_order(set(outputs))
    if len(distinct) <= len(palette.TILES):
        return dict(zip(distinct, palette.TILES, strict=False))
    scale = shades(np.linspace(0, 1, len(distinct)), palette.RAINBOW)
    return {output: f"#{bytes(colour).hex()}" for output, colour in zip(distinct, scale, strict=True)}


@dataclass(frozen=True, eq=False)
class View:
    """The cells that are drawn, in their order: rows, columns, and one index on any other axis."""

    shape: Shape
    sides: tuple[Ints, ...]
    size: float = 220
    labels: Sequence[Sequence[str] | None] = ()
    ticks: bool = True

    @staticmethod
    def labelled(shape: Shape, size: float, most: int, labels: Sequence[Sequence[str] | None]) -> View:
        """As `of`, but larger where every label then has room. Where not, evenly spread ones are shown."""
        rows = min(most, max(shape[:2]))
        return View.of(shape, max(size, _TICK * rows) if any(labels) and rows <= 48 else size, most, labels)

    @staticmethod
    def of(
        shape: Shape, size: float = 220, most: int = MOST_SHOWN, labels: Sequence[Sequence[str] | None] = ()
    ) -> View:
        """Of a tensor, the first slice that the sample holds."""
        rows, columns, *others = (sample(side, most) for side in shape)
        return View(shape, (rows, columns, *(side[:1] for side in others)), size, labels)

    def holding(self, cells: Sequence[Sequence[int]]) -> View:
        """As many rows and columns, among which are those of these cells, as far as there is room."""
        sides = list(self.sides)
        for axis, wanted in enumerate(zip(*cells, strict=True)):
            side, kept = sides[axis], np.unique(wanted)[: len(sides[axis])]
            others = side[~np.isin(side, kept)]
            farthest = np.argsort(-np.abs(others[:, None] - kept).min(axis=1), kind="stable")
            sides[axis] = np.sort(np.concatenate([kept, others[farthest[: len(side) - len(kept)]]]))
        return replace(self, sides=tuple(sides))

    def slices(self, count: int) -> list[View]:
        """Evenly spread slices of a tensor. All axes past the second move together."""
        others = [
            sample(side, len(self.sides[0]) if side == self.shape[0] else count) for side in self.shape[2:]
        ]
        shares = np.linspace(0, 1, min(count, max(map(len, others))))
        picks = ([side[[round(share * (len(side) - 1))]] for side in others] for share in shares)
        return [View(self.shape, (*self.sides[:2], *pick), self.size, self.labels) for pick in picks]

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.sides[0]), len(self.sides[1])

    @property
    def cell(self) -> tuple[float, float]:
        """A cell's height and width. It is square, unless the picture would then be a narrow strip."""
        square = min(self.size / max(self.cells), 44)
        is_strip = 2 * min(self.cells) < max(self.cells)
        down, across = (
            max(square, min(self.size / count, 30)) if is_strip else square for count in self.cells
        )
        return down, across

    @property
    def slice_name(self) -> str:
        places = zip_longest(self.sides[2:], self.labels[2:])
        names = (shorten(axis[side[0]], 70, _TICK) if axis else str(side[0]) for side, axis in places)
        return f"[:, :, {', '.join(names)}]"

    @property
    def note(self) -> str:
        """A sentence on what is left out, if anything is."""
        part = f"a sample of {by(self.cells)} cells" if self.cells != self.shape[:2] else ""
        slices = math.prod(self.shape[2:])
        where = f"the slice {self.slice_name}, one of {whole_number(slices)}" if len(self.shape) > 2 else ""
        return f" Shown: {' of '.join(filter(None, (part, where)))}." if part or where else ""

    def slices_note(self, shown: int) -> str:
        """How many of a tensor's slices are shown, as a part of a title."""
        slices = math.prod(self.shape[2:])
        return "every slice" if shown == slices else f"{shown} of the {whole_number(slices)} slices"

    def flat(self, block: Any) -> Any:
        """A block on `sides`, as a matrix."""
        return np.reshape(block, self.cells)

    def panel(self, title: str, colours: Rgb, over: Sequence[Mark] = (), note: str | None = None) -> Scene:
        """The cells with their indices or labels, and the marks `over` them."""
        down, across = self.cell
        height, width = down * self.cells[0], across * self.cells[1]
        marks: list[Mark] = [Pixels(0, 0, width, height, colours), *over]
        marks.append(Box(0, 0, width, height, None, palette.RULE))
        left = foot = 0.0
        if self.ticks:
            rows, columns = self._ticks(0, down, 12), self._ticks(1, across, None)
            left = 4 + max(text_width(text, _TICK) for text in (self._widest(0), *(text for _, text in rows)))
            marks += [Text(-4, y, text, _TICK, palette.MUTED, "right") for y, text in rows]
            widest = max(text_width(text, _TICK) for _, text in columns)
            if self._listed(1) and widest > across - 1:
                turned = partial(Text, size=_TICK, colour=palette.MUTED, align="right", turned=True)
                marks += [turned(x, height + 4, text) for x, text in columns]
                foot = 4 + widest
            else:
                marks += [Text(x, height + 9, text, _TICK, palette.MUTED, "center") for x, text in columns]
                foot = 15
        body = Scene(left + width, height + foot, [Scene(width, height, marks, x=left)])
        return titled(title, body, note, indent=left)

    def _listed(self, axis: int) -> bool:
        """Whether each line needs a tick of its own, because the lines have labels or are out of order."""
        return bool(self.labels and self.labels[axis]) or bool((np.diff(self.sides[axis]) < 0).any())

    def _widest(self, axis: int) -> str:
        return whole_number(self.shape[axis] - 1)

    def _ticks(self, axis: int, step: float, room: float | None) -> list[tuple[float, str]]:
        side = self.sides[axis]
        if self._listed(axis):
            names = self.labels[axis] if self.labels else None
            places = range(0, len(side), math.ceil(_TICK / step - 1e-9))
            texts = (names[side[at]] if names else whole_number(int(side[at])) for at in places)
            return [
                (step * (at + 0.5), shorten(text, 70, _TICK)) for at, text in zip(places, texts, strict=True)
            ]
        room = room or text_width(self._widest(axis), _TICK) + 1.5
        if step >= room and len(side) == self.shape[axis]:
            return [(step * (at + 0.5), whole_number(int(index))) for at, index in enumerate(side)]
        length, extent = self.shape[axis], step * len(side)
        stride = 2 ** math.ceil(math.log2(max(1, length * (room + 14) / extent)))
        return [(extent * (index + 0.5) / length, whole_number(index)) for index in range(0, length, stride)]


def swatch(text: str, fill: str, strokes: Sequence[Mark] = ()) -> Scene:
    """One entry of a legend."""
    square = Scene(12, 12, [Box(0, 0, 12, 12, fill), *strokes, Box(0, 0, 12, 12, None, palette.RULE)])
    return beside(square, label(text, 10), gap=5, align=0.5)


def scale_bar(low: float, high: float, stops: Sequence[str]) -> Scene:
    """The legend of a colour scale."""
    colours = shades(np.linspace(0, 1, 65)[None], stops)
    bar = Scene(100, 10, [Pixels(0, 0, 100, 10, colours), Box(0, 0, 100, 10, None, palette.RULE)])
    return beside(label(real_number(low), 10), bar, label(real_number(high), 10), gap=5, align=0.5)
