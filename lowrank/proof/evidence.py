"""The matrices that the proof speaks of. `prover.py` finds them, and `verdict.py` judges them."""

from __future__ import annotations

from dataclasses import dataclass

from lowrank.checks.tolerance import Rounding
from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.models.model import Model
from lowrank.proof.comparison import Comparison
from rectangles.partition import Partition

ITERATIVE_EPS = 0.005
"""An iterative SVD can be relied on to lose less than this share of the mass, but not much less."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """The matrices and the partition that the proof is about.

    `eps1` and `eps2` are the declared chances of a false 0 and of a false 1, and `eps` is the share of the
    mass that the solver may lose. `rank`, if given, stands in for k'.
    If the coins were only sampled, a bad one refutes nothing; `unlucky` then holds the reason.
    """

    problem: Problem
    model: Model
    k: int
    eps: float
    eps1: float
    eps2: float
    partition: Partition
    witness: Factored
    comparison: Comparison
    heuristic: Factored
    opt_lower: float
    rank: int | None = None
    unlucky: str | None = None

    @property
    def reliable(self) -> bool:
        """Whether the solver should meet Delta <= eps mass, so that it is a failure if it does not."""
        return self.model.reliable and not (self.problem.sparse and self.eps < ITERATIVE_EPS)

    @property
    def rounding(self) -> Rounding:
        """How far floating point can move a cost on this data."""
        return Rounding.of(self.problem, self.model.norm)
