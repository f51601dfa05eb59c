"""Masked factorizations of the identity, by local search on their cost.

With A = I, a binary answer loses nothing by having U = V and at most one 1 in a row. Its cost is then 2 for
each edge whose rows share a column, and 1 for each empty row. The search keeps the table `price`, which
counts for each row and column the row's neighbours that have their 1 in that column.
"""

from __future__ import annotations

import heapq

import numpy as np
from numpy.random import Generator

from lowrank.colouring.instance import Instance
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from protocols.support.arguments import check_dense
from protocols.support.arrays import Floats, Ints

_MOVES_A_ROW = 400
_OPERATIONS = 10**8
_OPERATIONS_A_MOVE = 3000
_DESCENT_STEPS = 300


def binary_factors(instance: Instance, k: int, rng: Generator) -> Factored:
    """A 0/1 answer with at most k terms. At least one of its rows is free of error."""
    k = min(k, int(instance.degrees.max()) + 1)  # A greedy colouring never needs more colours.
    check_dense((instance.n, k), "a factor")
    column = _greedy(instance, k, rng)
    if k > 1:
        column = _tabu(instance, column, k, rng)
    factor = np.zeros((instance.n, k))
    factor[np.arange(instance.n), column] = 1
    # Emptying a row costs 1, and saves 2 for each edge on which it errs.
    clashes = (instance.adjacency @ factor)[np.arange(instance.n), column]
    for row in np.argsort(-clashes, kind="stable")[: np.count_nonzero(clashes)]:
        if factor[instance.neighbours(row), column[row]].any():
            factor[row] = 0
    return Factored((factor, factor))


def _greedy(instance: Instance, k: int, rng: Generator) -> Ints:
    """Fill the row with the fewest free columns first, and give it the cheapest one (Brelaz's order)."""
    price = np.zeros((instance.n, k), dtype=np.int64)
    column = np.full(instance.n, -1)
    blocked = np.zeros(instance.n, dtype=np.int64)
    priority = (-instance.degrees - rng.random(instance.n)).tolist()
    waiting = [(0, priority[row], row) for row in range(instance.n)]
    heapq.heapify(waiting)
    while waiting:
        row = heapq.heappop(waiting)[2]
        if column[row] >= 0:
            continue
        column[row] = chosen = price[row].argmin()
        around = instance.neighbours(row)
        newly = around[(price[around, chosen] == 0) & (column[around] < 0)]
        price[around, chosen] += 1
        blocked[newly] += 1
        for other, count in zip(newly.tolist(), blocked[newly].tolist(), strict=True):
            heapq.heappush(waiting, (-count, priority[other], other))
    return column


def _tabu(instance: Instance, column: Ints, k: int, rng: Generator) -> Ints:
    """Move the 1 of an erring row to lower the cost most, and for a while forbid moving it back."""
    n, rows = instance.n, np.arange(instance.n)
    tails, heads = instance.arcs
    price = np.bincount(tails * k + column[heads], minlength=n * k).reshape(n, k)
    own = price[rows, column]
    cost = least = int(own.sum())
    best, barred_until, spent = column.copy(), np.zeros((n, k), dtype=np.int64), 0
    for move in range(1, _MOVES_A_ROW * n):
        if not cost or spent > _OPERATIONS:
            break
        erring = own.nonzero()[0]
        spent += _OPERATIONS_A_MOVE + n // 8 + len(erring) * k
        change = 2 * (price[erring] - own[erring, None])
        # A forbidden move gets a high price, unless it beats the best so far. Staying put gets a higher one.
        change[(barred_until[erring] > move) & (cost + change >= least)] = 2 * n
        change[rows[: len(erring)], column[erring]] = 4 * n
        ties = (change == change.min()).ravel().nonzero()[0]
        place, new = divmod(int(ties[int(rng.random() * len(ties))]), k)
        row = erring[place]
        old, around = column[row], instance.neighbours(row)
        cost += 2 * int(price[row, new] - own[row])
        column[row], own[row] = new, price[row, new]
        barred_until[row, old] = move + 2 + int(10 * rng.random() + 0.6 * len(erring))
        price[around, old] -= 1
        price[around, new] += 1
        own[around] = price[around, column[around]]
        if cost < least:
            least, best = cost, column.copy()
    return best


def relaxed(instance: Instance, start: Factored, nonnegative: bool, rng: Generator) -> Factored:
    """Descend from a binary answer among real, or non-negative, factors. The result costs no more."""
    from scipy.optimize import Bounds, minimize

    if not (before := instance.cost(start)):
        return start
    shape = (2, instance.n, start.rank)
    on_arcs = instance.adjacency.copy()

    def cost(flat: Floats) -> tuple[float, Floats]:
        left, right = flat.reshape(shape)
        diagonal, on_arcs.data = instance.residuals(Factored((left, right)))
        slopes = (diagonal[:, None] * right + on_arcs @ right, diagonal[:, None] * left + on_arcs.T @ left)
        return FROBENIUS(diagonal) + FROBENIUS(on_arcs.data), 2 * np.ravel(slopes)

    # The gradient is zero at an empty row, so the descent starts from a little noise.
    first = np.ravel(start.factors) + 0.05 * rng.random(shape).ravel()
    bounds = Bounds(0, np.inf) if nonnegative else None
    run = minimize(
        cost, first, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": _DESCENT_STEPS}
    )
    return Factored(tuple(run.x.reshape(shape))) if run.fun < before else start
