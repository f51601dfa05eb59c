"""Deal rows into few groups, so that the columns that are all ones on a group hold most of its weight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocols.support.arrays import Bools, Floats, Ints
from rectangles.synthesis.moves import LEFT_OUT, move_lines, one_sided_gains

_SWEEPS = 40  # over all the rows, after one group is given up
_HOPE = 10  # sweeps; the search ends if so many more like the last would not be enough
_WORK = 2 * 10**9  # rows times columns times groups
_MOST_DENSE = 32  # groups, beyond which a sparse product is quicker
_MOST_TIGHTENED = 128  # among more groups, saving a few is slow and worth little


@dataclass(frozen=True)
class Rows:
    """`ones[i, j]` says that the cell is observed, and `weight` is zero where it is not.

    `needed` is the weight that the groups must keep.
    """

    ones: Bools
    weight: Floats
    needed: float

    def tally(self, groups: Ints) -> tuple[Floats, Floats]:
        """For each group and column, the number of zeros and the weight."""
        members: Any = groups == np.arange(groups.max() + 1)[:, None]
        if len(members) > _MOST_DENSE:
            from scipy.sparse import csr_array

            members = csr_array(members)
        members = members.astype(np.float64)
        return members @ ~self.ones, members @ self.weight

    def kept(self, groups: Ints) -> Floats:
        """The weight that each group keeps."""
        zeros, weight = self.tally(groups)
        kept: Floats = (weight * (zeros == 0)).sum(axis=1)
        return kept


def fewest_groups(rows: Rows) -> Ints:
    """A group for each row. Two searches run, since neither always wins; each is then tightened."""
    candidates = (_tighten(rows, start) for start in (_merge_greedily(rows), _equal_runs(rows)))
    return min(candidates, key=lambda groups: (groups.max(), -rows.kept(groups).sum()))


def _merge_greedily(rows: Rows) -> Ints:
    """Take the cheapest merger, or drop the lightest group, for as long as enough weight is left."""
    groups = np.arange(len(rows.ones))
    spare = rows.weight.sum() - rows.needed
    for merged, loss in _mergers(rows.ones, rows.weight):
        spare -= loss
        if spare < 0:
            break
        groups[groups == merged[0]] = merged[1]
    return _renumber(groups)


def _mergers(free: Bools, weight: Floats) -> Iterator[tuple[tuple[int, int], float]]:
    """Yield ((a group, the group that it joins), the weight lost), always the cheapest merger that is left.

    A group's *partner* is the group with which it would merge most cheaply.
    """
    blocked, weight = (~free).astype(np.float32), weight * free
    rough = weight.astype(np.float32)  # enough to choose by; the loss itself is summed in full precision
    losses = rough @ blocked.T
    losses += losses.T.copy()
    np.fill_diagonal(losses, rough.sum(axis=1))  # a group paired with itself is dropped
    alive, partners = np.arange(len(free)), losses.argmin(axis=1)
    while len(alive):
        gone = int(losses[np.arange(len(alive)), partners].argmin())
        into = int(partners[gone])
        either = np.maximum(blocked[gone], blocked[into])
        if gone == into:
            yield (int(alive[gone]), LEFT_OUT), float(weight[gone].sum())
        else:
            yield (int(alive[gone]), int(alive[into])), float((weight[gone] + weight[into]) @ either)
            blocked[into], weight[into] = either, (weight[gone] + weight[into]) * (1 - either)
            rough[into] = weight[into]
            losses[into] = losses[:, into] = rough @ blocked[into] + blocked @ rough[into]
            losses[into, into] = rough[into].sum()
        # Only the merged group, and those whose partner it was, need to look for a new partner.
        partners[(partners == gone) | (partners == into) | (np.arange(len(alive)) == into)] = -1
        last = len(alive) - 1  # the last group moves into the gap, so that the arrays shrink without a copy
        for array in (alive, partners, blocked, weight, rough, losses, losses.T):
            array[gone] = array[last]
        alive, blocked, weight, rough = alive[:last], blocked[:last], weight[:last], rough[:last]
        losses, partners = losses[:last, :last], np.where(partners[:last] == last, gone, partners[:last])
        if last:
            partners[partners < 0] = losses[partners < 0].argmin(axis=1)


def _equal_runs(rows: Rows) -> Ints:
    """Runs of neighbours, all of one length: as few as bisection finds to be enough."""
    n = len(rows.ones)

    def runs(count: int) -> Ints:
        return np.arange(n) * count // n

    low, high = 0, 1
    while high < n and rows.kept(runs(high)).sum() < rows.needed:
        low, high = high, min(n, 2 * high)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if rows.kept(runs(middle)).sum() >= rows.needed else (middle, high)
    return runs(high)


def _tighten(rows: Rows, groups: Ints) -> Ints:
    """Give up one group at a time, for as long as moving single rows can make up for the loss."""
    gains, work = one_sided_gains(rows.weight, rows.ones)[None], _WORK
    while 0 <= groups.max() < _MOST_TIGHTENED and work > 0:
        zeros, weight = rows.tally(groups)
        (gone, into), _ = next(_mergers(zeros == 0, weight))
        trial = _renumber(np.where(groups == gone, into, groups))
        count, kept = int(trial.max()) + 1, rows.kept(trial).sum()
        for sweeps_left in reversed(range(_SWEEPS)):
            if kept >= rows.needed or work < 0:
                break
            work -= rows.ones.size * (count + 10)
            move_lines(gains, trial[None], count, range(len(trial)), leave_out=True)
            before, kept = kept, rows.kept(trial).sum()
            if kept + (kept - before) * min(sweeps_left, _HOPE) < rows.needed:
                break
        if kept < rows.needed:
            break
        groups = _renumber(trial)
    return groups


def _renumber(groups: Ints) -> Ints:
    """Number the groups from 0 with no gaps."""
    return np.where(
        groups == LEFT_OUT, LEFT_OUT, np.searchsorted(np.unique(groups[groups != LEFT_OUT]), groups)
    )
