"""The best masked fit found, with a proof of how far it can be from the optimum."""

from lowrank.fitting.fit import fit, fit_ranks
from lowrank.fitting.results import Fit, Fits

__all__ = ["Fit", "Fits", "fit", "fit_ranks"]
