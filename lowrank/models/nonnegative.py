"""Non-negative factors (Theorem 34), by hierarchical alternating least squares and annealing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.models.model import Model
from lowrank.models.random_factors import gaussian_noise
from lowrank.solvers.alternating.equations import Ridge
from lowrank.solvers.alternating.search import AlternatingSearch, Point, SearchEffort
from lowrank.solvers.annealing import EXACT, Annealing, affordable_rounds, most_together
from lowrank.solvers.race import Race
from lowrank.solvers.starts import best_of, fibres
from protocols.support.arrays import Floats, Shape, full_rank

_PLAIN_STARTS = 20
"""This many starts only descend. On easy data they agree, and the search ends there."""
_LEAST_ROUNDS, _MOST_ROUNDS = 3, 60
_LEAST_SWEEPS = 100
"""An annealed start that was asked for may cost this many plain sweeps, however soon those converge."""


class _NonnegativeSearch(AlternatingSearch):
    efforts = SearchEffort(2, 1e9, 1e-4, 1e-5), SearchEffort(60, 3e10, 1e-6, 1e-11)
    signed = False

    def run(self, given: Factored | None, race: Race | None = None) -> Factored:
        if not self.thorough:
            return super().run(given, race)
        race = race or Race()
        return self.best_from(self._plain_then_annealed(given, race), race, most=1 + self.effort.restarts)

    def _plain_then_annealed(self, given: Factored | None, race: Race) -> Iterator[Sequence[Floats] | Point]:
        """The starts, of which the later ones anneal. Those that were asked for end at an exact fit."""
        plain = self.starts(given)
        yield from islice(plain, _PLAIN_STARTS)
        price = self.spent / _PLAIN_STARTS
        while race.wanted is None or min(race.costs) > EXACT * self.mass:
            yield from self._annealed(race, price) or islice(plain, 1)

    def _annealed(self, race: Race, price: float) -> list[Point]:
        """The next starts, the best first, at about the `price` of a plain one each; none if that cannot pay.

        Unless more starts were asked for, annealing is only for data on which most of the starts disagree.
        """
        shape, made = self.problem.shape, len(race.costs)
        if race.wanted is not None:
            left, price = race.wanted - made, max(price, _LEAST_SWEEPS * self.sweep_work)
        elif 2 * race.agreeing() < made:
            left = min(1 + self.effort.restarts - made, int((self.effort.operations - self.spent) / price))
        else:
            return []
        count = min(left, most_together(shape, self.k))
        rounds = min(_MOST_ROUNDS, affordable_rounds(shape, self.k, count, count * price))
        if rounds < _LEAST_ROUNDS or self.k == 1 or np.any(self.ridge):
            return []
        self.spent += count * price
        answers = Annealing(self.problem, self.k, self.rng).answers(count, rounds)
        points = [Point(answer.factors, self.problem.cost(answer)) for answer in answers]
        return sorted(points, key=lambda point: point.cost)

    def update(self, grams: Floats, targets: Floats, factor: Floats, ridge: Ridge) -> Floats:
        """Exact steps along one term at a time. They are cheap beside the Gram matrices, so take 3 rounds."""
        factor = np.maximum(factor, 0)
        grams = grams + ridge * np.eye(self.k)
        curvature = np.einsum("ikk->ik", grams)
        seen = curvature > 1e-14 * curvature.max()
        steps = seen / np.where(seen, curvature, 1)
        for term in 3 * list(range(self.k)):
            slope = targets[:, term] - np.einsum("...k,...k->...", grams[:, term], factor)
            factor[:, term] = np.maximum(factor[:, term] + slope * steps[:, term], 0)
        return factor


@dataclass(frozen=True)
class Nonnegative(Model):
    """Factors with no negative entry, for a matrix or a tensor."""

    name: ClassVar[str] = "nonnegative"
    search: ClassVar[type[AlternatingSearch] | None] = _NonnegativeSearch
    tiled: ClassVar[bool] = True

    def theorem(self, order: int, one_sided: bool) -> str:
        return "The bound behind Theorem 34"

    def admits(self, answer: Factored) -> bool:
        return super().admits(answer) and all((factor >= 0).all() for factor in answer.factors)

    def fit(
        self,
        problem: Problem,
        k: int,
        rng: Generator,
        start: Factored | None = None,
        thorough: bool = False,
        race: Race | None = None,
    ) -> Factored:
        if k >= full_rank(problem.shape):
            return fibres(np.maximum(problem.densified().values, 0))
        if problem.stored.max(initial=0) <= 0:
            return Factored.zeros(problem.shape)
        start = start if start is not None and self.admits(start) else None
        found = _NonnegativeSearch(problem, k, rng, thorough).run(start, race)
        return best_of(problem, self.norm, k, found, start)

    def fit_rows(self, problem: Problem, answer: Factored) -> Floats:
        from scipy.optimize import nnls

        rows = np.zeros((problem.shape[0], answer.rank))
        grams, targets = self.row_equations(problem, answer)
        for row, gram in enumerate(np.broadcast_to(grams, (len(rows), *grams.shape[1:]))):
            size, height = gram.max(), np.abs(targets[row]).max()
            if size > 0 and height > 0:
                root = np.linalg.cholesky(gram / size + 1e-13 * np.eye(len(gram)))
                rows[row] = nnls(root.T, np.linalg.solve(root, targets[row] / height))[0] * (height / size)
        return rows

    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        planted = Factored(tuple(rng.exponential(size=(side, k)) for side in shape))
        return np.abs(gaussian_noise(planted.dense(), rng)), planted

    def warnings(self, problem: Problem, answer: Factored) -> list[str]:
        negative = int(np.count_nonzero(problem.stored < 0))
        if not negative:
            return []
        return [f"no non-negative fit can reach the data's negative cells, of which there are {negative:,}"]
