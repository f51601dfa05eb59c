"""Equality by a random parity, repeated: public coins and amplification."""

from fractions import Fraction

from protocols.coins import Coins
from protocols.function import Function
from protocols.gallery.inputs import bit_strings
from protocols.protocol import Protocol
from protocols.randomness import repeat
from protocols.tree import ALICE, BOB, Node, Output, Send


def parity_equality(n: int = 3, times: int = 2) -> Protocol:
    """Test two strings for equality by the parity of the bits in a random set of places.

    Different strings have different parities on exactly half of the sets. So each run halves the error.

    Parameters
    ----------
    n : int, default 3
        The length of the strings.
    times : int, default 2
        The number of runs, all of which must agree.

    Returns
    -------
    Protocol
        It sends 2 bits a run, whatever n is.

    Raises
    ------
    InputError
        If a parameter is no positive whole number, or the table is too large.

    Examples
    --------
    >>> parity_equality(times=3).error
    Fraction(1, 8)
    """
    strings = bit_strings(n)

    def tree(places: str) -> Node:
        def parity(x: str) -> int:
            return (int(x, 2) & int(places, 2)).bit_count() % 2

        def compare(hers: int) -> Node:
            return Send(BOB, lambda y: parity(y) == hers, 2, Output, "is mine the same?")

        return Send(ALICE, parity, 2, compare, f"my parity on {places}")

    equal = Function(lambda x, y: x == y, strings, strings, name="is x = y?")
    once = Protocol(
        tree, Coins.of(strings), name="parity", function=equal, false_one=Fraction(1, 2), bits=2, one_leaves=2
    )
    return repeat(once, times, "all")
