"""The one search for groups: each row in turn moves to the group where it adds the most.

One player deals their rows into groups, and names the group. The other then answers 1 or 0 for
their own column. A table of *gains* says what an answer of 1 earns in each cell. It is negative in a hidden
cell. So the best answer is 1 where a column's gains on the group add up to more than 0, and a group is worth
the sum of those positive totals. To group the columns, transpose the table.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.support.arrays import Bools, Ints

LEFT_OUT = -1
"""The group of the rows that get no tile at all."""

_LEAST_GAIN = 100  # in units of rounding


def one_sided_gains(weights: NDArray[Any], observed: Bools) -> NDArray[Any]:
    """Gains under which no group ever answers 1 on a hidden cell: it loses more than its column can earn.

    >>> one_sided_gains(np.array([[1.0, 0.0], [2.0, 4.0]]), np.array([[True, False], [True, True]]))
    array([[ 1., -8.],
           [ 2.,  4.]])
    """
    return np.where(observed, weights, -2 * weights.sum(axis=-2, keepdims=True))


def group_totals(gains: NDArray[Any], groups: Ints, count: int) -> NDArray[Any]:
    """For each search, group and column, the sum of the gains."""
    members = groups[:, None, :] == np.arange(count)[:, None]
    totals: NDArray[Any] = members.astype(gains.dtype) @ gains
    return totals


def move_lines(gains: NDArray[Any], groups: Ints, count: int, rows: Iterable[int], leave_out: bool) -> bool:
    """Move each of these rows to the best of `count` groups, in place. Say whether any row moved.

    Several searches run side by side: `gains` is searches x rows x columns, and `groups` is searches x
    rows. With `leave_out`, a row that would do harm in every group gets the group `LEFT_OUT`.

    >>> gains = np.array([[[1.0, -9.0], [-9.0, 1.0], [2.0, -9.0]]])
    >>> groups = np.array([[0, 1, 1]])
    >>> move_lines(gains, groups, 2, [2, 1, 0], leave_out=False), groups
    (True, array([[0, 1, 0]]))
    """
    before, searches = groups.copy(), np.arange(len(groups))
    ones = np.ones(gains.shape[2], dtype=gains.dtype)
    totals = group_totals(gains, groups, count + 1)  # LEFT_OUT indexes the last of these, which is never read
    worth = np.maximum(totals, 0) @ ones
    least_gain = _LEAST_GAIN * np.finfo(gains.dtype).eps * worth.max(axis=1)
    joined = np.empty_like(totals)
    for row in rows:
        gain, old = gains[:, row], groups[:, row]
        rest = totals[searches, old] - gain
        totals[searches, old] = rest
        worth[searches, old] = np.maximum(rest, 0) @ ones
        np.add(totals, gain[:, None], out=joined)
        worth_joined = np.maximum(joined, 0, out=joined) @ ones
        added = worth_joined - worth
        added[:, LEFT_OUT] = 0 if leave_out else -np.inf
        added[searches, old] += least_gain
        new = added.argmax(axis=1)
        totals[searches, new] += gain
        worth[searches, new] = worth_joined[searches, new]
        groups[:, row] = np.where(new == count, LEFT_OUT, new)
    return bool((groups != before).any())
