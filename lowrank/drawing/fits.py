"""The picture of a fit, and of the fits at several ranks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lowrank.checks.certificate import TOLERANCE
from lowrank.drawing.bars import (
    PART_COLOURS,
    Bar,
    bar_scene,
)
from lowrank.drawing.matrices import Heat, answer_on, data_on
from lowrank.fitting import Fit, Fits
from protocols.canvas import palette
from protocols.canvas.grids import View, sample, swatch
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, headed, label, table, titled
from protocols.canvas.words import by, real_number
from protocols.text import counted

_MOST_RANKS = 24


def fit_scene(fit: Fit) -> Scene:
    view = View.of(fit.shape, 230, labels=fit.problem.labels)
    z, answer = data_on(fit.problem, view), answer_on(fit.answer, view)
    hidden = ~view.flat(fit.problem.mask.block(view.sides))
    heat = Heat.of(z)
    fine = Heat.of(np.where(hidden, 0, z - answer), heat)
    panels = beside(
        below(heat.panel(view, "Data A", z, hidden=hidden), heat.legend(), gap=8),
        below(heat.panel(view, f"Fit of rank {fit.k}", answer), heat.legend(False), gap=8),
        below(
            fine.panel(view, "Residual, on its own scale", z - answer, hidden=hidden), fine.legend(), gap=8
        ),
    )
    title = f"A {fit.model} fit of {by(fit.shape)}"
    return headed(title, _facts(fit) + view.note, panels, _brackets([fit]), *_warnings([fit]))


def fits_scene(fits: Fits) -> Scene:
    first, shown = fits.fits[0], [fits.fits[at] for at in sample(len(fits), _MOST_RANKS)]
    title = f"{first.model.capitalize()} fits of {by(first.shape)}, rank by rank"
    return headed(title, _facts(first), _brackets(shown), *_warnings(shown))


def _facts(fit: Fit) -> str:
    cells = f"{counted(int(fit.observed), 'cell')} counted"
    return f"Mask {fit.structure}, {cells}, mass {real_number(fit.mass)} in the norm {fit.solver.norm.name}."


def _brackets(fits: Sequence[Fit]) -> Scene:
    """The cost of each fit, as the part that no fit can avoid and the part that is in doubt."""
    unit = max(TOLERANCE * fits[0].mass, *(fit.cost for fit in fits))  # rounding gets no bar
    rows: list[list[Scene | str]] = [
        [
            f"k = {fit.k}",
            bar_scene(Bar((("", fit.opt_lower, "kept"), ("?", fit.cost - fit.opt_lower, "lost"))), unit, 380),
            f"{real_number(fit.opt_lower)} ≤ OPT ≤ {real_number(fit.cost)}",
        ]
        for fit in fits
    ]
    key = beside(
        swatch("proved unavoidable", PART_COLOURS["kept"]),
        swatch("? a better fit might save this", PART_COLOURS["lost"]),
    )
    return titled("The cost of the fit, and the best possible", below(table(rows), key, gap=8))


def _warnings(fits: Sequence[Fit]) -> list[Scene]:
    texts = list(dict.fromkeys(warning for fit in fits for warning in fit.warnings))[:4]
    return [label(f"Warning: {text}", 10, palette.VERDICTS["vacuous"], width=700) for text in texts]


@picture_of.register
def _(fit: Fit) -> Picture:
    return Picture(lambda: fit_scene(fit))


@picture_of.register
def _(fits: Fits) -> Picture:
    return Picture(lambda: fits_scene(fits))
