"""Real matrices as heat maps on one shared scale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem, dense
from lowrank.instances.planted import Planted
from protocols.canvas import palette
from protocols.canvas.grids import View, rgb, scale_bar, shades, swatch
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Mark, Scene, beside, headed
from protocols.canvas.words import by
from protocols.support.arrays import Bools, Floats

_ROUNDING = 1e-7


@dataclass(frozen=True)
class Heat:
    """A colour scale from -`top` to `top`, with white at zero."""

    top: float

    @staticmethod
    def of(cells: Floats, data: Heat | None = None) -> Heat:
        """The largest cells are clipped, so that a few outliers do not wash the rest out.

        A residual is given the scale of its `data`, so that mere rounding is not blown up into colour.
        """
        sizes = np.abs(cells[np.abs(cells) > (_ROUNDING * data.top if data else 0)])
        return Heat(float(f"{np.quantile(sizes, 0.98):.2g}") if sizes.size else data.top if data else 1.0)

    def shares(self, cells: Floats) -> Floats:
        return np.clip(cells, -self.top, self.top) / self.top / 2 + 0.5

    def panel(
        self,
        view: View,
        title: str,
        cells: Floats,
        note: str | None = None,
        hidden: Bools | None = None,
        over: Sequence[Mark] = (),
    ) -> Scene:
        colours = shades(self.shares(cells), palette.SIGNED)
        if hidden is not None:
            colours[hidden] = rgb(palette.HIDDEN)
        return view.panel(title, colours, over, note)

    def legend(self, hidden: bool = True) -> Scene:
        key = swatch("hidden", palette.HIDDEN) if hidden else None
        return beside(scale_bar(-self.top, self.top, palette.SIGNED), key, align=0.5)


def data_on(problem: Problem, view: View) -> Floats:
    """Z on the cells shown."""
    cells: Floats = view.flat(dense(problem.block(view.sides)))
    return cells


def answer_on(answer: Factored, view: View) -> Floats:
    cells: Floats = view.flat(answer.restrict(view.sides).dense())
    return cells


def factored_scene(answer: Factored, name: str = "Factored") -> Scene:
    """The product beside its factors, each on a scale of its own."""
    view = View.of(answer.shape, 200)
    cells = answer_on(answer, view)
    heat = Heat.of(cells)
    panels = [heat.panel(view, "Boolean product" if answer.boolean else "Product", cells)]
    for axis, factor in enumerate(answer.factors if answer.rank else ()):
        part = View.of(factor.shape, 200)
        entries = factor[np.ix_(*part.sides)]
        panels.append(Heat.of(entries).panel(part, f"Factor {axis}", entries))
    subtitle = f"Rank at most {answer.rank:,}. The scale is that of the product.{view.note}"
    return headed(f"{name}, {by(answer.shape)}", subtitle, beside(*panels), heat.legend(hidden=False))


@picture_of.register
def _(answer: Factored) -> Picture:
    return Picture(lambda: factored_scene(answer))


@picture_of.register
def _(planted: Planted) -> Picture:
    return Picture(lambda: factored_scene(planted.factors, "Planted, before the noise"))
