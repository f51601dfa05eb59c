"""The Boolean optimum by enumeration, for tiny inputs."""

from __future__ import annotations

import itertools
import math

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.solvers.starts import fibres
from lowrank.solvers.unfolding import khatri_rao, unfold
from lowrank.solvers.zero_one import patterns
from protocols.support.arrays import Shape, full_rank

MOST_OPERATIONS = 2**27
"""The most operations that one enumeration may take."""


def enumerable(shape: Shape, k: int, operations: int = MOST_OPERATIONS) -> bool:
    """Whether `exact_boolean` can try every answer at this size within so many operations.

    >>> enumerable((9, 9), 2), enumerable((10, 10), 2)
    (True, False)
    """
    *short, longest = sorted(shape)
    if k >= full_rank(shape):
        return True
    if sum(short) > 20 or k > 12:
        return False
    return math.comb((1 << sum(short)) + k - 1, k) * (longest + 8 * math.prod(short)) << k <= operations


def exact_boolean(problem: Problem, k: int, operations: int = MOST_OPERATIONS) -> Factored | None:
    """An optimal masked Boolean factorization, or None if the input is too large to enumerate.

    Every choice of k terms on the short axes is tried, and each index of the longest axis takes its best
    subset of them.
    """
    if k >= full_rank(problem.shape):
        return fibres(problem.densified().values, boolean=True)
    if not enumerable(problem.shape, k, operations):
        return None
    longest = int(np.argmax(problem.shape))
    short = [side for axis, side in enumerate(problem.shape) if axis != longest]
    gains = unfold(2 * problem.densified().values - problem.mask.dense(), longest)
    vectors = np.split(patterns(sum(short)).T, np.cumsum(short)[:-1])
    boxes, subsets = khatri_rao(vectors).T, patterns(k)
    choices = itertools.combinations_with_replacement(range(len(boxes)), k)
    most, best = -1.0, np.zeros(k, dtype=np.int64)
    while len(batch := np.array(list(itertools.islice(choices, 1 + 2**18 // (2**k * sum(gains.shape)))))):
        covers = np.minimum(subsets @ boxes[batch.T].reshape(k, -1), 1).reshape(-1, gains.shape[1])
        totals = (covers @ gains.T).reshape(2**k, len(batch), -1).max(axis=0).sum(axis=1)
        if totals.max() > most:
            most, best = totals.max(), batch[totals.argmax()]
    factors = [vector[:, best] for vector in vectors]
    factors.insert(longest, subsets[(gains @ np.minimum(subsets @ boxes[best], 1).T).argmax(axis=1)])
    return Factored(tuple(factors), boolean=True)


def least_mismatches(problem: Problem, k: int, operations: int = MOST_OPERATIONS) -> float:
    """The optimum where it can be enumerated, and else 0."""
    best = exact_boolean(problem, k, operations)
    return 0.0 if best is None else problem.cost(best)
