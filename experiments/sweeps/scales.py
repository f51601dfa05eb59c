"""The two axes of a panel in a sweep's picture."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from experiments.sweeps.plot import SweepPlot
from experiments.sweeps.pooling import Rows, grouped, reading
from experiments.sweeps.result_rows import columns_of
from experiments.sweeps.words import short, words_for
from protocols.canvas.palette import SHADE

_MOST_TICKS = 8
_WIDE = 20
"""The ratio of the largest value to the smallest from which an axis of results is logarithmic."""


class Horizontal:
    """Where each value stands on a panel's horizontal axis. Making one sets the axis up."""

    def __init__(self, panel: Axes, plot: SweepPlot, rows: Rows) -> None:
        column = plot.horizontal
        label = words_for(column, rows[0])
        if plot.by_name:
            values = [key for (key,) in grouped(rows, [column])]
        else:
            values = [one.number for row in rows if (one := reading(row, column))]
        self._places: Mapping[Any, float] = {}
        self.is_joined = all(isinstance(x, int | float) and not isinstance(x, bool) for x in values)
        """Whether the axis is one of numbers, so that a line may join its points."""
        if self.is_joined:
            _numbered(panel, sorted(values), may_be_logarithmic=column != "seed")
        elif column == "mask" and (family := _one_family(values)):
            label, self._places = family
            self.is_joined = True
            _numbered(panel, sorted(self._places.values()), may_be_logarithmic=False)
        else:
            self._places = {name: place for place, name in enumerate(values)}
            ticks = values[:: math.ceil(len(values) / (3 * _MOST_TICKS))]
            places = [self._places[name] for name in ticks]
            panel.set_xticks(places, list(map(short, ticks)), rotation=25, ha="right")
            panel.set_xlim(-0.5, len(values) - 0.5)
        panel.set_xlabel(label)

    def place(self, x: Any) -> float:
        return float(self._places[x] if self._places else x)


def _one_family(masks: list[Any]) -> tuple[str, dict[str, int]] | None:
    """For masks that differ only in their last parameter, the axis's label and the parameter of each.

    >>> _one_family(["banded:p=2", "banded:p=8"])
    ('p in banded:p', {'banded:p=2': 2, 'banded:p=8': 8})
    """
    found = [re.fullmatch(r"([\w-]+:(?:\w+=\d+,)*(\w+))=([0-9]{1,9})", str(mask), re.ASCII) for mask in masks]
    matches = [match for match in found if match]
    if len(matches) != len(masks) or len(masks) < 2 or len({match[1] for match in matches}) > 1:
        return None
    name, parameter = matches[0].group(1, 2)
    return f"{parameter} in {name}", {match[0]: int(match[3]) for match in matches}


def _numbered(panel: Axes, numbers: list[float], may_be_logarithmic: bool) -> None:
    """Put ticks at the values themselves, but for those whose labels would overlap."""
    if not numbers:
        panel.set_xticks([])
        return
    numbers = [float(x) for x in numbers]
    is_logarithmic = may_be_logarithmic and numbers[0] > 0
    scaled = [math.log(x) for x in numbers] if is_logarithmic else numbers
    span = scaled[-1] - scaled[0]
    if is_logarithmic:
        panel.set(xscale="log", xlim=(numbers[0] / 1.2, numbers[-1] * 1.2))
    else:
        margin = 0.06 * span or max(1, abs(numbers[0]))
        panel.set_xlim(numbers[0] - margin, numbers[-1] + margin)
    ticks, last = numbers[:1], scaled[0]
    for number, place in zip(numbers, scaled, strict=True):
        if place - last > span / _MOST_TICKS:
            ticks.append(number)
            last = place
    panel.set_xticks(ticks, [short(int(x) if x.is_integer() and x < 10**7 else x) for x in ticks])
    panel.set_xticks([], minor=True)


def set_vertical(panel: Axes, plot: SweepPlot) -> None:
    """The panels share this axis, so all the rows decide its scale."""
    heights = [one.number for row in plot.rows for column in plot.curves if (one := reading(row, column))]
    if plot.is_shares:  # An unseen point at 1 keeps the whole mass in view, and gives an empty panel a scale.
        panel.plot([panel.get_xlim()[0]], [1], alpha=0)
        panel.set_yscale("log")
    elif heights and 0 < _WIDE * min(heights) <= max(heights):
        panel.set_yscale("log")
        if max(heights) < 1000 * min(heights):
            panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    elif all(columns_of(plot.command).get(column) is int for column in plot.curves):
        panel.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_formatter("")
    panel.grid(color=SHADE)
    panel.set_axisbelow(True)
    panel.spines[["top", "right"]].set_visible(False)
