"""Block Krylov iteration (Musco and Musco, 2015): a few passes over the stored cells."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from lowrank.data.products import Operator, by_slabs
from lowrank.solvers.svd.kernels import inner, orthonormal
from protocols.support.arrays import Floats

_MAX_BLOCKS = 12
_MAX_ROUNDS = 6
_MAX_BASIS_CELLS = 2**27
_ENOUGH = 1e-3
"""Stop when a block removes less than this share of the error that is left."""
_SETTLED = 0.1
"""From a random start, go on as well while a block adds more than this share to the weakest terms."""


def leading_space(
    matrix: Operator, mass: float, rank: int, rng: Generator, guess: Floats | None
) -> tuple[Any, float]:
    """Columns that nearly span the top right singular vectors, and the error of projecting onto them.

    The columns have the precision of the matrix. The Krylov space starts from `guess`, if there is one.
    """
    (height, length), precision = matrix.values.shape, matrix.values.dtype
    # The space as a whole is far wider than the rank, so only a narrow block needs spare columns.
    width = min(length, max(rank, min(rank + 4, 16)))
    blocks = max(1, min(_MAX_BLOCKS, length // width, max(3, _MAX_BASIS_CELLS // (length * width))))
    noise = float(np.finfo(precision).eps) * mass
    image = rng.random((height, width), dtype=precision)
    image -= 0.5
    block = matrix.transposed_times(image)
    if guess is not None:
        block[:, : guess.shape[1]] = guess
    basis: list[Any] = []
    projected = np.zeros((0, 0))
    error = mass
    while True:
        basis.append(_beyond(basis, block, rng))
        earlier, image = image, matrix.times(basis[-1])
        projected = np.pad(projected, (0, width))
        projected[-width:, -width:] = inner(image, image)
        if len(basis) > 1:
            projected[-width:, -2 * width : -width] = inner(image, earlier)
        del earlier
        energies, mixes = np.linalg.eigh(projected)
        before, error = error, mass - float(energies[-rank:].sum())
        enough = _ENOUGH * abs(error)
        if guess is None:
            enough = np.clip(_SETTLED * rank * energies[-rank], _ENOUGH * enough, enough)
        if len(basis) == blocks or (len(basis) > 1 and before - error <= enough + noise):
            break
        block = matrix.transposed_times(image)
    parts = np.split(mixes[:, : -rank - 1 : -1].astype(precision), len(basis))
    del image
    space = np.empty((length, rank), precision)

    def mix(rows: slice) -> None:
        space[rows] = sum(vectors[rows] @ part for vectors, part in zip(basis, parts, strict=True))

    by_slabs(mix, space)
    return space, error


def _beyond(basis: list[Any], block: Any, rng: Generator) -> Any:
    """Make the block orthonormal, and orthogonal to the basis.

    Without rounding, it would meet only the last two blocks. Further rounds mend the cancellation. Once the
    Krylov space is used up, some directions are all rounding, which may itself lie inside the basis. Noise
    of the size of the rounding then gives them somewhere else to go.
    """
    for vectors in reversed(basis[-2:]):
        _take_away(block, vectors)
    block = orthonormal(block, overwrite=True)
    for _ in range(_MAX_ROUNDS if basis else 0):
        shared = np.vstack([_take_away(block, vectors) for vectors in reversed(basis)])
        if np.linalg.norm(shared, 2) < 0.9:
            return orthonormal(block, overwrite=True)
        size = 4 * np.finfo(block.dtype).eps / math.sqrt(len(block))
        block = orthonormal(block + size * rng.standard_normal(block.shape, block.dtype), overwrite=True)
    return block


def _take_away(block: Any, vectors: Any) -> Any:
    """Take from the block its part along the orthonormal vectors, and give the coefficients of that part."""
    shared = inner(vectors, block).astype(block.dtype)

    def subtract(rows: slice) -> None:
        block[rows] -= vectors[rows] @ shared

    by_slabs(subtract, block)
    return shared
