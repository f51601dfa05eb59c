"""Disjointness of small sets by hashing: rectangles that do not grow with the universe."""

from functools import cache

from protocols.function import Function
from protocols.gallery.inputs import check_size, subsets
from protocols.hashing import Hash, buckets_for, collision, hashes
from protocols.protocol import Protocol
from protocols.support.arguments import check_eps
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for


def small_set_disjointness(n: int = 20, s: int = 2, eps: float = 0.25) -> Protocol:
    """Decide whether two sets of at most s elements are disjoint.

    Alice sends the set of her elements' hashes, into s^2/eps buckets, and Bob says whether his avoid them.
    A common element always shows, so the output 1 is always right. Disjoint sets get a false 0 only if one
    of at most s^2 pairs of different elements collides. The empty set is sent as {0}, which Bob never has.

    Parameters
    ----------
    n : int, default 20
        The universe is 1..n.
    s : int, default 2
        The most elements in a set.
    eps : float, default 0.25
        The most probability of a false 0.

    Returns
    -------
    Protocol
        It has at most one tile for each set of 1 to s buckets, whatever n is.

    Raises
    ------
    InputError
        If a parameter is out of range, or the table is too large.

    Examples
    --------
    >>> small_set_disjointness(20, s=2, eps=0.25).one_leaves
    136
    """
    sets = subsets(check_size("n", n), range(check_size("s", s) + 1))
    buckets = buckets_for(n + 1, check_eps(eps), tests=s * s)
    alphabet = [frozenset(bucket - 1 for bucket in some) for some in subsets(buckets, range(1, s + 1))]

    def tree(h: Hash) -> Node:
        @cache
        def hashed(x: frozenset[int]) -> frozenset[int]:
            return frozenset(map(h, x))

        def answer(hers: frozenset[int]) -> Node:
            return Send(BOB, lambda y: hers.isdisjoint(hashed(y)), 2, Output, "do mine avoid them?")

        return Send(ALICE, lambda x: hashed(x or frozenset({0})), alphabet, answer, "my hashes")

    return Protocol(
        tree,
        hashes(n + 1, buckets),
        name="small-sets",
        function=Function(frozenset.isdisjoint, sets, sets, name="are x and y disjoint?"),
        error=s * s * collision(n + 1, buckets),
        false_one=0,
        bits=bits_for(len(alphabet)) + 1,
        one_leaves=len(alphabet),
    )
