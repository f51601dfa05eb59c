"""Low rank plus diagonal, and factor analysis, by the paper's recursion on quadrants."""

from lowrank.recursion.approximate import ApproximateDecomposition, decompose
from lowrank.recursion.exact import ExactDecomposition, decompose_exactly
from lowrank.recursion.in_span import check_span, fit_in_span
from lowrank.recursion.small_factors import bounded_factors, check_bounded_factors
from lowrank.recursion.sparse_difference import check_sparse_difference, differing_cells
from lowrank.recursion.theorems import check_approximate, check_exact

__all__ = [
    "ApproximateDecomposition",
    "ExactDecomposition",
    "bounded_factors",
    "check_approximate",
    "check_bounded_factors",
    "check_exact",
    "check_span",
    "check_sparse_difference",
    "decompose",
    "decompose_exactly",
    "differing_cells",
    "fit_in_span",
]

STEP = "Running the recursion"  # for the status line of the command
