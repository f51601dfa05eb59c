"""Equal or far apart: a promise, under which one random place is enough."""

from fractions import Fraction

from protocols.coins import Coins
from protocols.function import Function
from protocols.gallery.inputs import bit_strings, check_size
from protocols.protocol import Protocol
from protocols.support.errors import InputError
from protocols.tree import ALICE, BOB, Node, Output, Send


def equal_or_far(n: int = 4, gap: int | None = None) -> Protocol:
    """Test two strings for equality, given that they are equal or differ in many places.

    The players compare their bits in one random place.

    Parameters
    ----------
    n : int, default 4
        The length of the strings.
    gap : int, optional
        The fewest places in which different strings are promised to differ. By default, just over half.

    Returns
    -------
    Protocol
        It sends 2 bits, and errs with probability at most 1 - gap/n.

    Raises
    ------
    InputError
        If the gap is not from 1 to n, or the table is too large.

    Examples
    --------
    >>> equal_or_far(4, gap=3).error
    Fraction(1, 4)
    """
    strings = bit_strings(n)
    least = n // 2 + 1 if gap is None else check_size("the gap", gap)
    if least > n:
        raise InputError(f"strings of {n} bits cannot differ in {least} places")

    def equal(x: str, y: str) -> bool | None:
        distance = sum(map(str.__ne__, x, y))
        return None if 0 < distance < least else distance == 0

    def tree(place: int) -> Node:
        def compare(hers: int) -> Node:
            return Send(BOB, lambda y: int(y[place]) == hers, 2, Output, "is mine the same?")

        return Send(ALICE, lambda x: int(x[place]), 2, compare, f"my bit {place + 1}")

    promise = Function(equal, strings, strings, name=f"is x = y, or are they at least {least} bits apart?")
    error = 1 - Fraction(least, n)
    return Protocol(
        tree, Coins.of(range(n)), name="equal-or-far", function=promise, error=error, false_zero=0, bits=2
    )
