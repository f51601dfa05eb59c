"""The heuristic's cost against its rank, with k, k' and the bound marked."""

from __future__ import annotations

import math

from lowrank.drawing.bars import PRIME
from lowrank.proof.verification import Verification
from protocols.canvas import palette
from protocols.canvas.grids import sample
from protocols.canvas.scene import Box, Lines, Mark, Scene, Text, titled
from protocols.canvas.words import text_width

_SMALL = 9
_MOST_DOTS = 24
_MOST_POINTS = 200
_LEAST_SHARE = 1e-9


def rank_curve(result: Verification, width: float = 300, height: float = 150) -> Scene:
    """Costs are shares of the mass. Ranks are spaced by their logarithm, so that k has room beside k'."""
    from matplotlib.ticker import MaxNLocator

    e, q, costs, least = result.evidence, result.quantities, result.rank_costs or [], result.least_rank
    unit, last, first = q.mass / 100 or 1.0, len(costs), min(e.k, least or e.k, len(costs))
    # The cost at ranks below k may dwarf the rest, so it may leave the frame.
    highest = max(q.witness_bound, *costs[first - 1 :], _LEAST_SHARE * 100 * unit) / unit
    top = 1.1 * min(2 * highest, max(highest, max(costs) / unit))
    levels = [level for level in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, top) if 0 <= level <= top]

    def x(rank: float) -> float:
        return 14 + (width - 28) * (math.log(rank) / math.log(last) if last > 1 else 0.5)

    def y(cost: float) -> float:
        return height * (1 - cost / unit / top)

    def rule(a: tuple[float, float], b: tuple[float, float], colour: str, stroke: float = 0.8) -> Lines:
        return Lines(0, 0, [[a, b]], colour, stroke)

    marks: list[Mark] = []
    for level in levels:
        marks.append(rule((0, y(level * unit)), (width, y(level * unit)), palette.SHADE))
        marks.append(Text(-4, y(level * unit), f"{level:g}%", _SMALL, palette.MUTED, "right"))
    names = {e.k: "k"} if e.k <= last else {}
    names[last] = " = ".join([*filter(None, [names.get(last)]), "asked" if e.rank else f"k{PRIME}"])
    for rank, name in names.items():
        marks.append(rule((x(rank), 0), (x(rank), height), palette.RULE))
        marks.append(Text(x(rank), -7, name, 10, align="center", bold=True))
    taken: list[float] = []
    for rank in (
        last,
        *names,
        least or 1,
        1,
        *(step * 10**power for power in range(5) for step in (2, 3, 4, 5, 10)),
    ):
        if rank <= last and all(abs(x(rank) - other) > text_width(f"{last} ", _SMALL) + 4 for other in taken):
            taken.append(x(rank))
            marks.append(Text(x(rank), height + 9, str(rank), _SMALL, palette.MUTED, "center"))

    fit, apart = f"rank-{e.k} fit", q.witness_bound > q.opt_upper
    lines = {"bound" if apart else f"bound = {fit}": (q.witness_bound, palette.SERIES[1])}
    lines |= {fit: (q.opt_upper, palette.MUTED)} if apart else {}
    above = -math.inf
    for name, (cost, colour) in lines.items():
        marks.append(rule((0, y(cost)), (width, y(cost)), colour, 1.6))
        above = max(y(cost), above + 12)
        marks.append(Text(width + 5, above, name, 10))

    ranks = sorted({*range(1, min(last, 64) + 1), *(sample(last, _MOST_POINTS) + 1).tolist(), last})
    points = {rank: (x(rank), y(costs[rank - 1])) for rank in ranks}
    marks.append(Lines(0, 0, [_inside(list(points.values()))], palette.ACCENT, 1.6))
    for rank in ranks if last <= _MOST_DOTS else {*names, least or last}:
        place = x(rank), y(costs[rank - 1])
        missed = rank < (least or math.inf)
        fill, edge = (palette.PAPER, palette.ALARM) if missed else (palette.ACCENT, None)
        marks += [Box(place[0] - 3.5, place[1] - 3.5, 7, 7, fill, edge, 1.5, 3.5)] * (place[1] >= 0)
    marks.append(Box(0, 0, width, height, None, palette.RULE))
    marks.append(Text(width / 2, height + 22, "rank of the heuristic", 10, palette.MUTED, "center"))
    left = 4 + max(text_width(f"{level:g}%", _SMALL) for level in levels)
    right = 5 + max(text_width(name, 10) for name in lines)
    return Scene(left + width + right, height + 42, [Scene(width, height, marks, x=left, y=14)])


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
    return titled(
        "Cost against rank",
        rank_curve(result),
        f"Shares of the mass; the bound is taken against H. {finding}",
    )


def _inside(path: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The path from where it last comes down into the frame."""
    start = max((place for place, (_, y) in enumerate(path) if y < 0), default=None)
    if start is None:
        return path
    (x0, y0), (x1, y1) = path[start : start + 2]
    return [(x0 + (x1 - x0) * y0 / (y0 - y1), 0), *path[start + 1 :]]
