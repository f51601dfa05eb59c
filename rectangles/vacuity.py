"""When any data would meet a bound at a given rank, so that meeting it shows nothing."""

from __future__ import annotations

import math

import numpy as np

from protocols.limits import MAX_DENSE_CELLS
from protocols.masks.mask import Mask
from protocols.support.arrays import full_rank

_ROUNDING = 1e-9


def why_vacuous(
    mask: Mask,
    rank: int,
    bound: float = 0.0,
    mass: float = 1.0,
    *,
    real: bool = True,
    frobenius: bool = True,
    tiled: bool = False,
) -> str | None:
    """Why an answer of this rank could meet this bound on any data of this mass, or None if it could not.

    `real` says that the factors may be any real numbers, and `frobenius` that costs are sums of squares.
    `tiled` says that the answer is put together from rectangles, and so need not be the best of its rank.
    Before there is data, give a protocol's chance of a false 0 as the bound.

    >>> from protocols import named_mask
    >>> why_vacuous(named_mask("diagonal", (21, 21)), 20, 0.1)
    'the bound is 10% of the mass, and the top 20 of 21 singular values of any data leave at most 4.76%'
    >>> why_vacuous(named_mask("diagonal", (21, 21)), 18, 0.1) is None
    True
    """
    order = len(mask.shape)
    if (enough := enough_for_anything(mask, rank)) is not None:
        return f"it allows rank {rank:,}, and rank {enough:,} already fits any data"
    if bound >= mass * (1 - _ROUNDING):
        return "the bound is no less than the mass, so the zero matrix meets it too"
    share = bound / mass
    if share > 0 and not tiled:
        # If m rows and columns hold the data, the heaviest have their share of the mass in any entrywise
        # norm, and each takes one term. The top singular values hold no less.
        count = enough_for_anything(mask, math.floor(rank / (1 - share) * (1 + _ROUNDING)))
        if count is not None:
            parts = "fibres" if order > 2 else "singular values" if real and frobenius else "rows or columns"
            return (
                f"the bound is {100 * share:.3g}% of the mass, and the top {rank:,} of {count:,} {parts} "
                f"of any data leave at most {100 * (1 - rank / count):.3g}%"
            )
    free, cells = rank * (sum(mask.shape) - order + 1), math.prod(mask.shape)
    if real and order > 2 and free >= cells:
        return f"it allows rank {rank:,}, whose factors have {free:,} free numbers for only {cells:,} cells"
    return None


def enough_for_anything(mask: Mask, rank: int) -> int | None:
    """A rank of at most `rank` that fits any data, with zeros in the hidden cells, if there is one.

    Besides the shortest side, that is the fewest rows and columns that hold all the ones of a matrix,
    or the fewest fibres along one axis that hold those of a tensor: each takes one term.

    >>> from protocols import named_mask
    >>> [enough_for_anything(named_mask("gt", (8, 8)), rank) for rank in (6, 7)]
    [None, 7]
    """
    if rank >= full_rank(mask.shape):
        return full_rank(mask.shape)
    if rank * max(mask.shape) < mask.observed:
        return None
    if len(mask.shape) == 2:
        lines = _fewest_lines(mask, rank)
    else:
        lines = min(int(mask.dense().any(axis=axis).sum()) for axis in range(len(mask.shape)))
    return lines if lines <= rank else None


def _fewest_lines(mask: Mask, most: int) -> int:
    """The fewest rows and columns that hold all the ones, or some number above `most`.

    A row or column with more than `most` ones has to be among them. Few ones are then left, so that even a
    mask too large to build is settled by a matching (Koenig's theorem).
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import structural_rank

    def ones_in(axis: int, others: np.ndarray) -> np.ndarray:
        return np.rint(mask.times(others[:, None].astype(float), transposed=bool(axis))[:, 0])

    light = [ones_in(axis, np.ones(mask.shape[1 - axis])) <= most for axis in (0, 1)]
    heavy = sum(int((~kept).sum()) for kept in light)
    rest = [np.flatnonzero(light[axis] & (ones_in(axis, light[1 - axis]) > 0)) for axis in (0, 1)]
    if heavy > most or not len(rest[0]):
        return heavy
    if len(rest[0]) * len(rest[1]) > MAX_DENSE_CELLS:
        return heavy + min(map(len, rest))
    return heavy + int(structural_rank(csr_array(mask.block(rest))))
