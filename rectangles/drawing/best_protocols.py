"""The error against the budget, with both bounds and the paper's protocol, and the hard distribution."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import MOST_SHOWN, View, rgb, sample, scale_bar, shades, swatch
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Box, Lines, Mark, Point, Scene, Text, below, beside, headed, label, titled
from protocols.canvas.words import by, real_number, text_width
from protocols.drawing.masks import mask_scene
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.errors import InputError
from protocols.support.text import counted, whole_number
from rectangles.optimal.results import Best, BestCurve
from rectangles.synthesis.game.proofs import EveryTree

_WIDTH, _HEIGHT = 340, 220
_UPPER, _PAPER, _LOWER = palette.SERIES
_MOST_DOTS = 48
_FARTHEST = 16  # times the largest budget; a protocol of the paper that spends more is off the chart


@dataclass(frozen=True)
class _Axes:
    """Tiles are spaced by their logarithm, as bits are, so that the paper's protocol has room."""

    unit: str
    first: int
    last: int
    top: float

    def at(self, amount: int, error: float | Fraction) -> Point:
        low, here, high = (
            math.log1p(n) if self.unit == "tiles" else n for n in (self.first, amount, self.last)
        )
        return 12 + (_WIDTH - 24) * (here - low) / (high - low), _HEIGHT * (1 - float(error) / self.top)

    def marks(self, budgets: Sequence[int]) -> list[Mark]:
        from matplotlib.ticker import MaxNLocator

        marks: list[Mark] = []
        for level in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, self.top):
            if 0 <= level <= self.top:
                height = self.at(self.first, level)[1]
                marks.append(Lines(0, height, [[(0, 0), (_WIDTH, 0)]], palette.SHADE))
                marks.append(Text(-5, height, f"{level:g}", 9, palette.MUTED, "right"))
        taken: list[float] = []
        room = text_width(whole_number(self.last), 9) + 6
        for amount in (budgets[-1], budgets[0], *(2**power for power in range(40)), *budgets, *range(10)):
            place = self.at(amount, 0)[0]
            if self.first <= amount <= self.last and all(abs(place - other) > room for other in taken):
                taken.append(place)
                marks.append(Text(place, _HEIGHT + 10, whole_number(amount), 9, palette.MUTED, "center"))
        marks.append(Text(_WIDTH / 2, _HEIGHT + 25, f"{self.unit} on each coin", 10, palette.MUTED, "center"))
        return [*marks, Box(0, 0, _WIDTH, _HEIGHT, None, palette.RULE)]


def curve_panel(points: Sequence[Best]) -> Scene:
    """Both bounds at each budget. A lone result also shows what its proof says of other numbers of tiles."""
    first, unit = points[0], points[0].limits.unit
    budgets = [point.limits.amount for point in points]
    papers = _papers(points)
    spent = [(protocol.one_leaves if unit == "tiles" else protocol.bits) or 0 for protocol in papers]
    farthest = _FARTHEST * max(1, budgets[-1]) if unit == "tiles" else 2 * budgets[-1] + 4
    shown = sorted({(n, float(one.any_error)) for n, one in zip(spent, papers, strict=True) if n <= farthest})
    lower = [(point.limits.amount, point.error_lower) for point in points]
    if len(points) == 1:
        lower = _lower_ends_nearby(first)
    amounts = [amount for amount, _ in (*lower, *shown)]
    highest = max(float(max(point.error, point.eps or 0)) for point in points)
    highest = max(highest, *(float(error) for _, error in lower), *(error for _, error in shown))
    axes = _Axes(unit, max(0, min(amounts) - 1), max(amounts) + 1, 1.08 * highest or 1)
    if len(points) > 1:
        axes = _Axes(unit, min(amounts), max(amounts), axes.top)

    marks = axes.marks(sorted({*budgets, first.tiles_lower or budgets[0]}))
    if first.eps is not None:
        height = axes.at(axes.first, first.eps)[1]
        marks += [Lines(0, height, [[(0, 0), (_WIDTH, 0)]], palette.MUTED), Text(_WIDTH + 4, height, "ε", 10)]
    gaps = [
        [axes.at(point.limits.amount, end) for end in (point.error_lower, point.error)] for point in points
    ]
    marks.append(Lines(0, 0, gaps, palette.RULE, 1.2 if len(points) <= _MOST_DOTS else 0.3))
    marks += _series([axes.at(*end) for end in lower], _LOWER, size=8, radius=0)
    marks += _series(
        [axes.at(point.limits.amount, point.error) for point in points], _UPPER, size=6, radius=3
    )
    for x, y in (axes.at(*paper) for paper in shown):
        diamond = [(0, -5), (5, 0), (0, 5), (-5, 0), (0, -5)]
        marks.append(Lines(x, y, [diamond], _PAPER, 1.8))
    chart = Scene(_WIDTH + 52, _HEIGHT + 40, [Scene(_WIDTH, _HEIGHT, marks, x=38, y=6)])
    key = below(
        swatch("circles: the error of the protocol found", _UPPER),
        swatch("squares: no protocol errs less", _LOWER),
        _paper_key(papers, spent, unit, bool(shown)),
        gap=5,
    )
    title = "Error under the given inputs" if first.distributional else "Error in the worst cell"
    return titled(title, below(chart, key, gap=6))


def _series(places: Sequence[Point], colour: str, size: float, radius: float) -> list[Mark]:
    dots = [Box(x - size / 2, y - size / 2, size, size, colour, radius=radius) for x, y in places]
    return [Lines(0, 0, [places], colour, 1.6), *(dots if len(dots) <= _MOST_DOTS else ())]


def _lower_ends_nearby(found: Best) -> list[tuple[int, Fraction]]:
    """A fooling set and a certificate each prove something for every number of tiles."""
    _, proof, proved_for = found.lower_end
    ends = {found.limits.amount: found.error_lower}
    if found.limits.unit == "tiles" and not isinstance(proof, EveryTree) and proved_for:
        nearby = (
            np.geomspace(max(1, proved_for // 2), 1.5 * found.limits.amount, 9).round().astype(int).tolist()
        )
        for tiles in (*nearby, proved_for):
            ends[tiles] = max(
                proof.error(tiles), found.error_lower if tiles <= found.limits.amount else Fraction(0)
            )
    return sorted(ends.items())


def _papers(points: Sequence[Best]) -> list[Protocol]:
    """The paper's protocol for the mask, built for the error of each of a few points."""
    mask, protocols = points[0].mask, []
    errors = [float(point.eps or point.error) for point in points[:: 1 + len(points) // 12]]
    for error in [error for error in errors if 0 < error < 1] or [0.1]:
        try:
            menu = mask.protocols(error) if isinstance(mask, Mask) else {}
            protocols += [menu["paper"]()] if "paper" in menu else []
        except InputError:  # too large to build
            continue
    return [protocol for protocol in protocols if not protocol.nondeterministic]


def _paper_key(papers: Sequence[Protocol], spent: Sequence[int], unit: str, on_the_chart: bool) -> Scene:
    if not papers:
        return label("The paper has no public-coin protocol for this table.", 10, palette.MUTED)
    name = f"the paper's protocol ({papers[0].name}, {'one' if papers[0].one_sided else 'two'}-sided)"
    if on_the_chart:
        return swatch(f"diamonds: {name}, as declared", _PAPER)
    return label(
        f"Off the chart: {name} declares {counted(min(spent), unit[:-1])}.", 10, palette.MUTED, width=390
    )


def hard_panel(found: Best, size: float = 220) -> Scene:
    """The weight of each cell. A hidden cell is dark, or has a stroke if it carries weight too."""
    _, proof, tiles = found.lower_end
    view = View.labelled(found.shape, size, MOST_SHOWN, found.mask.labels)
    if view.cells != found.shape and len(proof.rows) == len(proof.columns) > 0:
        some = sample(len(proof.rows), MOST_SHOWN // 2)  # or else the sample might miss all the weight
        rows, columns = proof.board.firsts[0][proof.rows[some]], proof.board.firsts[1][proof.columns[some]]
        view = replace(view.holding(list(zip(rows, columns, strict=True))), ticks=False)
    weights = proof.hard_on(*view.sides)
    heaviest = float(weights.max()) or 1.0
    colours = shades(weights / heaviest, palette.RISING)
    strokes: list[Mark] = []
    key = [scale_bar(0, heaviest, palette.RISING)]
    if isinstance(found.mask, Mask):
        hidden = ~found.mask.block(view.sides)
        if weights[hidden].any():
            down, across = view.cell
            paths = [
                [(j * across, (i + 1) * down), ((j + 1) * across, i * down)]
                for i, j in np.argwhere(hidden).tolist()
            ]
            strokes = [Lines(0, 0, paths, palette.HIDDEN, min(0.8, down / 8))]
            key.append(swatch("hidden", palette.PAPER, [Lines(0, 0, [[(0, 12), (12, 0)]], palette.HIDDEN)]))
        else:
            colours[hidden] = rgb(palette.HIDDEN)
            key.append(swatch("hidden", palette.HIDDEN))
    budget = counted(found.limits.amount, "bit") if found.limits.unit == "bits" else counted(tiles, "tile")
    floor = real_number(math.floor(found.lower_end.error * 10**4) / 10**4)
    kind = "one-sided protocol" if found.one_sided else "protocol"
    note = (
        f"On inputs drawn from it, every {kind} with {budget} errs at least {floor} of the time.{view.note}"
    )
    return below(
        view.panel(f"Hard distribution for {budget}", colours, strokes, note), beside(*key, gap=14), gap=8
    )


def _picture(points: Sequence[Best]) -> Picture:
    with_proof = [point for point in points if point.lower_end.error and point.limits.amount] or points
    shown = with_proof[len(with_proof) // 2]
    panels: dict[str, Callable[[], Scene]] = {
        "curve": partial(curve_panel, points),
        "hard": partial(hard_panel, shown),
    }
    if isinstance(shown.mask, Mask):
        panels["mask"] = partial(mask_scene, shown.mask)

    def whole() -> Scene:
        sides = "One-sided" if shown.one_sided else "Two-sided"
        if shown.limits.one_way:
            sides += ", one-way"
        subtitle = f"{sides} protocols. The least error lies between the two bounds, and both are proved."
        title = f"The best protocol: {shown.mask.structure}, {by(shown.shape)}"
        return headed(title, subtitle, beside(panels["curve"](), panels["hard"](), gap=30))

    return Picture(whole, tikz=whole, panels=panels)


@picture_of.register
def _(found: Best) -> Picture:
    return _picture([found])


@picture_of.register
def _(curve: BestCurve) -> Picture:
    return _picture(curve.points)
