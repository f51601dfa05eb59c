"""A masked low-rank problem, and the cost of an answer to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS, Norm
from lowrank.data.products import PIECE_CELLS, Operator, by_slabs
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask
from protocols.support.arguments import check_dense
from protocols.support.arrays import Floats, Ints, Shape
from protocols.support.threads import in_parallel

Values: TypeAlias = Any
"""A float64 NumPy array of any order, or a SciPy CSR array."""

Labels: TypeAlias = tuple[tuple[str, ...] | None, ...]
"""For each axis, the names of its indices, or None."""

_SLAB_CELLS = 2**16
_CACHED_CELLS = 2**15
_SQUARES = 2e-14
"""The error of a difference of squares, as a share of the squares."""
_RUNAWAY, _CANCELLATION = 1e3, 1e7
"""The squares may be this many times the mass, and this many times the cost, before digits are missed."""
_EXACT_CELLS = 2**26
"""The most cells of sparse data that one cost takes one by one."""

_Answer = TypeVar("_Answer")


def stored(values: Values) -> Floats:
    """An array that holds every non-zero cell."""
    cells: Floats = values if isinstance(values, np.ndarray) else values.data
    return cells


def dense(values: Values) -> Floats:
    cells: Floats = values if isinstance(values, np.ndarray) else values.toarray()
    return cells


@dataclass(frozen=True, eq=False)
class Problem:
    """Z = A o W and the mask W. What A holds in its hidden cells is gone, so that nothing can read it."""

    values: Values
    mask: Mask
    labels: Labels = ()

    def __post_init__(self) -> None:
        values = self.values
        if self.sparse and values.indices.dtype != np.int32 and values.nnz < 2**31:
            # A sparse pass runs at the speed of the memory, and SciPy keeps whatever index type it is given.
            parts = (values.data, values.indices.astype(np.int32), values.indptr.astype(np.int32))
            object.__setattr__(self, "values", type(values)(parts, shape=values.shape))

    @staticmethod
    def unmasked(values: Values) -> Problem:
        return Problem(values, FullMask(values.shape))

    @property
    def shape(self) -> Shape:
        return self.mask.shape

    @property
    def sparse(self) -> bool:
        return not isinstance(self.values, np.ndarray)

    @property
    def stored(self) -> Floats:
        """An array that holds every non-zero cell of Z."""
        return stored(self.values)

    @cached_property
    def scale(self) -> float:
        """The largest magnitude in Z."""
        return float(max(self.stored.max(initial=0), -self.stored.min(initial=0)))

    def densified(self) -> Problem:
        if not self.sparse:
            return self
        check_dense(self.shape)
        return Problem(self.values.toarray(), self.mask, self.labels)

    def block(self, sides: Sequence[Ints]) -> Values:
        """Z on a rectangle."""
        if self.sparse:
            return self.values[sides[0]][:, sides[1]]
        cells = self.values
        if len(sides) == 2 and cells.flags.c_contiguous and len(sides[0]) * self.shape[1] > _CACHED_CELLS:
            return _gather(cells, *sides)
        for axis in np.argsort([len(side) / length for side, length in zip(sides, self.shape, strict=True)]):
            cells = cells.take(sides[axis], axis=axis)
        return cells

    def on_blocks(
        self, work: Callable[..., _Answer], sides: Sequence[Sequence[Ints]], *others: Sequence[Any]
    ) -> list[_Answer]:
        """`map(work, blocks, *others)` for Z on each rectangle. Those of middling size share the cores.

        A small one would only wait for the interpreter, and a large one is cut into pieces of its own.
        """

        def on(place: int) -> _Answer:
            return work(self.block(sides[place]), *(other[place] for other in others))

        density = self.stored.size / math.prod(self.shape)
        sizes = (density * math.prod(map(len, rectangle)) for rectangle in sides)
        shared = [place for place, size in enumerate(sizes) if PIECE_CELLS / 16 <= size <= 8 * PIECE_CELLS]
        answers = dict(zip(shared, in_parallel(on, shared), strict=True))
        return [answers[place] if place in answers else on(place) for place in range(len(sides))]

    def mass(self, norm: Norm = FROBENIUS) -> float:
        """|Z|, the cost of answering zero."""
        return self._squares if norm.power == 2 else norm(self.stored)

    @cached_property
    def _squares(self) -> float:
        return FROBENIUS(self.stored)

    def cost(self, answer: Factored, norm: Norm = FROBENIUS) -> float:
        """|(A - answer) o W|."""
        return self.errors(answer, norm)[0]

    def errors(self, answer: Factored, norm: Norm = FROBENIUS) -> tuple[float, float]:
        """The two parts of |Z - answer|: on the observed cells, and on the hidden cells."""
        if self.sparse:
            if norm.power == 2 and not answer.boolean:
                return self._sparse_errors(answer)
            return self.densified().errors(answer, norm)
        weights = None if isinstance(self.mask, FullMask) else self.mask.dense()

        def on(rows: slice) -> tuple[float, float]:
            residual = answer.restrict([rows, *[slice(None)] * (len(self.shape) - 1)]).dense()
            residual -= self.values[rows]
            if weights is None:
                return norm(residual), 0.0
            residual, zeros = residual.ravel(), np.flatnonzero(~weights[rows])
            hidden = norm(residual[zeros])
            residual[zeros] = 0
            return norm(residual), hidden

        # A slab thinner than the rank would not pay for reading the other factors.
        observed, hidden = zip(*by_slabs(on, self.values, least=answer.rank), strict=True)
        return sum(observed), sum(hidden)

    def _sparse_errors(self, answer: Factored) -> tuple[float, float]:
        """Expand the square, so that no step touches all the cells.

        That gives the cost as a difference of squares, which loses digits where the squares are far larger:
        beside a huge entry that is fitted well, or a huge hidden cell of the answer. The rows that hold such
        squares are then taken cell by cell, heaviest first, for as long as the budget lasts.
        The cost of the other rows is rounded up by what is in doubt, so that it is never understated.
        """
        left, right = answer.factors
        observed, hidden = self._expanded_errors(answer)
        energies = np.einsum("ij,ij,j->i", left, left, np.einsum("ij,ij->j", right, right))
        squares = self.mass() + float(energies.sum())
        harmless = min(_RUNAWAY * self.mass(), _CANCELLATION * max(0.0, observed - _SQUARES * squares))
        if squares <= harmless:
            return observed + _SQUARES * squares, hidden

        weights = energies + self.values.power(2).sum(axis=1)
        columns = np.union1d(self.values.indices, np.flatnonzero(right.any(axis=1)))
        lightest_first = np.argsort(weights, kind="stable")
        kept = int(np.count_nonzero(np.cumsum(weights[lightest_first]) <= harmless))
        kept = max(kept, len(weights) - _EXACT_CELLS // max(1, len(columns)))
        heavy, is_light = lightest_first[kept:], np.zeros((len(weights), 1))
        is_light[lightest_first[:kept]] = 1

        light = Problem(self.values.multiply(is_light).tocsr(), self.mask)
        observed, hidden = light._expanded_errors(Factored((left * is_light, right)))
        observed += _SQUARES * float(weights @ is_light[:, 0])
        step = max(1, _SLAB_CELLS // max(1, len(columns)))
        for start in range(0, len(heavy), step):
            sides = heavy[start : start + step], columns
            residual, counts = (
                answer.restrict(sides).dense() - dense(self.block(sides)),
                self.mask.block(sides),
            )
            observed += FROBENIUS(residual[counts])
            hidden += FROBENIUS(residual[~counts])
        return observed, hidden

    def _expanded_errors(self, answer: Factored) -> tuple[float, float]:
        left, right = answer.factors
        whole = float(np.vdot(left.T @ left, right.T @ right))
        if math.prod(self.shape) - self.mask.observed <= sum(self.shape) * max(1, answer.rank):
            hidden = FROBENIUS(answer.at(*self.mask.hidden_cells()))
        else:
            hidden = whole - sum(
                float(np.vdot(left * left[:, [term]], self.mask.times(right * right[:, [term]])))
                for term in range(answer.rank)
            )
        observed = self.mass() - 2 * float(np.vdot(left, Operator(self.values).times(right))) + whole - hidden
        return max(0.0, observed), max(0.0, hidden)


def _gather(cells: Floats, rows: Ints, columns: Ints) -> Floats:
    """A few rows at a time, so that the whole rows in between never leave the cache."""
    if 8 * len(columns) < cells.shape[1]:  # Too few cells of a row to pay for copying it.
        return np.asarray(cells.take(rows.astype(np.intp)[:, None] * cells.shape[1] + columns))
    block = np.empty((len(rows), len(columns)))
    step = max(1, _CACHED_CELLS // cells.shape[1])
    for start in range(0, len(rows), step):
        # Only the default mode copies through a buffer; the indices are in range, so none wraps.
        slab = cells.take(rows[start : start + step], axis=0)
        slab.take(columns, axis=1, out=block[start : start + step], mode="wrap")
    return block
