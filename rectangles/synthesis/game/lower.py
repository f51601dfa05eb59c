"""The lower bound: the most error that some proof forces on every protocol within a budget."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from protocols.masks.mask import Mask
from protocols.support.arrays import Bools, Ints, Shape
from rectangles.synthesis.game.best_tree import fits_dynamic_program
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.climb import CLIMBED_CELLS, climb
from rectangles.synthesis.game.narrowing import narrow
from rectangles.synthesis.game.playing import against_every_tree
from rectangles.synthesis.game.proofs import EveryTree, Fooling, HiddenDiagonal, Proof, Spectral
from rectangles.tables.bitsets import row_sets
from rectangles.tables.cheap import greedy_fooling_set, loneliest_first, staircase

_VIEWED_SIDE = 2**13 + 2**11  # the rows and columns among which patterns are sought
_SMALL_WINDOW, _QUICK_WINDOW = 72, 48
_STEPS, _WINDOW_STEPS = 150, 50  # in each stage of a climb
_GREEDY_CELLS = 2**17


class LowerEnd(NamedTuple):
    """No protocol within the budget errs less than `error`. The proof is for so many tiles."""

    error: Fraction
    proof: Proof
    tiles: int


@dataclass
class Lower:
    """The lower bounds of one table. None depends on which others are asked for.

    A certificate is sought on a *window*: as much of the table as the climb can afford, or little if `quick`.
    """

    board: Board
    quick: bool = False
    _certificates: dict[tuple[Shape, int, bool], Proof] = field(default_factory=dict)

    def at_once(self, budget: Budget) -> LowerEnd:
        """The best of the lower bounds that have a formula."""
        if not isinstance(self.board.target, Mask):
            nothing = np.ones(self.board.shape)  # no error is below 0, whatever the weights
            return LowerEnd(Fraction(0), EveryTree.of(self.board, nothing, Fraction(0)), budget.tiles)
        fooling, diagonal = self._patterns
        if budget.one_sided:
            return _best_of([fooling, diagonal], budget.tiles)
        # One observed cell shows that no tiles are too few, and nothing more.
        return _best_of([Fooling(self.board, fooling.rows[:1], fooling.columns[:1])], budget.tiles)

    def least_error(self, budget: Budget, reached: Fraction) -> LowerEnd:
        """The best lower bound that was found. Nothing is searched for once it meets the error `reached`."""
        cheap = self.at_once(budget)
        if cheap.error >= reached:
            return cheap
        if budget.unit == "bits" and fits_dynamic_program(self.board.shape, budget):
            reply, program = against_every_tree(self.board, budget)
            weights = program.exact_hardest(reply)
            forced = reply.best_for(weights.ravel().tolist())[0]
            return LowerEnd(forced, EveryTree.of(self.board, weights.astype(float), forced), budget.tiles)
        windows = [window for window in self._windows if 0 < budget.tiles < min(window)]
        found = [self._spectral(window, budget.tiles, budget.one_sided) for window in windows]
        return _best_of([cheap.proof, *found], budget.tiles)

    def too_few_at_once(self, eps: Fraction, rules: Budget) -> int:
        """The most tiles for which a formula proves an error above eps, or -1."""

        def may_suffice(tiles: int) -> bool:
            return self.at_once(replace(rules, amount=tiles)).error <= eps

        return bisect_left(range(min(self.board.shape)), True, key=may_suffice) - 1

    def too_few(self, eps: Fraction, rules: Budget, enough: int) -> LowerEnd:
        """The lower bound at the most tiles, below `enough`, for which an error above eps was proved."""
        too_few = self.too_few_at_once(eps, rules)
        proofs = [self.at_once(replace(rules, amount=max(0, too_few))).proof]

        def error_at(window: Shape, tiles: int) -> Fraction:
            proofs.append(self._spectral(window, tiles, rules.one_sided))
            return proofs[-1].error(tiles)

        for number, window in enumerate(self._windows):
            most, cells = min(enough, *window), math.prod(window)
            guess = math.ceil(1.2 * too_few) if number else most // 2  # a larger window proves a little more
            trials = 12 if cells <= 2**12 else 4 if cells <= 2**15 else 2
            too_few = narrow(partial(error_at, window), eps, too_few, most, guess, trials)[0]
            # A certificate that was made for one number of tiles proves something of the others too.
            while too_few + 1 < most and _best_of(proofs, too_few + 1).error > eps:
                too_few += 1
        return _best_of(proofs, max(0, too_few))

    def _spectral(self, window: Shape, tiles: int, one_sided: bool) -> Proof:
        if (key := (window, tiles, one_sided)) not in self._certificates:
            board, (rows, columns) = self.board, self._places(window)
            steps = _STEPS if window == board.shape else _WINDOW_STEPS
            free = None if board.free is None else board.free[np.ix_(rows, columns)]
            found = climb(board.cells(rows, columns), tiles, one_sided, None, steps, free)
            self._certificates[key] = Spectral(board, rows, columns, *found, one_sided)
        return self._certificates[key]

    @cached_property
    def _windows(self) -> list[Shape]:
        """The largest window's shape. A climb on it may stop short of its top, so a small one goes first."""
        shape = self.board.shape
        if not self.board.target.boolean:
            return []
        small = tuple(min(side, _QUICK_WINDOW if self.quick else _SMALL_WINDOW) for side in shape)
        rows = min(shape[0], max(math.isqrt(CLIMBED_CELLS), CLIMBED_CELLS // shape[1]))
        large = rows, min(shape[1], CLIMBED_CELLS // rows)
        if self.quick:
            return [small]
        return [small, large] if math.prod(large) > 2**15 else [large]

    def _places(self, window: Shape) -> tuple[Ints, Ints]:
        """All the rows and columns, or else some rows that are alike, and the columns that best part them."""
        board = self.board
        if window == board.shape:
            return np.arange(board.shape[0]), np.arange(board.shape[1])
        order = board.mask.row_order() if isinstance(board.target, Mask) else None
        places = board.firsts[0] if order is None else np.argsort(order)[board.firsts[0]]
        rows = np.argsort(places)[: window[0]]
        ones = board.ones_within(0, np.isin(np.arange(board.shape[0]), rows))
        return rows, np.argsort(-np.minimum(ones, len(rows) - ones), kind="stable")[: window[1]]

    @cached_property
    def _patterns(self) -> tuple[Fooling, HiddenDiagonal]:
        rows, columns = (
            np.unique(np.arange(_VIEWED_SIDE) * side // _VIEWED_SIDE) for side in self.board.shape
        )
        cells = self.board.cells(rows, columns)
        fooling = list(staircase(cells))
        if cells.size <= _GREEDY_CELLS:
            fooling = max(fooling, greedy_fooling_set(cells, loneliest_first(cells)), key=len)
        diagonal = _hidden_diagonal(cells)
        del cells

        def lines(found: list[tuple[int, int]]) -> tuple[Ints, Ints]:
            places = np.array(found, dtype=np.int64).reshape(-1, 2)
            return rows[places[:, 0]], columns[places[:, 1]]

        return Fooling(self.board, *lines(fooling)), HiddenDiagonal(self.board, *lines(diagonal))


def _best_of(proofs: list[Proof], tiles: int) -> LowerEnd:
    return max((LowerEnd(proof.error(tiles), proof, tiles) for proof in proofs), key=lambda end: end.error)


def _hidden_diagonal(cells: Bools) -> list[tuple[int, int]]:
    """Hidden cells of which no two have a hidden cell where they cross, from the fullest rows first."""
    hidden = row_sets(~cells)
    found, taken, spoilt = [], 0, 0
    for row in sorted(range(len(hidden)), key=lambda row: hidden[row].bit_count()):
        if not hidden[row] & taken and (free := hidden[row] & ~spoilt):
            found.append((row, (free & -free).bit_length() - 1))
            taken |= 1 << found[-1][1]
            spoilt |= hidden[row]
    return found
