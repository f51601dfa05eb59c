"""The game among finitely many plans, as a linear program. HiGHS proposes, and what it says is checked later.

    minimize  error  over probabilities p,  such that  losses @ p <= error  in every row

The prices of the rows are the hardest weights against these plans.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.support.arrays import Bools, Floats
from rectangles.synthesis.game.loop import Plan, Reply, Weigher
from rectangles.tables.rational import TIGHTEST, exact_solution

_NEGLIGIBLE = 1e-9
_UNIT = 2**36
_PATIENCE = 4  # rounds
_KEPT = 4  # plans for each cell


@dataclass(frozen=True, eq=False)
class SmallGame:
    """A solved game. `losses` holds whole numbers, with a row for each cell and a column for each plan."""

    losses: NDArray[Any]
    error: float
    chances: Floats
    prices: Floats

    @staticmethod
    def solved(losses: NDArray[Any]) -> SmallGame:
        """Solve it in floating point. If HiGHS fails, both players get equal probabilities."""
        from scipy.optimize import linprog

        cells, plans = losses.shape
        result = linprog(
            np.append(np.zeros(plans), 1),
            A_ub=np.column_stack([losses, -np.ones(cells)]),
            b_ub=np.zeros(cells),
            A_eq=[np.append(np.ones(plans), 0)],
            b_eq=[1],
            bounds=[(0, None)] * plans + [(None, None)],
            method="highs-ds",
            options=TIGHTEST | {"presolve": False},
        )
        if not result.success:
            error = float(losses.mean(axis=1).max())
            return SmallGame(losses, error, np.full(plans, 1 / plans), np.full(cells, 1 / cells))
        chances, prices = (
            np.where(part > 1e-12, part, 0) for part in (result.x[:-1], -result.ineqlin.marginals)
        )
        return SmallGame(losses, result.fun, chances, prices)

    def exact_chances(self) -> list[Fraction]:
        """The probabilities of the plans, as fractions."""
        return _as_fractions(_tied(-1 * self.losses, self.chances), self.chances)

    def nearest_weights(self, centre: Floats, level: float) -> Floats:
        """The weights nearest to `centre` on which every plan loses at least the share `level`.

        Such weights form a cone, and the projection on a cone is a problem of non-negative least squares.
        """
        from scipy.optimize import nnls

        walls = np.column_stack([self.losses - level, np.eye(len(centre))])
        try:
            nearest: Floats = np.maximum(
                0, centre + walls @ nnls(walls, -centre, maxiter=20 * walls.shape[1])[0]
            )
        except (RuntimeError, np.linalg.LinAlgError):
            return self.prices
        if (
            nearest.sum() < _NEGLIGIBLE
            or (nearest @ self.losses).min() < (level - _NEGLIGIBLE) * nearest.sum()
        ):
            return self.prices
        return nearest / float(nearest.sum())


class LinearProgram(Weigher):
    """The prices of the small game swing wildly, so the weights move only as far towards them as they must.

    `hardest` are the weights on which the best reply has lost the most so far, and `forced` is that loss. The
    game is over when that meets the error of the small game. This is the level method of convex optimization.
    """

    def __init__(self, contested: Bools) -> None:
        super().__init__(contested)
        self.hardest = self._asked = np.full(contested.sum(), 1 / contested.sum())
        self.forced = 0.0
        self.game: SmallGame | None = None
        self._stalled = 0  # rounds in a row in which the error did not fall

    def weigh(self) -> Floats | None:
        if self.game:
            gap = self.game.error - self.forced
            if gap < _NEGLIGIBLE and self._stalled >= _PATIENCE:
                return None
            # An error that no longer falls is probably the least, so weights are sought that force all of it.
            slack = 1e-12 if self._stalled >= _PATIENCE else gap / 2
            self._asked = self.game.nearest_weights(self.hardest, self.game.error - max(slack, 1e-12))
        weights = np.zeros(self.contested.shape)
        weights[self.contested] = self._asked
        return weights

    def add(self, plans: list[Plan]) -> None:
        before = self.error
        self.plans = list({plan.wrong.tobytes(): plan for plan in [*self._worth_keeping(), *plans]}.values())
        self.game = game = SmallGame.solved(
            np.column_stack([plan.wrong[self.contested] for plan in self.plans])
        )
        self._stalled = self._stalled + 1 if game.error > before - _NEGLIGIBLE else 0
        # A reply that only searches may have missed a plan, so the hardest weights are judged again.
        self.forced = min(self.forced, float((self.hardest @ game.losses).min()))
        if (forced := float((self._asked @ game.losses).min())) > self.forced:
            self.forced, self.hardest = forced, self._asked

    @property
    def error(self) -> float:
        """The least error of a mixture of the plans so far."""
        return self.game.error if self.game else math.inf

    def rounded_hardest(self) -> NDArray[Any]:
        """The hardest weights, as a table of whole numbers."""
        weights = np.zeros(self.contested.shape, dtype=np.int64)
        weights[self.contested] = np.rint(self.hardest * _UNIT)
        return weights

    def exact_hardest(self, reply: Reply) -> NDArray[Any]:
        """The hardest weights, as a table of fractions.

        Many plans may tie under them, and rounding would favour some. Each such plan is made to tie again.
        """
        assert self.game is not None
        losses, weights = self.game.losses.T, np.full(self.contested.shape, Fraction(0))
        # The hardest weights lie on the worst cells alone, and the plans in use all tie under them.
        errors = self.game.losses @ self.game.chances
        worst = errors > errors.max() - _NEGLIGIBLE
        shares = self.hardest * worst if self.error - self.forced < _NEGLIGIBLE else self.hardest
        in_use = losses[self.game.chances > 0]
        for _ in self.hardest:
            weights[self.contested] = _as_fractions(np.vstack([in_use, _tied(losses, shares)]), shares)
            rough = weights.astype(float)
            replies = np.array([plan.wrong[self.contested] for plan in reply(rough)])
            if (replies @ rough[self.contested]).min() > (losses @ rough[self.contested]).min() - 1e-15:
                break
            losses = np.vstack([losses, replies])
        return weights

    def probabilities(self) -> list[Fraction]:
        assert self.game is not None
        return self.game.exact_chances()

    def _worth_keeping(self) -> list[Plan]:
        """The plans in use, and the others that do best under the last weights."""
        if self.game is None:
            return []
        costs = np.where(self.game.chances > 0, -1, self._asked @ self.game.losses)
        best = costs.argsort(kind="stable")[: _KEPT * len(self.hardest) + 100]
        return [self.plans[number] for number in np.sort(best)]


def _tied(table: NDArray[Any], shares: Floats) -> NDArray[Any]:
    """The rows in which `table @ shares` is least, rounding apart."""
    values = table @ shares
    tied: NDArray[Any] = table[values < values.min() + _NEGLIGIBLE * max(1, abs(values.min()))]
    return tied


def _as_fractions(tied: NDArray[Any], shares: Floats) -> list[Fraction]:
    """Fractions near `shares` that add up to 1, and under which all the rows of `tied @ shares` agree.

    The shares are rounded, and then corrected by an exact solution of those equations.
    """
    shares = np.where(shares > _NEGLIGIBLE, shares, 0)
    if not shares.any():  # only if HiGHS is wrong
        return [Fraction(1, len(shares))] * len(shares)
    rough, tied = np.rint(shares * _UNIT).astype(np.int64), tied.astype(np.int64)
    equations = np.vstack([np.ones(len(shares), dtype=np.int64), tied[1:] - tied[:1]])
    missing = -equations @ rough
    missing[0] += _UNIT
    exact = np.array(_finished(exact_solution(equations, missing.tolist(), shares))) + rough.astype(object)
    if exact.min() < 0 or not np.allclose(exact.astype(float) / _UNIT, shares, atol=1e-6):
        exact = rough.astype(object)
    total = exact.sum()
    return [Fraction(share) / total for share in exact]


def _finished(steps: Generator[None, None, list[Fraction]]) -> list[Fraction]:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return list(end.value)
