"""A distribution over labelled partitions, with its declared errors: the one interface between the packages.

Whatever measures errors, draws or proves takes a `Distribution`. A protocol or a lone partition becomes one
at the door, in `as_distribution`, so that one input has one verdict in whichever form it comes.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TypeAlias, cast

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.coins import Coins
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.protocol import (
    UNDECLARED,
    DeclaresErrors,
    Probability,
    Protocol,
    checked_protocol,
    held_protocol,
    labels_of,
)
from protocols.support.arguments import Seed, check_count, check_kind, check_seed
from protocols.support.arrays import Shape, show_shape
from protocols.support.errors import InputError, ProtocolError, blame
from protocols.support.labels import Labels, briefly, shown
from protocols.support.text import coin_name, counted, whole_number
from rectangles.compiler import Sides, compile_protocol, leaves
from rectangles.partition import Partition, matched
from rectangles.rectangle import Rectangle, check_bit

_PROBED_COINS = 3
_MOST_PROBES = 10
_PROBING_WORK = 2**14
"""The indices and messages in one coin's rectangles, up to which it is built more than twice."""


@dataclass(frozen=True, repr=False)
class Distribution(DeclaresErrors, Pictured):
    """Labelled partitions with their probabilities, and what is declared of their errors.

    That is all that the proof needs. A compiled protocol is one source, and a linear program is another.

    Parameters
    ----------
    name : str
        What reports call it.
    size : int
        The number of partitions.
    partition : callable
        ``partition(i)`` is the `Partition` with number i. For a mask, its labels must be 0 and 1.
    false_zero, false_one : float or Fraction, optional
        The most probability, in any cell, of a wrong 0 and of a wrong 1. Each is ``error`` by default, and 0
        if that is not declared either.
    probabilities : sequence of float or Fraction, optional
        The probability of each partition. By default they are equally likely.
    error : float or Fraction, optional
        The most probability, in any cell, of a wrong output.
    weighted : bool, default False
        Whether ``false_zero`` is a share of the cell weights that the partitions were made for, and no
        promise about any one cell.

    Attributes
    ----------
    coins : Coins
        The numbers of the partitions, with their probabilities.

    Raises
    ------
    InputError
        If an argument is of the wrong kind, or the probabilities do not add up to 1.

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
    false_zero: Probability = UNDECLARED
    false_one: Probability = UNDECLARED
    probabilities: Sequence[Probability] | None = None
    _: KW_ONLY
    error: Probability | None = None
    weighted: bool = False
    coins: Coins = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "coins", Coins(check_count("the size", self.size), int, self.probabilities))
        check_kind("partition", self.partition, Callable, "a function from a number to a Partition")
        if not isinstance(self.partition, _Builder):
            object.__setattr__(self, "partition", _Builder(self.partition))
        self._settle_errors()

    def __repr__(self) -> str:
        partitions = counted(self.size, "partition")
        return f"<distribution {briefly(self.name)}: {partitions}, {self._errors_in_words()}>"

    @property
    def protocol(self) -> Protocol | None:
        """The protocol whose partitions these are, or None if they have no tree."""
        return cast(_Builder, self.partition).protocol

    @staticmethod
    def of(protocol: Protocol, shape: Shape | Target) -> Distribution:
        """Take the partitions of a protocol, one for each coin.

        Parameters
        ----------
        protocol : Protocol
            The protocol to compile.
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
        protocol = checked_protocol(protocol)
        if isinstance(shape, Target):
            protocol, shape = protocol.on(shape), shape.shape
        return Distribution(
            protocol.name,
            protocol.coins.size,
            _Builder(partial(compile_protocol, protocol, shape), protocol),
            protocol.false_zero,
            protocol.false_one,
            protocol.coins.probabilities,
            error=protocol.error,
            weighted=protocol.weighted,
        )

    def probability(self, number: int) -> Fraction:
        """Give the probability of one partition.

        Parameters
        ----------
        number : int
            The number of the partition.

        Returns
        -------
        Fraction
            It is exact.
        """
        return self.coins.probability(number)

    def draws(self, count: int, seed: Seed) -> Iterator[tuple[int, Partition]]:
        """Draw partitions by their probabilities, or give each once if there are no more than are asked for.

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
        numbers = self.coins.draws(check_count("the count", count, least=0), check_seed(seed))
        return ((number, self.partition(number)) for number in numbers)


Source: TypeAlias = Protocol | Distribution | Partition
"""What a user may give as the random partitions of a mask."""


def as_distribution(source: Source, target: Target, must_tile: bool = True) -> Distribution:
    """A user's protocol, distribution or lone partition, as a distribution on the grid of `target`.

    A source that was made for a labelled mask meets the target by label. A lone partition declares that it
    never errs. Each partition is checked as it is built, and a few are built again here, to refuse a source
    that is not a function of its coin. A caller that has a verdict of its own for rectangles that do not
    tile the grid turns `must_tile` off.
    """
    source = check_kind(
        "the protocol", held_protocol(source), Source, "a Protocol, a Distribution or a Partition"
    )
    if isinstance(source, Protocol):
        source = Distribution.of(source, target)
    elif isinstance(source, Partition):
        source = Distribution("partition", 1, [source].__getitem__)
    builder = cast(_Builder, source.partition)
    if builder.protocol and labels_of(builder.protocol):
        builder = cast(_Builder, Distribution.of(builder.protocol, target).partition)
    watched = _Watched(builder.build, builder.protocol, source.name, target, must_tile)
    for number in source.coins.draws(_PROBED_COINS, seed=0):
        work = sum(sum(rectangle.shape) + 10 * len(rectangle.path) for rectangle in watched(number))
        for _ in range(min(_MOST_PROBES, 1 + _PROBING_WORK // max(1, work))):
            watched(number)
        if work > _PROBING_WORK:
            break
    return replace(source, partition=watched)


def with_labels(distribution: Distribution, labels: Labels) -> Distribution:
    """A distribution with no tree, whose partitions know the labels of the mask that they were found for."""
    return replace(distribution, partition=lambda number: matched(distribution.partition(number), labels))


def rectangles_on(distribution: Distribution, number: int, sides: Sides) -> Iterable[Rectangle]:
    """The rectangles of one partition, cut down to the cells `sides[0] x sides[1] x ...`.

    A tree is walked with those inputs alone, so a few cells of a huge grid cost little.
    """
    if distribution.protocol:
        return leaves(distribution.protocol, sides, number)
    cut = (
        replace(rectangle, sides=tuple(map(np.intersect1d, rectangle.sides, sides)))
        for rectangle in distribution.partition(number)
    )
    return (rectangle for rectangle in cut if rectangle.cells)


@dataclass(eq=False)
class _Builder:
    """The function from a number to its partition.

    The protocol is kept here, so that a copy of a distribution with other partitions does not claim its tree.
    """

    build: Callable[[int], Partition]
    protocol: Protocol | None = None

    def __call__(self, number: int) -> Partition:
        return check_kind(f"partition({coin_name(number)})", self.build(number), Partition)


class _Watched(_Builder):
    """A user's function, whose every answer must suit the target and equal its first answer for that coin."""

    def __init__(
        self,
        build: Callable[[int], Partition],
        protocol: Protocol | None,
        name: str,
        target: Target,
        must_tile: bool,
    ) -> None:
        super().__init__(build, protocol)
        self.name, self.target, self.must_tile = name, target, must_tile
        self.digests: dict[int, bytes] = {}

    def __call__(self, number: int) -> Partition:
        try:
            partition = super().__call__(number)
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise ProtocolError(f"for partition {whole_number(number)}, {blame(error)}") from error
        if self.protocol is None:  # a protocol has been matched already
            partition = matched(partition, self.target.labels)
        if number not in self.digests:
            self._check(partition)
        digest = _digest(partition)
        if self.digests.setdefault(number, digest) != digest:
            raise ProtocolError(
                f"{self.name} gave different rectangles in two runs with the same coin: "
                "randomness must come from the coins"
            )
        return partition

    def _check(self, partition: Partition) -> None:
        if partition.shape != self.target.shape:
            raise InputError(
                f"the grid is {show_shape(self.target.shape)}, but the rectangles are a {partition!r}"
            )
        if isinstance(self.target, Mask) or partition.cover:
            for rectangle in partition:
                check_bit(rectangle)
        if self.protocol is None:  # the compiler's rectangles always tile
            replace(partition, cover=partition.cover or not self.must_tile).validate()


def _digest(partition: Partition) -> bytes:
    digest = hashlib.blake2b(digest_size=16)
    for rectangle in partition:
        digest.update(repr((shown(rectangle.label), rectangle.path, rectangle.shape)).encode())
        for side in rectangle.sides:
            digest.update(side.tobytes())
    return digest.digest()
