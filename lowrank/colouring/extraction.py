"""From a factorization back to the graph: colours (Theorem 35), or an independent set (36)."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.colouring.instance import as_instance
from lowrank.data.factored import Factored
from lowrank.structural.leverage import row_coordinates
from protocols.support.arguments import Seed, check_seed, stream
from protocols.support.arrays import Ints
from protocols.support.errors import InputError

_CENTRES = 32


def tolerance(answer: Factored) -> float:
    """The least error in a cell that makes a row count as erring. Binary factors err by 1 or not at all."""
    if all(((factor == 0) | (factor == 1)).all() for factor in answer.factors):
        return 1.0
    return 1 / (answer.rank + 1)


def read_colours(graph: Any, answer: Factored) -> Ints:
    """Read colours off non-negative factors, as in the proof of Theorem 35.

    Vertex i takes the column in which row i of the two factors overlap most. The paper needs exact zeros,
    but a tolerance of 1 / (k+1) will do. If rows i and j choose one column, then L_ij L_ji >= (L_ii / k)
    (L_jj / k) > 1 / (k+1)^2, so one of two neighbours errs.

    Parameters
    ----------
    graph : networkx.Graph or array_like
        A graph, or its adjacency matrix. Directions, weights and repeated edges are dropped.
    answer : Factored
        Factors with no negative entry.

    Returns
    -------
    numpy.ndarray
        Each vertex's colour, or -1 where its row errs. Neighbours never share a colour.

    Raises
    ------
    InputError
        If the graph has a loop, or if the factors have the wrong shape or a negative entry.

    Examples
    --------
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


def independent_set(graph: Any, answer: Any, seed: Seed = 0) -> Ints:
    """Round a real answer to an independent set, in the place of the rounding that Lemma 36 cites.

    Row i of L is near 1 at i and near 0 at its neighbours, so neighbours point apart, while in k dimensions
    many rows must point together. Cones are centred on random rows and widened until they would hold an
    edge.

    Parameters
    ----------
    graph : networkx.Graph or array_like
        A graph, or its adjacency matrix. Directions, weights and repeated edges are dropped.
    answer : Factored or array_like
        The answer L, as factors or cell by cell.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the random choices.

    Returns
    -------
    numpy.ndarray
        The vertices of the fullest cone, as positions counted from 0.

    Raises
    ------
    InputError
        If the graph has a loop, or if the answer is not a finite n x n matrix.

    Examples
    --------
    >>> sides = np.array([[1, 0], [0, 1], [1, 0]])
    >>> independent_set([[0, 1, 0], [1, 0, 1], [0, 1, 0]], sides @ sides.T)
    array([0, 2])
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
    # Order the rows by their angle to a centre. The cone holds those before the first edge is complete.
    for centre in stream(seed).permutation(len(sound))[:_CENTRES]:
        order = np.argsort(-np.abs(points @ points[centre]), kind="stable")
        place = np.argsort(order)
        width = np.maximum(place[tails], place[heads]).min(initial=len(sound))
        if width > len(best):
            best = np.sort(sound[order[:width]])
    return best
