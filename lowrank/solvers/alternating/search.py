"""Alternating least squares with momentum and restarts. Budgets count operations, never seconds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.solvers.alternating.equations import NormalEquations, Ridge, apply_grams, damping, solve_each
from lowrank.solvers.projection import compress, expand
from lowrank.solvers.starts import balanced, padded, random_factors, refilled
from lowrank.solvers.svd import truncated_svd
from lowrank.solvers.unfolding import without
from protocols.support.arrays import Floats

CALL = 1e6
"""The interpreter's share of one step, in operations."""


@dataclass(frozen=True)
class Effort:
    """The starts race until `operations` are spent, and then the leader may spend as many again.

    The first start is a given one or the heuristic, and up to `restarts` more follow.

    A descent ends when a sweep gains less than a share of the cost: `racing` in the race, and `final` for
    the leader. Whatever a sweep costs, each may take `least_sweeps`.
    """

    restarts: int
    operations: float
    racing: float
    final: float
    least_sweeps: int = 10


@dataclass(frozen=True, eq=False)
class Point:
    """Factors, their cost where it is known, and the gain of the sweep that ended their descent."""

    factors: Sequence[Floats]
    cost: float = math.inf
    gain: float = math.inf

    @property
    def size(self) -> float:
        """The sum of the squares of all the cells, the hidden ones included."""
        return float(np.prod([factor.T @ factor for factor in self.factors], axis=0).sum())


class Search:
    """The search for k real terms of any order. A constraint overrides `update`, the step on one factor."""

    efforts = Effort(0, 1e9, 1e-4, 1e-5), Effort(24, 3e10, 1e-6, 1e-11)
    """The quick one, and the thorough one."""
    signed = True

    def __init__(self, problem: Problem, k: int, rng: Generator, thorough: bool, ridge: Ridge = 0.0) -> None:
        self.problem, self.k, self.rng, self.ridge = problem, k, rng, ridge
        self.thorough, self.effort = thorough, self.efforts[thorough]
        self.equations, self.mass = NormalEquations(problem), problem.mass()
        self.rounding = 1e-14 * self.mass
        systems = sum(problem.shape) * k * (k + 8) * (20 if len(problem.shape) > 2 else 50)
        self.sweep_work = len(problem.shape) * (CALL + problem.stored.size * (k + 8) + systems)
        self.affordable = int(self.effort.operations / self.sweep_work)
        self.spent, self.disagreement = 0.0, False

    def starts(self, given: Factored | None) -> Iterator[Sequence[Floats]]:
        """The given start, which is all that a quick search tries; the heuristic; then random ones."""
        if given is not None and given.rank <= self.k:
            yield refilled(self.problem, given, self.k, self.rng, self.signed)
            if not self.thorough:
                return
        # The heuristic may be zero on whole rows, which a masked fit must not divide by.
        factors = zip(balanced(padded(self._heuristic(), self.k).factors), self._random(), strict=True)
        yield [(factor if self.signed else np.abs(factor)) + 0.03 * noise for factor, noise in factors]
        for _ in range(self.effort.restarts):
            yield self._random()

    def _random(self) -> list[Floats]:
        return random_factors(self.problem, self.k, self.rng, self.signed)

    def _heuristic(self) -> Factored:
        """A fit of Z with no mask. A tensor is nearly spanned by a small core, which is cheap to search."""
        values = self.problem.values
        if values.ndim == 2:
            return truncated_svd(values, self.k, self.rng)
        core, bases = compress(values, dict.fromkeys(range(values.ndim), self.k + 4))
        search = Search(Problem.unmasked(core), self.k, self.rng, thorough=False)
        return expand(search.race(search._random() for _ in range(4)), bases)

    def run(self, given: Factored | None) -> Factored:
        """The best answer found from `given` and the other starts."""
        return self.race(self.starts(given))

    def race(self, starts: Iterable[Sequence[Floats]]) -> Factored:
        """Restart until the budget is spent, or until most starts, and enough, have ended at the best cost.

        Local minima are a trouble of small or scantly observed data, so large data needs fewer starts.
        """
        effort, observed, rounding = self.effort, self.problem.mask.observed, self.rounding
        sweeps = max(effort.least_sweeps, min(300, self.affordable // 4))
        enough = min(20, max(2, 2**20 // observed))
        modest = 4 * self.mass * math.prod(self.problem.shape) / observed
        best, costs = Point(()), []
        for start in starts:
            point = self.descend(Point(start), sweeps, effort.racing, best.cost)
            costs.append(point.cost)
            # Of two answers with one cost, the one that puts less into the hidden cells is the more credible.
            tied = abs(point.cost - best.cost) < 1e-9 * point.cost + rounding
            if not best.factors or (point.size < 0.99 * best.size if tied else point.cost < best.cost):
                best = point
            hits = sum(cost <= best.cost * (1 + 1e-6 + 10 * effort.racing) + rounding for cost in costs)
            self.disagreement = hits < len(costs)
            perfect = best.cost < rounding and best.size <= modest
            if perfect or hits >= max(enough, 0.75 * len(costs)) or self.spent >= effort.operations:
                break
        best = self.descend(best, max(sweeps, min(5000, self.affordable)), effort.final)
        return Factored(tuple(best.factors))

    def descend(self, point: Point, sweeps: int, tolerance: float, known: float = math.inf) -> Point:
        """Sweep until the cost falls by less than `tolerance` of itself, or meets that of an earlier descent.

        Each sweep starts ahead along the last one (Nesterov). That momentum is dropped whenever it stops
        paying, and only a plain sweep may end the descent.
        """
        previous, streak = point, 0
        for _ in range(sweeps):
            exact, stalled = point.cost <= 1e-26 * self.mass, point.gain < tolerance * point.cost
            if exact or stalled or abs(point.cost - known) < 1e-7 * point.cost:
                break
            push = streak / (streak + 3) if streak > 2 else 0
            steps = zip(point.factors, previous.factors, strict=True)
            trial = self.sweep(
                [now + push * (now - then) if push else now for now, then in steps], self.ridge
            )
            streak = streak + 1 if trial.cost < point.cost * (1 - tolerance) else 0
            gain = math.inf if push else point.cost - trial.cost
            if trial.cost < point.cost:
                previous, point = point, trial
            point = replace(point, gain=gain)
        return point

    def sweep(self, start: Sequence[Floats], ridge: Ridge) -> Point:
        """Improve each factor in turn. A ridge adds that multiple of the factors' squares to the cost."""
        self.spent += self.sweep_work
        factors = list(start)
        for axis in reversed(range(len(factors))):
            factors = self.conditioned(factors, axis, ridge)
            grams, targets = self.equations(without(factors, axis), axis)
            factors[axis] = self.update(grams, targets, factors[axis], ridge)
        cost = self.mass + float(np.vdot(factors[0], apply_grams(grams, factors[0]) - 2 * targets))
        if cost < 1e-9 * self.mass:  # the expanded square has cancelled away its digits
            cost = self.problem.cost(Factored(tuple(factors)))
        if np.any(ridge):
            cost += sum(float(np.vdot(factor, ridge * factor)) for factor in factors)
        return Point(factors, cost)

    def conditioned(self, factors: list[Floats], axis: int, ridge: Ridge) -> list[Floats]:
        """The factors, rescaled for the step on this axis."""
        return balanced(factors) if axis == len(factors) - 1 else factors

    def update(self, grams: Floats, targets: Floats, factor: Floats, ridge: Ridge) -> Floats:
        """The least-squares factor. What the cells barely determine stays as it is."""
        slopes = targets - apply_grams(grams, factor) - ridge * factor
        return factor + solve_each(grams, slopes, ridge + damping(grams))
