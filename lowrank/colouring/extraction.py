"""From a factorization back to the graph: colours (Theorem 35), or an independent set (36)."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.colouring.instance import as_instance
from lowrank.data.factored import Factored
from lowrank.structural.leverage import row_coordinates
from protocols.arrays import Ints
from protocols.errors import InputError
from protocols.limits import check_seed

_CENTRES = 32


def tolerance(answer: Factored) -> float:
    """The least error in a cell that makes a row count as erring. Binary factors err by 1 or not at all."""
    if all(((factor == 0) | (factor == 1)).all() for factor in answer.factors):
        return 1.0
    return 1 / (answer.rank + 1)


def read_colours(graph: Any, answer: Factored) -> Ints:
    """The column where u_i and v_i overlap most, or -1 on a row that errs. Neighbours never share one.

    The paper needs exact zeros of non-negative factors; a tolerance of 1 / (k+1) will do. If rows i and j
    choose one column, then L_ij L_ji >= (L_ii / k) (L_jj / k) > 1 / (k+1)^2, so one of two neighbours errs.

    >>> factor = np.array([[1, 0], [0, 1], [0, 1]])
    >>> read_colours([[0, 1, 0], [1, 0, 1], [0, 1, 0]], Factored((factor, factor)))
    array([ 0, -1, -1])
    """
    instance = as_instance(graph)
    factors = instance.accept(answer)
    left, right = factors.factors
    if min(left.min(initial=0), right.min(initial=0)) < 0:
        raise InputError("colours need non-negative factors; round real ones with `independent_set`")
    if not factors.rank:
        return np.full(instance.n, -1)
    return np.where(instance.sound_rows(factors, tolerance(factors)), (left * right).argmax(axis=1), -1)


def independent_set(graph: Any, answer: Any, seed: int = 0) -> Ints:
    """Round a real L to an independent set (Lemma 36): the vertices whose rows of L lie in one cone.

    Row i of L is near 1 at i and near 0 at its neighbours, so neighbours point apart, while in k dimensions
    many rows must point together. Cones are centred on random rows and widened until they would hold an edge.
    """
    seed = check_seed(seed)
    instance = as_instance(graph)
    factors = instance.accept(answer)
    sound = np.flatnonzero(instance.sound_rows(factors, 1 / 2))
    best = sound[:0]
    if not len(sound):
        return best
    points = row_coordinates(factors)[sound]
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    tails, heads = instance.restrict(sound).arcs
    for centre in np.random.default_rng(seed).permutation(len(sound))[:_CENTRES]:
        order = np.argsort(-np.abs(points @ points[centre]), kind="stable")
        place = np.argsort(order)
        width = np.maximum(place[tails], place[heads]).min(initial=len(sound))
        if width > len(best):
            best = np.sort(sound[order[:width]])
    return best
