"""What `fit_ranks` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from lowrank.fitting.fit_result import Fit
from lowrank.fitting.fit_summary import summarize_ranks
from protocols.canvas.pictured import Pictured
from protocols.support.results import Summarized
from protocols.support.summary import Summary


@dataclass(frozen=True, eq=False)
class Fits(Summarized, Pictured):
    """One fit for each rank. Iterate over it, or take ``fits[k]``, the fit of rank k.

    Attributes
    ----------
    fits : tuple of Fit
        The fits, by increasing k.

    Examples
    --------
    >>> from lowrank import fit_ranks, plant
    >>> fits = fit_ranks(plant((40, 12), 2), ranks=[1, 2], holdout=0.1, bound=False)
    >>> fits.best_k, fits[2].cost < fits[1].cost
    (2, True)
    """

    fits: tuple[Fit, ...]

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)

    def __getitem__(self, k: int) -> Fit:
        return {fit.k: fit for fit in self.fits}[k]

    @property
    def best_k(self) -> int | None:
        """The rank that predicts held-out cells best, or None without ``holdout`` or ``shrink="auto"``.

        Errors that agree to three digits count as equal, and the lowest such rank is taken.
        """
        errors = {fit.k: fit.prediction_error for fit in self.fits if fit.prediction_error is not None}
        return next((k for k, error in errors.items() if error <= 1.001 * min(errors.values()) + 1e-9), None)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each warning once, with its ranks unless it holds for all."""
        ranks: dict[str, list[str]] = {}
        for fit in self.fits:
            for warning in fit.warnings:
                ranks.setdefault(warning, []).append(str(fit.k))
        return tuple(w if len(ks) == len(self) else f"at k = {', '.join(ks)}: {w}" for w, ks in ranks.items())

    def _summarize(self, source: str | None) -> Summary:
        return summarize_ranks(self.fits, self[self.best_k] if self.best_k else None, source, self.warnings)

    def to_json(self) -> dict[str, Any]:
        """Give the fits as the command prints them under ``--json``.

        Returns
        -------
        dict
            Each fit's own JSON in the list ``fits``, with ``best_k`` and the warnings.
        """
        fits = [fit.to_json() for fit in self.fits]
        return {"format": 1, "fits": fits, "best_k": self.best_k, "warnings": list(self.warnings)}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict of numpy.ndarray
            Each fit's arrays, under names such as ``k3_left``.
        """
        return {f"k{fit.k}_{name}": array for fit in self.fits for name, array in fit.arrays().items()}
