"""Random factors and noise, from which each model plants its instances."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.norms import typical
from protocols.support.arrays import Floats, Ints, Shape

NOISE = 0.05
"""The size of dense noise, relative to a typical cell."""
SPOILT = 0.005
"""The share of the cells that sparse noise touches."""


def signed_factors(shape: Shape, k: int, rng: Generator) -> Factored:
    return Factored(tuple(rng.standard_normal((side, k)) for side in shape))


def zero_one_factors(shape: Shape, k: int, rng: Generator, boolean: bool) -> Factored:
    """Terms that together cover about 40% of the cells, none of them empty."""
    density = (1 - 0.6 ** (1 / k)) ** (1 / len(shape))
    columns = (np.tile(np.arange(side)[:, None] < density * side, k) for side in shape)
    return Factored(tuple(1.0 * rng.permuted(ones, axis=0) for ones in columns), boolean)


def gaussian_noise(cells: Floats, rng: Generator) -> Floats:
    """Add noise to every cell, in place."""
    size = NOISE * typical(cells)
    for part in np.array_split(cells, 1 + cells.size // 2**20):
        part += size * rng.standard_normal(part.shape)
    return cells


def spoilt_cells(shape: Shape, rng: Generator) -> tuple[Ints, ...]:
    """A few random cells, as one index array an axis."""
    count = math.ceil(SPOILT * math.prod(shape))
    return np.unravel_index(rng.choice(math.prod(shape), count, replace=False), shape)
