"""The median of the union of two sets, by binary search: many outputs and many rounds."""

from statistics import median_low

from protocols.function import Function
from protocols.gallery.inputs import check_size, subsets
from protocols.protocol import Protocol
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for


def median_of_union(n: int = 4) -> Protocol:
    """Find the median of two sets together. An element of both counts twice, and a tie goes to the lower.

    Alice says how many elements she has. Then she says how many of them lie at or below the middle of the
    range that is left, and Bob, who can now count both sets, says which half holds the median.

    Parameters
    ----------
    n : int, default 4
        The sets are non-empty subsets of 1..n.

    Returns
    -------
    Protocol
        It sends O(log^2 n) bits in 2 log n rounds, and never errs.

    Raises
    ------
    InputError
        If n is no positive whole number, or the table is too large.

    Examples
    --------
    >>> from protocols import run
    >>> run(median_of_union(4), ({1, 4}, {3})).output
    3
    """
    sets = subsets(check_size("n", n), range(1, n + 1))

    def search(hers: int, low: int, high: int) -> Node:
        if low == high:
            return Output(low)
        middle = (low + high) // 2

        def below(x: frozenset[int]) -> int:
            return sum(element <= middle for element in x)

        def halve(above: int) -> Node:
            return search(hers, middle + 1, high) if above else search(hers, low, middle)

        def answer(count: int) -> Node:
            says = f"is the median above {middle}?"
            return Send(BOB, lambda y: 2 * (count + below(y)) < hers + len(y), 2, halve, says)

        return Send(ALICE, below, n + 1, answer, f"how many of mine are at most {middle}")

    root = Send(ALICE, len, n + 1, lambda hers: search(hers, 1, n), "how many I have")
    median = Function(lambda x, y: median_low([*x, *y]), sets, sets, name="the median of x and y together")
    bits = bits_for(n + 1) + bits_for(n) * (bits_for(n + 1) + 1)
    return Protocol(lambda _: root, name="median", function=median, error=0, bits=bits)
