"""A distribution over labelled partitions, with its two declared errors: all that the proof needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from protocols.arrays import Shape
from protocols.canvas.pictured import Pictured
from protocols.coins import draw_indices
from protocols.limits import check_count, check_kind
from protocols.protocol import Probability, Protocol
from rectangles.compiler import compile_protocol
from rectangles.partition import Partition
from rectangles.rectangle import check_bit


@dataclass(frozen=True)
class Distribution(Pictured):
    """`partition(i)` for i below `size`, equally likely unless `probabilities` says otherwise.

    A compiled protocol is one source, and a linear program is another.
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
    def of(protocol: Protocol, shape: Shape) -> Distribution:
        """The partitions of a protocol, one a coin, compiled on demand."""
        return Distribution(
            protocol.name,
            protocol.coins.size,
            lambda coin: compile_protocol(protocol, shape, coin),
            protocol.false_zero,
            protocol.false_one,
        )

    def draws(self, count: int, seed: int) -> Iterator[tuple[int, Partition]]:
        """Up to `count` seeded members with their numbers: all of them, if there are no more than that."""
        return ((coin, self.partition(coin)) for coin in draw_indices(self.size, count, seed))
