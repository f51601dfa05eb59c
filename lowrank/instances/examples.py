"""Examples made for one mask or one theorem of the paper."""

from __future__ import annotations

import math
from numbers import Real

import numpy as np

from lowrank.data.factored import Factored
from lowrank.instances.generators import confined, noiseless
from lowrank.instances.planted import Planted, checked_sizes
from protocols import Protocol, either, equality, inequality, map_inputs
from protocols.support.arguments import Seed, check_count, check_kind
from protocols.support.arrays import Bools, Floats, Shape, frozen
from protocols.support.errors import InputError

_TIE_BREAK = 1e-6


def tight_block(n: int, rank: int) -> Planted:
    """Make a block of ones on the first m = 2 (rank - 1) rows and columns.

    Under the diagonal mask OPT is 0, but for the tie-break. Z has the eigenvalue -1 a full m - 1 times. A
    little more on the cells (i, i xor 1) makes the heuristic of this rank unique: it spends itself on the
    differences of neighbours, and costs about mass / (8 rank). The instance ``tight-block`` of
    `make_instance` is a little harder, and finds its place in any mask.

    Parameters
    ----------
    n : int
        The side of the data, at least m.
    rank : int
        The rank of the heuristic, at least 2.

    Returns
    -------
    Planted
        The data and its witness.

    Raises
    ------
    InputError
        If the rank is below 2, or the block does not fit.

    Examples
    --------
    >>> int(tight_block(10, 3).data.sum())
    16
    """
    checked_sizes((check_count("n", n, least=2 * check_count("the rank", rank, least=2) - 2),) * 2)
    m = 2 * (rank - 1)
    block = confined(noiseless(Factored((np.ones((n, 1)),) * 2)), (slice(m),) * 2)
    data = block.data.copy()
    data[np.arange(m), np.arange(m) ^ 1] += _TIE_BREAK
    return Planted(frozen(data), block.factors)


def tight_share(rank: int) -> float:
    """Give the heuristic's cost on `tight_block` in closed form.

    The residual is the projection on the sums of neighbours, less that on the all-ones vector.

    Parameters
    ----------
    rank : int
        The rank of the heuristic, at least 2.

    Returns
    -------
    float
        The cost, as a share of the mass.

    Raises
    ------
    InputError
        If the rank is below 2.

    Examples
    --------
    >>> round(tight_share(1000) * 1000, 3)
    0.125
    """
    check_count("the rank", rank, least=2)
    m = 2 * (rank - 1)
    return (m / 4 - 1 / m) / (m * (m - 1))


def identity(n: int) -> Planted:
    """Make the identity matrix, with the witness c^(i-j).

    Under ``triangular`` the witness costs under n c^2 / (1 - c^2), for any c > 0. So the infimum is 0 and
    is not attained. c is as small as leaves the hidden cells' squares finite.

    Parameters
    ----------
    n : int
        The side of the data.

    Returns
    -------
    Planted
        The data and its witness.

    Raises
    ------
    InputError
        If a size is not a positive whole number, or the data would be too large to hold.

    Examples
    --------
    >>> bool(np.allclose(np.tril(identity(8).factors.dense()), np.eye(8)))
    True
    """
    checked_sizes((check_count("n", n),) * 2)
    c = 10 ** (-140 / n)
    powers = c ** (np.arange(n) - n / 2)[:, None]
    return Planted(frozen(np.eye(n)), Factored((powers, 1 / powers)))


def blocks_but_their_diagonal(shape: Shape, size: int, eps: float) -> tuple[Bools, Protocol]:
    """Make a mask whose protocol errs on both sides.

    A cell is observed if its indices lie in different blocks, or are all equal. Each of the two tests errs
    on one side.

    Parameters
    ----------
    shape : tuple of int
        The shape of the mask.
    size : int
        The side of a block.
    eps : float
        The error of each test.

    Returns
    -------
    mask : numpy.ndarray of bool
        The mask.
    protocol : Protocol
        The protocol that computes it.

    Raises
    ------
    InputError
        If a size is not a positive whole number, or eps is not a probability.

    Examples
    --------
    >>> mask, protocol = blocks_but_their_diagonal((6, 6), 2, 0.5)
    >>> mask[0].astype(int), protocol.one_sided
    (array([1, 0, 1, 1, 1, 1]), False)
    """
    checked_sizes(shape)
    check_count("size", size)
    n, players = max(shape), len(shape)
    blocks = [lambda x: x // size] * players
    apart = map_inputs(inequality(-(-n // size), eps, players), *blocks, vectorized=True)
    index = np.indices(shape)
    mask = (index // size != index[0] // size).any(axis=0) | (index == index[0]).all(axis=0)
    return mask, either(apart, equality(n, eps, players))


def plus_diagonal(n: int, k: int, rng: Seed, *, psd: bool, noise: float = 0) -> Planted:
    """Draw a matrix of rank k plus a positive diagonal.

    Before the noise, every cell is a whole number.

    Parameters
    ----------
    n : int
        The side of the data.
    k : int
        The rank of the factors.
    rng : numpy.random.Generator, int or None
        The source of randomness, or a seed for one.
    psd : bool
        Whether the part of rank k is positive semidefinite, and the noise symmetric.
    noise : float, default 0
        The standard deviation of Gaussian noise on every cell.

    Returns
    -------
    Planted
        The data and its witness.

    Raises
    ------
    InputError
        If a size is not a positive whole number, or the data would be too large to hold.

    Examples
    --------
    >>> planted = plus_diagonal(4, 1, 0, psd=True)
    >>> int(np.count_nonzero(planted.data - planted.factors.dense()))
    4
    """
    rng = checked_sizes((check_count("n", n),) * 2, k, rng)
    check_kind("noise", noise, Real, "a number")
    left, right = rng.integers(1, 6, (2, n, k)) * rng.choice([-1, 1], (2, n, k))
    factors = Factored((left, left if psd else right))
    error = noise * rng.standard_normal((n, n))
    error = (error + error.T) / math.sqrt(2) if psd else error
    return Planted(frozen(factors.dense() + np.diag(rng.integers(20, 60, n)) + error), factors)


def spiked(factors: Factored, size: float) -> Factored:
    """Add one term that changes only the first diagonal cell.

    Parameters
    ----------
    factors : Factored
        Any factors.
    size : float
        What is added to that cell, at least 0.

    Returns
    -------
    Factored
        The factors, with one more term.

    Raises
    ------
    InputError
        If `factors` is not a `Factored`, or the size is negative.

    Examples
    --------
    >>> spiked(Factored.zeros((2, 2)), 4).dense()
    array([[4., 0.],
           [0., 0.]])
    """
    check_kind("factors", factors, Factored)
    if not check_kind("size", size, Real, "a number") >= 0:
        raise InputError(f"size must be at least 0, not {size}")
    spike = size ** (1 / len(factors.shape))
    return Factored(tuple(np.hstack([factor, spike * np.eye(len(factor), 1)]) for factor in factors.factors))


def colourable(n: int, colours: int, degree: float, rng: Seed) -> Floats:
    """Draw a graph that has a proper colouring, in which vertex i has the colour i mod `colours`.

    Parameters
    ----------
    n : int
        The number of vertices.
    colours : int
        The number of colours, at least 2.
    degree : float
        About how many neighbours a vertex has.
    rng : numpy.random.Generator, int or None
        The source of randomness, or a seed for one.

    Returns
    -------
    numpy.ndarray
        The adjacency matrix.

    Raises
    ------
    InputError
        If n is not a positive whole number, or there are fewer than 2 colours.

    Examples
    --------
    >>> bool(colourable(30, 3, 4, 0)[::3, ::3].any())
    False
    """
    rng = checked_sizes((check_count("n", n),) * 2, rng=rng)
    check_count("colours", colours, least=2)
    check_kind("degree", degree, Real, "a number")
    colour = np.arange(n) % colours
    edges = np.triu(rng.random((n, n)) < degree / n * colours / (colours - 1)) & (colour[:, None] != colour)
    adjacency: Floats = (edges | edges.T).astype(np.float64)
    return adjacency
