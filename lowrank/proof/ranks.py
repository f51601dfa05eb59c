"""Was the theorem needed? The heuristic's cost at every rank up to k', from the factors in hand."""

from __future__ import annotations

import math

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem, Values, dense
from lowrank.data.products import Operator
from lowrank.proof.comparison import Comparison
from lowrank.solvers.svd.kernels import orthonormal
from lowrank.solvers.svd.truncated import exact_factors
from protocols.masks.mask import Mask
from protocols.support.arrays import Floats
from rectangles.partition import Partition

_MOST_RANKS = 2**16
_MOST_SVD_WORK = 2**31
"""The short side squared times the long side, up to which an SVD is taken only to list the costs."""
_SLAB_CELLS = 2**16


def costs_by_rank(
    problem: Problem, heuristic: Factored, rank: int, cost: float | None = None
) -> Floats | None:
    """The cost of the first r terms of a truncated SVD, for r = 1, ..., `rank`.

    `cost` is that of all its terms, if it is known. At full rank the heuristic is Z itself, and no SVD is
    in hand. Large data then gives None.

    >>> from lowrank.data.inputs import as_problem
    >>> problem = as_problem(np.diag([3.0, 2.0, 1.0]))
    >>> costs_by_rank(problem, Factored(exact_factors(problem.values, 2)), 2)
    array([5., 1.])
    """
    short = min(problem.shape)
    if rank >= short:
        if short * math.prod(problem.shape) > _MOST_SVD_WORK:
            return None
        heuristic, cost = Factored(exact_factors(dense(problem.values), short)), None
    left, right = _singular_terms(*heuristic.factors)
    # Adding up what each term gains from the last one back keeps a small cost clear of the mass's rounding.
    gains = 2 * np.einsum("ij,ij->j", left, Operator(problem.values).times(right)) - _growth(
        problem.mask, left, right
    )
    cost = problem.cost(heuristic) if cost is None else cost
    costs = cost + np.append(np.cumsum(gains[:0:-1])[::-1], 0)
    return np.pad(np.maximum(costs, 0), (0, max(0, min(rank, _MOST_RANKS) - len(costs))), "edge")[:rank]


def costs_by_tiles(problem: Problem, partition: Partition, comparison: Comparison, cost: float) -> Floats:
    """|Z - Lbar| when Lbar keeps only its t most useful tiles, for t = 1, 2, ...; `cost` is that with all.

    Such a matrix has rank at most t k, so the heuristic of that rank costs no more.
    """

    def gain(block: Values, tile: Factored) -> float:
        whole = Problem.unmasked(block)
        return whole.mass() - whole.cost(tile)

    gains = np.sort(problem.on_blocks(gain, [one.sides for one in partition.ones], comparison.tiles))
    return np.asarray(cost + (np.cumsum(gains) - gains)[::-1])


def _singular_terms(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The same matrix as its own SVD. An iterative solver finds the space, but may mix the terms in it."""
    if not left.shape[1] or all(map(_in_order, (left.T @ left, right.T @ right))):
        return left, right
    space = orthonormal(right)
    image = left @ (right.T @ space)
    turn = np.linalg.eigh(image.T @ image)[1][:, ::-1]
    return image @ turn, space @ turn


def _in_order(gram: Floats) -> bool:
    """Whether the columns are orthogonal and never grow longer, rounding apart."""
    return bool(np.abs(gram - np.diag(np.sort(gram.diagonal())[::-1])).max() <= 1e-13 * gram.max())


def _growth(mask: Mask, left: Floats, right: Floats) -> Floats:
    """How much each term adds to |L o W|, where L is the sum of the terms up to it."""
    terms = left.shape[1]
    implicit = type(mask).times is not Mask.times
    if implicit and math.prod(mask.shape) - mask.observed > sum(mask.shape) * terms:
        products = np.zeros((terms, terms))
        for last in range(terms):
            image = mask.times(right[:, : last + 1] * right[:, [last]])
            products[last, : last + 1] = np.einsum("ij,ij,i->j", left[:, : last + 1], image, left[:, last])
        return _increments(products)
    growth = _increments((left.T @ left) * (right.T @ right))
    rows, columns = mask.hidden_cells()
    step = max(1, _SLAB_CELLS // max(1, terms))
    for start in range(0, len(rows), step):
        cells = left[rows[start : start + step]] * right[columns[start : start + step]]
        growth -= np.einsum("ij,ij->j", cells, 2 * np.cumsum(cells, axis=1) - cells)
    return growth


def _increments(products: Floats) -> Floats:
    """From the terms' inner products, how much each adds to the squared length of their running sum."""
    increments: Floats = 2 * np.tril(products).sum(axis=1) - products.diagonal()
    return increments
