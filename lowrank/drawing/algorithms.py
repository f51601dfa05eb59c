"""The results of the paper's other algorithms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lowrank.colouring.guarantees import Colouring
from lowrank.drawing.bars import LBAR, certificate_scene
from lowrank.drawing.matrices import Heat, answer_on, factored_scene
from lowrank.recursion.approximate import ApproximateDecomposition
from lowrank.recursion.exact import ExactDecomposition
from lowrank.structural.bicriteria import StructuralRoute
from lowrank.structural.routes import Routes
from protocols.canvas import palette
from protocols.canvas.grids import View, rgb
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, Text, beside, headed, label, table, titled
from protocols.canvas.words import MINUS, real_number
from protocols.support.text import counted


def colouring_scene(found: Colouring) -> Scene:
    """The adjacency matrix, sorted by colour: a proper colouring leaves every diagonal block empty."""
    view = View.of((found.graph.n,) * 2, 280)
    vertices = view.sides[0][np.argsort(found.colouring[view.sides[0]], kind="stable")]
    view, colours = replace(view, sides=(vertices, vertices)), found.colouring[vertices]
    own = rgb(*palette.TILES)[colours % len(palette.TILES)]
    cells = np.where((colours[:, None] == colours)[:, :, None], own[:, None], rgb(palette.PAPER))
    cells[found.graph.adjacency[vertices][:, vertices].toarray() != 0] = rgb(palette.HIDDEN)
    step = view.cell[0]
    names = [
        Text((start + count / 2) * step, (start + count / 2) * step, str(colour), align="center")
        for colour, start, count in zip(
            *np.unique(colours, return_index=True, return_counts=True), strict=True
        )
        if count * step >= 14
    ]
    panel = view.panel(
        "Edges, sorted by colour", cells, names, "Edges are dark. A colour's block must have none."
    )
    subtitle = f"{found.graph.n:,} vertices, from a {found.model} factorization of rank {found.k}.{view.note}"
    return headed(
        counted(found.colours, "colour"), subtitle, beside(panel, certificate_scene(found.certificate))
    )


def exact_scene(found: ExactDecomposition) -> Scene:
    facts = {"why": found.reason, "diagonal": _listed(found.diagonal), "block": _listed(found.block)}
    subtitle = f"Is the matrix a diagonal plus {'a PSD' if found.psd else 'a'} matrix of rank {found.k}?"
    rows: list[list[Scene | str]] = [[label(key, bold=True), text] for key, text in facts.items() if text]
    return headed(f"Decomposition: {found.status}", subtitle, table(rows))


def approximate_scene(found: ApproximateDecomposition) -> Scene:
    bracket = f"{real_number(found.opt_lower)} ≤ OPT ≤ {real_number(found.cost)}"
    subtitle = f"{bracket}; a factor of 1 + ε is {'' if found.proved else 'not '}proved."
    diagonal = label(f"Diagonal: {_listed([real_number(value) for value in found.diagonal[:13]])}", width=600)
    return headed(
        "Low rank plus diagonal", subtitle, diagonal, factored_scene(found.low_rank, "Low-rank part")
    )


def structural_scene(route: StructuralRoute) -> Scene:
    view = View.of(route.witness.shape, 200)
    matrices = {
        "Witness H": route.witness,
        f"Comparison {LBAR}": route.comparison,
        "Heuristic L": route.heuristic,
    }
    heat = Heat.of(answer_on(route.comparison, view))
    panels = [
        heat.panel(view, title, answer_on(matrix, view), f"rank at most {matrix.rank:,}")
        for title, matrix in matrices.items()
    ]
    subtitle = f"{LBAR} copies Z on {counted(len(route.heavy), 'heavy row')}, and H elsewhere.{view.note}"
    return headed("The structural route", subtitle, beside(*panels), heat.legend(hidden=False))


def routes_scene(routes: Routes) -> Scene:
    head = ("", "rank", "allowed", f"|Z {MINUS} {LBAR}|", "cost(L)", "verdict")
    rows: list[list[Scene | str]] = [[label(text, colour=palette.MUTED) for text in head]]
    for name, route in (("rectangles", routes.rectangles), ("heavy rows", routes.structural)):
        costs = map(real_number, (route.comparison_cost, route.heuristic_cost))
        rows.append([name, f"{route.rank:,}", f"{route.paper_rank:,}", *costs, route.certificate.verdict])
    return titled("Two routes to a comparison matrix", table(rows, right=(1, 2, 3, 4)))


def _listed(values: Sequence[object] | None) -> str:
    if not values:
        return ""
    shown = ", ".join(map(str, values[:12]))
    return f"{shown}, …" if len(values) > 12 else shown


@picture_of.register
def _(found: Colouring) -> Picture:
    return Picture(lambda: colouring_scene(found))


@picture_of.register
def _(found: ExactDecomposition) -> Picture:
    return Picture(lambda: exact_scene(found))


@picture_of.register
def _(found: ApproximateDecomposition) -> Picture:
    return Picture(lambda: approximate_scene(found))


@picture_of.register
def _(route: StructuralRoute) -> Picture:
    return Picture(lambda: structural_scene(route))


@picture_of.register
def _(routes: Routes) -> Picture:
    return Picture(lambda: routes_scene(routes))
