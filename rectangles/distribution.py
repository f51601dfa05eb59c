"""A distribution over labelled partitions, with its two declared errors: all that the proof needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from protocols.canvas.pictured import Pictured
from protocols.coins import draw_indices
from protocols.function import Target
from protocols.protocol import Probability, Protocol
from protocols.support.arguments import Seed, check_count, check_kind, check_seed
from protocols.support.arrays import Shape
from rectangles.compiler import compile_protocol
from rectangles.partition import Partition
from rectangles.rectangle import check_bit


@dataclass(frozen=True)
class Distribution(Pictured):
    """Labelled partitions with their probabilities and two declared errors, which is all that the proof
    needs.

    A compiled protocol is one source, and a linear program is another.

    Parameters
    ----------
    name : str
        What reports call it.
    size : int
        The number of partitions.
    partition : callable
        ``partition(i)`` is the `Partition` with number i. Its labels must be 0 and 1.
    false_zero, false_one : float or Fraction, default 0
        The most probability, in any cell, of a wrong 0 and of a wrong 1.
    probabilities : tuple, optional
        The probability of each partition. By default they are equally likely.

    Raises
    ------
    InputError
        If an argument is of the wrong kind.

    Examples
    --------
    >>> from protocols import inequality
    >>> found = Distribution.of(inequality(5, eps=0.5), (5, 5))
    >>> found.size, found.partition(7)
    (20, <partition of 5 x 5: 4 rectangles, 2 labelled 1>)
    """

    name: str
    size: int
    partition: Callable[[int], Partition]
    false_zero: Probability = 0
    false_one: Probability = 0
    probabilities: tuple[Probability, ...] | None = None

    def __post_init__(self) -> None:
        check_count("the size", self.size)
        unchecked = check_kind(
            "partition", self.partition, Callable, "a function from a number to a Partition"
        )

        def partition(number: int) -> Partition:
            found = check_kind(f"partition({number})", unchecked(number), Partition)
            for rectangle in found:
                check_bit(rectangle)
            return found

        object.__setattr__(self, "partition", partition)

    @staticmethod
    def of(protocol: Protocol, shape: Shape | Target) -> Distribution:
        """Take the partitions of a protocol, one for each coin.

        Parameters
        ----------
        protocol : Protocol
            A protocol with outputs 0 and 1.
        shape : tuple of int, Mask or Function
            The grid, as for `compile_protocol`.

        Returns
        -------
        Distribution
            It compiles a partition when it is asked for, and has the protocol's declared errors.

        Raises
        ------
        InputError
            If the protocol is no `Protocol`.
        """
        return Distribution(
            check_kind("the protocol", protocol, Protocol).name,
            protocol.coins.size,
            lambda coin: compile_protocol(protocol, shape, coin),
            protocol.false_zero,
            protocol.false_one,
        )

    def draws(self, count: int, seed: Seed) -> Iterator[tuple[int, Partition]]:
        """Draw partitions uniformly, or give all of them if there are no more than are asked for.

        Parameters
        ----------
        count : int
            The most partitions to give.
        seed : int, numpy.random.Generator or None
            Chooses them.

        Returns
        -------
        iterator of (int, Partition)
            Each partition with its number.

        Raises
        ------
        InputError
            If the count or the seed is no whole number.
        """
        coins = draw_indices(self.size, check_count("the count", count, least=0), check_seed(seed))
        return ((coin, self.partition(coin)) for coin in coins)
