"""Public coins: a finite, indexable space from which all players see the same uniform draw."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_kind
from protocols.support.errors import ProtocolError
from protocols.support.labels import described


@dataclass(frozen=True)
class Coins(Pictured):
    """A space of equally likely coins, which can be counted and indexed. `Coins.of` makes one of any
    sequence.

    Parameters
    ----------
    size : int
        The number of coins, which may have thousands of digits.
    at : callable
        ``at(i)`` is coin number i, as ``coins[i]`` is.

    Raises
    ------
    ProtocolError
        If there is no coin, or ``at`` is no function.

    Examples
    --------
    >>> pairs = Coins.product(Coins.of("ab"), Coins.of(range(3)))
    >>> pairs.size, pairs[5]
    (6, ('b', 2))
    """

    size: int
    at: Callable[[int], Any]

    def __post_init__(self) -> None:
        if not isinstance(self.size, int) or self.size < 1:
            raise ProtocolError(f"a coin space needs at least one coin, not {self.size!r}")
        if not callable(self.at):
            raise ProtocolError(f"`at` must be a function from a number to a coin, not {described(self.at)}")

    def __getitem__(self, index: int) -> Any:
        if not 0 <= index < self.size:
            raise IndexError(f"there is no coin number {index}")
        return self.at(index)

    @staticmethod
    def of(values: Sequence[Any]) -> Coins:
        """Make one coin of each value.

        Parameters
        ----------
        values : sequence
            The coins. A value that stands twice is twice as likely.

        Returns
        -------
        Coins
            As many as there are values.

        Raises
        ------
        ProtocolError
            If the values are no sequence, or there are none.

        Examples
        --------
        >>> Coins.of("HT")[1]
        'T'
        """
        if not hasattr(values, "__len__") or not hasattr(values, "__getitem__") or isinstance(values, dict):
            raise ProtocolError(f"coins are made of a sequence, such as range(10), not {described(values)}")
        return Coins(len(values), values.__getitem__)

    @staticmethod
    def product(*spaces: Coins) -> Coins:
        """Draw independently from several spaces.

        Parameters
        ----------
        *spaces : Coins
            The spaces.

        Returns
        -------
        Coins
            Each coin is a tuple, with one draw from each space.

        Raises
        ------
        InputError
            If a space is no `Coins`.

        Examples
        --------
        >>> Coins.product(Coins.of("HT"), Coins.of("HT")).size
        4
        """

        for space in spaces:
            check_kind("each space", space, Coins, "a Coins, such as Coins.of(range(10))")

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
