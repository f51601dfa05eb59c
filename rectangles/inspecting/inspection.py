"""What a protocol does to a mask or a function: its rectangles, cost and errors, against its declarations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.function import Function, Target
from protocols.gallery.names import gallery_protocol, gallery_protocol_on, is_gallery_name
from protocols.limits import DEFAULT_EPS
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.arguments import Seed, check_eps, check_kind, check_seed, cube
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.labels import to_plain
from protocols.support.results import Result
from protocols.support.text import counted
from rectangles.distribution import Distribution, Source, as_distribution
from rectangles.inspecting.declarations import false_claims
from rectangles.partition import Partition, longest_conversation
from rectangles.profile import FRESH_COINS, ErrorProfile, busiest_cell, measure, tally_afresh
from rectangles.synthesis.exact import exact
from rectangles.synthesis.resolver import as_target
from rectangles.synthesis.selection import Choice, Selection
from rectangles.tally import Tally
from rectangles.vacuity import why_vacuous

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

_BOUND_SIDE = 1024


@dataclass(frozen=True, eq=False)
class Inspection(Result, Pictured):
    """What `inspect` found. Each key of its JSON is an attribute too.

    Attributes
    ----------
    mask : Mask or Function
        What was to be computed. A total function with outputs 0 and 1 has become a `Mask`.
    distribution : Distribution
        The partitions that were measured, with their declared errors.
    eps : float
        The error that a built-in protocol was allowed.
    seed, coin : int
        The seed, and the number of the coin that it drew.
    partition : Partition
        The rectangles of that coin.
    bits : int or None
        The declared length of the longest conversation, or the longest seen where none is declared.
        Like the next two, it is None for partitions that have no tree.
    expected_bits : float or None
        The mean length over the coins, in the worst cell inside the promise. It is exact if ``error`` is.
    rounds : int or None
        The most turns of speaking that were seen. Messages in a row from one player are one turn.
    error : ErrorProfile
        The errors, over all coins.
    rectangles_needed : int or None
        For a matrix mask, a lower bound on the 1-rectangles of any partition without error.
    passed_over : tuple of str
        The protocols that ``"auto"`` did not take, each with the reason.
    false_claims : tuple of str
        Each declaration that was refuted.

    Examples
    --------
    >>> found = inspect("median")
    >>> found.rounds, found.expected_bits, found.false_claims
    (4, 11.0, ())
    """

    mask: Mask | Function
    distribution: Distribution
    eps: float
    seed: int
    coin: int
    partition: Partition
    bits: int | None
    expected_bits: float | None
    rounds: int | None
    error: ErrorProfile
    rectangles_needed: int | None
    passed_over: tuple[str, ...]
    false_claims: tuple[str, ...]

    def __repr__(self) -> str:
        cost = counted(len(self.partition), "rectangle")
        if self.bits is not None:
            cost = f"{counted(self.bits, 'bit')}, {cost}"
        claims = counted(len(self.false_claims), "false claim")
        return f"<{self.distribution.name} on {show_shape(self.mask.shape)}: {cost}, {claims}>"

    @property
    def protocol(self) -> Protocol | None:
        """The protocol that ran, or None if the partitions have no tree."""
        return self.distribution.protocol

    @property
    def vacuous(self) -> bool:
        """Whether any data under the mask would meet the bound that these rectangles give at k = 1."""
        return self.vacuity is not None

    @property
    def vacuity(self) -> str | None:
        """Why it is vacuous, or None if it is not. A function that is no mask gives no bound to judge."""
        return _vacuity(self.mask, self.distribution, self.partition)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "shape": list(self.mask.shape),
            "structure": self.mask.structure,
            "labels": to_plain(self.mask.labels) if any(self.mask.labels) else None,
            "outputs": to_plain(self.mask.outputs),
            "protocol": self.distribution.name,
            "eps": self.eps,
            "seed": self.seed,
            "bits": self.bits,
            "expected_bits": self.expected_bits,
            "rounds": self.rounds,
            "rectangles": len(self.partition),
            "one_rectangles": len(self.partition.ones),
            "rectangles_needed": self.rectangles_needed,
            "cover": self.partition.cover,
            "vacuous": self.vacuous,
            "error": self.error.to_json(),
            "passed_over": list(self.passed_over),
            "false_claims": list(self.false_claims),
        }

    def arrays(self) -> dict[str, Any]:
        """Give the rectangles as ``--save`` writes them.

        Returns
        -------
        dict of ndarray
            As `Partition.arrays`.
        """
        return self.partition.arrays()

    def diagram(self, width: int = 10, depth: int = 3, inputs: Sequence[Any] | None = None) -> Diagram:
        """Fold this coin's tree to a size that can be drawn, with each leaf's tile.

        Parameters
        ----------
        width : int, default 10
            The most children that a node shows.
        depth : int, default 3
            The most messages that a path shows.
        inputs : sequence, optional
            One input for each player. Their run is lit, and shown to its end.

        Returns
        -------
        Diagram
            It draws itself, and has the methods ``dot`` and ``networkx``.

        Raises
        ------
        InputError
            If a player has no such input, or the diagram would be too deep.
        """
        return cast("Diagram", self._diagram(width, depth, inputs))


def inspect(
    mask: Any,
    n: int | None = None,
    *,
    order: int = 2,
    eps: float | None = None,
    protocol: str | Source = "auto",
    seed: Seed = 0,
) -> Inspection:
    """Compile a protocol for a mask or a function, measure its cost and errors, and check what it declares.

    Parameters
    ----------
    mask : str, array_like, Mask, Function, callable, tuple or Protocol
        What to compute: anything that stands for a mask, or any `Function`. A name from the gallery, and a
        protocol that knows its function, give both the function and the protocol.
    n : int, optional
        The side of a mask that is given by its name or as a plain function; in the gallery, the parameter n.
    order : int, default 2
        With ``n``, the number of axes.
    eps : float, optional
        The error that a built-in protocol may make. It is 0.1 by default, and the gallery has its own.
    protocol : str, Protocol, Distribution or Partition, default "auto"
        ``"auto"``, ``"paper"``, ``"exact"``, ``"adaptive"``, the name of a built-in protocol, or your own.
    seed : int, numpy.random.Generator or None, default 0
        Draws the coin whose rectangles are kept, any sample, and the cells of a random mask.

    Returns
    -------
    Inspection
        A false declaration raises nothing: it is listed in ``false_claims``.

    Raises
    ------
    InputError
        If the protocol does not suit the mask, or breaks a rule of the tree.

    Examples
    --------
    >>> found = inspect("diagonal", n=16, eps=0.25)
    >>> len(found.partition.ones), found.error.method, found.error.false_zero.probability
    (4, 'enumerated', Fraction(7, 34))
    """
    check_kind("the protocol", protocol, str | Source, "a name, a Protocol, a Distribution or a Partition")
    allowed, seed = check_eps(DEFAULT_EPS if eps is None else eps), check_seed(seed)
    if is_gallery_name(mask):
        mask, n = gallery_protocol(mask, n, eps), None
    if isinstance(mask, Protocol):
        protocol = mask if protocol == "auto" else protocol
        mask = check_kind("the function of a protocol that is inspected alone", mask.function, Function)
    target = as_target(mask, cube(n, order), seed)
    if isinstance(protocol, str) and is_gallery_name(protocol):
        protocol = gallery_protocol_on(target, protocol, eps)

    (chosen, coin, partition), passed_over = _choose(target, protocol, allowed, seed)
    error, counts = measure(chosen, target, seed, with_bits=True)
    longest = max(counts.bits, longest_conversation(partition))
    bits = expected_bits = rounds = None
    if chosen.protocol:
        bits = longest if chosen.protocol.bits is None else chosen.protocol.bits
        expected_bits = _expected_bits(chosen, target, counts, seed)
        rounds = max(counts.rounds, *(rectangle.rounds or 0 for rectangle in partition))
    return Inspection(
        mask=target,
        distribution=chosen,
        eps=allowed,
        seed=seed,
        coin=coin,
        partition=partition,
        bits=bits,
        expected_bits=expected_bits,
        rounds=rounds,
        error=error,
        rectangles_needed=_needed(target),
        passed_over=passed_over,
        false_claims=false_claims(
            chosen, target, error, longest, max(counts.one_leaves, len(partition.ones))
        ),
    )


def bits_in_words(found: Inspection) -> str:
    """The longest conversation. That of a sample is no bound on the others."""
    if found.protocol is None or found.bits is None:
        return "no tree"
    if found.protocol.bits is None and found.error.method == "sampled":
        return f"{counted(found.bits, 'bit')} in the longest run seen"
    return f"at most {counted(found.bits, 'bit')}"


def _choose(
    target: Target, spec: str | Source, eps: float, seed: int
) -> tuple[tuple[Distribution, int, Partition], tuple[str, ...]]:
    """The partitions to inspect, with the coin that the seed draws; and what was passed over."""
    if not isinstance(target, Mask):
        distribution = _for_function(target, spec)
        return (distribution, *next(distribution.draws(1, seed))), ()
    selection, choice = Selection(target, eps), Choice[tuple[Distribution, int, Partition]]()
    for candidate in selection.candidates(spec):
        with choice.trying(candidate):
            distribution = selection.distribution(candidate)
            coin, partition = next(distribution.draws(1, seed))
            vacuity = _vacuity(target, distribution, partition)
            if choice.accepts((distribution, coin, partition), distribution.name, vacuity):
                break
    return choice.result()


def _for_function(function: Target, spec: str | Source) -> Distribution:
    if not isinstance(spec, str):
        return as_distribution(spec, function)
    if spec not in ("auto", "exact"):
        raise InputError(
            f"there is no protocol {spec!r} for a {function.structure} that is no mask; "
            "choose from auto, exact, file.py:function"
        )
    return Distribution.of(exact(function), function)


def _expected_bits(distribution: Distribution, target: Target, counts: Tally, seed: int) -> float:
    """Where the coins were sampled, they only single out the worst cell, and fresh ones measure it."""
    sent = counts.sent
    if None in target.answers:
        promised = np.array([answer is not None for answer in target.answers])
        sent = sent * promised[target.answer_numbers(counts.sides)]
    if not counts.listed and np.ndim(sent) and sent.any():
        counts = tally_afresh(distribution, target, busiest_cell(sent, counts.sides), FRESH_COINS // 4, seed)
        sent = counts.sent
    return int(np.max(sent)) / counts.total


def _vacuity(target: Target, distribution: Distribution, partition: Partition) -> str | None:
    if not isinstance(target, Mask):
        return None
    return why_vacuous(target, len(partition.ones), float(distribution.false_zero))


def _needed(mask: Target) -> int | None:
    """A part of a mask needs no more rectangles than all of it."""
    from rectangles.tables.cheap import rectangles_needed

    if len(mask.shape) > 2 or not isinstance(mask, Mask):
        return None
    return rectangles_needed(np.array(mask.block([np.arange(min(side, _BOUND_SIDE)) for side in mask.shape])))
