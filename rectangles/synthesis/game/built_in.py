"""The mask's built-in protocols, each made for the least eps that a budget allows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from protocols.limits import MIN_EPS
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.errors import InputError
from protocols.tree import BOB
from protocols.walking import root
from rectangles.compiler import Sides, leaves
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.candidate import Candidate

_PROBED_INPUTS = 16


def built_ins(board: Board, budget: Budget, to_beat: Fraction) -> Iterator[Candidate]:
    """Those that may err less than `to_beat`. Each spends more as its eps falls, so eps is bisected."""
    # Those that are one-sided or one-way only hash, which the closed forms do without listing hidden cells.
    if to_beat <= MIN_EPS or (not board.held and (budget.one_sided or budget.one_way)):
        return
    start = min(float(to_beat), 1 - MIN_EPS)
    finest_step = 1 + 1 / (4 * min(budget.tiles + 1, max(board.shape)))  # below that of one more bucket
    for name in board.mask.protocols(start):
        found, too_small, enough = _made(board.mask, name, start, budget), MIN_EPS, start
        while found and found.error and enough > too_small * finest_step:
            eps = math.sqrt(too_small * enough)
            if better := _made(board.mask, name, eps, budget):
                found, enough = better, eps
            else:
                too_small = eps
        if found:
            yield found


def _made(mask: Mask, name: str, eps: float, budget: Budget) -> Candidate | None:
    """The protocol of this name and error, unless it is too large to build or past the budget."""
    try:
        protocol = mask.protocols(eps)[name]()
    except InputError:
        return None
    if protocol.nondeterministic or protocol.one_leaves is None:
        return None
    candidate = Candidate(protocol, protocol.one_leaves, "built-in")
    some = tuple(
        np.arange(min(side, _PROBED_INPUTS)) for side in mask.shape
    )  # the tree has one shape for all
    if not budget.admits(candidate) or (budget.one_way and one_way_bits(protocol, some, 0) is None):
        return None
    return candidate


def one_way_bits(protocol: Protocol, sides: Sides, coin: int) -> int | None:
    """The most bits on one coin, with Bob's answer counted, or None if Alice ever speaks after Bob."""
    bob_first = getattr(root(protocol, coin), "speaker", None) == BOB
    turns = [((leaf.rounds or 0) + bob_first, leaf.bits or 0) for leaf in leaves(protocol, sides, coin)]
    if any(turn > 2 for turn, _ in turns):
        return None
    return max(bits + (turn == 1) for turn, bits in turns)
