"""Annealing for non-negative factors, after Vandaele, Gillis, Glineur and Tuyttens (2016).

A descent from a random start seldom finds an exact non-negative fit, however often it is tried. So here a
start goes on in rounds. Each redraws a term or two, descends again, and keeps the result unless it is much
worse. On small data the interpreter takes most of a sweep's time, so many starts take each step together.
They share nothing else, so it still means something if they agree.
"""

from __future__ import annotations

import math
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.solvers.unfolding import unfold, without
from protocols.support.arrays import Bools, Floats, Shape

Stacks: TypeAlias = list[Floats]
"""The factors of many starts: for each axis of the data, an array of terms x indices x starts."""

EXACT = 1e-12
"""A cost below this share of the mass is an exact fit, which has only to converge."""
_SWEEPS = 100
"""The length of one descent."""
_LAST_DESCENTS = 3
_WORSE = 1.5
"""A round that multiplies the cost by this much is kept with probability 1/e."""
_SEED_ENTRY = 0.3
"""The one entry in each factor of a redrawn term. The data is scaled to a mass of 1."""


def most_together(shape: Shape, k: int) -> int:
    """How many starts to anneal at once. With more, the arrays would grow and save little time."""
    return min(64, 2**21 // (k * k * math.prod(shape) // min(shape)))


def affordable_rounds(shape: Shape, k: int, count: int, operations: float) -> int:
    """The rounds that `count` starts can take in so many operations, besides their first and last descent."""
    cells = math.prod(shape)
    interpreter = 1e5 * (k + 3)
    sweep = sum(interpreter + count * k * k * (cells + 15 * (side + cells // side)) for side in shape)
    return int(operations / (_SWEEPS * sweep)) - 1 - _LAST_DESCENTS


class Annealing:
    """The annealing of k terms, for a matrix or a tensor that is small enough to be dense."""

    def __init__(self, problem: Problem, k: int, rng: Generator) -> None:
        self.shape, self.k, self.rng = problem.shape, k, rng
        self.scale = math.sqrt(problem.mass())
        values, observed = problem.densified().values / self.scale, problem.mask.dense()
        self.values = [unfold(values, axis) for axis in range(values.ndim)]
        # With no hidden cell, all the indices of an axis have one Gram matrix.
        indices = slice(1) if observed.all() else slice(None)
        self.weights = [unfold(observed, axis)[indices].astype(np.float64) for axis in range(values.ndim)]

    def answers(self, count: int, rounds: int) -> list[Factored]:
        """The best answer that each of `count` random starts has met. An exact fit ends the rounds."""
        stacks = [self.rng.random((self.k, side, count)) / math.sqrt(side) for side in self.shape]
        best, least = stacks, costs = self._descend(stacks, _SWEEPS)
        for turn in range(rounds):
            if least.min() < EXACT:
                break
            trials, trial_costs = self._descend(self._redrawn(stacks, terms=1 + turn % 2), _SWEEPS)
            kept = trial_costs < costs * _WORSE ** self.rng.exponential(size=count)
            stacks, costs = _where(kept, trials, stacks), np.where(kept, trial_costs, costs)
            best, least = _where(costs < least, stacks, best), np.minimum(costs, least)
        best, _ = self._descend(best, _LAST_DESCENTS * _SWEEPS)
        size = self.scale ** (1 / len(best))
        return [Factored(tuple(size * stack[..., start].T for stack in best)) for start in range(count)]

    def _redrawn(self, stacks: Stacks, terms: int) -> Stacks:
        """Put a single random cell in the place of some terms, and give the others' vectors equal lengths."""
        lengths = np.array([np.linalg.norm(stack, axis=1, keepdims=True) for stack in stacks])
        rescaling = np.prod(lengths ** (1 / len(stacks)), axis=0) / np.where(lengths > 0, lengths, 1)
        stacks = [stack * scales for stack, scales in zip(stacks, rescaling, strict=True)]
        starts = np.arange(stacks[0].shape[-1])
        chosen = self.rng.random((self.k, len(starts))).argsort(axis=0)[:terms]
        for stack in stacks:
            stack[chosen, :, starts] = 0
            stack[chosen, self.rng.integers(stack.shape[1], size=chosen.shape), starts] = _SEED_ENTRY
        return stacks

    def _descend(self, stacks: Stacks, sweeps: int) -> tuple[Stacks, Floats]:
        """Each sweep begins ahead along the last one. A start loses that momentum when its cost rises."""
        previous, streaks = stacks, np.zeros(stacks[0].shape[-1])
        costs = np.full(len(streaks), np.inf)
        for _ in range(sweeps):
            push = streaks / (streaks + 3)
            steps = zip(stacks, previous, strict=True)
            previous, stacks = stacks, [np.maximum(now + push * (now - then), 0) for now, then in steps]
            before, costs = costs, self._sweep(stacks)
            streaks = np.where(costs < before, streaks + 1, 0)
        return stacks, costs

    def _sweep(self, stacks: Stacks) -> Floats:
        """Take the exact step along each term of each factor, in place, and return each start's cost."""
        for axis, stack in enumerate(stacks):
            others = reduce(_outer, without(stacks, axis))
            targets = self.values[axis] @ others
            grams = self.weights[axis] @ (others[:, None] * others)
            curvatures = np.einsum("kkis->kis", grams)
            # An entry that the observed cells barely determine stays as it is.
            steps = (curvatures > 1e-14) / np.maximum(curvatures, 1e-14)
            for term in range(self.k):
                slope = targets[term] - np.einsum("kis,kis->is", grams[term], stack)
                np.maximum(stack[term] + steps[term] * slope, 0, out=stack[term])
        fitted = np.einsum("klis,lis->kis", grams, stack)
        return np.asarray(1 + np.einsum("kis,kis->s", stack, fitted - 2 * targets))


def _outer(first: Floats, second: Floats) -> Floats:
    """For each term and start, the flattened outer product of two vectors."""
    return (first[:, :, None] * second[:, None]).reshape(len(first), -1, first.shape[-1])


def _where(chosen: Bools, these: Stacks, others: Stacks) -> Stacks:
    """The chosen starts from `these`, and the rest from `others`."""
    return [np.where(chosen, this, other) for this, other in zip(these, others, strict=True)]
