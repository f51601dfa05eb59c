"""The picture of a verification."""

from __future__ import annotations

from functools import partial

from lowrank.drawing.bars import (
    LBAR,
    chain_scene,
    links_scene,
    shown_links,
    verdict_line,
)
from lowrank.drawing.matrices import Heat, answer_on, data_on
from lowrank.proof.verification import Verification
from protocols.canvas import palette
from protocols.canvas.grids import View
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, headed, in_rows, titled
from protocols.canvas.words import MINUS, TIMES, by, real_number
from protocols.drawing.masks import mask_panel
from protocols.text import counted
from rectangles.drawing.inspections import tree_and_tiles
from rectangles.drawing.partitions import tiled_diagram
from rectangles.drawing.tiles import Tiling, legend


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


@picture_of.register
def _(result: Verification) -> Picture:
    run = (result.protocol, result.evidence.partition, result.coin)
    return Picture(
        lambda: verification_scene(result),
        lambda: tree_and_tiles(*run, result.evidence.problem.mask),
        partial(tiled_diagram, *run),
    )
