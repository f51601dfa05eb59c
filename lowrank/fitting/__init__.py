"""The best masked fit found, with a proof of how far it can be from the optimum."""

from lowrank.fitting.fit import fit, fit_ranks
from lowrank.fitting.ranks import Fits
from lowrank.fitting.results import Fit

__all__ = ["Fit", "Fits", "fit", "fit_ranks"]

STEP = "Fitting"  # for the status line of the command
