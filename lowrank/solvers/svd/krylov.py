"""Block Krylov iteration (Musco and Musco, 2015): a few passes over the stored cells."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from lowrank.data.problem import Values
from lowrank.solvers.svd.kernels import orthonormal, slabs
from protocols.arrays import Floats

_MAX_BLOCKS = 12
_MAX_BASIS_CELLS = 2**27
_ENOUGH = 1e-3
"""Stop when a block removes less than this share of the error that is left."""


def leading_space(
    values: Values, mass: float, rank: int, rng: Generator, guess: Floats | None
) -> tuple[Any, float]:
    """Columns that nearly span the top right singular vectors, and the error of projecting onto them.

    The columns have the precision of `values`. The Krylov space starts from `guess`, if there is one.
    """
    length = values.shape[1]
    width = min(length, rank + 4)
    blocks = max(1, min(_MAX_BLOCKS, length // width, max(3, _MAX_BASIS_CELLS // (length * width))))
    noise = 16 * float(np.finfo(values.dtype).eps) * mass
    image = rng.random((values.shape[0], width), dtype=values.dtype)
    image -= 0.5
    block = values.T @ image
    if guess is not None:
        block[:, : guess.shape[1]] = guess
    basis: list[Any] = []
    projected = np.zeros((0, 0))
    error = mass
    while True:
        basis.append(_beyond(basis, block))
        earlier, image = image, values @ basis[-1]
        projected = np.pad(projected, (0, width))
        projected[-width:, -width:] = image.T @ image
        if len(basis) > 1:
            projected[-width:, -2 * width : -width] = image.T @ earlier
        del earlier
        energies, mixes = np.linalg.eigh(projected)
        before, error = error, mass - float(energies[-rank:].sum())
        if len(basis) == blocks or (len(basis) > 1 and before - error <= _ENOUGH * error + noise):
            break
        block = values.T @ image
    parts = np.split(mixes[:, : -rank - 1 : -1].astype(values.dtype), len(basis))
    del image
    space = np.empty((length, rank), values.dtype)
    for rows in slabs(space):
        space[rows] = sum(vectors[rows] @ part for vectors, part in zip(basis, parts, strict=True))
    return space, error


def _beyond(basis: list[Any], block: Any) -> Any:
    """Make the block orthonormal, and orthogonal to the basis. A second round mends cancellation."""
    for _ in range(2 if basis else 1):
        for vectors in reversed(basis):
            shared = vectors.T @ block
            for rows in slabs(block):
                block[rows] -= vectors[rows] @ shared
        block = orthonormal(block, overwrite=True)
    return block
