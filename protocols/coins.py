"""Public coins: a finite, indexable space from which all players see the same uniform draw."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from protocols.canvas.pictured import Pictured
from protocols.errors import ProtocolError
from protocols.labels import described


@dataclass(frozen=True)
class Coins(Pictured):
    """`size` equally likely coins, the i-th being `at(i)`. The size may have thousands of digits.

    >>> pairs = Coins.product(Coins.of("ab"), Coins.of(range(3)))
    >>> pairs.size, pairs[5]
    (6, ('b', 2))
    """

    size: int
    at: Callable[[int], Any]

    def __post_init__(self) -> None:
        if not isinstance(self.size, int) or self.size < 1:
            raise ProtocolError(f"a coin space needs at least one coin, not {self.size!r}")

    def __getitem__(self, index: int) -> Any:
        if not 0 <= index < self.size:
            raise IndexError(f"there is no coin number {index}")
        return self.at(index)

    @staticmethod
    def of(values: Sequence[Any]) -> Coins:
        """One coin for each of `values`."""
        if not hasattr(values, "__len__") or not hasattr(values, "__getitem__") or isinstance(values, dict):
            raise ProtocolError(f"coins are made of a sequence, such as range(10), not {described(values)}")
        return Coins(len(values), values.__getitem__)

    @staticmethod
    def product(*spaces: Coins) -> Coins:
        """Independent draws from each space, as a tuple."""

        def at(index: int) -> tuple[Any, ...]:
            draws = []
            for space in spaces:
                index, digit = divmod(index, space.size)
                draws.append(space.at(digit))
            return tuple(draws)

        return Coins(math.prod(space.size for space in spaces), at)


NO_COINS = Coins.of([None])


def draw_indices(size: int, count: int, seed: int) -> Iterator[int]:
    """Seeded coin numbers: each of them once if there are at most `count`, else `count` independent draws.

    >>> sorted(draw_indices(4, count=10, seed=0))
    [0, 1, 2, 3]
    """
    rng = random.Random(int(seed))  # unlike NumPy's generators, it draws integers of any length
    if size <= count:
        return iter(rng.sample(range(size), size))
    return (rng.randrange(size) for _ in range(count))
