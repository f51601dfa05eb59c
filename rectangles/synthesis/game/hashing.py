"""Even hashing: the coin deals one player's inputs into buckets, with no regard to the mask.

An input of the other player has some *spoilers*: the dealt inputs with which its cell is hidden. An observed
cell is answered rightly if its bucket holds no spoiler. Each function here gives the coins, which are deals,
and the chance of a wrong answer with the most spoilers. A deal is an array of each input's bucket.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from protocols.coins import Coins, whole_weights
from protocols.hashing import hashes
from protocols.support.arguments import stream
from protocols.support.arrays import Ints
from rectangles.synthesis.game.linear import SmallGame
from rectangles.synthesis.moves import LEFT_OUT

MOST_SHUFFLED = 2**14
"""Among more inputs, the number of one shuffle is too long to work with."""


def even_deal(inputs: int, buckets: int, spoilers: int) -> Ints:
    """Buckets of the best sizes. Some inputs may be left out, as a large bucket loses more than it gains.

    >>> even_deal(7, 2, spoilers=1), even_deal(6, 1, spoilers=1)
    (array([0, 0, 0, 1, 1, 1, 1]), array([ 0,  0,  0, -1, -1, -1]))
    """
    dealt = min(inputs, buckets * ((inputs + 1) // (spoilers + 1)))
    sizes = (dealt + np.arange(buckets)) // buckets
    return np.repeat(np.append(np.arange(buckets), LEFT_OUT), np.append(sizes, inputs - dealt))


def shuffles(deal: Ints, spoilers: int) -> tuple[Coins, Fraction]:
    """The shuffles of a deal are the coins: the paper's hashing, made even.

    Of n inputs, one falls in a bucket of size s, and none of z spoilers does, with probability
    (s / n) C(n - s, z) / C(n - 1, z).
    """
    inputs = len(deal)
    sizes, counts = np.unique(np.bincount(deal[deal != LEFT_OUT]), return_counts=True)
    right = sum(
        count * size * math.comb(inputs - size, spoilers)
        for size, count in zip(sizes.tolist(), counts.tolist(), strict=True)
    )

    # With one spoiler only pairs matter, and the affine maps modulo a prime move a pair to all places equally
    # often. Each further input then swaps with a random one, as in any shuffle, which keeps that so.
    primes = (n for n in range(inputs, 1, -1) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    start = next(primes, 1) if spoilers <= 1 else 1
    maps = max(1, start * (start - 1))

    def shuffled(coin: int) -> Ints:
        swaps, affine = divmod(coin, maps)
        order = deal.copy()
        order[:start] = deal[((1 + affine // start) * np.arange(start) + affine) % start]
        for last, other in enumerate(_digits(swaps, start + 1, inputs + 1), start):
            order[last], order[other] = order[other], order[last]
        return order

    error = 1 - Fraction(right, inputs * math.comb(inputs - 1, spoilers))
    return Coins(maps * _product(start + 1, inputs + 1), shuffled), error


@lru_cache(4)
def turns(inputs: int, buckets: int, most_deals: int) -> tuple[Coins, Fraction]:
    """Few enough coins to list, and their error with one spoiler, which is that of all shuffles.

    Put the inputs on a circle. A coin is one of a few shuffled deals, turned by any number of places. Whether
    an input meets its spoiler then depends only on the distance between them, and a linear program weighs the
    deals so that every distance is equally likely to. That takes a deal for each distance. If `most_deals` is
    less, the error is a little higher.
    """
    deal, rng = even_deal(inputs, buckets, 1), stream(0, "turns")
    distances = range(1, inputs // 2 + 1)
    tried = 4 * len(distances) + 40 if most_deals >= len(distances) else most_deals
    deals = rng.permuted(np.tile(deal, (tried, 1)), axis=1)
    left_out = deals == LEFT_OUT
    # A distance and its opposite spoil equally many inputs.
    spoilt = np.array([(left_out | (deals == np.roll(deals, far, axis=1))).sum(axis=1) for far in distances])
    chances = SmallGame.solved(spoilt).exact_chances()
    used = np.flatnonzero([chance > 0 for chance in chances])
    weights = whole_weights([chances[number] for number in used])
    error = Fraction(
        max(spoilt[:, used].astype(object) @ np.array(weights, dtype=object)), inputs * sum(weights)
    )
    probabilities = [share for number in used for share in [chances[number] / inputs] * inputs]
    coins = Coins(len(probabilities), lambda coin: np.roll(deals[used[coin // inputs]], coin), probabilities)
    return coins, error


def universal(inputs: int, buckets: int, spoilers: int) -> tuple[Coins, Fraction]:
    """Carter and Wegman's hashing, for any number of inputs. The chances of the spoilers are added up."""
    family = hashes(inputs, buckets)
    prime = family[0].prime
    size, larger = divmod(prime, buckets)
    colliding = larger * (size + 1) * size + (buckets - larger) * size * (size - 1)
    coins = Coins(family.size, lambda coin: family[coin](np.arange(inputs)))
    return coins, min(Fraction(1), Fraction(spoilers * colliding, prime * (prime - 1)))


def _digits(number: int, start: int, stop: int) -> list[int]:
    """A number's digits, in the bases start, start + 1, ... below stop. Halving keeps long divisions few.

    >>> _digits(23, 1, 5)
    [0, 1, 2, 3]
    """
    if stop - start > 64:
        middle = (start + stop) // 2
        high, low = divmod(number, _product(start, middle))
        return _digits(low, start, middle) + _digits(high, middle, stop)
    digits = []
    for base in range(start, stop):
        number, digit = divmod(number, base)
        digits.append(digit)
    return digits


@lru_cache(1024)
def _product(start: int, stop: int) -> int:
    return math.perm(stop - 1, stop - start)
