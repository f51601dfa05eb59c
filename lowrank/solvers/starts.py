"""Where a search starts, and how the best of its answers is chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.norms import Norm
from lowrank.data.problem import Problem
from lowrank.solvers.unfolding import unfold
from protocols.support.arrays import Floats


def fibres(values: Floats, boolean: bool = False) -> Factored:
    """The array itself, with one term for each fibre along its longest axis."""
    longest = int(np.argmax(values.shape))
    others = [side for axis, side in enumerate(values.shape) if axis != longest]
    places = np.unravel_index(np.arange(math.prod(others)), others)
    factors = [np.eye(side)[:, place] for side, place in zip(others, places, strict=True)]
    factors.insert(longest, unfold(values, longest).copy())
    return Factored(tuple(factors), boolean)


def padded(answer: Factored, k: int) -> Factored:
    """The same answer with k terms, the new ones zero."""
    extra = max(0, k - answer.rank)
    return Factored(tuple(np.pad(factor, ((0, 0), (0, extra))) for factor in answer.factors), answer.boolean)


def balanced(factors: Sequence[Floats]) -> list[Floats]:
    """The same terms, each with vectors of equal length."""
    lengths = np.array([np.linalg.norm(factor, axis=0) for factor in factors])
    common = np.prod(lengths ** (1 / len(factors)), axis=0)
    return [
        f * (common / np.where(length > 0, length, 1)) for f, length in zip(factors, lengths, strict=True)
    ]


def random_factors(problem: Problem, k: int, rng: Generator, signed: bool = True) -> list[Floats]:
    """Random factors whose product is about as large as the data."""
    typical = math.sqrt(problem.mass() / max(1, problem.mask.observed) / k) ** (1 / len(problem.shape))
    draw = rng.standard_normal if signed else rng.random
    return [typical * draw((side, k)) for side in problem.shape]


def refilled(problem: Problem, start: Factored, k: int, rng: Generator, signed: bool = True) -> list[Floats]:
    """`start` with k terms. A zero term would stay zero for ever, so small random ones stand in."""
    factors = balanced(padded(start, k).factors)
    dead = ~factors[0].any(axis=0)
    fresh = random_factors(problem, k, rng, signed)
    return [np.where(dead, 0.1 * new, old) for old, new in zip(factors, fresh, strict=True)]


def best_of(problem: Problem, norm: Norm, k: int, *answers: Factored | None) -> Factored:
    """The cheapest of zero and the answers that have at most k terms; the first, on a tie."""
    valid = [answer for answer in answers if answer is not None and answer.rank <= k]
    costs = [problem.cost(answer, norm) for answer in valid]
    zero = Factored.zeros(problem.shape, boolean=any(answer.boolean for answer in valid))
    return [zero, *valid][int(np.nanargmin([problem.mass(norm), *costs]))]
