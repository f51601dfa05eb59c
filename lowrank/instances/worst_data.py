"""The data on which the heuristic does worst under a mask."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from numpy.random import Generator

from lowrank.instances.hard import Piece, assemble, crossed, identity, tight_block
from protocols.arrays import Bools
from protocols.errors import InputError


def worst_data(cells: Bools, k: int, rank: int, rng: Generator) -> list[Piece]:
    """The pattern with the greatest excess."""
    found: list[list[Piece]] = [[]]
    for build in (crossed, tight_block, identity):
        with suppress(InputError):
            found.append(build(cells, k, rank, rng))

    def excess(pieces: list[Piece]) -> float:
        if not pieces:
            return 0.0
        planted = assemble(pieces, cells.shape, k)
        used = np.ix_(planted.data.any(axis=1), planted.data.any(axis=0))
        values = (planted.data * cells)[used]
        left, singular, right = np.linalg.svd(values, full_matrices=False)
        residual = (left[:, rank:] * singular[rank:] @ right[rank:])[cells[used]]
        return float(np.square(residual).sum() / np.square(values).sum())

    return max(found, key=excess)
