"""The data on which the heuristic does worst under a mask: the best of the patterns, and of many ascents."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.instances.ascent import climb, excess, within_cap, witness_hidden
from lowrank.instances.hard import PATTERNS, TIE_BREAK, Piece, joined, single_cells
from lowrank.instances.patterns import Pattern, disjoint, triangle
from protocols.support.arrays import Bools, Ints
from protocols.support.errors import InputError
from rectangles.tables.classes import slice_classes

STARTS = 24
_WINDOW = 32  # the side of the submatrix that an ascent works on, unless the rank needs more
_STAGES = (  # how many of the starts go on, under which barrier, for how many steps
    (1, 1e-2, 100),
    (1 / 4, 3e-3, 200),
    (1 / 12, 1e-3, 400),
    (1 / 24, 1e-4, 400),
)
_LARGEST_TRIANGLE = 128
_NOTICEABLE = 1e-9


class Found(NamedTuple):
    """Data with its excess, and the name of the pattern that it is, or ``ascent``."""

    excess: float
    source: str
    piece: Piece


def worst_data(
    cells: Bools, k: int, rank: int, most: int, rng: Generator, starts: int = STARTS, cap: float | None = None
) -> Found:
    """The greatest excess found. The work is counted in steps, so one seed gives one result.

    A pattern has at most `most` cells. The witness's hidden cells hold at most `cap` times the mass.
    """
    check_some_observed(cells)
    found = []
    # A witness of ones around m crossed cells has m - 1 times the mass in its hidden cells.
    near_cap = [] if cap is None else [size for size in (int(cap) + 1, int(cap) + 2) if size < most]
    for size in (most, *near_cap):
        for source, build in {"single cells": single_cells, **PATTERNS}.items():
            with suppress(InputError):
                piece = within_cap(joined(build(cells, k, rank, size, rng), k), cells, cap)
                found.append(Found(excess(piece, cells, rank), source, piece))
    if max(one.excess for one in found) < 1 - rank / min(cells.shape) - 2 * TIE_BREAK:  # no data has more
        found += _ascents(cells, k, rank, rng, starts, cap)
    best = max(one.excess for one in found)
    return next(one for one in found if one.excess >= best - _NOTICEABLE)


def check_some_observed(cells: Bools) -> None:
    """Refuse a mask under which there is no data."""
    if not cells.any():
        raise InputError("the mask hides every cell, so all data has a mass of 0 and there is no worst")


def _ascents(cells: Bools, k: int, rank: int, rng: Generator, starts: int, cap: float | None) -> list[Found]:
    """Every start climbs a little, and the best go on."""
    lines = [_distinct(cells, axis, k) for axis in (0, 1)]
    side = max(_WINDOW, 2 * rank)
    starts = int(starts * min(1, (_WINDOW / min(side, max(map(len, lines)))) ** 2))
    if min(map(len, lines)) <= rank or not starts:
        return []
    part = cells[np.ix_(*lines)]
    pieces = []
    for number in range(starts):
        window = _window(part, side if number % 2 else int(rng.integers(rank + 1, side + 1)), rng)
        sides = tuple(axis[chosen] for axis, chosen in zip(lines, window, strict=True))
        pieces.append(_random_start(sides, k, rng))
    if cap is not None:
        pieces += _triangle_starts(cells, k, rank, cap, rng)
    count = len(pieces)
    for share, barrier, steps in _STAGES:
        going_on = pieces[: max(1, int(share * count))]
        pieces = [climb(one, cells, rank, barrier, steps, cap) for one in going_on]
        pieces.sort(key=lambda one: -excess(one, cells, rank))
    return [Found(excess(pieces[0], cells, rank), "ascent", pieces[0])]


def _distinct(cells: Bools, axis: int, k: int) -> Ints:
    """The rows, or columns, with an observed cell, and of equal ones only k: a witness spans no more."""
    classes = slice_classes(cells, axis)[0]
    order = np.argsort(classes, kind="stable")
    first = order[np.arange(len(order)) - np.searchsorted(classes[order], classes[order]) < k]
    lines: Ints = np.intersect1d(first, np.flatnonzero(cells.any(axis=1 - axis)))
    return lines


def _window(cells: Bools, side: int, rng: Generator) -> list[Ints]:
    """A submatrix grown from an observed cell, by the rows and columns that bring it both kinds of cell."""
    row = int(rng.integers(len(cells)))
    chosen = [[row], [int(rng.choice(np.flatnonzero(cells[row])))]]
    ones = [cells[:, chosen[1][0]].astype(np.int64), cells[row].astype(np.int64)]
    for _ in range(side - 1):
        for axis in (0, 1):
            if len(chosen[axis]) < cells.shape[axis]:
                mixed = np.minimum(ones[axis] + 0.5, len(chosen[1 - axis]) - ones[axis])
                score = mixed + 1.5 * rng.random(len(mixed))
                score[chosen[axis]] = -1
                chosen[axis].append(line := int(score.argmax()))
                ones[1 - axis] += cells.take(line, axis)
    return [np.array(lines) for lines in chosen]


def _random_start(sides: tuple[Ints, ...], k: int, rng: Generator) -> Piece:
    """Factors of about one size: if a few cells held the mass, the barrier would drop the rest."""
    witness = Factored(
        tuple(rng.choice([-1, 1], (len(side), k)) * rng.lognormal(0, 0.3, (len(side), k)) for side in sides)
    )
    return Piece(sides, witness.dense() + 0.05 * rng.standard_normal(witness.shape), witness)


def _triangle_starts(cells: Bools, k: int, rank: int, cap: float, rng: Generator) -> list[Piece]:
    """Starts like the pattern `identity`, on triangles of several sizes. Random ones are seldom so steep."""
    starts = {}
    for times in (1.5, 2, 3, 4, 8):
        size = min(math.ceil(times * rank / k), max(1, _LARGEST_TRIANGLE // k))
        patterns = disjoint(triangle, cells, [size] * min(k, *cells.shape), rng)
        piece = joined([_steepest(pattern, cells, cap) for pattern in patterns], k)
        if len(piece.data) > rank:
            noise = 0.05 * rng.standard_normal(piece.data.shape)
            starts[len(piece.data)] = replace(piece, data=piece.data + noise)
    return list(starts.values())


def _steepest(pattern: Pattern, cells: Bools, cap: float) -> Piece:
    """The witness c^(i - j) on a triangle, and the data that it fits, for about the least c in the cap."""
    places = np.linspace(-0.5, 0.5, len(pattern[0]))[:, None]
    observed = cells[np.ix_(*pattern)]
    for decades in np.geomspace(50, 0.01, 200):
        witness = Factored((10 ** (-decades * places), 10 ** (decades * places)))
        piece = Piece(pattern, witness.dense() * observed, witness)
        if witness_hidden(piece, observed) <= cap:
            break
    return piece
