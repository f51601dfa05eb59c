"""Public coins: a finite, indexable space from which all players see the same draw."""

from __future__ import annotations

import bisect
import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from numbers import Rational, Real
from typing import Any

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_kind
from protocols.support.errors import ProtocolError
from protocols.support.labels import briefly, described
from protocols.support.text import counted

_LARGEST_GUESSED_DENOMINATOR = 2**128


@dataclass(frozen=True, repr=False)
class Coins(Pictured):
    """A space of coins, which can be counted and indexed. `Coins.of` makes one of any sequence.

    Parameters
    ----------
    size : int
        The number of coins, which may have thousands of digits.
    at : callable
        ``at(i)`` is coin number i, as ``coins[i]`` is.
    probabilities : sequence of float or Fraction, optional
        The probability of each coin, which is kept as an exact fraction. By default they are equally likely.

    Raises
    ------
    ProtocolError
        If there is no coin, ``at`` is no function, or the probabilities do not add up to 1.

    Examples
    --------
    >>> pairs = Coins.product(Coins.of("ab"), Coins.of(range(3)))
    >>> pairs.size, pairs[5]
    (6, ('b', 2))
    """

    size: int
    at: Callable[[int], Any]
    probabilities: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.size, int) or self.size < 1:
            raise ProtocolError(f"a coin space needs at least one coin, not {self.size!r}")
        if not callable(self.at):
            raise ProtocolError(f"`at` must be a function from a number to a coin, not {described(self.at)}")
        if self.probabilities is not None and not isinstance(self.probabilities, _Independent):
            object.__setattr__(self, "probabilities", _exact(self.probabilities, self.size))

    def __repr__(self) -> str:
        return f"<{counted(self.size, 'coin')}{'' if self.probabilities is None else ', with probabilities'}>"

    def __getitem__(self, index: int) -> Any:
        if not 0 <= index < self.size:
            raise IndexError(f"there is no coin number {index}")
        return self.at(index)

    def probability(self, index: int) -> Fraction:
        """Give the probability of one coin.

        Parameters
        ----------
        index : int
            The number of the coin.

        Returns
        -------
        Fraction
            It is exact.

        Examples
        --------
        >>> Coins.of("HT", probabilities=[0.1, 0.9]).probability(1)
        Fraction(9, 10)
        """
        return Fraction(1, self.size) if self.probabilities is None else Fraction(self.probabilities[index])

    def draws(self, count: int, seed: int) -> Iterator[int]:
        """Draw the numbers of some coins. A coin of probability 0 is never drawn.

        Parameters
        ----------
        count : int
            The most coins to draw.
        seed : int
            Chooses them.

        Returns
        -------
        iterator of int
            Each coin once, in a random order, if there are at most ``count``. Otherwise, that many
            independent draws.

        Examples
        --------
        >>> sorted(Coins.of("abc", probabilities=[0.5, 0, 0.5]).draws(10, seed=0))
        [0, 2]
        """
        rng = random.Random(int(seed))  # unlike NumPy's generators, it draws integers of any length
        if self.size > count:
            return (self._draw(rng) for _ in range(count))
        if self.probabilities is None:
            return iter(rng.sample(range(self.size), self.size))
        # Each coin waits a random time that is inverse to its probability, which draws without replacement.
        possible = {index: chance for index in range(self.size) if (chance := self.probability(index))}
        return iter(sorted(possible, key=lambda index: _log(rng.expovariate(1)) - _log(possible[index])))

    def _draw(self, rng: random.Random) -> int:
        if self.probabilities is None:
            return rng.randrange(self.size)
        if isinstance(self.probabilities, _Independent):
            index = 0
            for space in reversed(self.probabilities.spaces):
                index = index * space.size + space._draw(rng)
            return index
        return bisect.bisect_right(self._thresholds, rng.randrange(self._thresholds[-1]))

    @cached_property
    def _thresholds(self) -> list[int]:
        return list(accumulate(whole_weights(self.probabilities)))

    @staticmethod
    def of(values: Sequence[Any], probabilities: Sequence[float | Fraction] | None = None) -> Coins:
        """Make one coin of each value.

        Parameters
        ----------
        values : sequence
            The coins. A value that stands twice is twice as likely.
        probabilities : sequence of float or Fraction, optional
            One for each value. By default the values are equally likely.

        Returns
        -------
        Coins
            As many as there are values.

        Raises
        ------
        ProtocolError
            If the values are no sequence, there are none, or the probabilities do not add up to 1.

        Examples
        --------
        >>> Coins.of("HT")[1]
        'T'
        """
        if not hasattr(values, "__len__") or not hasattr(values, "__getitem__") or isinstance(values, dict):
            raise ProtocolError(f"coins are made of a sequence, such as range(10), not {described(values)}")
        return Coins(len(values), values.__getitem__, probabilities)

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
            return tuple(space.at(digit) for space, digit in _digits(spaces, index))

        equally_likely = all(space.probabilities is None for space in spaces)
        size = math.prod(space.size for space in spaces)
        return Coins(size, at, None if equally_likely else _Independent(spaces))


NO_COINS = Coins.of([None])


@dataclass(frozen=True)
class _Independent:
    """The probabilities of a product of spaces. They may be too many to list, so each is made on demand."""

    spaces: tuple[Coins, ...]

    def __len__(self) -> int:
        return math.prod(space.size for space in self.spaces)

    def __getitem__(self, index: int) -> Fraction:
        if not 0 <= index < self.__len__():  # `len` refuses a number of more than 63 bits
            raise IndexError(f"there is no coin number {index}")
        return Fraction(math.prod(space.probability(digit) for space, digit in _digits(self.spaces, index)))


def _log(number: Fraction | float) -> float:
    """The logarithm, even of a probability that is too small for a float."""
    top, bottom = number.as_integer_ratio()
    return math.log(top) - math.log(bottom) if top else -math.inf


def _digits(spaces: Sequence[Coins], index: int) -> Iterator[tuple[Coins, int]]:
    """Each space of a product, with the number of its own coin within coin `index` of the product."""
    for space in spaces:
        index, digit = divmod(index, space.size)
        yield space, digit


def whole_weights(probabilities: Sequence[Fraction]) -> list[int]:
    """The probabilities over their least common denominator, so that sums of them are exact.

    >>> whole_weights([Fraction(1, 2), Fraction(1, 3), Fraction(1, 6)])
    [3, 2, 1]
    """
    unit = math.lcm(*(chance.denominator for chance in probabilities))
    return [chance.numerator * (unit // chance.denominator) for chance in probabilities]


def _exact(probabilities: Any, size: int) -> tuple[Fraction, ...]:
    """Fractions that add up to exactly 1, from numbers that do so up to rounding."""
    given = list(probabilities) if hasattr(probabilities, "__len__") else []
    if len(given) != size or isinstance(probabilities, dict | set):
        raise ProtocolError(f"the probabilities must be a sequence of {size:,} numbers, one for each coin")
    for chance in given:
        if not isinstance(chance, Real) or not 0 <= float(chance) <= 1:
            raise ProtocolError(
                f"the probabilities must be numbers from 0 to 1, but one is {briefly(chance)}"
            )
    chances = meant_fractions(given)
    total = sum(chances)
    if total == 1:
        return tuple(chances)
    if abs(float(total) - 1) > 1e-9:
        raise ProtocolError(f"the probabilities must add up to 1, not to {float(total):.10g}")
    return tuple(chance / total for chance in chances)


def meant_fraction(number: Any) -> Fraction:
    """The fraction that was meant: 0.1 is one tenth, not the float nearest to it."""
    plain = _plain_number(number)
    if isinstance(plain, Fraction):
        return plain
    if float(short := Fraction(plain).limit_denominator(10**7)) == plain:
        return short  # with more room, another fraction might lie still nearer to the float
    simple = Fraction(plain).limit_denominator(10**13)
    return simple if math.isclose(simple, plain, rel_tol=1e-12) else Fraction(plain)


def meant_fractions(numbers: Iterable[Any]) -> list[Fraction]:
    """The fractions that a list of finite weights or probabilities means. They are not normalized.

    Each float is read as `meant_fraction` reads it, while their common denominator stays below 2^128. A list
    that passes that was never made of simple fractions, and guessing one for each float would give sums with
    thousands of digits. Every float is then the binary fraction that it is. Exact numbers stay as they are.

    >>> meant_fractions([0.1, 1 / 3, 2])
    [Fraction(1, 10), Fraction(1, 3), Fraction(2, 1)]
    >>> roots = [math.sqrt(n) for n in range(100)]
    >>> meant_fractions([0.1, *roots])[0] == Fraction(0.1)
    True
    """
    given = [_plain_number(number) for number in numbers]
    guesses: dict[float, Fraction] = {}
    unit = 1
    for number in given:
        if isinstance(number, float) and number not in guesses:
            guesses[number] = meant_fraction(number)
            unit = math.lcm(unit, guesses[number].denominator)
            if unit >= _LARGEST_GUESSED_DENOMINATOR:
                return [Fraction(one) for one in given]
    return [guesses[number] if isinstance(number, float) else number for number in given]


def _plain_number(number: Any) -> Fraction | float:
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return float(str(number) if isinstance(number, np.floating) else number)  # a float32 of 0.3 means 0.3 too
