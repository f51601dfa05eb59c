"""The best masked fit found, with a proof of how far it can be from the optimum."""

from lowrank.fitting.fit import fit, fit_ranks
from lowrank.fitting.fit_result import Fit
from lowrank.fitting.several_fits import Fits

__all__ = ["Fit", "Fits", "fit", "fit_ranks"]

STEP = "Fitting"  # for the status line of the command
