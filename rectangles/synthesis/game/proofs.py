"""Proofs that every protocol with at most t tiles on each coin has some error, and the checks of them.

Each proof has a *hard distribution* on the cells, under which every deterministic protocol within the budget
errs at least so often. A protocol with coins then errs that often on average, and so in some cell. The checks
read nothing but a proof's own arrays, so no search is trusted.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from protocols.support.arrays import Bools, Floats, Ints
from protocols.support.errors import InputError
from rectangles.synthesis.game.board import Board

_ROUNDING = float(np.finfo(np.float64).eps)
_FAINT = 1e-10  # the scale of a row or column outside a certificate, since scales must be positive
_DIGITS = 10**12


@dataclass(frozen=True, eq=False)
class Proof(ABC):
    """A proof that lives on these merged rows and columns of a board."""

    board: Board
    rows: Ints
    columns: Ints
    method: ClassVar[str]

    @abstractmethod
    def error(self, tiles: int) -> Fraction:
        """The error that it proves for so many tiles."""

    @abstractmethod
    def hard_on(self, rows: Ints, columns: Ints) -> Floats:
        """The hard distribution, on these rows and columns of the table itself."""

    def arrays(self, tiles: int) -> dict[str, Any]:
        """What is saved beside the hard distribution."""
        return {}

    def spread(self, table: Floats | Bools, *lines: Ints, power: float = 1) -> Floats:
        """A table on the proof's rows and columns, as one on these of the table itself, by default all.

        It is 0 elsewhere. Equal cells share their value, divided by this power of their number.
        """
        places, copies = [], []
        for axis, own in enumerate((self.rows, self.columns)):
            classes = self.board.classes[axis][lines[axis]] if lines else self.board.classes[axis]
            place = np.full(self.board.shape[axis], -1)
            place[own] = np.arange(len(own))
            places.append(place[classes])
            copies.append(np.bincount(self.board.classes[axis])[classes])
        inside = np.outer(places[0] >= 0, places[1] >= 0)
        spread: Floats = np.where(inside, table[np.ix_(*places)], 0) / np.outer(*copies) ** power
        return spread


@dataclass(frozen=True, eq=False)
class Fooling(Proof):
    """The observed cells (rows[i], columns[i]), of which a one-sided tile holds at most one."""

    method = "fooling set"

    def __post_init__(self) -> None:
        check_fooling(self.board.cells(self.rows, self.columns))

    def error(self, tiles: int) -> Fraction:
        return 1 - Fraction(tiles, len(self.rows)) if tiles < len(self.rows) else Fraction(0)

    def cells(self) -> Ints:
        """A (row, column) of the table itself for each."""
        return np.column_stack([self.board.firsts[0][self.rows], self.board.firsts[1][self.columns]])

    def hard_on(self, rows: Ints, columns: Ints) -> Floats:
        if not len(self.rows):
            return np.full((len(rows), len(columns)), 1 / math.prod(self.board.target.shape))
        column_of, cells = np.full(self.board.target.shape[0], -1), self.cells()
        column_of[cells[:, 0]] = cells[:, 1]
        hard: Floats = (column_of[rows, None] == columns) / len(cells)
        return hard

    def arrays(self, tiles: int) -> dict[str, Any]:
        return {"fooling": self.cells()}


@dataclass(frozen=True, eq=False)
class Spectral(Proof):
    """The matrix X, with the scales u and v, that `check_spectral` explains."""

    hard: Floats
    matrix: Floats
    scales: tuple[Floats, Floats]
    one_sided: bool
    method = "spectral certificate"

    @cached_property
    def _errors(self) -> Floats:
        observed, free = self.board.cells(self.rows, self.columns), self.board.free
        if free is not None and self.hard[free[np.ix_(self.rows, self.columns)]].any():
            raise AssertionError("the hard distribution has weight outside the promise")
        return check_spectral(observed, self.hard, self.matrix, self.scales, self.one_sided)

    def error(self, tiles: int) -> Fraction:
        proved = self._errors[min(tiles, len(self._errors) - 1)]
        return Fraction(max(0, math.floor(Fraction(proved) * _DIGITS) - 1), _DIGITS)

    def hard_on(self, rows: Ints, columns: Ints) -> Floats:
        return self.spread(self.hard, rows, columns)

    def arrays(self, tiles: int) -> dict[str, Any]:
        """Copies of a row or column share its weight evenly, which keeps the singular values."""
        scales = []
        for axis, lines in enumerate((self.rows, self.columns)):
            merged, classes = np.full(self.board.shape[axis], _FAINT), self.board.classes[axis]
            merged[lines] = self.scales[axis]
            scales.append((merged / np.sqrt(np.bincount(classes)))[classes])
        inside = self.spread(np.ones(self.matrix.shape)) > 0
        matrix = np.where(inside, self.spread(self.matrix, power=0.5), np.outer(*scales) / 2)
        return {"certificate": matrix, "row_scales": scales[0], "column_scales": scales[1]}


@dataclass(frozen=True, eq=False)
class HiddenDiagonal(Proof):
    """An m x m submatrix that is hidden exactly on its diagonal. Its one-sided certificate has a formula.

    Let the hard distribution be uniform, with the weight w on each observed cell, and let P be sqrt(w)
    everywhere. Put sqrt(w) (1 - m/s) in the free cells of X, with s = max(t, 2). The singular values of X are
    then sqrt(w) (m - m/s), once, and sqrt(w) m/s.
    """

    method = "hidden diagonal"

    def __post_init__(self) -> None:
        cells = self.board.cells(self.rows, self.columns)
        if cells.diagonal().any() or np.count_nonzero(cells) != cells.size - len(cells):
            raise AssertionError("the submatrix is no hidden diagonal")

    def error(self, tiles: int) -> Fraction:
        side = len(self.rows)
        if not 1 <= tiles < side:
            return Fraction(0)
        small = Fraction(side, max(tiles, 2))
        return 1 - ((side - small) ** 2 + (tiles - 1) * small**2) / (side * (side - 1))

    def hard_on(self, rows: Ints, columns: Ints) -> Floats:
        side = len(self.rows)
        return self.spread(self.board.cells(self.rows, self.columns), rows, columns) / (side * (side - 1))

    def arrays(self, tiles: int) -> dict[str, Any]:
        side = len(self.rows)
        weight = 1 / (side * (side - 1))
        matrix = math.sqrt(weight) * (1 - side / max(tiles, 2) * np.eye(side))
        scales = np.full(side, weight**0.25)
        hard = weight * (1 - np.eye(side))
        return Spectral(self.board, self.rows, self.columns, hard, matrix, (scales, scales), True).arrays(
            tiles
        )


@dataclass(frozen=True, eq=False)
class EveryTree(Proof):
    """Weights under which the dynamic program went through every tree of one budget, in whole numbers."""

    hard: Floats
    forced: Fraction
    method = "dynamic program"

    @staticmethod
    def of(board: Board, weights: Floats, forced: Fraction) -> EveryTree:
        """The record that these weights, one for each merged cell, force this error."""
        return EveryTree(
            board, np.arange(len(weights)), np.arange(weights.shape[1]), weights / weights.sum(), forced
        )

    def error(self, tiles: int) -> Fraction:
        return self.forced

    def hard_on(self, rows: Ints, columns: Ints) -> Floats:
        return self.spread(self.hard, rows, columns)


def check_fooling(crossed: Bools) -> None:
    """Refuse unless the diagonal of this submatrix is observed, and no two of its cells fit in one tile."""
    if not crossed.diagonal().all():
        raise InputError("a cell of the fooling set is hidden")
    step = 512  # a large matrix is transposed much faster in blocks
    for start in range(0, len(crossed), step):
        fits = crossed[start:, start : start + step] & np.ascontiguousarray(
            crossed[start : start + step, start:].T
        )
        if np.count_nonzero(fits) > fits.shape[1]:
            raise InputError("two cells of the fooling set fit in one tile")


def check_spectral(
    observed: Bools, hard: Floats, matrix: Floats, scales: tuple[Floats, Floats], one_sided: bool
) -> Floats:
    """The error that a certificate proves for 0, 1, 2, ... tiles, less a margin for rounding.

    Let s be the hard distribution on the observed cells, and its negative on the hidden ones. A protocol with
    the 0/1 output M errs with probability hard(observed) - sum(s M). Let P be the outer product of the
    scales, and X the matrix, with 2 X P - P^2 = s cell by cell. Then sum(s M) = |X|^2 - |X - P M|^2. With t
    tiles, P M has rank at most t, so that is at most the sum of the t largest squared singular values of X. A
    one-sided M is 0 on the hidden cells, so X is free there.
    """
    outer = np.outer(*scales)
    if not all(np.isfinite(part).all() for part in (hard, matrix, outer)) or hard.min() < 0 or not hard.any():
        raise InputError(
            "the certificate must be finite, and the hard distribution must have no negative weight"
        )
    bound = observed if one_sided else np.ones_like(observed)
    sizes = (np.abs(2 * matrix * outer) + outer**2 + hard)[bound]
    misses = np.abs(2 * matrix * outer - outer**2 - np.where(observed, hard, -hard))[bound]
    if (misses > 1e-12 * sizes).any():
        raise InputError("the certificate does not match the hard distribution and the scales")
    squares = np.linalg.svd(matrix, compute_uv=False) ** 2
    # A backward stable SVD is exact for a matrix within a small multiple of the rounding unit of this one.
    margin = misses.sum() + 8 * _ROUNDING * (sizes.sum() + sum(matrix.shape) * (squares.sum() + hard.sum()))
    errors: Floats = (hard[observed].sum() - np.append(0, np.cumsum(squares)) - margin) / hard.sum()
    return errors
