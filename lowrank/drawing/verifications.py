"""The picture of a verification."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from lowrank.drawing.bars import LBAR, chain_scene, links_scene, shown_links, verdict_line
from lowrank.drawing.exploring import verification_page
from lowrank.drawing.matrices import Heat, answer_on, data_on
from lowrank.drawing.rank_curve import rank_panel
from lowrank.proof.verification import Verification
from protocols.canvas import palette
from protocols.canvas.grids import MOST_SHOWN, View
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, headed, in_rows, titled
from protocols.canvas.words import MINUS, TIMES, by, real_number
from protocols.drawing.masks import mask_panel, protocol_on
from protocols.masks.mask import Mask, labelled
from protocols.pages.page import Page, page_of
from protocols.support.text import counted
from rectangles.drawing.inspections import tree_and_tiles
from rectangles.drawing.partitions import tiled_diagram, tree_panel
from rectangles.drawing.textbook import table_panel
from rectangles.drawing.tiles import borders, legend, tiling_panel
from rectangles.tiling import Tiling

_PROOF = ("data", "mask", "zeroed", "tiles", "regrouped", "comparison", "heuristic", "residual")
"""The proof in reading order."""
_FEW = 32
_WHOLE = 256
"""The side up to which every cell is shown, since a sample makes a periodic mask look random."""


def _matrices(result: Verification) -> dict[str, Scene]:
    """The panels of `_PROOF`, which share their cells and their colour scale, and their `legend`."""
    e, q = result.evidence, result.quantities
    view = _view(result)
    tiling = Tiling.of(e.partition, view, e.problem.mask)
    grouped = tiling.regrouped()
    z, heuristic = data_on(e.problem, view), answer_on(e.heuristic, view)
    hidden = ~view.flat(e.problem.mask.block(view.sides))
    heat, comparison = Heat.of(z), e.comparison.matrix
    edges = [borders(grouped, palette.INK, 0.6)] if len(e.partition) <= 32 and not e.partition.cover else []
    return {
        "data": heat.panel(view, "Data A", z, f"mass {real_number(q.mass)}", hidden),
        "mask": mask_panel(e.problem.mask, view),
        "zeroed": heat.panel(view, "Z: hidden cells zeroed", z),
        "tiles": tiling_panel(grouped, "Tiles, regrouped", counted(len(e.partition.ones), "tile")),
        "regrouped": heat.panel(
            grouped.view,
            f"Comparison {LBAR}, regrouped",
            answer_on(comparison, grouped.view),
            f"rank {e.k} on each tile",
            over=edges,
        ),
        "comparison": heat.panel(
            view, f"Comparison {LBAR}", answer_on(comparison, view), f"rank at most {comparison.rank:,}"
        ),
        "heuristic": heat.panel(view, "Heuristic L", heuristic, f"rank at most {e.heuristic.rank:,}"),
        "residual": heat.panel(
            view, f"Residual A {MINUS} L", z - heuristic, f"cost {real_number(q.heuristic_cost)}", hidden
        ),
        "legend": beside(heat.legend(hidden=False), legend(tiling), align=0.5),
    }


def _mask(result: Verification) -> Mask:
    """The mask, with the data's labels if it has any."""
    problem = result.evidence.problem
    return (
        labelled(problem.mask, problem.labels, problem.mask.function) if any(problem.labels) else problem.mask
    )


def _view(result: Verification) -> View:
    """A sample would miss data that lies on a few rows and columns, as a hard instance does."""
    problem, labels = result.evidence.problem, _mask(result).labels
    if len(problem.shape) > 2 or np.count_nonzero(problem.stored) > _FEW:
        most = _WHOLE if max(problem.shape) <= _WHOLE else MOST_SHOWN
        return View.labelled(problem.shape, 196, most, labels)
    cells = np.transpose(problem.values.nonzero()).tolist()
    return View.labelled(problem.shape, 196, 2 * _FEW, labels).holding(cells)


def _panels(result: Verification) -> dict[str, Callable[[], Scene]]:
    e, proved = result.evidence, result.quantities.proved
    basis = "OPT lower is a proved lower bound on the best" if proved else "H is a witness: a known"
    note = f"{basis} rank-{e.k} {'cost' if proved else 'fit'}."
    matrices = cache(lambda: _matrices(result))
    panels: dict[str, Callable[[], Scene]] = {
        name: partial(lambda name: matrices()[name], name) for name in (*_PROOF, "legend")
    }
    panels["chain"] = lambda: titled("The chain", chain_scene(result), note)
    panels["links"] = lambda: titled("Link by link", links_scene(shown_links(result.certificate)))
    panels["textbook"] = lambda: table_panel(_mask(result), e.partition.rectangles, cover=e.partition.cover)
    if result.protocol:
        panels["tree"] = partial(tree_panel, result.protocol, e.partition, result.coin)
    if result.rank_costs:
        panels["ranks"] = lambda: rank_panel(result)
    return panels


def verification_scene(result: Verification) -> Scene:
    e, q = result.evidence, result.quantities
    panels = _panels(result)
    chain, links = panels["chain"](), panels["links"]()
    rank = (
        f"{e.k} {TIMES} {len(e.partition.ones):,} = {q.rank:,}" if e.rank is None else f"{e.rank:,}, as asked"
    )
    return headed(
        f"{protocol_on(result.distribution.name, e.problem.mask)}, {by(e.problem.shape)}",
        f"Model {e.model.name}, norm {e.model.norm.name}, k = {e.k}; "
        f"declared errors ε₁ = {e.eps1:.3g} and ε₂ = {e.eps2:.3g}; rank allowed {rank}.{_view(result).note}",
        verdict_line(result.certificate),
        below(in_rows([panels[name]() for name in _PROOF], 4, gap=18), panels["legend"](), gap=10),
        beside(*((below(chain, links), panels["ranks"]()) if "ranks" in panels else (chain, links)), gap=36),
    )


@picture_of.register
def _(result: Verification) -> Picture:
    run = (result.protocol, result.evidence.partition, result.coin)
    return Picture(
        lambda: verification_scene(result),
        lambda: tree_and_tiles(*run, _mask(result)),
        partial(tiled_diagram, *run),
        _panels(result),
    )


@page_of.register
def _(result: Verification) -> Page:
    return verification_page(result, _mask(result))
