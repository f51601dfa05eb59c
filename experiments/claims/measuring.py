"""Hold a protocol to a theorem's promise, by what it does and not by what it declares."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from experiments.claims.claim import Case, Effort
from lowrank.checks.certificate import Certificate, Link
from protocols.arrays import show_shape
from protocols.coins import draw_indices
from protocols.conversation import run
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.tree import ALICE, BOB, bits_for
from rectangles.compiler import compile_protocol
from rectangles.inspection import longest_conversation
from rectangles.profile import binomial_interval, error_profile

_SIGNIFICANCE = 1e-6  # many pairs are tested, and a true claim must not fail on an unlucky seed


@dataclass(frozen=True)
class Promise:
    """The most bits, and the most probability of each error. `one_way`: Alice speaks once, then Bob."""

    bits: float
    false_zero: float = 0
    false_one: float = 0
    one_way: bool = False


def on_every_cell(
    effort: Effort, protocol: Protocol, mask: Mask, promise: Promise, label: str = "", part: str = ""
) -> Case:
    """Small inputs: each cell's error over all the coins."""
    profile = error_profile(protocol, mask, effort.seed)
    bits = max(
        longest_conversation(protocol, compile_protocol(protocol, mask.shape, coin), coin)
        for coin in draw_indices(protocol.coins.size, 8, effort.seed)
    )
    errors = profile.false_zero.interval[0], profile.false_one.interval[0]
    name = (
        f"{label}every cell of {show_shape(mask.shape)}, {profile.coins:,} of {protocol.coins.size:,} coins"
    )
    return Case(name, _certify(bits, bits_for(max(mask.shape)), errors, promise), part, protocol.name)


def on_long_inputs(
    effort: Effort, protocol: Protocol, truth: Callable[[int, int], bool], length: int, promise: Promise
) -> Case:
    """Long inputs: pairs that are hard to tell apart, each on many coins."""
    count = min(100, max(8, 2**13 // length)) * effort.size  # a longer input makes a dearer conversation
    coins = list(draw_indices(protocol.coins.size, count, effort.seed))
    bits, strays, wrong = 0, 0, [0, 0]
    for pair in _hard_pairs(length, random.Random(effort.seed)):
        talks, right = [run(protocol, pair, coin) for coin in coins], int(truth(*pair))
        bits = max(bits, *(talk.bits for talk in talks))
        strays += sum([step.speaker for step in talk.steps] != [ALICE, BOB] for talk in talks)
        wrong[1 - right] = max(wrong[1 - right], sum(talk.output != right for talk in talks))
    errors = [_at_least(count, len(coins), len(coins) == protocol.coins.size) for count in wrong]
    links = [Link.at_most("one way", strays, 0, formula="other conversations <= 0")] * promise.one_way
    # A sample cannot confirm a small error, so the protocol's own account of it is checked as well.
    for declared, most in (
        (protocol.false_zero, promise.false_zero),
        (protocol.false_one, promise.false_one),
    ):
        links.append(Link.at_most("declared error", float(declared), most, most, "declared <= delta"))
    delta = f", delta = {promise.false_one:g}, {len(coins)} coins" if promise.false_one else ""
    certificate = _certify(bits, length, (errors[0], errors[1]), promise, *links)
    return Case(f"hard pairs of {length:,} bits{delta}", certificate, protocol=protocol.name)


def _certify(
    bits: int, length: int, errors: tuple[float, float], promise: Promise, *links: Link
) -> Certificate:
    steps = (
        Link.at_most(f"false {answer}", errors[answer], most, most, f"chance of a false {answer} <= delta")
        for answer, most in enumerate((promise.false_zero, promise.false_one))
    )
    plain = f"it allows {promise.bits:.3g} bits, and {length + 1} are enough to send x and answer"
    conclusion = Link.at_most("bits", bits, promise.bits, formula="bits sent <= the theorem's")
    return Certificate((*steps, *links), conclusion, (), plain if promise.bits >= length + 1 else None)


def _hard_pairs(length: int, rng: random.Random) -> Iterator[tuple[int, int]]:
    """Equal or one bit apart, and disjoint or meeting in one bit: at each end, and in the middle."""
    x, every = rng.getrandbits(length), 2**length - 1
    yield from ((x, x), (x, every ^ x))
    for bit in (1, 1 << length // 2, 1 << length - 1):
        yield from ((x | bit, x & ~bit), (x & ~bit, x | bit), (x | bit, every ^ x | bit))


def _at_least(errors: int, trials: int, complete: bool) -> float:
    """The least probability that the count leaves credible."""
    return errors / trials if complete else binomial_interval(errors, trials, _SIGNIFICANCE)[0]
