"""The excess of the worst data found, the floor and the ceilings: as a bar at one rank, or as curves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from lowrank.drawing.bars import PART_COLOURS, Bar, bar_scene
from lowrank.worst_case.results import WorstCase
from protocols.canvas import palette
from protocols.canvas.grids import swatch
from protocols.canvas.scene import Box, Lines, Mark, Scene, Text, below, beside, label, titled
from protocols.canvas.words import real_number

_LEAST_SHARE = 1e-5


def bracket_panel(case: WorstCase) -> Scene:
    parts = (("reached", case.excess, "error"), ("?", max(0, case.ceiling - case.excess), "lost"))
    key = beside(
        swatch(f"this data: {real_number(case.excess)}", PART_COLOURS["error"]),
        swatch(f"? other data might reach the ceiling, {real_number(case.ceiling)}", PART_COLOURS["lost"]),
    )
    notes = [] if case.floor is None else [f"No multiplier proves less than {real_number(case.floor)}."]
    if case.protocol_ceiling > case.ceiling:
        notes.append(f"Protocols alone prove {real_number(case.protocol_ceiling)}.")
    note = label(" ".join(notes), 10) if notes else None
    body = below(bar_scene(Bar(parts), case.ceiling, 420), key, note, gap=8)
    return titled(f"Excess and ceiling at rank {case.rank}", body)


class _Curve(NamedTuple):
    """Its markers are round or square, and filled or hollow, so that colour is not the only cue."""

    name: str
    points: list[tuple[int, float]]
    colour: str
    is_round: bool
    is_filled: bool

    def marker(self, x: float, y: float) -> Box:
        fill = self.colour if self.is_filled else palette.PAPER
        return Box(x - 3, y - 3, 6, 6, fill, self.colour, 1.2, radius=3 if self.is_round else 0)


def _curves(cases: Sequence[WorstCase]) -> list[_Curve]:
    """From the top down. The ceiling of the protocols is left out where it is the ceiling throughout."""
    excess_colour, ceiling_colour, floor_colour = palette.SERIES
    by_protocols = [(case.rank, case.protocol_ceiling) for case in cases]
    ceiling = [(case.rank, case.ceiling) for case in cases]
    floor = [(case.rank, case.floor) for case in cases if case.floor is not None]
    excess = [(case.rank, case.excess) for case in cases]
    if by_protocols == ceiling:
        by_protocols = []
    curves = [
        _Curve("ceiling from protocols alone", by_protocols, palette.MUTED, False, False),
        _Curve("ceiling: no data passes it", ceiling, ceiling_colour, False, True),
        _Curve("floor: no multiplier proves less", floor, floor_colour, True, False),
        _Curve("excess of the worst data found", excess, excess_colour, True, True),
    ]
    return [curve for curve in curves if curve.points]


def curves_panel(cases: Sequence[WorstCase], width: float = 400, height: float = 200) -> Scene:
    """The scale is logarithmic, so that a constant ratio is a constant gap. Zero has a line of its own."""
    from matplotlib.ticker import MaxNLocator

    first, last = cases[0].rank, cases[-1].rank
    curves = _curves(cases)
    shares = [share for curve in curves for _, share in curve.points]
    decades = max(1, -math.floor(math.log10(min((s for s in shares if s >= _LEAST_SHARE), default=1))))
    span = height - 24 * (min(shares) < _LEAST_SHARE)

    def x(rank: float) -> float:
        return 14 + (width - 28) * ((rank - first) / (last - first) if last > first else 0.5)

    def y(share: float) -> float:
        return span * -math.log10(share) / decades if share >= _LEAST_SHARE else height

    marks: list[Mark] = []
    levels = [10.0**-decade for decade in range(decades + 1)]
    if span < height:
        levels.append(0)
    for level in levels:
        marks.append(Lines(0, y(level), [[(0, 0), (width, 0)]], palette.SHADE))
        marks.append(Text(-5, y(level), f"{level:g}", 9, palette.MUTED, "right"))
    marks.append(Box(0, 0, width, height, None, palette.RULE))
    ticks = {round(tick) for tick in MaxNLocator(8, integer=True).tick_values(first, last + 0.5)}
    marks += [
        Text(x(r), height + 11, str(r), 9, palette.MUTED, "center")
        for r in sorted(ticks)
        if first <= r <= last
    ]
    marks.append(Text(width / 2, height + 25, "rank of the heuristic", 10, palette.MUTED, "center"))
    for curve in curves:
        points = [(x(rank), y(share)) for rank, share in curve.points]
        marks.append(Lines(0, 0, [points], curve.colour, 1.6))
        marks += [curve.marker(*point) for point in points if len(points) <= 48]
    chart = Scene(width + 42, height + 40, [Scene(width, height, marks, x=42, y=6)])
    entries = (
        beside(Scene(12, 12, [one.marker(6, 6)]), label(one.name, 10), gap=5, align=0.5) for one in curves
    )
    key = below(*entries, gap=6)
    return titled("Excess and ceiling, as shares of the mass", beside(chart, key, gap=12, align=0.05))
