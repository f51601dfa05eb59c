"""One linear program serves both partition bounds. HiGHS proposes, and exact arithmetic decides.

    minimize  cost . w  over w >= 0,  such that  holds w = 1  and  errs w <= allowed  on every cell

There is a column for each labelled rectangle, or each labelled partition, so columns are made on demand.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Generator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from protocols.support.arrays import Bools, Floats, Ints
from rectangles.measures.search import BracketSearch, Known, Steps
from rectangles.tables.bitsets import BitRectangle, flags
from rectangles.tables.rational import TIGHTEST, exact_solution

Labelled: TypeAlias = tuple[tuple[BitRectangle, int], ...]
"""Disjoint rectangles, each with its label. Their number is the cost of the column."""

Whole: TypeAlias = NDArray[Any]
"""Whole numbers: int64, or Python's where those are too short."""

_UNIT = 2**40
_SHARES = (0.05, 0.2, 0.5, 1)
_KEPT = 2  # columns for each constraint
_NEGLIGIBLE = 1e-9


class AllowedErrors(NamedTuple):
    """How often a 1 may be answered 0, and a 0 answered 1."""

    false_zero: Fraction
    false_one: Fraction


class Program(BracketSearch):
    """Column generation. The witness is made of weights on columns that meet every constraint exactly."""

    def __init__(self, cells: Bools, errors: AllowedErrors, known: Known) -> None:
        self.cells, self.errors, self.known = cells, errors, known
        self.may_err = cells | (errors.false_one > 0)
        self.eps = errors.false_zero

    @abstractmethod
    def faultless(self) -> list[Labelled]:
        """For each equation, a column that never errs and appears in that equation alone."""

    @abstractmethod
    def holds(self, answers: Ints) -> Bools:
        """A column's entries in the equations, given its answer on each cell, or -1 where it gives none."""

    @abstractmethod
    def price(self, rewards: Whole, fines: Whole, unit: int) -> tuple[Fraction, list[Labelled]]:
        """The lower bound that any duals prove, once made feasible, and the columns that they price too low.

        `rewards` belong to the equations and `fines` to the cells' errors, both in parts of `unit`.
        """

    @abstractmethod
    def witness(self, weights: dict[Labelled, Fraction]) -> Any:
        """What these weights, all above 0, stand for."""

    def work(self) -> Steps:
        pool = {column: self._entries(column) for column in self.faultless()}
        equations, value = len(pool), math.inf
        proved, centre = (
            Fraction(0),
            np.append(np.full(equations, 1 / equations), np.zeros(self.may_err.sum())),
        )
        while True:
            columns, table = list(pool), np.array(list(pool.values())).T
            costs = np.array([len(column) for column in columns])
            if (solution := self._solve(table, costs, equations)) is None:
                return
            weights, duals = solution
            self._take_weights(_rounded(weights), table, columns)
            # A vertex's duals swing wildly. Points between them and the best so far give better columns.
            fresh = []
            blends = [centre + share * (duals - centre) for share in _SHARES]
            for blend in (*(self._evened(point) for point in (blends[0], duals)), *blends):
                lower, found = self._take_duals(_rounded(blend), equations)
                fresh += found
                if lower > proved:
                    proved, centre = lower, blend
            yield
            if set(found) <= pool.keys() or self.known.upper - self.known.lower < _NEGLIGIBLE:
                fresh = found + (yield from self._without_rounding(table, columns, weights, duals))
            if not (fresh := [column for column in dict.fromkeys(fresh) if column not in pool]):
                return
            # Columns are forgotten only after progress, so the search cannot go in circles.
            if costs @ weights < value - _NEGLIGIBLE:
                value = costs @ weights
                dearest = equations + (costs - duals @ table)[equations:].argsort(kind="stable")
                for number in dearest[_KEPT * len(table) :]:
                    if not weights[number]:
                        del pool[columns[number]]
            pool |= {column: self._entries(column) for column in fresh}

    def _without_rounding(
        self, table: Bools, columns: list[Labelled], weights: Floats, duals: Floats
    ) -> Generator[None, None, list[Labelled]]:
        """Solve for the solver's vertex again in fractions. That closes the bracket, or finds new columns."""
        equations, costs = len(self.faultless()), np.array([len(column) for column in columns])
        targets = [Fraction(1)] * equations + [self.eps] * (len(table) - equations)
        room = 1 - table @ weights / np.array(targets, dtype=float)
        room[:equations] = 0
        tight = np.flatnonzero((room < _NEGLIGIBLE) | (duals != 0))
        exact = yield from exact_solution(table[tight], [targets[row] for row in tight], weights)
        self._take_weights(exact, table, columns)
        tight = np.flatnonzero((costs - duals @ table < _NEGLIGIBLE) | (weights > 0))
        exact = yield from exact_solution(table.T[tight], costs[tight].tolist(), duals)
        self._take_duals(self._evened(np.array(exact, dtype=object)).tolist(), equations)
        return self._take_duals(exact, equations)[1]

    @cached_property
    def looks(self) -> Ints:
        """A number for each cell, the same for any two that a symmetry of the table exchanges."""
        cells = self.cells
        looks: Ints = cells + 2 * (cells.sum(axis=1)[:, None] + (cells.shape[1] + 1) * cells.sum(axis=0))
        return looks

    def _evened(self, duals: NDArray[Any]) -> NDArray[Any]:
        """The same value, spread evenly over cells that look alike. On a symmetric mask it proves more."""
        fined = self.looks[self.may_err]
        kinds = np.append(-1 - self.looks.ravel()[: len(duals) - len(fined)], fined)
        evened = duals.copy()
        for kind in np.unique(kinds):
            evened[kinds == kind] = duals[kinds == kind].sum() / int(np.count_nonzero(kinds == kind))
        return evened

    def _entries(self, column: Labelled) -> Bools:
        answers = np.full(self.cells.shape, -1)
        for (rows, columns), label in column:
            answers[flags(rows, len(answers))[:, None] & flags(columns, self.cells.shape[1])] = label
        return np.concatenate([self.holds(answers), (answers == ~self.cells)[self.may_err]])

    def _solve(self, table: Bools, costs: Ints, equations: int) -> tuple[Floats, Floats] | None:
        from scipy.optimize import linprog
        from scipy.sparse import csr_array

        rows = csr_array(table, dtype=float)
        result = linprog(
            costs,
            A_ub=rows[equations:],
            b_ub=np.full(len(table) - equations, float(self.eps)),
            A_eq=rows[:equations],
            b_eq=np.ones(equations),
            method="highs-ds",
            options=TIGHTEST,
        )
        if not result.success:
            return None
        return result.x, np.concatenate([result.eqlin.marginals, result.ineqlin.marginals])

    def _take_weights(self, weights: Sequence[Fraction], table: Bools, columns: list[Labelled]) -> None:
        """Shrink the weights until nothing is exceeded, and fill what is missing with faultless columns."""
        used = [number for number, weight in enumerate(weights) if weight > 0]
        counts, unit = _over_one_denominator([weights[number] for number in used])
        loads, equations = table[:, used].astype(object) @ counts, len(self.faultless())
        whole = Fraction(max(unit, *loads[:equations], *(loads[equations:] / self.eps)))
        repaired = {columns[number]: count / whole for number, count in zip(used, counts, strict=True)}
        for column, load in zip(columns[:equations], loads, strict=False):
            repaired[column] = repaired.get(column, Fraction(0)) + 1 - load / whole
        repaired = {column: weight for column, weight in repaired.items() if weight}
        self.at_most(sum(weight * len(column) for column, weight in repaired.items()), self.witness(repaired))

    def _take_duals(self, duals: Sequence[Fraction], equations: int) -> tuple[Fraction, list[Labelled]]:
        counts, unit = _over_one_denominator(duals)
        forbidden = sum(map(abs, counts)) + (self.cells.size + 1) * unit
        kind = np.int64 if forbidden * (self.cells.size + 2) < 2**62 else object
        fines = np.full(self.cells.shape, forbidden, dtype=kind)
        fines[self.may_err] = np.maximum(-counts[equations:], 0)
        lower, fresh = self.price(counts[:equations].astype(kind), fines, unit)
        self.at_least(lower)
        return lower, fresh

    def owed(self, fines: Whole) -> Fraction:
        """What the allowed errors take off the dual's value."""
        return self.eps * int(fines[self.may_err].sum())


def _rounded(numbers: Floats) -> list[Fraction]:
    return [Fraction(round(number * _UNIT), _UNIT) for number in numbers]


def _over_one_denominator(numbers: Sequence[Fraction]) -> tuple[Whole, int]:
    unit = math.lcm(*(number.denominator for number in numbers))
    return np.array([int(number * unit) for number in numbers], dtype=object), unit
