"""Are two points at least p apart? Reductions to Greater-Than (Corollaries 23 and 24)."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from protocols.coins import Coins
from protocols.combinators import either, graft, map_inputs, negate
from protocols.library.greater.leaves import Comparer
from protocols.protocol import Protocol
from protocols.tree import Node, recast


def far_on_line(n: int, p: int, eps: float, comparer: Comparer) -> Protocol:
    """|x - y| >= p for x and y below n: either x + 1 > y + p, or not x + p > y."""
    greater = comparer(n + p, eps / 2)
    below = map_inputs(greater, lambda x: x + 1, lambda y: y + p, vectorized=True)
    above = negate(map_inputs(greater, lambda x: x + p, None, vectorized=True))
    return replace(either(below, above), name=greater.name)


def far_on_grid(side: int, p: int, eps: float, comparer: Comparer) -> Protocol:
    """The L1 distance of the points divmod(x, side) and divmod(y, side) is at least p.

    Two comparisons learn the signs of the differences. The distance is then a difference of two sums,
    one known to each player, and a third comparison sets it against p.
    """
    sign, final = comparer(side, eps / 3), comparer(2 * side + p, eps / 3)

    def tree(coins: tuple[Any, Any, Any]) -> Node:
        def distance(down: int, right: int) -> Node:
            def total(x: Any) -> Any:
                row, column = x // side, x % side
                return (row if down else side - 1 - row) + (column if right else side - 1 - column)

            return recast(final.tree(coins[2]), [lambda x: total(x) + 1, lambda y: total(y) + p])

        rows = recast(sign.tree(coins[0]), [lambda x: x // side] * 2)
        columns = recast(sign.tree(coins[1]), [lambda x: x % side] * 2)
        return graft(rows, lambda down: graft(columns, lambda right: distance(down, right)))

    assert sign.bits is not None and final.bits is not None and final.one_leaves is not None
    error = 2 * max(sign.false_zero, sign.false_one) + max(final.false_zero, final.false_one)
    return Protocol(
        tree,
        Coins.product(sign.coins, sign.coins, final.coins),
        name=final.name,
        false_zero=error,
        false_one=error,
        bits=2 * sign.bits + final.bits,
        one_leaves=4**sign.bits * final.one_leaves,
        vectorized=True,
    )
