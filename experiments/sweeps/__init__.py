"""A resumable grid of runs of `verify`, `best` or `worst`, on local processes or on a Dask cluster."""

from experiments.sweeps.result import Sweep
from experiments.sweeps.sweeping import sweep

__all__ = ["Sweep", "sweep"]

STEP = "Running the sweep"  # for the status line of the command
