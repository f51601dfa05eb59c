"""Local search over 0/1 factors, whose terms add up (binary) or combine by OR (Boolean)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.solvers.race import Race
from lowrank.solvers.starts import padded
from lowrank.solvers.unfolding import khatri_rao, unfold, without
from protocols.support.arrays import Floats, Ints, frozen

_CALL = 4e5
"""The interpreter's share of one step, in operations."""
_STRICTNESS = (1, 2, 4, 64)
"""How many times a growing box counts its errors. The best single box often merges two true terms."""
_HEAT = 0.007
"""The search moves on from a kick that raises the cost by about this share, to leave a local optimum."""


@cache
def patterns(width: int) -> Floats:
    """Every 0/1 row of this width."""
    return frozen(((np.arange(2**width)[:, None] >> np.arange(width)) & 1).astype(np.float64))


@dataclass
class _State:
    """Factors, the number of their terms that cover each cell, and their cost."""

    factors: list[Floats]
    covered: Floats
    cost: float = math.inf

    def lift(self, terms: Ints) -> None:
        """Take terms out of the count."""
        self.covered = self.covered - self._cells(terms)

    def lay(self, terms: Ints) -> None:
        self.covered = self.covered + self._cells(terms)

    def _cells(self, terms: Ints) -> Floats:
        first, *others = (factor[:, terms] for factor in self.factors)
        return np.asarray(np.dot(first, khatri_rao(others).T)).reshape(self.covered.shape)


class ZeroOneSearch:
    """Drop a few terms, grow them back from random cells, let every index choose again, and repeat."""

    def __init__(self, problem: Problem, boolean: bool, rng: Generator) -> None:
        self.values, self.counted = problem.densified().values, problem.mask.dense().astype(np.float64)
        self.shape, self.boolean, self.rng = problem.shape, boolean, rng
        self.first_gains = 2 * self.values - self.counted
        self.work = 0.0

    def run(self, k: int, start: Factored | None, budget: float, patience: int, race: Race) -> Factored:
        """Search until `budget` operations are spent; after `patience` kicks with no gain, begin afresh.

        If the race asks for a number of starts, each of them has the whole budget.
        """
        zero = Factored.zeros(self.shape)
        best = None
        for attempt in itertools.count():
            if race.wanted:
                self.work = 0.0
            factors = padded(zero if start is None or attempt else start, k).factors
            dead = np.flatnonzero(~np.all([factor.any(axis=0) for factor in factors], axis=0))
            state = self._kick(_State(list(factors), Factored(factors).dense()), dead)
            least, idle = state, 0
            while least.cost > 0 and idle < patience and self.work < budget:
                new = self._kick(state, self.rng.permutation(k)[: self.rng.integers(1, 4)])
                idle = 0 if new.cost < least.cost else idle + 1
                if new.cost <= state.cost * (1 + _HEAT * self.rng.exponential()):
                    state = new
                if new.cost < least.cost:
                    least = new
            if best is None or least.cost < best.cost:
                best = least
            race.costs.append(least.cost)
            if race.is_over(best.cost == 0 or self.work >= budget or attempt + 1 >= patience // 4):
                break
        assert best is not None
        return Factored(tuple(best.factors), self.boolean)

    def best_rows(self, others: Sequence[Floats]) -> Floats:
        """The first factor that goes best with the others."""
        k = others[0].shape[1]
        state = _State([np.zeros((self.shape[0], k)), *others], np.zeros(self.shape))
        for _ in range(1 if k <= 12 else 10):
            self._choose(state, 0, width=12, sparing=True)
        return state.factors[0]

    def _kick(self, start: _State, dropped: Ints) -> _State:
        state = _State([factor.copy() for factor in start.factors], start.covered)
        state.lift(dropped)
        for factor in state.factors:
            factor[:, dropped] = 0
        strictness = self.rng.choice(_STRICTNESS)
        for term in dropped:
            if not self._grow(state, term, strictness):
                break
        state.cost = self._cost(state)
        while state.cost > 0:
            for axis in self.rng.permutation(len(self.shape)):
                self._choose(state, axis)
            before, state.cost = state.cost, self._cost(state)
            if state.cost >= before:
                break
        return state

    def _cost(self, state: _State) -> float:
        residual = (self.values - (state.covered > 0 if self.boolean else state.covered)) * self.counted
        self.work += _CALL / 4 + residual.size * 20
        return float(np.vdot(residual, residual))

    def _gains(self, state: _State) -> Floats:
        """How far each cell's cost falls if one more term covers it."""
        self.work += _CALL + self.values.size * 60
        if self.boolean:
            return np.asarray(self.first_gains * (state.covered == 0))
        return np.asarray(self.first_gains - 2 * state.covered * self.counted)

    def _grow(self, state: _State, term: int, strictness: float) -> bool:
        """Grow a few boxes, each from a cell that wants a term, and give the empty `term` the best one."""
        gains = self._gains(state)
        wanted = np.flatnonzero(gains > 0)
        if not len(wanted):
            return False
        seeds = np.unravel_index(self.rng.choice(wanted, self.rng.integers(1, 9)), self.shape)
        boxes = [1.0 * (np.arange(side)[:, None] == at) for side, at in zip(self.shape, seeds, strict=True)]
        gains = np.minimum(gains, strictness * gains)
        unfolded = [unfold(gains, axis) for axis in range(gains.ndim)]
        for axis in 3 * list(self.rng.permutation(len(boxes))):
            totals = unfolded[axis] @ khatri_rao(without(boxes, axis))
            boxes[axis] = 1.0 * (totals > 0)
        winner = np.maximum(totals, 0).sum(axis=0).argmax()
        self.work += 2 * _CALL + gains.size * 60
        for factor, box in zip(state.factors, boxes, strict=True):
            factor[:, term] = box[:, winner]
        state.lay(np.array([term]))
        return True

    def _choose(self, state: _State, axis: int, width: int = 6, sparing: bool = False) -> None:
        """Let each index of an axis try every subset of `width` terms at a time.

        Ties are broken at random, which walks along plateaus; or, if `sparing`, for the fewest terms.
        """
        k = state.factors[0].shape[1]
        others = khatri_rao(without(state.factors, axis))
        order, parts = self.rng.permutation(k), math.ceil(k / width)
        for terms in (order[part::parts] for part in range(parts)):
            state.lift(terms)
            options = patterns(len(terms))
            covers = others[:, terms] @ options.T
            gains = unfold(self._gains(state), axis)
            if self.boolean:
                scores = gains @ np.minimum(covers, 1)
            else:
                scores = gains @ covers - unfold(self.counted, axis) @ (covers * (covers - 1))
            leanings = -np.ones(len(terms)) if sparing else self.rng.uniform(-1, 1, (len(scores), len(terms)))
            scores += 1e-7 * leanings @ options.T
            state.factors[axis][:, terms] = options[scores.argmax(axis=1)]
            state.lay(terms)
            self.work += _CALL + len(options) * (2 * gains.size + 20 * sum(gains.shape))
