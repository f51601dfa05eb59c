"""The terminal report of `protile fit`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from experiments.cli.terminal import facts
from experiments.files.loading import Loaded
from lowrank.fitting import Fit, Fits
from protocols.arrays import show_shape
from protocols.text import printable

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table

_SHOWN_VARIABLES = 30
_ROUNDING = 1e-15


def report(result: Fit | Fits, loaded: Loaded, bounded: bool) -> RenderableType:
    fits = result.fits if isinstance(result, Fits) else (result,)
    first = fits[0]
    rows: list[tuple[str, RenderableType]] = [
        ("Data", "; ".join(loaded.notes) or show_shape(first.shape)),
        ("Mask", f"{first.structure}; {first.observed:,} of {math.prod(first.shape):,} cells count"),
        (
            "Model",
            f"{first.model}; the cost is the {first.solver.measure}",
        ),
    ]
    rows += [("Brackets", _brackets(fits, bounded))] if isinstance(result, Fits) else _bracket(first, bounded)
    if isinstance(result, Fit) and result.uniquenesses is not None and result.k <= 8:
        rows.append(("Loadings", _loadings(result)))
    if applied := first.applied:
        rows.append(("New rows", f"{applied.shape[0]:,}, fitted at a cost of {_cost(applied)}"))
    rows += [("Warning", warning) for warning in (*loaded.warnings, *result.warnings)]
    rows += [("Warning", f"new rows: {warning}") for warning in (applied.warnings if applied else ())]
    return facts(rows)


def _cost(fit: Fit) -> str:
    return f"{fit.cost:.7g}" + (f", {fit.cost / fit.mass:.2%} of the mass {fit.mass:.7g}" if fit.mass else "")


def _bracket(fit: Fit, bounded: bool) -> list[tuple[str, RenderableType]]:
    if not bounded:
        proof = "skipped"
    elif fit.cost <= _ROUNDING * fit.mass:
        proof = "none is needed: the cost is 0, up to rounding"
    elif fit.lower is None:
        proof = f"{fit.opt_lower:.7g}: every answer was tried, so the fit is optimal"
    elif fit.opt_lower:
        count = len(fit.lower.rectangles)
        proof = f"{fit.opt_lower:.7g}, proved on {count:,} rectangle{'s' * (count != 1)}: "
        optimal = fit.opt_lower >= (1 - 1e-6) * fit.cost
        proof += (
            "optimal, to six digits"
            if optimal
            else f"no rank-{fit.k} fit costs less than {_share(fit)} of this one"
        )
    else:
        proof = "none above 0 could be proved"
    return [("Cost", f"{_cost(fit)}, at k = {fit.k}"), ("Lower bound", proof)]


def _share(fit: Fit) -> str:
    """Rounded down, so that it stays true."""
    return (
        f"{math.floor(1000 * fit.opt_lower / fit.cost) / 10:.1f}%"
        if fit.cost > _ROUNDING * fit.mass
        else "exact"
    )


def _table(first: str, *headings: str) -> Table:
    from rich.table import Column, Table

    columns = (Column(heading, justify="right") for heading in headings)
    return Table(Column(first, overflow="fold"), *columns, box=None, pad_edge=False)


def _brackets(fits: Sequence[Fit], bounded: bool) -> Table:
    table = _table("k", "lower bound", "cost", "lower / cost", "cost / mass")
    for fit in fits:
        share = f"{fit.cost / fit.mass:.2%}" if fit.mass else ""
        lower, ratio = (f"{fit.opt_lower:.7g}", _share(fit)) if bounded else ("skipped", "")
        table.add_row(str(fit.k), lower, f"{fit.cost:.7g}", ratio, share)
    return table


def _loadings(fit: Fit) -> Table:
    assert fit.uniquenesses is not None
    table = _table("", *(f"F{term + 1}" for term in range(fit.answer.rank)), "uniqueness")
    style = ".3f" if 0.1 <= fit.problem.scale <= 1000 else ".3g"
    for index, row in enumerate(fit.left[:_SHOWN_VARIABLES]):
        numbers = ("" if math.isnan(x) else format(x, style) for x in (*row, fit.uniquenesses[index]))
        table.add_row(printable(fit.labels[0][index]) if fit.labels[0] else str(index), *numbers)
    if len(fit.left) > _SHOWN_VARIABLES:
        table.caption = f"and {len(fit.left) - _SHOWN_VARIABLES:,} more; --save keeps them all"
    return table
