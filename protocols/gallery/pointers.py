"""Pointer chasing: what one more round buys."""

import itertools

from protocols.function import Function
from protocols.gallery.inputs import check_size, listed
from protocols.protocol import Protocol
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for

Pointers = tuple[int, ...]


def pointer_chasing(n: int = 3, steps: int = 3, rounds: int | None = None) -> Protocol:
    """Start at 0, follow Alice's pointer, then Bob's, and so on, and name the place at which that ends.

    With a round for each step, each player in turn names the next place. With fewer rounds, the player of
    the last round but one sends all of their pointers, so that the other can finish alone.

    Parameters
    ----------
    n : int, default 3
        Each player holds a pointer from each of the places 0..n-1 to one of them.
    steps : int, default 3
        The number of pointers to follow.
    rounds : int, optional
        The most turns of speaking, at least 2. By default there is one for each step.

    Returns
    -------
    Protocol
        It sends log n bits a step, or (rounds - 1 + n) log n bits if it is short of rounds. It never errs.

    Raises
    ------
    InputError
        If a parameter is no positive whole number, or the table is too large.

    Examples
    --------
    >>> pointer_chasing(4, steps=3).bits, pointer_chasing(4, steps=3, rounds=2).bits
    (6, 10)
    """
    tables = listed(itertools.product(range(check_size("n", n)), repeat=n))
    check_size("the number of steps", steps)
    turns = steps if rounds is None else min(steps, check_size("the number of rounds", rounds, least=2))

    def follow(mover: Pointers, other: Pointers, left: int = steps, at: int = 0) -> int:
        for step in range(left):
            at = other[at] if step % 2 else mover[at]
        return at

    def chase(done: int, at: int) -> Node:
        if done == steps:
            return Output(at)
        speaker, listener = (BOB, ALICE) if done % 2 else (ALICE, BOB)
        if turns == steps or done < turns - 2:
            return Send(speaker, lambda own: own[at], n, lambda to: chase(done + 1, to), f"where {at} points")

        def finish(told: Pointers) -> Node:
            return Send(listener, lambda own: follow(told, own, steps - done, at), n, Output, "the end")

        return Send(speaker, lambda own: own, tables, finish, "all my pointers")

    end = Function(follow, tables, tables, name=f"the place after {steps} steps")
    bits = steps * bits_for(n) if turns == steps else (turns - 1) * bits_for(n) + bits_for(len(tables))
    return Protocol(lambda _: chase(0, 0), name="pointer-chasing", function=end, error=0, bits=bits)
