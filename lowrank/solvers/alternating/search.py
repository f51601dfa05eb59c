"""Alternating least squares with momentum and restarts. Budgets count operations, never seconds."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.solvers.alternating.equations import NormalEquations, Ridge, apply_grams, damping, solve_each
from lowrank.solvers.projection import compress, expand
from lowrank.solvers.race import AGREEMENT, Race
from lowrank.solvers.starts import balanced, padded, random_factors, refilled
from lowrank.solvers.svd import truncated_svd
from lowrank.solvers.unfolding import without
from protocols.support.arrays import Floats

CALL = 1e6
"""The interpreter's share of one step, in operations."""
_CONVINCING = 6
"""Where the starts disagree, the reserve is spent only until this many have reached the best cost."""


@dataclass(frozen=True)
class SearchEffort:
    """The starts race until `operations` are spent, and then the leader may spend as many again.

    The first start is a given one or the heuristic, and up to `restarts` more follow. While they disagree
    on the best cost, they may go on until `reserve` operations are spent.

    A descent ends when a sweep gains less than a share of the cost: `racing` in the race, and `final` for
    the leader. Whatever a sweep costs, each may take `least_sweeps`.
    """

    restarts: int
    operations: float
    racing: float
    final: float
    least_sweeps: int = 10
    reserve: float = 0.0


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


class AlternatingSearch:
    """The search for k real terms of any order. A constraint overrides `update`, the step on one factor."""

    efforts = SearchEffort(0, 1e9, 1e-4, 1e-5), SearchEffort(24, 3e10, 1e-6, 1e-11)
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
        self.spent = 0.0
        self.in_doubt = False
        """Whether the starts have disagreed on the best cost."""

    def starts(self, given: Factored | None) -> Iterator[Sequence[Floats]]:
        """The given start, which is all that a quick search tries; the heuristic; then random ones."""
        if given is not None and given.rank <= self.k:
            yield refilled(self.problem, given, self.k, self.rng, self.signed)
            if not self.thorough:
                return
        # The heuristic may be zero on whole rows, which a masked fit must not divide by.
        factors = zip(balanced(padded(self._heuristic(), self.k).factors), self._random(), strict=True)
        yield [(factor if self.signed else np.abs(factor)) + 0.03 * noise for factor, noise in factors]
        while True:
            yield self._random()

    def _random(self) -> list[Floats]:
        return random_factors(self.problem, self.k, self.rng, self.signed)

    def _heuristic(self) -> Factored:
        """A fit of Z with no mask. A tensor is nearly spanned by a small core, which is cheap to search."""
        values = self.problem.values
        if values.ndim == 2:
            return truncated_svd(values, self.k, self.rng)
        core, bases = compress(values, dict.fromkeys(range(values.ndim), self.k + 4))
        search = AlternatingSearch(Problem.unmasked(core), self.k, self.rng, thorough=False)
        return expand(search.best_from((search._random() for _ in itertools.count()), Race(), most=4), bases)

    @property
    def reserve(self) -> float:
        """The operations that the race may take while its starts disagree."""
        return self.effort.reserve

    def run(self, given: Factored | None, race: Race | None = None) -> Factored:
        """The best answer found from `given` and the other starts. `race` records where each ended."""
        return self.best_from(self.starts(given), race or Race(), most=1 + self.effort.restarts)

    def best_from(self, starts: Iterable[Sequence[Floats] | Point], race: Race, most: int) -> Factored:
        """Descend from each start until the race is over, and then let the leader converge.

        A start that comes as a `Point` has made its descent already.
        """
        effort = self.effort
        sweeps = max(effort.least_sweeps, min(300, self.affordable // 4))
        best, leader, race.rounding = Point(()), 0, self.rounding
        for start in starts:
            if isinstance(start, Point):
                point = start
            else:
                point = self.descend(Point(start), sweeps, effort.racing, best.cost)
            if not best.factors or self._beats(point, best):
                best, leader = point, len(race.costs)
            race.costs.append(point.cost)
            agreeing = race.agreeing(max(AGREEMENT, 10 * effort.racing))
            self.in_doubt |= agreeing < len(race.costs)
            if race.is_over(len(race.costs) >= most or self._satisfied(best, agreeing, len(race.costs))):
                break
        best = self.descend(best, max(sweeps, min(5000, self.affordable)), effort.final)
        race.costs[leader] = best.cost
        return Factored(tuple(best.factors))

    def _beats(self, point: Point, best: Point) -> bool:
        """Of two answers with one cost, the one that puts less into the hidden cells is the more credible."""
        tied = abs(point.cost - best.cost) < 1e-9 * point.cost + self.rounding
        return point.size < 0.99 * best.size if tied else point.cost < best.cost

    def _satisfied(self, best: Point, agreeing: int, made: int) -> bool:
        """Whether the best answer is perfect, or most starts and enough agree on it, or the budget is spent.

        Local minima are a trouble of small or scantly observed data, so large data needs fewer starts.
        """
        observed = self.problem.mask.observed
        modest = best.size <= 4 * self.mass * math.prod(self.problem.shape) / observed
        enough = min(20, max(2, 2**20 // observed))
        if (best.cost < self.rounding and modest) or agreeing >= max(enough, 0.75 * made):
            return True
        if self.in_doubt and agreeing < _CONVINCING and self.spent < self.reserve:
            return False
        return self.spent >= self.effort.operations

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
