"""Alternating least squares with momentum, for any rule that improves one factor at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.solvers.starts import balanced, settled
from lowrank.solvers.unfolding import NormalEquations, apply_grams
from protocols.arrays import Floats

Update: TypeAlias = Callable[[Floats, Floats, Floats], Floats]
"""From the Gram matrices, the right-hand sides and the present factor to a better factor."""

_EXACT = 1e-26
"""A cost below this share of the mass is rounding."""


def sweep_work(problem: Problem, k: int) -> float:
    """About how many operations one pass over all the factors takes, the interpreter's included."""
    return len(problem.shape) * (problem.stored.size * (k + 8) + sum(problem.shape) * k * (k + 8) * 20 + 1e6)


def alternate(
    problem: Problem, starts: Iterable[Sequence[Floats]], update: Update, thorough: bool
) -> Factored:
    """Race the starts for as long as the budget of operations lasts, then let the leader converge."""
    search = _Search(problem, update)
    tried: list[tuple[float, list[Floats]]] = []
    sweeps = 0
    for start in starts:
        sweeps = sweeps or int((6e10 if thorough else 2e9) / sweep_work(problem, start[0].shape[1]))
        tried.append(search.descend(start, max(10, min(300, sweeps // 8)), 1e-6 if thorough else 1e-4))
        if search.sweeps >= sweeps // 2 or settled([cost for cost, _ in tried], _EXACT * search.mass):
            break
    _, leader = min(tried, key=lambda result: result[0])
    _, leader = search.descend(leader, max(10, min(5000, sweeps // 2)), 1e-11 if thorough else 1e-5)
    return Factored(tuple(leader))


class _Search:
    def __init__(self, problem: Problem, update: Update) -> None:
        self.problem, self.update = problem, update
        self.equations, self.mass = NormalEquations(problem), problem.mass()
        self.sweeps = 0

    def descend(self, start: Sequence[Floats], sweeps: int, tolerance: float) -> tuple[float, list[Floats]]:
        """Nesterov's momentum, dropped whenever it stops paying; only a plain sweep may end the descent."""
        cost, factors, previous, streak = math.inf, list(start), list(start), 0
        for _ in range(sweeps):
            push = streak / (streak + 3)
            ahead = [now + push * (now - then) for now, then in zip(factors, previous, strict=True)]
            new_cost, new = self._sweep(ahead)
            gained = new_cost < cost * (1 - tolerance)
            if new_cost < cost:
                cost, previous, factors = new_cost, factors, new
            if cost <= _EXACT * self.mass or not (gained or streak):
                break
            streak = streak + 1 if gained else 0
        return cost, factors

    def _sweep(self, factors: list[Floats]) -> tuple[float, list[Floats]]:
        self.sweeps += 1
        for axis in range(len(factors)):
            grams, targets = self.equations(factors, axis)
            factors[axis] = self.update(grams, targets, factors[axis])
        cost = self.mass + float(np.vdot(factors[-1], apply_grams(grams, factors[-1]) - 2 * targets))
        if cost < 1e-9 * self.mass:  # the expanded square has cancelled away its digits
            cost = self.problem.cost(Factored(tuple(factors)))
        return cost, balanced(factors)
