"""A one-sided protocol made for the data at hand.

The proof needs only one partition that misses little of this A, and not a small error in every cell.
So one player names the group of their row, say, and the other says whether their column is all ones on it.
That is one reply of the game for the best protocol, to the data's weights.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from protocols.masks.explicit import ArrayMask
from protocols.masks.mask import Mask
from protocols.masks.sums import membership
from protocols.protocol import Protocol
from protocols.support.arguments import check_dense, check_eps
from protocols.support.arrays import Bools, Floats, Ints
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for, recast
from rectangles.synthesis.group_tree import group_tree
from rectangles.synthesis.grouping import Rows, fewest_groups
from rectangles.synthesis.moves import LEFT_OUT
from rectangles.tables.classes import slice_classes

_MOST_BUNDLES = 1024
_MERGE_WORK = 2**30  # bundles x bundles x columns
_BOTH_WAYS_CELLS = 2**20
_DENSE_CELLS = 2**26  # above this, the mask stays implicit


def adaptive(mask: Mask, eps: float, weights: Any = None) -> Protocol:
    """Few tiles, with no hidden cell in them, that miss at most the share eps of the weight.

    `weights` is a dense or sparse array that is zero on the hidden cells; by default each observed cell
    weighs 1. The protocol promises no rank, and nothing about other weights.
    """
    check_eps(eps)
    if len(mask.shape) > 2:
        protocol = _for_tensor(mask.dense(), eps, weights)
    else:
        options = (_for_matrix(mask, eps, weights, speaker) for speaker in _speakers(mask, weights))
        protocol = min(options, key=lambda option: option.one_leaves or 0)
    return replace(
        protocol,
        name="adaptive",
        false_zero=eps,
        weighted=True,
        side=min(mask.shape),
        indexed=True,
        vectorized=True,
    )


def _for_matrix(mask: Mask, eps: float, weights: Any, speaker: int) -> Protocol:
    if speaker == BOB:
        mask, weights = ArrayMask(mask.dense().T), None if weights is None else weights.T
    groups, free = _group_rows(mask, eps, weights)
    tree = group_tree(speaker, np.where(groups == len(free), LEFT_OUT, groups), free.__getitem__)
    return Protocol(lambda _: tree, bits=bits_for(int(groups.max()) + 1) + 1, one_leaves=len(free))


def _for_tensor(cells: Bools, eps: float, weights: Floats | None) -> Protocol:
    """Alice groups the faces. What is all ones on a group is a smaller mask, left to the other players."""
    weights = cells.astype(np.float64) if weights is None else weights
    share, face = eps / (cells.ndim - 1), cells.shape[1:]
    groups, free = _group_rows(
        ArrayMask(cells.reshape(len(cells), -1)), share, weights.reshape(len(cells), -1)
    )
    rests = [
        adaptive(ArrayMask(ones), eps - share, weights[groups == group].sum(axis=0) * ones)
        for group, ones in enumerate(free.reshape(-1, *face))
    ]

    def go_on(group: int) -> Node:
        if group == len(rests):
            return Output(0)
        return recast(rests[group].tree(None), [None] * len(face), seats=range(1, cells.ndim))

    size = int(groups.max()) + 1
    return Protocol(
        lambda _: Send(ALICE, lambda x: groups[x], size, go_on, "my face's group"),
        players=cells.ndim,
        bits=bits_for(size) + max((rest.bits or 0 for rest in rests), default=0),
        one_leaves=sum(rest.one_leaves or 0 for rest in rests),
    )


def _group_rows(mask: Mask, eps: float, weights: Any) -> tuple[Ints, Bools]:
    """Each row's group, and each group's columns of ones. Rows with no rectangle form a last group."""
    most = max(2, min(_MOST_BUNDLES, math.isqrt(_MERGE_WORK // mask.shape[1])))
    total = float(mask.observed if weights is None else weights.sum())
    while True:
        bundles = _bundle_rows(mask, most)
        ones, weight = _summarize(mask, bundles, weights)
        rows = Rows(ones, weight / (total or 1), needed=1 - eps if total else 0)
        if rows.weight.sum() >= rows.needed or len(ones) < most or most >= mask.shape[0]:
            break
        most *= 4
    merged = _merge(rows)
    count = int(merged.max()) + 1
    free = np.array([ones[merged == group].all(axis=0) for group in range(count)], dtype=bool)
    return np.where(merged == LEFT_OUT, count, merged)[bundles], free.reshape(count, mask.shape[1])


def _merge(rows: Rows) -> Ints:
    """A group for each row. A row or a column with no weight gains nothing, so the search leaves it out."""
    searched, columns = np.flatnonzero(rows.weight.any(axis=1)), np.flatnonzero(rows.weight.any(axis=0))
    groups = np.full(len(rows.ones), LEFT_OUT)
    if len(searched) > 4 * _MOST_BUNDLES:
        groups[searched] = np.arange(len(searched))
    elif len(searched):
        block = np.ix_(searched, columns)
        groups[searched] = fewest_groups(Rows(rows.ones[block], rows.weight[block], rows.needed))
    return groups


def _bundle_rows(mask: Mask, most: int) -> Ints:
    """The search is quadratic in the rows, so it starts from at most `most` bundles of neighbours."""
    n, order = mask.shape[0], mask.row_order()
    if order is None and math.prod(mask.shape) <= _DENSE_CELLS:
        places = slice_classes(mask.dense(), axis=0)[0]
    else:
        places = np.arange(n) if order is None else np.argsort(order)
    count = int(places.max()) + 1
    return places * min(count, most) // count


def _summarize(mask: Mask, bundles: Ints, weights: Any) -> tuple[Bools, Floats]:
    """For each bundle, the columns that are all ones on it, and the weight that it has in them."""
    count = int(bundles.max()) + 1
    check_dense((count, 4 * mask.shape[1]), "the search of the protocol adaptive")
    members, sizes = membership(bundles, count), np.bincount(bundles)[:, None]
    if math.prod(mask.shape) <= _DENSE_CELLS:
        order = np.argsort(bundles, kind="stable")
        ones = np.logical_and.reduceat(mask.dense()[order], np.cumsum(sizes) - sizes[:, 0], axis=0)
    else:
        step = max(1, 2**22 // mask.shape[0])
        parts = (members[:, start : start + step].toarray() for start in range(0, count, step))
        ones = np.vstack([part.sum(axis=0)[:, None] == mask.times(part, transposed=True).T for part in parts])
    weight = sizes if weights is None else members.T @ weights
    return ones, np.where(ones, weight if isinstance(weight, np.ndarray) else weight.toarray(), 0.0)


def _speakers(mask: Mask, weights: Any) -> tuple[int, ...]:
    """Who might name a group: both players, unless the second search would be dear or a mere repeat."""
    cells = math.prod(mask.shape)
    if cells <= _DENSE_CELLS and max(mask.shape) > max(_MOST_BUNDLES, 4 * min(mask.shape)):
        return (int(np.argmin(mask.shape)),)
    if cells > _BOTH_WAYS_CELLS:
        return (ALICE,)
    plain = weights is None or (isinstance(weights, np.ndarray) and np.array_equal(weights, weights.T))
    return (ALICE,) if plain and np.array_equal(mask.dense(), mask.dense().T) else (ALICE, BOB)
