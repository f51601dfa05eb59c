"""Speed, as ratios against peers that are measured in the same run."""

from experiments.bench.results import Benchmark
from experiments.bench.suite import bench

__all__ = ["Benchmark", "bench"]

STEP = "Measuring speed"  # for the status line of the command
