"""Cost against rank: the heuristic's, and beside it the comparison matrix's, tile by tile."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lowrank.drawing.bars import PRIME
from lowrank.proof.ranks import costs_by_tiles
from lowrank.proof.verification import Verification
from protocols.canvas import palette
from protocols.canvas.grids import sample
from protocols.canvas.scene import Box, Lines, Mark, Scene, Text, titled
from protocols.canvas.words import text_width

_SMALL = 9
_MOST_DOTS = 24
_MOST_POINTS = 200
_LEAST_PERCENT = 1e-10
"""A smaller percentage of the mass is drawn as 0."""
_WIDE_SPAN = 20
"""Costs that differ by more than this factor get a logarithmic axis."""
_TILES_COLOUR = palette.SERIES[2]

_Point = tuple[float, float]


@dataclass(frozen=True)
class _Frame:
    """Ranks from 1 to `last` are spaced by their logarithm, so that k has room beside k'.

    Costs are percentages of the mass, from `bottom` to `top`. Their axis is logarithmic unless `bottom` is 0.
    """

    width: float
    height: float
    last: int
    bottom: float
    top: float

    def x(self, rank: float) -> float:
        return 14 + (self.width - 28) * (math.log(rank) / math.log(self.last) if self.last > 1 else 0.5)

    def y(self, cost: float) -> float:
        if not self.bottom:
            return self.height * (1 - cost / self.top)
        return self.height * math.log(self.top / max(cost, 1e-6 * self.bottom), self.top / self.bottom)

    def levels(self) -> list[float]:
        """The costs that get a line of the grid."""
        from matplotlib.ticker import MaxNLocator

        if self.bottom:
            powers = range(math.floor(math.log10(self.bottom)), math.ceil(math.log10(self.top)))
            steps = (1, 3) if len(powers) <= 3 else (1,)
            levels = [step * 10.0**power for power in powers[:: 1 + len(powers) // 8] for step in steps]
        else:
            levels = list(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, self.top))
        return [level for level in levels if self.bottom <= level <= self.top]

    def across(self, cost: float, colour: str, stroke: float = 0.8) -> Lines:
        return Lines(0, 0, [[(0, self.y(cost)), (self.width, self.y(cost))]], colour, stroke)

    def curve(self, costs: Sequence[float], stride: int, colour: str, stroke: float) -> list[Mark]:
        """The costs at the ranks stride, 2 stride, ..., cut off where they leave the frame."""
        places = {*range(min(len(costs), 64)), *sample(len(costs), _MOST_POINTS).tolist(), len(costs) - 1}
        points = [(self.x(stride * (place + 1)), self.y(costs[place])) for place in sorted(places)]
        paths: list[list[_Point]] = []
        for start, end in filter(None, (self._clipped(*pair) for pair in pairwise(points))):
            if not paths or paths[-1][-1] != start:
                paths.append([start])
            paths[-1].append(end)
        return [Lines(0, 0, [path], colour, stroke) for path in paths]

    def _clipped(self, start: _Point, end: _Point) -> tuple[_Point, _Point] | None:
        """The part of a segment that is inside the frame."""
        if max(start[1], end[1]) < 0 or min(start[1], end[1]) > self.height:
            return None

        def inside(x: float, y: float) -> _Point:
            edge = min(max(y, 0), self.height)
            return (x, y) if edge == y else (x + (end[0] - start[0]) * (edge - y) / (end[1] - start[1]), edge)

        return inside(*start), inside(*end)

    def dot(self, rank: int, cost: float, fill: str, edge: str | None, size: float) -> list[Mark]:
        if not 0 <= self.y(cost) <= self.height:
            return []
        return [Box(self.x(rank) - size / 2, self.y(cost) - size / 2, size, size, fill, edge, 1.5, size / 2)]

    def ticks(self, first: Iterable[int], stride: int, y: float, colour: str) -> list[Mark]:
        """Numbers under the ranks that are `stride` times as large: the `first` ones, then round ones."""
        rounded = (step * 10**power for power in range(5) for step in (2, 3, 4, 5, 10))
        room = text_width(f"{self.last} ", _SMALL) + 4
        taken: dict[int, float] = {}
        for number in (*first, 1, *rounded):
            x = self.x(stride * number)
            if stride * number <= self.last and all(abs(x - other) > room for other in taken.values()):
                taken[number] = x
        return [Text(x, y, str(number), _SMALL, colour, "center") for number, x in taken.items()]


def rank_curve(result: Verification, width: float = 300, height: float = 150, tiles: bool = True) -> Scene:
    """The heuristic's curve, with k, k', the bound and the witness marked. `tiles` adds the comparison's."""
    evidence, quantities, least = result.evidence, result.quantities, result.least_rank
    k, unit = evidence.k, quantities.mass / 100 or 1.0
    costs = [cost / unit for cost in result.rank_costs or []]
    tiled: list[float] = []
    if tiles:
        whole = quantities.comparison_cost
        by_tiles = costs_by_tiles(evidence.problem, evidence.partition, evidence.comparison, whole)
        tiled = (np.maximum(by_tiles[: len(costs) // k], 0) / unit).tolist()
    bound, witness, last = quantities.witness_bound / unit, quantities.opt_upper / unit, len(costs)
    frame = _Frame(width, height, last, *_span(costs, tiled, bound, witness, min(k, least or k, last)))

    marks: list[Mark] = []
    for level in frame.levels():
        marks.append(frame.across(level, palette.SHADE))
        marks.append(Text(-4, frame.y(level), f"{level:g}%", _SMALL, palette.MUTED, "right"))
    names = {last: "asked" if evidence.rank else f"k{PRIME}"}
    if k <= last:
        names[k] = f"k = {names[k]}" if k == last else "k"
    for rank, name in names.items():
        marks.append(Lines(0, 0, [[(frame.x(rank), 0), (frame.x(rank), height)]], palette.RULE, 0.8))
        marks.append(Text(frame.x(rank), -7, name, 10, align="center", bold=True))
    marks += frame.ticks([*names, least or 1, result.matching_rank or 1], 1, height + 9, palette.MUTED)
    marks.append(Text(width + 5, height + 9, "rank", _SMALL, palette.MUTED))

    labels = [(costs[-1], "heuristic", palette.ACCENT)]
    if bound > witness:
        lines = [(bound, "bound", palette.SERIES[1]), (witness, f"rank-{k} fit", palette.MUTED)]
    else:
        lines = [(bound, f"bound = rank-{k} fit", palette.SERIES[1])]
    marks += [frame.across(cost, colour, 1.6) for cost, _, colour in lines]
    labels += [(cost, name, palette.INK) for cost, name, _ in lines]
    if tiled:
        labels.append((tiled[-1], "comparison", _TILES_COLOUR))
        marks += frame.curve(tiled, k, _TILES_COLOUR, 2.6)
        for count in range(1, len(tiled) + 1) if len(tiled) <= _MOST_DOTS else [len(tiled)]:
            marks += frame.dot(k * count, tiled[count - 1], _TILES_COLOUR, None, 5)
        marks += frame.ticks([len(tiled)], k, height + 21, _TILES_COLOUR)
        marks.append(Text(width + 5, height + 21, "tiles", _SMALL, _TILES_COLOUR))
    marks += frame.curve(costs, 1, palette.ACCENT, 1.6)
    for rank in range(1, last + 1) if last <= _MOST_DOTS else sorted({*names, least or last}):
        missed = rank < (least or math.inf)
        fill, edge = (palette.PAPER, palette.ALARM) if missed else (palette.ACCENT, None)
        marks += frame.dot(rank, costs[rank - 1], fill, edge, 7)
    marks += [*_labels(frame, labels), Box(0, 0, width, height, None, palette.RULE)]
    left = 4 + max(text_width(f"{level:g}%", _SMALL) for level in frame.levels())
    right = 5 + max(text_width(name, 10) for _, name, _ in labels)
    return Scene(left + width + right, height + 42, [Scene(width, height, marks, x=left, y=14)])


def _span(
    costs: list[float], tiled: list[float], bound: float, witness: float, first: int
) -> tuple[float, float]:
    """The bottom and the top of the cost axis. The bottom is 0 for a linear axis."""
    most = max(bound, *costs, *tiled)
    # The heuristic costs 0 at full rank, so the axis follows it only some way below the witness.
    least = max(min(witness, *costs), witness / 100)
    if witness > _LEAST_PERCENT and most > _WIDE_SPAN * least:
        return least / 1.5, 1.5 * most
    # The costs before the `first` rank, and of a few tiles, may dwarf the rest, so they may leave the frame.
    highest = max(bound, *costs[first - 1 :], *tiled[-1:], _LEAST_PERCENT)
    return 0.0, 1.1 * min(2 * highest, max(highest, most))


def _labels(frame: _Frame, labels: list[tuple[float, str, str]]) -> list[Mark]:
    """Each name at the right of its cost, in its colour, and moved just enough to clear the others."""
    ordered = sorted(labels, reverse=True)
    marks: list[Mark] = []
    y = -math.inf
    for place, (cost, name, colour) in enumerate(ordered):
        lowest = frame.height - 3 - 12 * (len(ordered) - 1 - place)
        y = min(max(frame.y(cost), y + 12, 0), lowest)
        marks.append(Text(frame.width + 5, y, name, 10, colour))
    return marks


def rank_panel(result: Verification) -> Scene:
    k, least = result.evidence.k, result.least_rank
    if least is None:
        finding = "No rank shown meets the bound."
    elif least > k:
        finding = f"Rank {k} is not enough: rank {least} is the first to meet the bound."
    elif result.needed is None:
        finding = f"Rank {least} meets it, but misses the bound taken against opt_lower."
    else:
        finding = f"Rank {least} is enough, so this data does not need the theorem."
    if result.matching_rank is not None:
        finding += f" At rank {result.matching_rank} the heuristic does as well as the fit."
    return titled(
        "Cost against rank",
        rank_curve(result),
        "Shares of the mass. The comparison matrix gains k terms with each tile, and the bound is taken "
        f"against H. {finding}",
    )
