"""The pictures of a verification and of a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lowrank.checks.certificate import TOLERANCE
from lowrank.drawing.bars import (
    LBAR,
    PART_COLOURS,
    Bar,
    bar_scene,
    chain_scene,
    links_scene,
    shown_links,
    verdict_line,
)
from lowrank.drawing.matrices import Heat, answer_on, data_on
from protocols.canvas import palette
from protocols.canvas.grids import View, mask_panel, sample, swatch
from protocols.canvas.scene import Scene, below, beside, headed, in_rows, label, table, titled
from protocols.canvas.words import MINUS, TIMES, by, counted, real_number
from rectangles.drawing.tiles import Tiling, legend

if TYPE_CHECKING:
    from collections.abc import Sequence

    from lowrank.fitting import Fit, Fits
    from lowrank.proof.verification import Verification

_MOST_RANKS = 24


def verification_scene(result: Verification) -> Scene:
    """The proof in reading order: data, mask, tiles, comparison matrix, heuristic, chain."""
    e, q = result.evidence, result.quantities
    view = View.of(e.problem.shape, 196, labels=e.problem.labels)
    tiling = Tiling.of(e.partition, view, e.problem.mask)
    grouped = tiling.regrouped()
    z, heuristic = data_on(e.problem, view), answer_on(e.heuristic, view)
    hidden = ~view.flat(e.problem.mask.block(view.sides))
    heat, comparison = Heat.of(z), e.comparison.matrix
    borders = [grouped.borders(palette.INK, 0.6)] if len(e.partition) <= 32 and not e.partition.cover else []
    panels = [
        heat.panel(view, "Data A", z, f"mass {real_number(q.mass)}", hidden),
        mask_panel(e.problem.mask, view),
        heat.panel(view, "Z: hidden cells zeroed", z),
        grouped.panel("Tiles, regrouped", counted(len(e.partition.ones), "tile")),
        heat.panel(
            grouped.view,
            f"Comparison {LBAR}, regrouped",
            answer_on(comparison, grouped.view),
            f"rank {e.k} on each tile",
            over=borders,
        ),
        heat.panel(
            view, f"Comparison {LBAR}", answer_on(comparison, view), f"rank at most {comparison.rank:,}"
        ),
        heat.panel(view, "Heuristic L", heuristic, f"rank at most {e.heuristic.rank:,}"),
        heat.panel(
            view, f"Residual A {MINUS} L", z - heuristic, f"cost {real_number(q.heuristic_cost)}", hidden
        ),
    ]
    rank = (
        f"{e.k} {TIMES} {len(e.partition.ones):,} = {q.rank:,}" if e.rank is None else f"{e.rank:,}, as asked"
    )
    basis = "OPT lower is a proved lower bound on the best" if q.proved else "H is a witness: a known"
    note = f"{basis} rank-{e.k} {'cost' if q.proved else 'fit'}."
    return headed(
        f"{result.distribution.name} on the {e.problem.mask.structure} mask, {by(e.problem.shape)}",
        f"Model {e.model.name}, norm {e.model.norm.name}, k = {e.k}; "
        f"declared errors ε₁ = {e.eps1:.3g} and ε₂ = {e.eps2:.3g}; rank allowed {rank}.{view.note}",
        verdict_line(result.certificate),
        below(
            in_rows(panels, 4, gap=18), beside(heat.legend(hidden=False), legend(tiling), align=0.5), gap=10
        ),
        beside(
            titled("The chain", chain_scene(result), note),
            titled("Link by link", links_scene(shown_links(result.certificate))),
            gap=36,
        ),
    )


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
