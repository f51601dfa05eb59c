"""Equality by hashing, for any number of players (Theorems 12 and 16, Corollary 28)."""

from __future__ import annotations

import math
from dataclasses import replace

from protocols.combinators import map_inputs, negate
from protocols.hashing import Hash, as_fraction, buckets_for, collision, hashes
from protocols.protocol import Protocol
from protocols.support.arguments import check_count
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for


def equality(n: int, eps: float = 0, players: int = 2) -> Protocol:
    """Decide whether all inputs are the same (Theorem 12). Alice announces her hash, and the others compare.

    Equal inputs always get 1. Otherwise some player differs from Alice, and that one hash collides with
    probability at most eps, however many play.

    Parameters
    ----------
    n : int
        The inputs are 0..n-1.
    eps : float, default 0
        The most probability of an error. With 0, or with n <= 1/eps, Alice sends her input and none is made.
    players : int, default 2
        The number of players.

    Returns
    -------
    Protocol
        It has ceil(1/eps) tiles at most.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> protocol = equality(2**4096, eps=0.05)
    >>> protocol.bits, protocol.false_zero, protocol.false_one
    (6, 0, Fraction(1, 20))
    """
    check_count("the number of players", players, least=2)
    buckets = buckets_for(n, eps)
    what = "hash" if buckets < n else "value"

    def tree(h: Hash) -> Node:
        def compare(bucket: int, player: int = BOB) -> Node:
            if player == players:
                return Output(1)
            return Send(
                player,
                lambda y: h(y) == bucket,
                size=2,
                then=lambda same: compare(bucket, player + 1) if same else Output(0),
                says=f"is my {what} the same?",
            )

        return Send(ALICE, h, size=buckets, then=compare, says=f"my {what}")

    return Protocol(
        tree,
        hashes(n, buckets),
        name="eq" if eps else "eq-deterministic",
        players=players,
        false_one=collision(n, buckets),
        bits=bits_for(buckets) + players - 1,
        one_leaves=buckets,
        paper_leaves=math.ceil(32 * (players - 1) * 2 ** (players - 2) / as_fraction(eps)) if eps else None,
        side=n,
        vectorized=True,
    )


def inequality(n: int, eps: float = 0, players: int = 2) -> Protocol:
    """Decide whether the inputs differ, which is the diagonal mask (Corollaries 18 and 28).

    Parameters
    ----------
    n : int
        The inputs are 0..n-1.
    eps : float, default 0
        The most probability of an error. With 0, or with n <= 1/eps, Alice sends her input and none is made.
    players : int, default 2
        The number of players.

    Returns
    -------
    Protocol
        The negation of `equality`, so an output of 1 is always right.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> protocol = inequality(1000, eps=0.1)
    >>> protocol.one_leaves, protocol.one_sided
    (10, True)
    """
    equal = equality(n, eps, players)
    return replace(negate(equal), name=f"n{equal.name}", one_leaves=buckets_for(n, eps) * (players - 1))


def equality_mod(p: int, eps: float = 0) -> Protocol:
    """Decide whether x = y modulo p (Theorem 16).

    Parameters
    ----------
    p : int
        The modulus.
    eps : float, default 0
        The most probability of a false 1.

    Returns
    -------
    Protocol
        Alice sends her residue or its hash, whichever makes fewer rectangles.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> from protocols import run
    >>> run(equality_mod(7), (3, 10)).output
    1
    """
    return replace(
        map_inputs(equality(p, eps), lambda x: x % p, lambda y: y % p, vectorized=True), name="eq-mod"
    )
