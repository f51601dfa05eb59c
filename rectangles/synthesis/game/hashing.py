"""Even hashing: the coin deals one player's lines into buckets, with no regard to the mask.

A line of the other player has some *spoilers*: the lines on which it is hidden. Its cell is answered rightly
if that cell's line falls in a bucket that holds no spoiler. Each function here gives the coins, which are
deals, and the chance of a wrong answer for a line with the most spoilers. A deal is an array of each line's
bucket.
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
"""Among more lines, the number of one shuffle is too long to work with."""


def even_deal(lines: int, buckets: int, spoilers: int) -> Ints:
    """Buckets of the best sizes. Some lines may be left out, as a large bucket loses more than it gains.

    >>> even_deal(7, 2, spoilers=1), even_deal(6, 1, spoilers=1)
    (array([0, 0, 0, 1, 1, 1, 1]), array([ 0,  0,  0, -1, -1, -1]))
    """
    dealt = min(lines, buckets * ((lines + 1) // (spoilers + 1)))
    sizes = (dealt + np.arange(buckets)) // buckets
    return np.repeat(np.append(np.arange(buckets), LEFT_OUT), np.append(sizes, lines - dealt))


def shuffles(deal: Ints, spoilers: int) -> tuple[Coins, Fraction]:
    """Every shuffle of a deal is a coin: the paper's hashing, made even.

    Of n lines, one falls in a bucket of size s, and none of z spoilers does, with probability
    (s / n) C(n - s, z) / C(n - 1, z).
    """
    lines = len(deal)
    sizes, counts = np.unique(np.bincount(deal[deal != LEFT_OUT]), return_counts=True)
    right = sum(
        count * size * math.comb(lines - size, spoilers)
        for size, count in zip(sizes.tolist(), counts.tolist(), strict=True)
    )

    def shuffled(coin: int) -> Ints:
        order = deal.tolist()
        for last, other in enumerate(_digits(coin, 1, lines + 1)):
            order[last], order[other] = order[other], order[last]
        return np.array(order)

    return Coins(_product(1, lines + 1), shuffled), 1 - Fraction(
        right, lines * math.comb(lines - 1, spoilers)
    )


@lru_cache(4)
def turns(lines: int, buckets: int, most_deals: int) -> tuple[Coins, Fraction]:
    """Few enough coins to list, and their error with one spoiler a line, which is that of all shuffles.

    Put the lines on a circle. A coin is one of a few shuffled deals, turned by any number of places. Whether
    a line meets its spoiler then depends only on the distance between them, and a linear program weighs the
    deals so that every distance is equally likely to. That takes a deal for each distance. If `most_deals` is
    less, the error is a little higher.
    """
    deal, rng = even_deal(lines, buckets, 1), stream(0, "turns")
    distances = range(1, lines // 2 + 1)
    tried = 4 * len(distances) + 40 if most_deals >= len(distances) else most_deals
    deals = rng.permuted(np.tile(deal, (tried, 1)), axis=1)
    left_out = deals == LEFT_OUT
    # A distance and its opposite spoil equally many lines.
    spoilt = np.array([(left_out | (deals == np.roll(deals, far, axis=1))).sum(axis=1) for far in distances])
    chances = SmallGame.solved(spoilt).exact_chances()
    used = np.flatnonzero([chance > 0 for chance in chances])
    weights = whole_weights([chances[number] for number in used])
    error = Fraction(
        max(spoilt[:, used].astype(object) @ np.array(weights, dtype=object)), lines * sum(weights)
    )
    probabilities = [share for number in used for share in [chances[number] / lines] * lines]
    coins = Coins(len(probabilities), lambda coin: np.roll(deals[used[coin // lines]], coin), probabilities)
    return coins, error


def universal(lines: int, buckets: int, spoilers: int) -> tuple[Coins, Fraction]:
    """Carter and Wegman's hashing, for any number of lines. The chances of the spoilers are added up."""
    family = hashes(lines, buckets)
    prime = family[0].prime
    size, larger = divmod(prime, buckets)
    colliding = larger * (size + 1) * size + (buckets - larger) * size * (size - 1)
    coins = Coins(family.size, lambda coin: family[coin](np.arange(lines)))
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
