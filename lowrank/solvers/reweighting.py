"""Iteratively reweighted least squares, with the norm's corner at zero rounded off less and less."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.norms import Norm, typical
from lowrank.data.problem import Problem
from lowrank.solvers.alternating.equations import damping, pairs, solve_each, symmetric
from lowrank.solvers.starts import balanced
from lowrank.solvers.unfolding import contract, without
from protocols.support.arrays import Floats

_BLOCK = 24
"""The terms solved for together. The work on a block grows with its square."""
_MOMENTUM = 0.5
"""Steps shrink with the blur, and would stall short of the optimum without it."""


def may_be_concave(norm: Norm) -> bool:
    """Whether the norm may charge much for a tiny residual, so that nearly exact is not good enough."""
    return norm.power is None or norm.power < 1


def schedule(norm: Norm, warm: bool, patience: int = 1) -> Floats:
    """For each sweep, the residual below which the norm is taken as a square, relative to a typical cell.

    A `warm` start is only refined; any other may be left far behind.
    """
    coarse = np.geomspace(1, 1e-3, 0 if warm else 30 * patience)
    return np.concatenate([coarse, np.geomspace(1e-3, 1e-10, (30 if may_be_concave(norm) else 8) * patience)])


def reweight(
    problem: Problem, norm: Norm, start: Sequence[Floats], blurs: Floats, rows_only: bool = False
) -> Factored:
    """One sweep for each blur. The answer is the best iterate in the norm itself."""
    counted = problem.mask.dense()
    factors = list(start)
    best = Factored(tuple(factors))

    def misfit() -> Floats:
        return np.asarray((problem.values - Factored(tuple(factors)).dense()) * counted)

    least, previous = norm(misfit()), list(factors)
    for blur in typical(problem.values) * blurs:
        ahead = [now + _MOMENTUM * (now - then) for now, then in zip(factors, previous, strict=True)]
        previous, factors = factors, ahead
        residual = misfit()
        for axis in range(1 if rows_only else len(factors)):
            weights, step = _weights(norm, np.maximum(np.abs(residual), blur))
            weights *= counted
            # Each index has its own regression, and a row of outliers alone would look undetermined.
            heaviest = weights.max(axis=tuple(a for a in range(weights.ndim) if a != axis), keepdims=True)
            weights /= np.where(heaviest > 0, heaviest, 1)
            for first in range(0, best.rank, _BLOCK):
                block = [factor[:, first : first + _BLOCK] for factor in factors]
                others = without(block, axis)
                grams = symmetric(contract(weights, [pairs(factor) for factor in others], axis))
                block[axis] += step * solve_each(
                    grams, contract(weights * residual, others, axis), damping(grams)
                )
                residual = misfit()
        factors = factors if rows_only else balanced(factors)
        if not math.isfinite(cost := norm(residual)):
            break
        if cost < least:
            best, least = Factored(tuple(factors)), cost
    return best


def _weights(norm: Norm, sizes: Floats) -> tuple[Floats, float]:
    """g'(x) / x up to a constant, and the share of the least-squares step that Newton's method would take."""
    shares = sizes / sizes.max()
    if norm.power is not None:
        return shares ** (norm.power - 2), 1 / max(1, norm.power - 1)
    above, below = norm.g(1.1 * sizes), norm.g(sizes / 1.1)
    high, low = float(above.max()), float(below.max())
    if not 0 < high < math.inf:
        return np.ones_like(sizes), 1.0
    power = math.log(high / low, 1.1**2) if low > 0 else 1
    # The small share of g itself keeps a pull where g is flat, as a step function is.
    return np.abs(above - 0.999 * below) / high / shares**2, 1 / max(1, power - 1)
