"""Hold a protocol to a theorem's promise, by what it does and not by what it declares."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from experiments.claims.audit import audit_mask
from experiments.claims.claim import Case, Effort
from lowrank.checks.certificate import Certificate, Link
from lowrank.instances import blocks_but_their_diagonal
from protocols.conversation import run
from protocols.masks.mask import Mask
from protocols.masks.named import named_mask
from protocols.protocol import Protocol
from protocols.support.arrays import Shape, show_shape
from protocols.tree import ALICE, BOB, bits_for
from rectangles.compiler import compile_protocol
from rectangles.partition import longest_conversation
from rectangles.profile import error_profile
from rectangles.synthesis.resolver import as_mask
from rectangles.synthesis.selection import Selection
from rectangles.worst_cell import binomial_interval

_SIGNIFICANCE = 1e-6  # many pairs are tested, and a true claim must not fail on an unlucky seed
HALF_THE_ERROR = "The same protocol errs with at most half of that probability."


@dataclass(frozen=True)
class Promise:
    """The most bits, and the most probability of each error. `one_way`: Alice speaks once, then Bob."""

    bits: float
    false_zero: float = 0
    false_one: float = 0
    one_way: bool = False


Promises = Mapping[str, Promise]
"""False neighbours of a theorem, each with the promise that it makes."""


def on_every_cell(
    effort: Effort, protocol: Protocol, mask: Mask, promise: Promise, beyond: Promises | None = None
) -> Case:
    """Small inputs: each cell's error over all the coins."""
    profile = error_profile(protocol, mask, effort.seed)
    bits = max(
        longest_conversation(compile_protocol(protocol, mask.shape, coin))
        for coin in protocol.coins.draws(8, effort.seed)
    )
    errors = [profile.false_zero.interval[0], profile.false_one.interval[0]]
    name = f"every cell of {show_shape(mask.shape)}, {profile.coins:,} of {protocol.coins.size:,} coins"
    return _case(name, protocol, bits, bits_for(max(mask.shape)), errors, promise, beyond)


def on_long_inputs(
    effort: Effort,
    protocol: Protocol,
    truth: Callable[[int, int], bool],
    length: int,
    promise: Promise,
    beyond: Promises | None = None,
    pairs: Iterable[tuple[int, int]] | None = None,
    count: int = 20,
) -> Case:
    """Long inputs: pairs that are hard to tell apart, each on `count` coins at the smallest size."""
    coins = list(protocol.coins.draws(count * effort.size, effort.seed))
    bits, strays = 0, 0
    wrong = [0, 0]  # The most false 0s, and the most false 1s, that any one pair got.
    for pair in pairs or hard_pairs(length, random.Random(effort.seed)):
        talks, right = [run(protocol, pair, coin) for coin in coins], int(truth(*pair))
        bits = max(bits, *(talk.bits for talk in talks))
        strays += sum([step.speaker for step in talk.steps] != [ALICE, BOB] for talk in talks)
        wrong[1 - right] = max(wrong[1 - right], sum(talk.output != right for talk in talks))
    errors = [_at_least(mistakes, len(coins), protocol) for mistakes in wrong]
    links = []
    if promise.one_way:
        links.append(Link.at_most("one way", strays, 0, formula="other conversations <= 0"))
    delta = f", delta = {promise.false_one:g}, {len(coins):,} coins" if promise.false_one else ""
    name = f"hard pairs of {length:,} bits{delta}"
    return _case(name, protocol, bits, length, errors, promise, beyond, *links)


def hard_pairs(length: int, rng: random.Random) -> Iterator[tuple[int, int]]:
    """Equal or one bit apart, and disjoint or meeting in one bit: at each end, and in the middle.

    Then two that a hash modulo too small a prime would always confuse.
    """
    x, every = rng.getrandbits(length), 2**length - 1
    yield from ((x, x), (x, every ^ x))
    for bit in (1, 1 << length // 2, 1 << length - 1):
        yield from ((x | bit, x & ~bit), (x & ~bit, x | bit), (x | bit, every ^ x | bit))
    yield from ((2**power - 1, 0) for power in (31, 61, 127, 521, 1279) if length / 4 < power < length)


def at_every_place(
    effort: Effort, protocol: Protocol, truth: Callable[[int, int], bool], length: int, promise: Promise
) -> Case:
    """Each single bit against 0 and against itself, so that no place can be overlooked."""
    pairs = [(1 << place, y) for place in range(length) for y in (0, 1 << place)]
    case = on_long_inputs(effort, protocol, truth, length, promise, pairs=pairs, count=4)
    return replace(case, instance=f"each single place of {length} bits")


def worst_cell(effort: Effort, name: str, shape: Shape, eps: float) -> Case:
    """A corollary's one-sided protocol errs at most eps in every cell. One good coin would not show that."""
    mask = named_mask(name, shape, effort.seed)
    case = one_sided_everywhere(effort, Selection(mask, eps).named("paper"), mask, eps, name)
    premises = (*case.certificate.premises, audit_mask(name, mask.dense()))
    return replace(case, certificate=replace(case.certificate, premises=premises))


def one_sided_everywhere(effort: Effort, protocol: Protocol, mask: Mask, eps: float, name: str) -> Case:
    """No cell gets a false 1, or a false 0 more often than eps or than the protocol declares."""
    profile = error_profile(protocol, mask, effort.seed)
    errors = [profile.false_zero.interval[0], profile.false_one.interval[0]]

    def check(most: float, *premises: Link) -> Certificate:
        false_zero, false_one = _errors(errors, most, 0)
        return Certificate((false_one,), false_zero, premises)

    where = f"the worst cell, {name}, {show_shape(mask.shape)}, eps = {eps:g}, {profile.coins:,} coins"
    certificate = check(eps, *declared_errors(protocol, errors))
    return Case(where, certificate, "the error", protocol.name, neighbours={HALF_THE_ERROR: check(eps / 2)})


def as_declared(effort: Effort, name: str, protocol: str, eps: float) -> tuple[Link, ...]:
    """The chain takes a protocol's errors on trust. Measure them in every cell of a small mask."""
    mask = named_mask(name, (48, 48), effort.seed)
    case = on_every_cell(effort, mask.protocols(eps)[protocol](), mask, Promise(0, eps, eps))
    return case.certificate.premises


def both_errors_as_declared(effort: Effort, order: int) -> tuple[Link, ...]:
    """The same for the protocol of `erring_both_ways`, on so few inputs that every coin is tried."""
    cells, protocol = blocks_but_their_diagonal((5,) * order, 2, 0.5)
    return on_every_cell(effort, protocol, as_mask(cells), Promise(0, 0.5, 0.5)).certificate.premises


def sampled_everywhere(effort: Effort, protocol: Protocol, mask: Mask, eps: float) -> Iterator[Link]:
    """A few coins of a slow two-sided protocol: enough to show a cell in which it is simply wrong."""
    coins, observed = list(protocol.coins.draws(10, effort.seed)), mask.dense()
    wrong = sum(compile_protocol(protocol, mask.shape, coin).output() != observed for coin in coins)
    worst = [_at_least(int((wrong * (observed == right)).max()), len(coins), protocol) for right in (1, 0)]
    for link in (*_errors(worst, eps, eps), *_declarations(protocol, worst, Promise(0, eps, eps))):
        yield replace(link, formula=f"{link.formula}, for {protocol.name} on {show_shape(mask.shape)}")


def _case(
    name: str,
    protocol: Protocol,
    bits: int,
    length: int,
    errors: list[float],
    promise: Promise,
    beyond: Promises | None,
    *links: Link,
) -> Case:
    def check(promise: Promise, *premises: Link) -> Certificate:
        plain = f"it allows {promise.bits:.3g} bits, and {length + 1} are enough to send x and answer"
        return Certificate(
            tuple(_errors(errors, promise.false_zero, promise.false_one)),
            Link.at_most("bits", bits, promise.bits, formula="bits sent <= the theorem's"),
            premises,
            plain if promise.bits >= length + 1 else None,
        )

    declared = Link.at_most("declared bits", bits, protocol.bits or bits, formula="bits sent <= declared")
    certificate = check(promise, *links, declared, *_declarations(protocol, errors, promise))
    neighbours = {statement: check(other) for statement, other in (beyond or {}).items()}
    return Case(name, certificate, protocol=protocol.name, neighbours=neighbours)


def _errors(errors: list[float], *allowed: float) -> Iterator[Link]:
    for answer, most in enumerate(allowed):
        formula = f"chance of a false {answer} <= {most:.3g}"
        yield Link.at_most(f"false {answer}", errors[answer], most, most, formula)


def declared_errors(protocol: Protocol, errors: list[float]) -> Iterator[Link]:
    """The measured chances of a false 0 and of a false 1 are at most those that the protocol declares."""
    for answer, declared in enumerate(map(float, (protocol.false_zero, protocol.false_one))):
        name = f"declared false {answer}"
        yield Link.at_most(name, errors[answer], declared, declared, f"chance of a false {answer} <= {name}")


def _declarations(protocol: Protocol, errors: list[float], promise: Promise) -> Iterator[Link]:
    """A sample cannot confirm a small error, so the declared one is held to the promise as well."""
    yield from declared_errors(protocol, errors)
    sides = ((protocol.false_zero, promise.false_zero), (protocol.false_one, promise.false_one))
    for answer, (declared, most) in enumerate(sides):
        name = f"declared false {answer}"
        yield Link.at_most(name, float(declared), most, most, f"{name} <= {most:.3g}")


def _at_least(errors: int, trials: int, protocol: Protocol) -> float:
    """A lower bound on the probability of an error: exact if all coins were tried, else from an interval."""
    if trials == protocol.coins.size:
        return errors / trials
    return binomial_interval(errors, trials, _SIGNIFICANCE)[0]
