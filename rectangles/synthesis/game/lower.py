"""The lower end: the most error that some proof forces on every protocol within a budget."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from protocols.masks.mask import Mask
from protocols.support.arrays import Bools, Ints
from rectangles.synthesis.game.best_tree import BestTree
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.climb import climb
from rectangles.synthesis.game.linear import LinearProgram
from rectangles.synthesis.game.narrowing import narrow
from rectangles.synthesis.game.proofs import EveryTree, Fooling, HiddenDiagonal, Proof, Spectral
from rectangles.tables.bitsets import row_sets
from rectangles.tables.cheap import greedy_fooling_set, loneliest_first, staircase

_VIEWED_SIDE = 2**13 + 2**11  # the lines among which patterns are sought
_WINDOW, _QUICK_WINDOW = 72, 48  # the side on which a certificate is sought, if not on the whole table
_STEPS, _WINDOW_STEPS = 150, 50  # in each stage of a climb
_GREEDY_CELLS = 2**17


class LowerEnd(NamedTuple):
    """No protocol within the budget errs less than `error`. The proof is for so many tiles."""

    error: Fraction
    proof: Proof
    tiles: int


@dataclass
class Lower:
    """The lower ends of one table. None depends on which others are asked for.

    A certificate is sought on all of a table that is within reach, unless it must be `quick`.
    """

    board: Board
    quick: bool = False
    _proofs: dict[Budget, Proof] = field(default_factory=dict)
    _certificates: dict[tuple[int, bool], Proof] = field(default_factory=dict)

    def at_once(self, budget: Budget) -> LowerEnd:
        """The best of the lower ends that have a formula."""
        if not isinstance(self.board.target, Mask):
            nothing = np.ones(self.board.shape)  # no error is below 0, whatever the weights
            return LowerEnd(Fraction(0), EveryTree.of(self.board, nothing, Fraction(0)), budget.tiles)
        proofs: list[Proof] = [self._fooling, self._diagonal]
        if not budget.one_sided:  # one observed cell shows that no tiles are too few, and nothing more
            proofs = [Fooling(self.board, self._fooling.rows[:1], self._fooling.columns[:1])]
        return _best_of(proofs, budget.tiles)

    def least_error(self, budget: Budget, reached: Fraction) -> LowerEnd:
        """The best lower end that was found. Nothing is searched for once it meets the error `reached`."""
        if budget in self._proofs:
            return _best_of([self._proofs[budget]], budget.tiles)
        cheap = self.at_once(budget)
        if cheap.error >= reached or not isinstance(self.board.target, Mask):
            return cheap
        return _best_of([cheap.proof, self._spectral(budget.tiles, budget.one_sided)], budget.tiles)

    def too_few_at_once(self, eps: Fraction, rules: Budget) -> int:
        """The most tiles for which a formula proves an error above eps, or -1."""

        def may_suffice(tiles: int) -> bool:
            return self.at_once(replace(rules, amount=tiles)).error <= eps

        return bisect_left(range(min(self.board.shape)), True, key=may_suffice) - 1

    def too_few(self, eps: Fraction, rules: Budget, enough: int) -> LowerEnd:
        """The lower end at the most tiles, below `enough`, for which an error above eps was proved."""
        ends: dict[int, LowerEnd] = {}

        def error_at(tiles: int) -> Fraction:
            ends[tiles] = self.least_error(replace(rules, amount=tiles), Fraction(1))
            return ends[tiles].error

        too_few = self.too_few_at_once(eps, rules)
        enough = min(enough, self._most_tiles + 1)
        trials = 4 if self.board.shape[0] * self.board.shape[1] > 2**12 else 12
        too_few = narrow(error_at, eps, too_few, enough, guess=enough // 2, trials=trials)[0]
        return ends.get(too_few) or self.at_once(replace(rules, amount=max(0, too_few)))

    def take_prices(self, reply: BestTree, program: LinearProgram) -> None:
        """Prove what the hardest weights of a finished game force on every tree."""
        weights = program.exact_hardest(reply)
        forced = reply.best_for(weights.ravel().tolist())[0]
        self._proofs[reply.budget] = EveryTree.of(self.board, weights.astype(float), forced)

    def _spectral(self, tiles: int, one_sided: bool) -> Proof:
        rows, columns = self._window
        if not 0 < tiles <= self._most_tiles:
            return Fooling(self.board, rows[:0], columns[:0])
        if (tiles, one_sided) not in self._certificates:
            steps = _STEPS if (len(rows), len(columns)) == self.board.shape else _WINDOW_STEPS
            found = climb(self.board.cells(rows, columns), tiles, one_sided, None, steps)
            self._certificates[tiles, one_sided] = Spectral(self.board, rows, columns, *found, one_sided)
        return self._certificates[tiles, one_sided]

    @cached_property
    def _window(self) -> tuple[Ints, Ints]:
        """All the lines, or else some rows that are alike, and the columns that best tell them apart."""
        board, side = self.board, _QUICK_WINDOW if self.quick else _WINDOW
        if max(board.shape) <= side or (board.searchable and not self.quick):
            return np.arange(board.shape[0]), np.arange(board.shape[1])
        order = board.mask.row_order()
        places = board.firsts[0] if order is None else np.argsort(order)[board.firsts[0]]
        rows = np.argsort(places)[:side]
        ones = board.ones_within(0, np.isin(np.arange(board.shape[0]), rows))
        return rows, np.argsort(-np.minimum(ones, len(rows) - ones), kind="stable")[:side]

    @property
    def _most_tiles(self) -> int:
        """With a tile for each line there is no error, and a window proves next to nothing long before."""
        shape = tuple(map(len, self._window))
        return min(shape) - 1 if shape == self.board.shape else min(shape) // 2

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

    @property
    def _fooling(self) -> Fooling:
        return self._patterns[0]

    @property
    def _diagonal(self) -> HiddenDiagonal:
        return self._patterns[1]


def _best_of(proofs: list[Proof], tiles: int) -> LowerEnd:
    return max((LowerEnd(proof.error(tiles), proof, tiles) for proof in proofs), key=lambda end: end.error)


def _hidden_diagonal(cells: Bools) -> list[tuple[int, int]]:
    """Hidden cells of which no two share a hidden cell between their lines, from the fullest rows first."""
    hidden = row_sets(~cells)
    found, taken, spoilt = [], 0, 0
    for row in sorted(range(len(hidden)), key=lambda row: hidden[row].bit_count()):
        if not hidden[row] & taken and (free := hidden[row] & ~spoilt):
            found.append((row, (free & -free).bit_length() - 1))
            taken |= 1 << found[-1][1]
            spoilt |= hidden[row]
    return found
