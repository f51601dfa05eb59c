"""The words for the results of `fit` and `fit_ranks`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from lowrank.fitting.fit_record import FitRecord
from protocols.support.arrays import show_shape
from protocols.support.options import in_words, option
from protocols.support.summary import Part, Section, Sentence, Summary, SummaryTable, TableRow
from protocols.support.text import counted, percent

_SHOWN_VARIABLES = 30
_ROUNDING = 1e-15
_OPTIMAL = 1 - 1e-6
"""A lower bound of this share of the cost shows that the fit is optimal, to six digits."""


def summarize_fit(fit: FitRecord, applied: FitRecord | None, source: str | None) -> Summary:
    """`applied` is the fit of new rows, if there is one."""
    sentences = [*_setting(fit, source), *_one_rank(fit), *_what_is_bounded(fit, f"rank {fit.k}")]
    sentences += _prediction(fit, "Held out", "the fit")
    warnings = list(fit.warnings)
    if applied:
        sentences.append(Sentence("New rows", f"{applied.shape[0]:,}, fitted at a cost of {_cost(applied)}"))
        warnings += [f"new rows: {warning}" for warning in applied.warnings]
    loadings = [_loadings(fit)] if fit.uniquenesses is not None and fit.k <= 8 else []
    return Summary("The best masked fit found", [Section("fit", sentences), *loadings], warnings)


def summarize_ranks(
    fits: Sequence[FitRecord], best: FitRecord | None, source: str | None, warnings: Sequence[str]
) -> Summary:
    """`best` is the fit that predicts held-out cells best, if that was measured."""
    first = fits[0]
    rank = "rank k" if len(fits) > 1 else f"rank {first.k}"
    sentences = [*_setting(first, source), *_what_is_bounded(first, rank)]
    if best:
        sentences += _prediction(best, "Best rank", f"k = {best.k} predicts best: it")
    else:
        sentences.append(
            Sentence("Best rank", f"{option('holdout', 0.15)} would show which rank predicts best")
        )
    return Summary(
        "The best masked fit found at each rank", [Section("fit", sentences), _ranks(fits)], warnings
    )


def _setting(fit: FitRecord, source: str | None) -> Iterator[Sentence]:
    yield Sentence("Data", source or show_shape(fit.shape))
    yield Sentence(
        "Mask", f"{fit.structure}; {fit.observed:,} of {math.prod(fit.shape):,} cells are observed"
    )
    yield Sentence("Model", f"{fit.model}; the cost is the {fit.solver.measure}")
    if fit.scaling:
        units = "costs are in standard deviations of each column, and filled cells in the data's units"
        yield Sentence("Units", units)


def _what_is_bounded(fit: FitRecord, rank: str) -> Iterator[Sentence]:
    """Scaling or a ridge leaves a doubt about which optimum the lower bound is for."""
    if fit._bounded and (fit.scaling or fit.solver.ridge):
        yield Sentence("It bounds", fit.opt_problem.replace(f"rank {fit.k}", rank))


def _cost(fit: FitRecord) -> str:
    if not fit.mass:
        return f"{fit.cost:.7g}"
    return f"{fit.cost:.7g}, {percent(fit.cost / fit.mass)} of the mass {fit.mass:.7g}"


def _search(fit: FitRecord) -> str:
    """How sure the search is."""
    if not fit.race.costs:
        return "none was needed: the answer is computed directly"
    if fit.cost <= _ROUNDING * fit.mass:
        return f"{fit.agreeing:,} of {counted(fit.starts, 'start')} reached a cost of 0, up to rounding"
    text = f"{fit.agreeing:,} of {counted(fit.starts, 'start')} reached this cost"
    if fit.agreeing == 1 and fit.opt_lower < _OPTIMAL * fit.cost:
        text += f"; more {option('starts')} may find a lower one"
    return text


def _one_rank(fit: FitRecord) -> Iterator[Sentence]:
    if not fit._bounded:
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
    if fit.solver.ridge:
        chosen = "" if fit.validation_error is None else ", chosen by cross-validation"
        yield Sentence("Ridge", f"{fit.solver.ridge:.4g}{chosen}; the cost leaves it out")
    yield Sentence("Cost", f"{_cost(fit)}, at k = {fit.k}")
    if fit.rms is not None:
        yield Sentence("Per cell", f"{fit.rms:.6g}, the root mean square error")
    yield Sentence("Search", _search(fit))
    yield Sentence("Lower bound", proof)


def _prediction(fit: FitRecord, label: str, subject: str) -> Iterator[Sentence]:
    """How well held-out cells are predicted, if that was measured."""
    if fit.prediction_error is None:
        return
    text = f"{subject} is off by {fit.prediction_error:,.3f} standard deviations"
    if held := fit.holdout:
        where = counted(held["cells"], "held-out cell")
        yield Sentence(label, f"{text} on {where}, and column means by {held['baseline']:.3f}")
    else:
        yield Sentence(label, f"{text} in cross-validation")


def _share(fit: FitRecord) -> str:
    """Rounded down, so that it stays true."""
    if fit.cost <= _ROUNDING * fit.mass:
        return "exact"
    share = fit.opt_lower / fit.cost
    decimals = max(3, 1 - math.floor(math.log10(share or 1)))
    return percent(math.floor(share * 10**decimals) / 10**decimals, decimals=1)


def _ranks(fits: Sequence[FitRecord]) -> Section:
    cells = [
        {
            "k": str(fit.k),
            "lower bound": f"{fit.opt_lower:.7g}" if fit._bounded else "",
            "cost": f"{fit.cost:.7g}",
            "lower / cost": _share(fit) if fit._bounded else "",
            "cost / mass": percent(fit.cost / fit.mass) if fit.mass else "",
            "rms": "" if fit.rms is None else f"{fit.rms:.4g}",
            "agreeing": f"{fit.agreeing} of {fit.starts}" if fit.race.costs else "",
            "ridge": f"{fit.solver.ridge:.3g}" if fit.solver.ridge else "",
            "held out": "" if fit.prediction_error is None else f"{fit.prediction_error:,.3f}",
        }
        for fit in fits
    ]
    headings = [heading for heading in cells[0] if any(row[heading] for row in cells)]
    rows = [TableRow([row[heading] for heading in headings]) for row in cells]
    return Section("brackets", [_table(headings, rows)], "Brackets")


def _loadings(fit: FitRecord) -> Section:
    assert fit.uniquenesses is not None
    rows = []
    for index, row in enumerate(fit.left[:_SHOWN_VARIABLES]):
        style = ".3f" if 0.05 <= abs(row).max() <= 1000 else ".4g"
        numbers = ("" if math.isnan(x) else format(x, style) for x in (*row, fit.uniquenesses[index]))
        rows.append(TableRow([fit.labels[0][index] if fit.labels[0] else str(index), *numbers]))
    headings = ["", *(f"F{term + 1}" for term in range(fit.answer.rank)), "uniqueness"]
    parts: list[Part] = [_table(headings, rows)]
    if len(fit.left) > _SHOWN_VARIABLES:
        keeper = in_words(shell="--save", python="arrays()")
        parts.append(Sentence("", f"and {len(fit.left) - _SHOWN_VARIABLES:,} more; {keeper} keeps them all"))
    return Section("loadings", parts, "Loadings")


def _table(headings: Sequence[str], rows: Sequence[TableRow]) -> SummaryTable:
    """The first column names a row, and the others hold figures."""
    return SummaryTable(["right" if column else "left" for column in range(len(headings))], rows, headings)
