"""Where the search starts, how often it restarts, and when it stops. Budgets count operations."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem, dense, stored
from lowrank.solvers.alternating.newton import polish, step_operations
from lowrank.solvers.alternating.sweeps import Point, Sweeper
from lowrank.solvers.svd import truncated_svd
from lowrank.solvers.svd.kernels import normalized, orthonormal, squares
from protocols.arrays import Floats
from protocols.limits import MAX_DENSE_CELLS, check_dense

MAX_EQUATION_CELLS = 2**25
_CALL = 4e6
"""The interpreter's share of one step, in multiplications."""
_SWEEPS_BEFORE_NEWTON = 20


@dataclass(frozen=True)
class Effort:
    """`starts` and `operations` cap the search; `sweeps` brackets the cap on one descent."""

    starts: int
    operations: float
    sweeps: tuple[int, int]
    tolerance: float


QUICK = Effort(starts=4, operations=2e9, sweeps=(6, 200), tolerance=1e-8)
THOROUGH = Effort(starts=60, operations=4e10, sweeps=(40, 2000), tolerance=1e-9)


def masked_fit(problem: Problem, k: int, rng: Generator, start: Factored | None, thorough: bool) -> Factored:
    """The best real rank-k fit found, never worse than zero, or than a `start` of at most k terms."""
    values, mass, unit = normalized(problem.values)
    cells = math.prod(problem.shape)
    if not mass or k >= min(problem.shape) or problem.mask.observed == cells:
        return truncated_svd(problem.values, k, rng, start)
    effort = THOROUGH if thorough else QUICK
    usable = start if start is not None and 0 < start.rank <= k else None
    if max(problem.shape) * k * k > max(MAX_EQUATION_CELLS, 4 * cells) and cells <= MAX_DENSE_CELLS:
        answer = _impute(problem.densified(), k, rng, usable, effort)
    else:
        check_dense((max(problem.shape), k, k), "the normal equations")
        point = _Search(Sweeper(values, problem.mask, mass), k, effort).run(rng, usable)
        answer = Factored((point.left * unit, point.right))
        if usable is None and point.cost < 0.999 * mass:
            return answer
    return min([answer, *([usable] if usable else []), Factored.zeros(problem.shape, k)], key=problem.cost)


def _impute(problem: Problem, k: int, rng: Generator, start: Factored | None, effort: Effort) -> Factored:
    """Fill the hidden cells from the answer, and refit: for a k at which k x k systems outgrow the data."""
    answer = start or truncated_svd(problem.values, k, rng)
    cost = problem.cost(answer)
    for _ in range(effort.sweeps[0]):
        answer = truncated_svd(np.where(problem.mask.dense(), problem.values, answer.dense()), k, rng, answer)
        before, cost = cost, problem.cost(answer)
        if before - cost <= 1e-6 * cost:
            break
    return answer


@dataclass
class _Search:
    sweeper: Sweeper
    k: int
    effort: Effort
    spent: float = 0.0

    @property
    def _step(self) -> float:
        return _CALL + step_operations(self.sweeper.mask.shape, self.k)

    @property
    def _small(self) -> bool:
        """Whether Newton steps are affordable. They can also bring home a wild start, which adds variety."""
        return 40 * self._step <= self.effort.operations

    @property
    def _sweep(self) -> float:
        cells, lines = stored(self.sweeper.values).size, sum(self.sweeper.mask.shape)
        return _CALL + cells * (20 + 2 * self.k) + 500 * lines * self.k**2

    def run(self, rng: Generator, start: Factored | None) -> Point:
        """Restart until the budget is spent, or until most starts, and enough, have ended at the best cost.

        Local minima are a trouble of small or scantly observed matrices, so a large one needs fewer.
        """
        mask, mass = self.sweeper.mask, self.sweeper.mass
        enough = min(20, max(2, 2**20 // mask.observed))
        modest = 4 * mass * math.prod(mask.shape) / mask.observed
        first = self._annealed(rng, False) if start is None else self._completed(start, rng)
        best = self._descend(first, math.inf)
        costs = [best.cost]
        while len(costs) < self.effort.starts and self.spent < self.effort.operations:
            hits = sum(cost <= best.cost + 1e-6 * abs(best.cost) + 1e-14 * mass for cost in costs)
            perfect = best.cost < 1e-14 * mass and squares(best.left) <= modest
            if perfect or hits >= max(enough, 0.75 * len(costs)):
                break
            wild = self._small and len(costs) % 4 != 1
            right = rng.standard_normal(best.right.shape) if wild else self._annealed(rng, hits < len(costs))
            point = self._descend(right, best.cost)
            costs.append(point.cost)
            # Of two answers with one cost, the one that puts less into the hidden cells is the more credible.
            tied = abs(point.cost - best.cost) <= 1e-9 * best.cost + 1e-14 * mass
            if squares(point.left) < 0.99 * squares(best.left) if tied else point.cost < best.cost:
                best = point
        return best

    def _annealed(self, rng: Generator, troubled: bool) -> Floats:
        """The fewer cells there are to an unknown, the slower the annealing; slowest once starts disagree."""
        mask = self.sweeper.mask
        sweeps = int(np.clip(250 * self.k * sum(mask.shape) / mask.observed, 3, 30))
        if mask.observed > 0.9 * math.prod(mask.shape):
            sweeps = 0
        sweeps = min(30 if troubled else sweeps, max(3, int(self.effort.operations / self._sweep)))
        self.spent += (2 + sweeps) * self._sweep
        right = self.sweeper.anneal(self.k, sweeps, rng)
        # A column that starts at zero would stay there, as it does where the pattern is disconnected.
        return right + rng.standard_normal(right.shape) * (0.01 / math.sqrt(len(right)))

    def _completed(self, start: Factored, rng: Generator) -> Floats:
        """The start's right factor, with random terms in place of those that it lacks."""
        given = orthonormal(normalized(start.factors[1])[0])
        return np.hstack([given, rng.standard_normal((len(given), self.k - start.rank))])

    def _descend(self, right: Floats, known: float) -> Point:
        sweeper, effort = self.sweeper, self.effort
        sweep, step, small = self._sweep, self._step, self._small
        sweeps = _SWEEPS_BEFORE_NEWTON if small else int(np.clip(effort.operations / sweep, *effort.sweeps))
        point, used = sweeper.descend(right, sweeps, effort.tolerance, known)
        self.spent += (used + 1) * sweep
        # Sweeps know a cost only to rounding error in the mass, which a very close fit falls below.
        if small and (used == sweeps or point.cost < 1e-5 * sweeper.mass):
            steps = min(300, int(effort.operations / step))
            weights = sweeper.mask.dense().astype(np.float64)
            point, used = polish(dense(sweeper.values), weights, point, steps, effort.tolerance / 100)
            self.spent += used * step
        return point
