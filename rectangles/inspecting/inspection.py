"""What a protocol does to a mask or a function: its rectangles, cost and errors, against its declarations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from protocols.function import Function, Target
from protocols.gallery.names import gallery_protocol, gallery_protocol_on, is_gallery_name
from protocols.limits import DEFAULT_EPS
from protocols.masks.mask import Mask
from protocols.protocol import HoldsProtocol, Protocol, held_protocol
from protocols.support.arguments import Seed, check_count, check_eps, check_kind, check_seed, cube
from protocols.support.errors import InputError
from protocols.support.options import or_own_protocol
from protocols.support.text import coin_name
from rectangles.distribution import Distribution, Source, as_distribution
from rectangles.inspecting.declarations import false_claims
from rectangles.inspecting.following import follow
from rectangles.inspecting.inspection_record import vacuity_of
from rectangles.inspecting.naming import find_cell
from rectangles.inspecting.result import Inspection
from rectangles.partition import Partition, longest_conversation
from rectangles.profile import FRESH_COINS, busiest_cell, measure, tally_afresh
from rectangles.synthesis.exact import exact
from rectangles.synthesis.resolver import as_target
from rectangles.synthesis.selection import Choice, Selection
from rectangles.tally import Tally

_BOUND_SIDE = 1024


def inspect(
    mask: Any,
    n: int | None = None,
    *,
    order: int = 2,
    eps: float | None = None,
    protocol: str | Source = "auto",
    seed: Seed = 0,
    coin: int | None = None,
    cell: str | Sequence[Any] | None = None,
    compare: str | Source | Sequence[str | Source] = (),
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
        ``"auto"``, ``"paper"``, ``"exact"``, ``"adaptive"``, ``"best"``, another built-in, or your own.
    seed : int, numpy.random.Generator or None, default 0
        Draws the coin whose rectangles are kept, any sample, and the cells of a random mask.
    coin : int, optional
        The number of the coin to show, counted from 0, in place of the one that the seed draws.
    cell : tuple or str, optional
        A cell to follow. On each axis it is named by its label or input, or else by its number from 0.
    compare : str, Protocol, Distribution or Partition, or a list of them, optional
        Other protocols to inspect on the same mask, each with the coin that the seed draws.

    Returns
    -------
    Inspection
        A false declaration raises nothing: it is listed in ``false_claims``.

    Raises
    ------
    InputError
        If the protocol does not suit the mask or breaks a rule of the tree, or there is no such coin or cell.

    Examples
    --------
    >>> found = inspect("diagonal", n=16, eps=0.25)
    >>> len(found.partition.ones), found.error.method, found.error.false_zero.probability
    (4, 'enumerated', Fraction(7, 34))
    >>> found = inspect("diagonal", n=4, eps=0.5, coin=3, cell=(0, 1), compare="exact")
    >>> found.cell.probability, found.compared[0].cell.probability
    (Fraction(2, 5), Fraction(0, 1))
    """
    others: list[Any] = list(compare) if isinstance(compare, list | tuple) else [compare]
    protocol, *others = map(held_protocol, [protocol, *others])
    for name, spec in [("the protocol", protocol), *(("a protocol to compare", other) for other in others)]:
        check_kind(name, spec, str | Source, "a name, a Protocol, a Distribution or a Partition")
    check_eps(DEFAULT_EPS if eps is None else eps)
    seed = check_seed(seed)
    coin = None if coin is None else check_count("the coin", coin, least=0)
    if is_gallery_name(mask):
        mask, n = gallery_protocol(mask, n, eps), None
    if isinstance(mask, HoldsProtocol) and protocol == "auto":
        protocol = mask.protocol
    if isinstance(mask, Protocol):
        protocol = mask if protocol == "auto" else protocol
        mask = check_kind("the function of a protocol that is inspected alone", mask.function, Function)
    target = as_target(mask, cube(n, order), seed)
    index = None if cell is None else find_cell(target, cell)
    found = _inspected(target, protocol, eps, seed, coin, index)
    compared = tuple(_inspected(target, other, eps, seed, None, index) for other in others)
    return replace(found, compared=compared)


def _inspected(
    target: Mask | Function,
    spec: str | Source,
    eps: float | None,
    seed: int,
    asked_coin: int | None,
    cell: tuple[int, ...] | None,
) -> Inspection:
    if isinstance(spec, str) and is_gallery_name(spec):
        spec = gallery_protocol_on(target, spec, eps)
    allowed = check_eps(DEFAULT_EPS if eps is None else eps)
    (chosen, coin, partition), passed_over = _choose(target, spec, allowed, seed)
    if asked_coin is not None:
        coin, partition = asked_coin, _partition_of(chosen, asked_coin)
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
        cell=None if cell is None else follow(chosen, target, cell, (coin, partition), error, seed),
    )


def _partition_of(distribution: Distribution, coin: int) -> Partition:
    """The partition of a coin that the user names."""
    refusal = f"{distribution.name} has no coin {coin_name(coin)}"
    if distribution.size == 1 and coin > 0:
        raise InputError(f"{refusal}: it flips no coins, so its one partition has the number 0")
    if coin >= distribution.size:
        raise InputError(f"{refusal}: its coins are numbered 0 to {coin_name(distribution.size - 1)}")
    return distribution.partition(coin)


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
            vacuity = vacuity_of(target, distribution, partition)
            if choice.accepts((distribution, coin, partition), distribution.name, vacuity):
                break
    return choice.result()


def _for_function(function: Target, spec: str | Source) -> Distribution:
    if not isinstance(spec, str):
        return as_distribution(spec, function)
    if spec not in ("auto", "exact"):
        raise InputError(
            f"there is no protocol {spec!r} for a {function.structure} that is no mask; "
            f"choose from auto, exact{or_own_protocol()}"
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


def _needed(mask: Target) -> int | None:
    """A part of a mask needs no more rectangles than all of it."""
    from rectangles.tables.cheap import rectangles_needed

    if len(mask.shape) > 2 or not isinstance(mask, Mask):
        return None
    return rectangles_needed(np.array(mask.block([np.arange(min(side, _BOUND_SIDE)) for side in mask.shape])))
