"""The upper end: the protocol with the least error that the closed forms and the game give."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from protocols.coins import Coins, whole_weights
from protocols.hashing import as_fraction
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.arguments import stream
from protocols.support.arrays import Bools, show_shape
from protocols.support.errors import InputError
from protocols.support.threads import one_thread
from rectangles.synthesis.game.best_groups import BestGroups, affordable_rounds
from rectangles.synthesis.game.best_tree import BestTree, in_reach
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.closed_forms import closed_forms, hedged, telling
from rectangles.synthesis.game.exact_parts import ExactParts
from rectangles.synthesis.game.linear import LinearProgram
from rectangles.synthesis.game.loop import Reply, Weigher, play
from rectangles.synthesis.game.lower import Lower
from rectangles.synthesis.game.multiplicative import MultiplicativeWeights
from rectangles.synthesis.game.narrowing import narrow
from rectangles.synthesis.game.recount import Count, recounted

LISTED_SIDE = 256
"""Up to this side, a protocol has few enough coins for all its rectangles to be saved."""

SEARCHED = "searched groups"
EVERY_TREE = "a mixture of the best trees"

_PROGRAM_CELLS = 100  # up to which a linear program weighs the cells
PROGRAM_ROUNDS = 400
_RECOUNTED_LEAVES = 2**15  # coins times lines


@dataclass
class Upper:
    """The best protocols of one table. None depends on which others are asked for.

    Without `search` there are only the closed forms. With `listed`, hashing with countless coins is left out.
    """

    lower: Lower
    seed: int
    search: bool = True
    listed: bool = False

    @property
    def board(self) -> Board:
        """The table."""
        return self.lower.board

    @cached_property
    def parts(self) -> ExactParts:
        """Exact partitions with few rectangles."""
        return ExactParts(self.board, rounds=100 if self.search else 2)

    def least_error(self, budget: Budget) -> Protocol:
        """The protocol with the least error that was found within the budget."""
        return self.certified(self._unchecked(budget, Fraction(0)), budget)

    def fewest_tiles(self, eps: Fraction, rules: Budget) -> Protocol:
        """The protocol with the fewest tiles that was found to err with probability at most eps."""
        found: dict[int, Protocol] = {}

        def error_at(tiles: int) -> Fraction:
            found[tiles] = self._unchecked(replace(rules, amount=tiles), eps)
            return Fraction(found[tiles].any_error)

        def suffices(tiles: int) -> bool:
            return self.closed_form(replace(rules, amount=tiles), listed=False).any_error <= eps

        exact = self.board.shape[0] if rules.one_way else min(self.board.shape)
        guess = bisect_left(range(exact), True, key=suffices)
        enough = exact if self.listed and error_at(guess) > eps else guess
        if self.board.searchable:
            too_few = self.lower.too_few_at_once(eps, rules)
            trials = 5 if math.prod(self.board.shape) > 2**12 else 12
            if enough != guess:
                too_few = guess
            enough = narrow(error_at, eps, too_few, enough, guess, trials)[1]
        if enough not in found:
            error_at(enough)
        protocol = self.certified(found[enough], replace(rules, amount=enough))
        return min([protocol, *self._built_in(eps, rules)], key=lambda one: one.one_leaves or 0)

    def closed_form(self, budget: Budget, listed: bool) -> Protocol:
        """The best closed form of a mask. A tie goes to the one with fewer coins."""
        forms = list(closed_forms(self.board, budget, listed))
        if not budget.one_way and (part := self.parts.protocol(budget.tiles)):
            forms += filter(budget.allows, [part])
        form = min(forms, key=lambda form: (form.any_error, form.one_leaves, form.coins.size, form.bits))
        return hedged(form, listed) if form.any_error and budget.tiles and not budget.one_sided else form

    @property
    def can_search(self) -> bool:
        """Whether the game is played, and not only the closed forms are tried."""
        return self.search and self.board.searchable

    def certified(self, protocol: Protocol, budget: Budget) -> Protocol:
        """Count afresh what a search found. A closed form has its formula, and is counted only if small."""
        leaves = protocol.coins.size * sum(self.board.shape)
        if protocol.name in (SEARCHED, EVERY_TREE) or (self.search and leaves <= _RECOUNTED_LEAVES):
            protocol = recounted(protocol, Count(protocol, self.board), budget)
        return protocol.on(self.board.target)

    def _unchecked(self, budget: Budget, good_enough: Fraction) -> Protocol:
        if not isinstance(self.board.target, Mask):
            return self._for_function(budget)
        goal = max(good_enough, self.lower.at_once(budget).error)
        formula = self.closed_form(budget, listed=False)
        closed = formula if not self.listed or formula.coins.size <= max(self.board.shape) + 1 else None
        # Hashing with few coins takes a linear program, so it is built only where its formula shows promise.
        if closed is None and (formula.any_error <= goal or not self.can_search):
            closed = self.closed_form(budget, listed=True)
        if closed and (closed.any_error <= goal or not self.can_search):
            return closed
        if in_reach(self.board.shape, budget):
            searched = self._played(budget, BestTree(self.board, budget), PROGRAM_ROUNDS)
        else:
            reply = BestGroups(
                self.board, budget, stream(self.seed, f"groups for {budget.amount} {budget.unit}")
            )
            searched = self._played(budget, reply, affordable_rounds(self.board))
        if closed is None and formula.any_error < searched.any_error:
            closed = self.closed_form(budget, listed=True)
        return min(
            closed or searched, searched, key=lambda protocol: (protocol.any_error, protocol.coins.size)
        )

    def _for_function(self, budget: Budget) -> Protocol:
        if in_reach(self.board.shape, budget) and contested(self.board, budget).any():
            return self._played(budget, BestTree(self.board, budget), PROGRAM_ROUNDS)
        if in_reach(self.board.shape, budget):
            plan = BestTree(self.board, budget)(np.ones(self.board.shape))[0]
            return Protocol(lambda _: plan.tree(), name=EVERY_TREE, vectorized=True, indexed=True)
        exact = telling(self.board, budget)
        if not budget.allows(exact):
            raise InputError(
                f"this {self.board.target.structure} has {show_shape(self.board.shape)} distinct lines, "
                f"and only a mask is searched beyond 8 x 8; {exact.bits} bits make no error"
            )
        return exact

    def _played(self, budget: Budget, reply: Reply, rounds: int) -> Protocol:
        cells = contested(self.board, budget)
        weigher = LinearProgram(cells) if cells.size <= _PROGRAM_CELLS else MultiplicativeWeights(cells)
        for _ in play(weigher, reply, rounds):
            pass
        if budget.unit == "bits" and isinstance(reply, BestTree) and isinstance(weigher, LinearProgram):
            self.lower.take_prices(reply, weigher)
        return mixture(weigher, EVERY_TREE if isinstance(reply, BestTree) else SEARCHED, budget)

    def _built_in(self, eps: Fraction, rules: Budget) -> Iterator[Protocol]:
        """Past the search's reach, a two-sided protocol of the paper may need fewer tiles than hashing."""
        if self.listed or rules.one_sided or rules.one_way:
            return
        for build in self.board.mask.protocols(float(eps)).values():
            try:
                protocol = build()
            except InputError:
                continue
            if protocol.one_leaves and not protocol.nondeterministic and protocol.any_error <= eps:
                yield protocol.on(self.board.target)


def contested(board: Board, budget: Budget) -> Bools:
    """The merged cells in which a tree within the budget can be wrong."""
    reduced = board.reduced
    if budget.one_sided:
        return reduced.right(1)
    partly_wrong = np.array([len(answer) < len(reduced.outputs) for answer in reduced.answers])
    return partly_wrong.take(reduced.cells)


def mixture(weigher: Weigher, name: str, budget: Budget) -> Protocol:
    """The protocol whose coins are the plans of a game. What it declares is still to be checked."""
    used = [
        (plan, chance) for plan, chance in zip(weigher.plans, weigher.probabilities(), strict=True) if chance
    ]
    weights = whole_weights([chance for _, chance in used])
    wrong = np.zeros(weigher.contested.shape, dtype=np.int64 if sum(weights) < 2**62 else object)
    for (plan, _), weight in zip(used, weights, strict=True):
        wrong[plan.wrong] += weight
    error, trees = Fraction(int(wrong.max()), sum(weights)), [plan.tree for plan, _ in used]
    return Protocol(
        lambda coin: trees[coin](),
        Coins.of(range(len(trees)), [chance for _, chance in used]),
        name=name,
        false_zero=error,
        false_one=0 if budget.one_sided else error,
        vectorized=True,
        indexed=True,
    )


@one_thread()
def best_protocol(mask: Mask, eps: float) -> Protocol:
    """The protocol `best`: one-sided and good for all data, with the fewest tiles that are found at eps."""
    upper = Upper(Lower(Board.of(mask)), seed=0, listed=max(mask.shape) <= LISTED_SIDE)
    return replace(upper.fewest_tiles(as_fraction(eps), Budget(0)), name="best")
