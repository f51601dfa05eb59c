"""Data that strains the theorems under any mask: heavy tails, heavy noise, and mass where a protocol errs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.instances.planted import Planted, checked_sizes
from lowrank.models.random_factors import signed_factors
from lowrank.solvers.svd import truncated_svd
from protocols.support.arguments import Seed, check_kind, with_side
from protocols.support.arrays import Ints, Shape, frozen, show_shape
from protocols.support.errors import InputError
from rectangles.inputs.table import Table
from rectangles.partition import Partition, matched
from rectangles.synthesis.resolver import as_mask


def noiseless(factors: Factored) -> Planted:
    """Make data that its factors fit exactly, so that OPT is 0 under every mask.

    Parameters
    ----------
    factors : Factored
        The witness.

    Returns
    -------
    Planted
        The data and its witness.

    Raises
    ------
    InputError
        If `factors` is not a `Factored`.

    Examples
    --------
    >>> noiseless(Factored(([[1], [2]], [[3], [4]]))).data
    array([[3., 4.],
           [6., 8.]])
    """
    check_kind("factors", factors, Factored)
    return Planted(frozen(factors.dense()), factors)


def heavy_tailed(shape: Shape, k: int, rng: Seed) -> Planted:
    """Draw factors and noise from Student's t of infinite variance.

    A few rows then hold most of the mass.

    Parameters
    ----------
    shape : tuple of int
        The shape of the data.
    k : int
        The rank of the factors.
    rng : numpy.random.Generator, int or None
        The source of randomness, or a seed for one.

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
    >>> heavy_tailed((20, 30), 2, 0).factors.rank
    2
    """
    rng = checked_sizes(shape, k, rng)
    factors = Factored(tuple(rng.standard_t(1.5, (side, k)) for side in shape))
    return Planted(frozen(factors.dense() + 0.1 * rng.standard_t(2, shape)), factors)


def noisy(shape: Shape, k: int, rng: Seed) -> Planted:
    """Draw Gaussian factors, and noise that holds half of the mass.

    OPT is then most of the bound, and the heuristic has the least room.

    Parameters
    ----------
    shape : tuple of int
        The shape of the data.
    k : int
        The rank of the factors.
    rng : numpy.random.Generator, int or None
        The source of randomness, or a seed for one.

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
    >>> noisy((20, 30), 2, 0).data.shape
    (20, 30)
    """
    rng = checked_sizes(shape, k, rng)
    factors = signed_factors(shape, k, rng)
    signal = factors.dense()
    return Planted(frozen(signal + signal.std() * rng.standard_normal(shape)), factors)


def power_law(shape: Shape) -> Planted:
    """Make data of rank 1 with the factors 1, 1/2, 1/3, ...

    A few cells near the first corner hold most of the mass.

    Parameters
    ----------
    shape : tuple of int
        The shape of the data.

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
    >>> power_law((2, 2)).data
    array([[1.  , 0.5 ],
           [0.5 , 0.25]])
    """
    checked_sizes(shape)
    return noiseless(Factored(tuple(1 / np.arange(1, side + 1)[:, None] for side in shape)))


def kernel(shape: Shape, k: int) -> Planted:
    """Make the logarithmic kernel of the fast multipole method: -log(max(|i - j|, 1/2) / n).

    Here n is the longer side. The kernel is smooth away from its diagonal, so it goes with a hidden band.

    Parameters
    ----------
    shape : tuple of int
        The shape of the matrix.
    k : int
        The rank of the witness, which is the best approximation of the whole kernel.

    Returns
    -------
    Planted
        The data and its witness.

    Raises
    ------
    InputError
        If the shape is not that of a matrix, or the data would be too large to hold.

    Examples
    --------
    >>> kernel((2, 2), 1).data.round(3)
    array([[1.386, 0.693],
           [0.693, 1.386]])
    """
    rng = checked_sizes(shape, k, 0)
    if len(shape) != 2:
        raise InputError(f"the instance kernel is for matrices, not for the shape {show_shape(shape)}")
    distances = np.abs(np.subtract.outer(np.arange(shape[0]), np.arange(shape[1])))
    data = -np.log(np.maximum(distances, 0.5) / max(shape))
    return Planted(frozen(data), truncated_svd(data, k, rng))


def confined(planted: Planted, sides: Sequence[Ints | slice]) -> Planted:
    """Keep an instance on a rectangle, and make it zero outside.

    Factors of 0s and 1s stay so.

    Parameters
    ----------
    planted : Planted
        Any instance.
    sides : sequence of array_like or slice
        The indices to keep, for each axis.

    Returns
    -------
    Planted
        The data and its witness.

    Raises
    ------
    InputError
        If `planted` is not a `Planted`, or `sides` is not a rectangle of it.

    Examples
    --------
    >>> confined(power_law((2, 2)), ([0, 1], [0])).data
    array([[1. , 0. ],
           [0.5, 0. ]])
    """
    check_kind("planted", planted, Planted)
    inside = [np.zeros((side, 1)) for side in planted.data.shape]
    try:
        for indicator, side in zip(inside, sides, strict=True):
            indicator[side] = 1
    except (IndexError, TypeError, ValueError):
        raise InputError(
            f"sides must hold indices for each axis of {show_shape(planted.data.shape)}"
        ) from None
    factors = tuple(f * indicator for f, indicator in zip(planted.factors.factors, inside, strict=True))
    data = planted.data * Factored(tuple(inside)).dense()
    table: Any = Table(frozen(data), planted.labels) if planted.labels else frozen(data)
    return Planted(table, Factored(factors, planted.factors.boolean), planted.model)


def ambush(planted: Planted, mask: Any, partition: Partition, *, n: int | None = None) -> Planted:
    """Put all the mass where one coin of a protocol misses it.

    That is the 0-rectangle with the most observed cells. A partition that never errs has no such place, and
    the instance then stays as it is.

    Parameters
    ----------
    planted : Planted
        Any instance.
    mask : str, Mask or array_like
        The mask that the protocol computes.
    partition : Partition
        The rectangles of the coin.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    Planted
        The data and its witness.

    Raises
    ------
    InputError
        If an argument is of the wrong kind, or the shapes differ.

    Examples
    --------
    >>> from rectangles import inspect
    >>> coin = inspect("diagonal", n=8, eps=0.5, protocol="paper").partition
    >>> bool(ambush(power_law((8, 8)), "diagonal", coin).data[coin.output()].any())
    False
    """
    shape = check_kind("planted", planted, Planted).data.shape
    if check_kind("partition", partition, Partition).shape != shape:
        raise InputError(
            f"the partition is {show_shape(partition.shape)}, but the data is {show_shape(shape)}"
        )
    mask = as_mask(mask, with_side(shape, n), labels=planted.labels)
    partition = matched(partition, mask.labels or planted.labels)
    wrong = {one: one.cells - mask.hidden_in(one.sides) for one in partition if not one.label}
    if partition.cover or not any(wrong.values()):
        return planted
    return confined(planted, max(wrong, key=wrong.__getitem__).sides)
