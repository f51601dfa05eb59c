"""The picture of a fit, and of the fits at several ranks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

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
from protocols.support.text import counted

_MOST_RANKS = 24


def _cell_panels(fit: Fit) -> tuple[dict[str, Scene], str]:
    """The data, the fit and the residual, and a note if they show only a sample of the cells."""
    view = View.of(fit.shape, 230, labels=fit.problem.labels)
    z, answer = data_on(fit.problem, view), answer_on(fit.answer, view)
    hidden = ~view.flat(fit.problem.mask.block(view.sides))
    heat = Heat.of(z)
    fine = Heat.of(np.where(hidden, 0, z - answer), heat)
    data = heat.panel(view, "Standardized data" if fit.scaling else "Data A", z, hidden=hidden)
    residual = fine.panel(view, "Residual, on its own scale", z - answer, hidden=hidden)
    return {
        "data": below(data, heat.legend(), gap=8),
        "fit": below(heat.panel(view, f"Fit of rank {fit.k}", answer), heat.legend(False), gap=8),
        "residual": below(residual, fine.legend(), gap=8),
    }, view.note


def fit_scene(fit: Fit) -> Scene:
    panels, note = _cell_panels(fit)
    parts = beside(*panels.values()), *(panel() for panel in _bar_panels([fit]).values())
    return headed(f"A {fit.model} fit of {by(fit.shape)}", _facts(fit) + note, *parts, *_warnings([fit]))


def fits_scene(fits: Fits) -> Scene:
    first, shown = fits.fits[0], _sampled(fits)
    title = f"{first.model.capitalize()} fits of {by(first.shape)}, rank by rank"
    parts = (panel() for panel in _bar_panels(shown, fits.best_k).values())
    return headed(title, _facts(first), *parts, *_warnings(shown))


def _sampled(fits: Fits) -> list[Fit]:
    return [fits.fits[at] for at in sample(len(fits), _MOST_RANKS)]


def _bar_panels(fits: Sequence[Fit], best_k: int | None = None) -> dict[str, Callable[[], Scene]]:
    measured = {} if fits[0].prediction_error is None else {"holdout": partial(_prediction, fits, best_k)}
    return {"bracket": partial(_brackets, fits), **measured}


def _facts(fit: Fit) -> str:
    mass = f"mass {real_number(fit.mass)} in the norm {fit.solver.norm.name}"
    units = " Costs are in standard deviations of each column." if fit.scaling else ""
    ridge = " The fit has a ridge; the cost and OPT leave it out." if fit.solver.ridge else ""
    return f"Mask {fit.structure}, {counted(int(fit.observed), 'observed cell')}, {mass}.{units}{ridge}"


def _prediction(fits: Sequence[Fit], best_k: int | None) -> Scene:
    errors = {}
    for fit in fits:
        name = f"k = {fit.k}, the best" if fit.k == best_k else f"k = {fit.k}"
        errors[name] = fit.prediction_error or 0.0
    if holdout := fits[0].holdout:
        errors["column means"] = holdout["baseline"]
    unit = max(TOLERANCE, *errors.values())
    rows: list[list[Scene | str]] = [
        [name, bar_scene(Bar((("", error, "lost"),)), unit, 380)] for name, error in errors.items()
    ]
    return titled("The error on held-out cells, in standard deviations", table(rows))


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
    def cells(name: str) -> Scene:
        return _cell_panels(fit)[0][name]

    panels = {name: partial(cells, name) for name in ("data", "fit", "residual")}
    return Picture(lambda: fit_scene(fit), panels={**panels, **_bar_panels([fit])})


@picture_of.register
def _(fits: Fits) -> Picture:
    return Picture(lambda: fits_scene(fits), panels=_bar_panels(_sampled(fits), fits.best_k))
