"""Find the number of tiles at which an error falls to eps, with few of the dear trials."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction


def narrow(
    error_at: Callable[[int], Fraction], eps: Fraction, too_few: int, enough: int, guess: int, trials: int
) -> tuple[int, int]:
    """Bring two numbers of tiles together. The error is above eps at the first, and within it at the second.

    The error falls roughly like one over the tiles, so each next guess is read off a straight line in that
    quantity. The line runs through the two nearest trials, or through the only one and the origin.

    >>> narrow(lambda tiles: Fraction(3, tiles + 4), Fraction(1, 10), 0, 1000, guess=900, trials=5)
    (25, 26)
    """
    errors: dict[int, float] = {}
    for _ in range(trials):
        if enough - too_few <= 1:
            break
        tiles = min(max(guess, too_few + 1), enough - 1)
        error = error_at(tiles)
        too_few, enough = (too_few, tiles) if error <= eps else (tiles, enough)
        errors[tiles] = float(error)
        guess = _next_guess(errors, float(eps), too_few, enough)
    return too_few, enough


def _next_guess(errors: dict[int, float], eps: float, too_few: int, enough: int) -> int:
    if too_few in errors and enough in errors:
        nearest = [too_few, enough]
    else:
        nearest = sorted(errors, key=lambda tiles: abs(errors[tiles] - eps))[:2]
    points = [(1 / tiles, errors[tiles]) for tiles in nearest] + [(0.0, 0.0)]
    (first, first_error), (second, second_error) = points[:2]
    # A trial with no error may lie far past the point where the error vanished, so it gives no slope.
    both_inform = first_error > 0 and (second_error > 0 or (second, second_error) == (0.0, 0.0))
    if both_inform and second_error != first_error:
        inverse = first + (eps - first_error) * (second - first) / (second_error - first_error)
        if 1 / (enough + 1) < inverse < 1 / max(0.5, too_few - 1):
            return math.ceil(1 / inverse)
    return (too_few + enough) // 2
