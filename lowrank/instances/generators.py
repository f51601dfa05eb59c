"""Instances that strain the theorems: heavy tails, mass where a protocol errs, and the tight examples.

Data comes as a `Planted`, so that it has a witness.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.instances.planted import Planted
from lowrank.models.random_factors import signed_factors
from protocols import Protocol, either, equality, inequality, map_inputs
from protocols.arrays import Bools, Floats, Ints, Shape, frozen
from protocols.masks.mask import Mask
from rectangles.partition import Partition

_TIE_BREAK = 1e-6


def noiseless(factors: Factored) -> Planted:
    """Data with OPT = 0 under every mask."""
    return Planted(frozen(factors.dense()), factors)


def heavy_tailed(shape: Shape, k: int, rng: Generator) -> Planted:
    """Factors and noise from Student's t of infinite variance, so that a few rows hold most of the mass."""
    factors = Factored(tuple(rng.standard_t(1.5, (side, k)) for side in shape))
    return Planted(frozen(factors.dense() + 0.1 * rng.standard_t(2, shape)), factors)


def noisy(shape: Shape, k: int, rng: Generator) -> Planted:
    """Half of the mass is noise, so that OPT is most of the bound and the heuristic has the least room."""
    factors = signed_factors(shape, k, rng)
    signal = factors.dense()
    return Planted(frozen(signal + signal.std() * rng.standard_normal(shape)), factors)


def power_law(shape: Shape) -> Planted:
    """Rank 1, with factors 1, 1/2, 1/3, ...: the hidden cells hold about as much as the diagonal."""
    return noiseless(Factored(tuple(1 / np.arange(1, side + 1)[:, None] for side in shape)))


def confined(planted: Planted, sides: Sequence[Ints | slice]) -> Planted:
    """The instance on a rectangle, and zero outside it. Factors of 0s and 1s stay so."""
    inside = [np.zeros((side, 1)) for side in planted.data.shape]
    for indicator, side in zip(inside, sides, strict=True):
        indicator[side] = 1
    factors = tuple(f * indicator for f, indicator in zip(planted.factors.factors, inside, strict=True))
    data = planted.data * Factored(tuple(inside)).dense()
    return Planted(frozen(data), Factored(factors, planted.factors.boolean))


def ambush(planted: Planted, mask: Mask, partition: Partition) -> Planted:
    """All the mass on the 0-rectangle that holds the most counted cells, so that this coin misses it all.

    A partition that never errs has no such place, and the instance stays as it is.
    """
    wrong = {one: one.cells - mask.hidden_in(one.sides) for one in partition if not one.label}
    if partition.cover or not any(wrong.values()):
        return planted
    return confined(planted, max(wrong, key=wrong.__getitem__).sides)


def tight_block(n: int, rank: int) -> Planted:
    """Ones on m = 2 (rank - 1) indices. Under the diagonal mask OPT is 0, but for the tie-break.

    Z has the eigenvalue -1 a full m - 1 times. A little more on the cells (i, i xor 1) makes the heuristic of
    this rank unique: it spends itself on the differences of neighbours, and costs about mass / (8 rank).
    """
    m = 2 * (rank - 1)
    block = confined(noiseless(Factored((np.ones((n, 1)),) * 2)), (slice(m),) * 2)
    data = block.data.copy()
    data[np.arange(m), np.arange(m) ^ 1] += _TIE_BREAK
    return Planted(frozen(data), block.factors)


def tight_share(rank: int) -> float:
    """The heuristic's cost on `tight_block`, as a share of the mass, in closed form.

    The residual is the projection on the sums of neighbours, less that on the all-ones vector.

    >>> round(tight_share(1000) * 1000, 3)
    0.125
    """
    m = 2 * (rank - 1)
    return (m / 4 - 1 / m) / (m * (m - 1))


def identity(n: int) -> Planted:
    """A = I, with the witness c^(i-j). Under `triangular` it costs under n c^2 / (1 - c^2), for any c > 0.

    So the infimum is 0 and is not attained. c is as small as leaves the hidden cells' squares finite.
    """
    c = 10 ** (-140 / n)
    powers = c ** (np.arange(n) - n / 2)[:, None]
    return Planted(frozen(np.eye(n)), Factored((powers, 1 / powers)))


def blocks_but_their_diagonal(shape: Shape, size: int, eps: float) -> tuple[Bools, Protocol]:
    """A cell counts if its indices lie in different blocks OR are all equal. Each test errs on one side."""
    n, players = max(shape), len(shape)
    blocks = [lambda x: x // size] * players
    apart = map_inputs(inequality(-(-n // size), eps, players), *blocks, vectorized=True)
    index = np.indices(shape)
    mask = (index // size != index[0] // size).any(axis=0) | (index == index[0]).all(axis=0)
    return mask, either(apart, equality(n, eps, players))


def plus_diagonal(n: int, k: int, rng: Generator, *, psd: bool, noise: float = 0) -> Planted:
    """Rank k plus a positive diagonal. Before the noise, every cell is a whole number."""
    left, right = rng.integers(1, 6, (2, n, k)) * rng.choice([-1, 1], (2, n, k))
    factors = Factored((left, left if psd else right))
    error = noise * rng.standard_normal((n, n))
    error = (error + error.T) / math.sqrt(2) if psd else error
    return Planted(frozen(factors.dense() + np.diag(rng.integers(20, 60, n)) + error), factors)


def spiked(factors: Factored, size: float) -> Factored:
    """One more term, which adds `size` to the first diagonal cell and changes no other."""
    spike = math.sqrt(size) * np.eye(factors.shape[0], 1)
    return Factored(tuple(np.hstack([factor, spike]) for factor in factors.factors))


def colourable(n: int, colours: int, degree: float, rng: Generator) -> Floats:
    """The adjacency matrix of a random graph of about this degree, which `i mod colours` colours properly."""
    colour = np.arange(n) % colours
    edges = np.triu(rng.random((n, n)) < degree / n * colours / (colours - 1)) & (colour[:, None] != colour)
    adjacency: Floats = (edges | edges.T).astype(np.float64)
    return adjacency
