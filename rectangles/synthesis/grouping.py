"""Deal rows into few groups, so that the columns that are all ones on a group hold most of its weight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocols.support.arrays import Bools, Floats, Ints

DROPPED = -1
"""The group of the rows that get no rectangle at all."""

_ROUNDS = 40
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
    """((group, the group that it joins), weight lost), cheapest first, each assuming all before it."""
    blocked, weight = (~free).astype(np.float32), weight * free
    rough = weight.astype(np.float32)  # enough to choose by; the loss itself is summed in full precision
    losses = rough @ blocked.T
    losses += losses.T.copy()
    np.fill_diagonal(losses, rough.sum(axis=1))  # a group paired with itself is dropped
    alive, partners = np.arange(len(free)), losses.argmin(axis=1)
    while len(alive):
        a = int(losses[np.arange(len(alive)), partners].argmin())
        b = int(partners[a])
        either = np.maximum(blocked[a], blocked[b])
        if a == b:
            yield (int(alive[a]), DROPPED), float(weight[a].sum())
        else:
            yield (int(alive[a]), int(alive[b])), float((weight[a] + weight[b]) @ either)
            blocked[b], weight[b] = either, (weight[a] + weight[b]) * (1 - either)
            rough[b] = weight[b]
            losses[b] = losses[:, b] = rough @ blocked[b] + blocked @ rough[b]
            losses[b, b] = rough[b].sum()
        # Every pair stays known to one of its two groups if only those who lost their partner look again.
        partners[(partners == a) | (partners == b) | (np.arange(len(alive)) == b)] = -1
        last = len(alive) - 1  # the last group moves into the gap, so that the arrays shrink without a copy
        for array in (alive, partners, blocked, weight, rough, losses, losses.T):
            array[a] = array[last]
        alive, blocked, weight, rough = alive[:last], blocked[:last], weight[:last], rough[:last]
        losses, partners = losses[:last, :last], np.where(partners[:last] == last, a, partners[:last])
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
    work = 2 * 10**10  # multiplications
    while 0 <= groups.max() < _MOST_TIGHTENED and work > 0:
        zeros, weight = rows.tally(groups)
        (gone, into), _ = next(_mergers(zeros == 0, weight))
        trial = _renumber(np.where(groups == gone, into, groups))
        for _ in range(_ROUNDS):
            work -= rows.ones.size * (50 + 5 * len(zeros))
            if rows.kept(trial).sum() >= rows.needed or work < 0 or not _move_rows(rows, trial):
                break
        if rows.kept(trial).sum() < rows.needed:
            break
        groups = _renumber(trial)
    return groups


def _move_rows(rows: Rows, groups: Ints) -> bool:
    """Move, in place, each row that is worth more in another group. Say whether any moved."""
    if groups.max() < 0:
        return False
    zeros, weight = rows.tally(groups)
    hidden = (~rows.ones).astype(np.float64)

    def gains(chosen: slice) -> Floats:
        """For the chosen rows and each group, what the total would gain by that move."""
        own, free = groups[chosen], zeros == 0
        joining = rows.weight[chosen] @ free.T - hidden[chosen] @ (weight * free).T
        freed = (zeros[own] == hidden[chosen]) * (weight[own] - rows.weight[chosen])
        leaving = np.where(own == DROPPED, 0, freed.sum(axis=1) - (weight * free).sum(axis=1)[own])
        gain: Floats = np.where(own[:, None] == np.arange(len(free)), 0, joining + leaving[:, None])
        return gain

    least = 1e-9 * rows.needed
    hopeful = gains(slice(None)).max(axis=1)
    for row in np.argsort(-hopeful, kind="stable")[: np.count_nonzero(hopeful > least)]:
        gain = gains(slice(row, row + 1))[0]
        if gain.max() > least:
            for group, sign in ((groups[row], -1), (gain.argmax(), 1)):
                if group != DROPPED:
                    zeros[group] += sign * hidden[row]
                    weight[group] += sign * rows.weight[row]
            groups[row] = gain.argmax()
    return bool((hopeful > least).any())


def _renumber(groups: Ints) -> Ints:
    """Number the groups from 0 with no gaps."""
    return np.where(groups == DROPPED, DROPPED, np.searchsorted(np.unique(groups[groups != DROPPED]), groups))
