"""The upper bound: one list of candidates for each budget, of which the least is taken and certified once."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from protocols.function import Target
from protocols.hashing import as_fraction
from protocols.masks.mask import Mask
from protocols.protocol import Protocol, heard_inputs
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.threads import one_thread
from protocols.tree import recast
from rectangles.compiler import whole
from rectangles.synthesis.game.best_groups import FULLY_SEARCHED_CELLS, affordable_plans
from rectangles.synthesis.game.best_tree import fits_dynamic_program
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.built_in import built_ins
from rectangles.synthesis.game.candidate import Candidate, recounted
from rectangles.synthesis.game.closed_forms import closed_forms, hedged, sending_the_input
from rectangles.synthesis.game.exact_parts import ExactParts
from rectangles.synthesis.game.lower import Lower
from rectangles.synthesis.game.narrowing import narrow
from rectangles.synthesis.game.playing import played
from rectangles.synthesis.game.products import block_families

LISTED_SIDE = 256
"""Up to this side, hashing has few enough coins for all its rectangles to be saved."""

_RECOUNTED_LEAVES = 2**15  # coins times rows and columns


@dataclass
class Upper:
    """The best protocols of one table. None depends on which others are asked for.

    Without `search` a mask has only hashing and exact partitions, which take milliseconds. With `listed`,
    hashing is shortened to coins that can be saved. With `treeless`, random partitions count that no tree
    need give. `given` offers further candidates within a budget, whose errors were counted.
    """

    lower: Lower
    seed: int
    search: bool = True
    listed: bool = False
    treeless: bool = False
    given: Callable[[Budget], Iterable[Candidate]] = field(default=lambda budget: ())

    def __post_init__(self) -> None:
        self.board = self.lower.board
        self._played = cache(partial(played, self.board, seed=self.seed))
        self._families = cache(lambda label: block_families(self.board, label) if self.search else [])

    def candidates(self, budget: Budget, good_enough: Fraction = Fraction(0)) -> list[Candidate]:
        """All that is offered within the budget.

        Two kinds take time to make: shortened hashing, and the game. Each has a *hope*, the least error that
        it could have, and is made only if no other candidate is as good as that, or good enough.
        """
        found: list[Candidate] = []
        dear: list[tuple[Fraction, Callable[[], Candidate]]] = []
        for candidate in self._at_once(budget):
            if self.listed and candidate.shortened:
                dear.append((candidate.error, candidate.shortened))
            else:
                found.append(candidate)
        if self.searches(budget):
            # On a large table, a game is not worth its time for a gain of less than a hundredth.
            margin = Fraction(1, 100) if math.prod(self.board.shape) > FULLY_SEARCHED_CELLS else 0
            dear.append((self.lower.at_once(budget).error * (1 + margin), partial(self._played, budget)))
        for hope, make in sorted(dear, key=lambda offer: max(offer[0], good_enough)):
            if all(candidate.error > max(hope, good_enough) for candidate in found):
                found.append(make())
        return found

    def least(self, budget: Budget) -> Candidate:
        """The candidate with the least error, certified. A tie goes to fewer tiles, then to fewer coins."""
        if not (found := self.candidates(budget)):
            raise InputError(
                f"this {self.board.target.structure} has {show_shape(self.board.shape)} distinct rows and "
                "columns, and beyond 8 x 8 only the outputs 0 and 1 are searched; "
                f"{sending_the_input(self.board, budget).protocol.bits} bits make no error"
            )
        return self.certified(
            min(found, key=lambda one: (one.error, one.tiles, one.source.coins.size)), budget
        )

    def certified(self, candidate: Candidate, budget: Budget) -> Candidate:
        """Count afresh what a search found. What has a formula is counted only if it is small."""
        if candidate.basis == "count":
            return candidate
        target = self.board.target
        # Only a built-in protocol may treat two equal rows, or columns, differently.
        sides = (
            whole(target.shape) if candidate.basis == "built-in" else tuple(map(np.sort, self.board.firsts))
        )
        small = self.search and candidate.source.coins.size * sum(map(len, sides)) <= _RECOUNTED_LEAVES
        if candidate.basis == "search" or small:
            stated, candidate = candidate, recounted(candidate.source, target, sides)
            if not budget.admits(candidate) or candidate.error > stated.error:
                raise AssertionError(f"{stated.source.name} does not do what was claimed for it")
        if isinstance(candidate.source, Protocol):
            return replace(candidate, source=candidate.source.on(target))
        return candidate

    def fewest_tiles(self, eps: Fraction, rules: Budget) -> Candidate:
        """What `least` gives for the fewest tiles with which it was found to err at most eps."""

        def error_at(tiles: int) -> Fraction:
            return min(one.error for one in self.candidates(replace(rules, amount=tiles), good_enough=eps))

        def suffices_at_once(tiles: int) -> bool:
            return any(one.error <= eps for one in self._at_once(replace(rules, amount=tiles)))

        exact = self.board.shape[0] if rules.one_way else min(self.board.shape)
        enough = guess = bisect_left(range(exact), True, key=suffices_at_once)
        if self.searches(rules):
            too_few, cells = self.lower.too_few_at_once(eps, rules), math.prod(self.board.shape)
            if error_at(guess) > eps:  # hashing erred more once it was shortened
                too_few, enough = guess, exact
            trials = 12 if cells <= 2**12 else 5 if cells <= 2**18 else 2
            enough = narrow(error_at, eps, too_few, enough, guess, trials)[1]
        found = self.least(replace(rules, amount=enough))
        while found.tiles < enough and error_at(found.tiles) <= eps:
            enough, found = found.tiles, self.least(replace(rules, amount=found.tiles))
        return replace(found, tiles=enough)

    def searches(self, budget: Budget) -> bool:
        """Whether the game is played within this budget, unless another candidate cannot be beaten."""
        if not isinstance(self.board.target, Mask) and fits_dynamic_program(self.board.shape, budget):
            return True
        return self.search and affordable_plans(self.board) >= 2 and self.board.target.boolean

    def _at_once(self, budget: Budget) -> Iterator[Candidate]:
        """The candidates whose errors are known without a game."""
        yield from self.given(budget)
        target = self.board.target
        if not isinstance(target, Mask):
            if fits_dynamic_program(self.board.shape, budget):
                return  # the game is exact
            yield from filter(budget.admits, [sending_the_input(self.board, budget)])
        if target.boolean:
            forms = list(closed_forms(self.board, budget, self._families))
            if not budget.one_way:
                forms += self._parts.within(budget.tiles, self.treeless)
            if not budget.one_sided:
                forms += [hedged(form) for form in forms if form.error and isinstance(form.source, Protocol)]
            yield from (forms := list(filter(budget.admits, forms)))
            if self.search and isinstance(target, Mask):
                yield from built_ins(self.board, budget, to_beat=min(form.error for form in forms))

    @cached_property
    def _parts(self) -> ExactParts:
        return ExactParts(self.board, rounds=100 if self.search else 2)


@one_thread()
def best_protocol(mask: Mask, eps: float) -> Protocol:
    """The protocol `best`: one-sided and good for all data, with the fewest tiles that are found at eps."""
    upper = Upper(Lower(Board.of(mask)), seed=0, listed=max(mask.shape) <= LISTED_SIDE)
    return as_best(upper.fewest_tiles(as_fraction(eps), Budget(0)), mask)


def as_best(winner: Candidate, target: Target) -> Protocol:
    """The winner under the name `best`. It refuses an index outside the table that it was found for."""

    def inside(length: int, index: Any) -> Any:
        if np.max(index) >= length:
            raise InputError(f"this protocol was found for a table of {show_shape(target.shape)}")
        return index

    found = winner.protocol
    checks = [None if heard_inputs(found) else partial(inside, length) for length in target.shape]
    guarded = replace(found, tree=lambda coin: recast(found.tree(coin), checks))
    return replace(guarded, name="best", side=min(target.shape), one_leaves=winner.tiles)
