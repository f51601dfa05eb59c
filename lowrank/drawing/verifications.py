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
    evidence, quantities = result.evidence, result.quantities
    view = _view(result)
    tiling = Tiling.of(evidence.partition, view, evidence.problem.mask)
    grouped = tiling.regrouped()
    z, heuristic = data_on(evidence.problem, view), answer_on(evidence.heuristic, view)
    hidden = ~view.flat(evidence.problem.mask.block(view.sides))
    heat, comparison = Heat.of(z), evidence.comparison.matrix
    edges = (
        [borders(grouped, palette.INK, 0.6)]
        if len(evidence.partition) <= 32 and not evidence.partition.cover
        else []
    )
    return {
        "data": heat.panel(view, "Data A", z, f"mass {real_number(quantities.mass)}", hidden),
        "mask": mask_panel(evidence.problem.mask, view),
        "zeroed": heat.panel(view, "Z: hidden cells zeroed", z),
        "tiles": tiling_panel(grouped, "Tiles, regrouped", counted(len(evidence.partition.ones), "tile")),
        "regrouped": heat.panel(
            grouped.view,
            f"Comparison {LBAR}, regrouped",
            answer_on(comparison, grouped.view),
            f"rank {evidence.k} on each tile",
            over=edges,
        ),
        "comparison": heat.panel(
            view, f"Comparison {LBAR}", answer_on(comparison, view), f"rank at most {comparison.rank:,}"
        ),
        "heuristic": heat.panel(view, "Heuristic L", heuristic, f"rank at most {evidence.heuristic.rank:,}"),
        "residual": heat.panel(
            view,
            f"Residual A {MINUS} L",
            z - heuristic,
            f"cost {real_number(quantities.heuristic_cost)}",
            hidden,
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
    evidence, proved = result.evidence, result.quantities.proved
    basis = "OPT lower is a proved lower bound on the best" if proved else "H is a witness: a known"
    note = f"{basis} rank-{evidence.k} {'cost' if proved else 'fit'}."
    matrices = cache(lambda: _matrices(result))
    panels: dict[str, Callable[[], Scene]] = {
        name: partial(lambda name: matrices()[name], name) for name in (*_PROOF, "legend")
    }
    panels["chain"] = lambda: titled("The chain", chain_scene(result), note)
    panels["links"] = lambda: titled("Link by link", links_scene(shown_links(result.certificate)))
    panels["textbook"] = lambda: table_panel(
        _mask(result), evidence.partition.rectangles, cover=evidence.partition.cover
    )
    if result.protocol:
        panels["tree"] = partial(tree_panel, result.protocol, evidence.partition, result.coin)
    if result.rank_costs:
        panels["ranks"] = lambda: rank_panel(result)
    return panels


def verification_scene(result: Verification) -> Scene:
    evidence, quantities = result.evidence, result.quantities
    panels = _panels(result)
    chain, links = panels["chain"](), panels["links"]()
    if evidence.rank is None:
        rank = f"{evidence.k} {TIMES} {len(evidence.partition.ones):,} = {quantities.rank:,}"
    else:
        rank = f"{evidence.rank:,}, as asked"
    return headed(
        f"{protocol_on(result.distribution.name, evidence.problem.mask)}, {by(evidence.problem.shape)}",
        f"Model {evidence.model.name}, norm {evidence.model.norm.name}, k = {evidence.k}; "
        f"declared errors ε₁ = {evidence.eps1:.3g} and ε₂ = {evidence.eps2:.3g}; "
        f"rank allowed {rank}.{_view(result).note}",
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
