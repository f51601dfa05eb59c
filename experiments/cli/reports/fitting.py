"""The terminal report of `protile fit`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from experiments.cli.terminal import facts
from experiments.files.loading import Loaded
from lowrank.fitting import Fit, Fits
from protocols.support.arrays import show_shape
from protocols.support.text import counted, percent, printable

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table

_SHOWN_VARIABLES = 30
_ROUNDING = 1e-15
_OPTIMAL = 1 - 1e-6
"""A lower bound of this share of the cost shows that the fit is optimal, to six digits."""


def report(result: Fit | Fits, loaded: Loaded, bounded: bool) -> RenderableType:
    fits = result.fits if isinstance(result, Fits) else (result,)
    first = fits[0]
    rows: list[tuple[str, RenderableType]] = [
        ("Data", "; ".join(loaded.notes) or show_shape(first.shape)),
        ("Mask", f"{first.structure}; {first.observed:,} of {math.prod(first.shape):,} cells are observed"),
        ("Model", f"{first.model}; the cost is the {first.solver.measure}"),
    ]
    if first.scaling:
        rows.append(
            ("Units", "costs are in standard deviations of each column, and filled cells in the data's units")
        )
    rows += _ranks(result, bounded) if isinstance(result, Fits) else _one_rank(first, bounded)
    if bounded and (first.scaling or first.solver.ridge):
        problem = (
            first.opt_problem.replace(f"rank {first.k}", "rank k") if len(fits) > 1 else first.opt_problem
        )
        rows.append(("It bounds", problem))
    rows += _prediction(result)
    if isinstance(result, Fit) and result.uniquenesses is not None and result.k <= 8:
        rows.append(("Loadings", _loadings(result)))
    if applied := first.applied:
        rows.append(("New rows", f"{applied.shape[0]:,}, fitted at a cost of {_cost(applied)}"))
    rows += [("Warning", warning) for warning in (*loaded.warnings, *result.warnings)]
    rows += [("Warning", f"new rows: {warning}") for warning in (applied.warnings if applied else ())]
    return facts(rows)


def _cost(fit: Fit) -> str:
    if not fit.mass:
        return f"{fit.cost:.7g}"
    return f"{fit.cost:.7g}, {percent(fit.cost / fit.mass)} of the mass {fit.mass:.7g}"


def _search(fit: Fit) -> str:
    """How sure the search is."""
    if not fit.race.costs:
        return "none was needed: the answer is computed directly"
    if fit.cost <= _ROUNDING * fit.mass:
        return f"{fit.agreeing:,} of {counted(fit.starts, 'start')} reached a cost of 0, up to rounding"
    text = f"{fit.agreeing:,} of {counted(fit.starts, 'start')} reached this cost"
    if fit.agreeing == 1 and fit.opt_lower < _OPTIMAL * fit.cost:
        text += "; more --starts may find a lower one"
    return text


def _one_rank(fit: Fit, bounded: bool) -> list[tuple[str, RenderableType]]:
    if not bounded:
        proof = "skipped"
    elif fit.cost <= _ROUNDING * fit.mass:
        proof = "none is needed: the cost is 0, up to rounding"
    elif fit.lower is None:
        proof = f"{fit.opt_lower:.7g}: every answer was tried, so the fit is optimal"
    elif fit.opt_lower:
        count = len(fit.lower.rectangles)
        proof = f"{fit.opt_lower:.7g}, proved on {counted(count, 'rectangle')}: "
        optimal = fit.opt_lower >= _OPTIMAL * fit.cost
        proof += (
            "optimal, to six digits"
            if optimal
            else f"no rank-{fit.k} fit costs less than {_share(fit)} of this one"
        )
    else:
        proof = "none above 0 could be proved"
    rows: list[tuple[str, RenderableType]] = []
    if fit.solver.ridge:
        chosen = "" if fit.validation_error is None else ", chosen by cross-validation"
        rows.append(("Ridge", f"{fit.solver.ridge:.4g}{chosen}; the cost leaves it out"))
    rows.append(("Cost", f"{_cost(fit)}, at k = {fit.k}"))
    if fit.rms is not None:
        rows.append(("Per cell", f"{fit.rms:.6g}, the root mean square error"))
    return [*rows, ("Search", _search(fit)), ("Lower bound", proof)]


def _prediction(result: Fit | Fits) -> list[tuple[str, RenderableType]]:
    """How well held-out cells are predicted; of several ranks, by the best."""
    if isinstance(result, Fit):
        best, title, which = result, "Held out", "the fit is"
    elif result.best_k:
        best, title, which = result[result.best_k], "Best rank", f"k = {result.best_k} predicts best: it is"
    else:
        return [("Best rank", "--holdout 0.15 would show which rank predicts best")]
    if best.prediction_error is None:
        return []
    text = f"{which} off by {best.prediction_error:,.3f} standard deviations"
    if held := best.holdout:
        where = counted(held["cells"], "held-out cell")
        return [(title, f"{text} on {where}, and column means by {held['baseline']:.3f}")]
    return [(title, f"{text} in cross-validation")]


def _share(fit: Fit) -> str:
    """Rounded down, so that it stays true."""
    if fit.cost <= _ROUNDING * fit.mass:
        return "exact"
    share = fit.opt_lower / fit.cost
    decimals = max(3, 1 - math.floor(math.log10(share or 1)))
    return percent(math.floor(share * 10**decimals) / 10**decimals, decimals=1)


def _table(first: str, *headings: str) -> Table:
    from rich.table import Column, Table

    columns = (Column(heading, justify="right") for heading in headings)
    return Table(Column(first, overflow="fold"), *columns, box=None, pad_edge=False)


def _ranks(fits: Fits, bounded: bool) -> list[tuple[str, RenderableType]]:
    cells = [
        {
            "lower bound": f"{fit.opt_lower:.7g}" if bounded else "",
            "cost": f"{fit.cost:.7g}",
            "lower / cost": _share(fit) if bounded else "",
            "cost / mass": percent(fit.cost / fit.mass) if fit.mass else "",
            "rms": "" if fit.rms is None else f"{fit.rms:.4g}",
            "agreeing": f"{fit.agreeing} of {fit.starts}" if fit.race.costs else "",
            "ridge": f"{fit.solver.ridge:.3g}" if fit.solver.ridge else "",
            "held out": "" if fit.prediction_error is None else f"{fit.prediction_error:,.3f}",
        }
        for fit in fits
    ]
    headings = [heading for heading in cells[0] if any(row[heading] for row in cells)]
    table = _table("k", *headings)
    for fit, row in zip(fits, cells, strict=True):
        table.add_row(str(fit.k), *(row[heading] for heading in headings))
    return [("Brackets", table)]


def _loadings(fit: Fit) -> Table:
    assert fit.uniquenesses is not None
    table = _table("", *(f"F{term + 1}" for term in range(fit.answer.rank)), "uniqueness")
    for index, row in enumerate(fit.left[:_SHOWN_VARIABLES]):
        style = ".3f" if 0.05 <= abs(row).max() <= 1000 else ".4g"
        numbers = ("" if math.isnan(x) else format(x, style) for x in (*row, fit.uniquenesses[index]))
        table.add_row(printable(fit.labels[0][index]) if fit.labels[0] else str(index), *numbers)
    if len(fit.left) > _SHOWN_VARIABLES:
        table.caption = f"and {len(fit.left) - _SHOWN_VARIABLES:,} more; --save keeps them all"
    return table
