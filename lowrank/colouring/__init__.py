"""The reductions from graph colouring to masked low-rank approximation."""

from lowrank.colouring.extraction import independent_set, read_colours
from lowrank.colouring.guarantees import Colouring, check_colouring, check_independent_set
from lowrank.colouring.instance import graph_problem
from lowrank.colouring.reduction import colour

__all__ = [
    "Colouring",
    "check_colouring",
    "check_independent_set",
    "colour",
    "graph_problem",
    "independent_set",
    "read_colours",
]

STEP = "Colouring the graph"  # for the status line of the command
