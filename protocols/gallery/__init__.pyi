# The public names. Each is loaded when it is first used.

from .clique import clique_against_independent_set as clique_against_independent_set
from .far_apart import equal_or_far as equal_or_far
from .formula import formula_game as formula_game
from .median import median_of_union as median_of_union
from .parity import parity_equality as parity_equality
from .pointers import pointer_chasing as pointer_chasing
from .polynomial import polynomial_equality as polynomial_equality
from .small_sets import small_set_disjointness as small_set_disjointness
