"""Equality by a polynomial's value at a random point: private coins."""

from fractions import Fraction

from protocols.function import Function
from protocols.gallery.inputs import bit_strings, check_size
from protocols.protocol import Protocol
from protocols.randomness import private_coins
from protocols.support.errors import InputError
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for


def polynomial_equality(n: int = 3, p: int = 7) -> Protocol:
    """Test two strings for equality by reading their bits as the coefficients of polynomials modulo p.

    Alice picks a point in private, and sends it with her value there. Two different polynomials of degree
    below n agree on at most n - 1 points.

    Parameters
    ----------
    n : int, default 3
        The length of the strings.
    p : int, default 7
        A prime of at least n.

    Returns
    -------
    Protocol
        It sends about 2 log p bits, and errs with probability at most (n - 1)/p.

    Raises
    ------
    InputError
        If p is no prime of at least n, or the table is too large.

    Examples
    --------
    >>> polynomial_equality(n=3, p=7).error
    Fraction(2, 7)
    """
    strings = bit_strings(n)
    if any(p % divisor == 0 for divisor in range(2, check_size("p", p, least=max(2, n)))):
        raise InputError(f"p must be a prime, not {p}")

    def value(x: str, point: int) -> int:
        return sum(int(bit) * pow(point, power, p) for power, bit in enumerate(x)) % p

    def evaluate(point: int) -> Node:
        def compare(hers: int) -> Node:
            return Send(BOB, lambda y: value(y, point) == hers, 2, Output, "is mine the same?")

        return Send(ALICE, lambda x: value(x, point), p, compare, f"my value at {point}")

    root = Send(ALICE, lambda x, coin: coin, p, evaluate, "my random point")
    equal = Function(lambda x, y: x == y, strings, strings, name="is x = y?")
    error, bits = Fraction(n - 1, p), 2 * bits_for(p) + 1
    return private_coins(
        root, range(p), None, name="polynomial", function=equal, error=error, false_zero=0, bits=bits
    )
