"""Data that rank k fits exactly and the heuristic does not, wherever a mask has room for it.

Each instance is up to k pieces of rank 1 on disjoint indices, and zero elsewhere. Its singular values would
be tied, so the data itself leans, by `TIE_BREAK`, towards the heuristic's worst choice. Each builder
takes the mask, k, the heuristic's rank, and the most cells that one piece's pattern should have.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.instances.patterns import Pattern, corner, crossing, disjoint, matching, triangle
from lowrank.instances.planted import Planted
from protocols.support.arrays import Bools, Floats, Ints, Shape, frozen
from protocols.support.errors import InputError

TIE_BREAK = 1e-5
_TENSOR_TIE_BREAK = 0.02  # a tensor has only iterative solvers, which would not notice less
_DECADES = 140  # of the witness's hidden cells, so that their squares stay finite
_STEEPEST = 1e-10  # below the threshold of the norm l0


@dataclass(frozen=True, eq=False)
class Piece:
    """Data and its witness on a rectangle, given as one array of distinct indices an axis."""

    sides: Pattern
    data: Floats
    witness: Factored

    def planted(self, shape: Shape) -> Planted:
        """The piece in its place, with zeros around it."""
        data, factors = np.zeros(shape), [np.zeros((side, self.witness.rank)) for side in shape]
        data[np.ix_(*self.sides)] = self.data
        for factor, side, own in zip(factors, self.sides, self.witness.factors, strict=True):
            factor[side] = own
        return Planted(frozen(data), Factored(tuple(factors)))


def joined(pieces: Sequence[Piece], k: int) -> Piece:
    """Pieces on disjoint indices as one, with zeros between them and a witness of exactly k terms."""
    sides = tuple(np.concatenate(axis) for axis in zip(*(piece.sides for piece in pieces), strict=True))
    data, factors = np.zeros([len(side) for side in sides]), [np.zeros((len(side), k)) for side in sides]
    ends = np.cumsum([piece.data.shape for piece in pieces], axis=0)
    for term, (piece, end) in enumerate(zip(pieces, ends, strict=True)):
        box = tuple(map(slice, end - piece.data.shape, end))
        data[box] = piece.data
        for factor, rows, own in zip(factors, box, piece.witness.factors, strict=True):
            factor[rows, term] = own[:, 0]
    return Piece(sides, data, Factored(tuple(factors)))


def single_cells(cells: Bools, k: int, rank: int, most: int, rng: Generator) -> list[Piece]:
    """Ones on k observed cells. Any mask has room for this, and it defeats every rank below k."""
    return _leaning(_scaled_ones, list(disjoint(matching, cells, [1] * min(k, *cells.shape), rng)))


def crossed(cells: Bools, k: int, rank: int, most: int, rng: Generator) -> list[Piece]:
    """Ones on m observed cells with every cell between them hidden. The heuristic costs 1 - rank/m.

    A tensor seldom has such cells. Two cells beside one hidden cell then serve, as in `identity`.
    """
    wanted = [min(most, 100 * rank // k + 2)] * min(
        k, *cells.shape
    )  # more cells would add under 1% of the mass
    patterns = list(disjoint(matching if cells.ndim == 2 else crossing, cells, wanted, rng))
    if _cells_in(patterns) <= k and cells.ndim > 2:
        return identity(cells, k, rank, most, rng)
    _require(patterns, k, "crossed", "observed cells with every cell between them hidden", "try identity")
    return _leaning(_scaled_ones, patterns)


def identity(cells: Bools, k: int, rank: int, most: int, rng: Generator) -> list[Piece]:
    """The identity on a triangle of size m. The heuristic costs 1 - rank/m of the mass.

    The witness is c^(i-j). Floating point keeps c from 0, so m stops growing where the witness would cost
    more than a further cell gains.
    """
    sizes = np.arange(2, max(2, most) + 1)
    size = int(sizes[np.argmin(np.add(rank / (k * sizes), 1 / (_decay(sizes) ** -2 - 1)))])
    wanted = [size] * min(k, *cells.shape)
    patterns = list(disjoint(triangle if cells.ndim == 2 else corner, cells, wanted, rng))
    _require(patterns, k, "identity", "observed cells with a hidden triangle above them")
    return _leaning(_steep, patterns)


def tight_block(cells: Bools, k: int, rank: int, most: int, rng: Generator) -> list[Piece]:
    """Ones around hidden diagonals, each of the size at which its share of the rank costs the most."""
    copies = min(k, rank, *cells.shape)
    while True:
        ranks = [(rank + copy) // copies for copy in reversed(range(copies))]
        sizes = [
            min(_tightest(share), max(share + 1, min(most, min(cells.shape) // copies))) for share in ranks
        ]
        patterns = list(disjoint(matching, ~cells, sizes, rng))
        if len(patterns) == copies and all(len(p[0]) > r for p, r in zip(patterns, ranks, strict=True)):
            return [_tight(pattern, share, rng) for pattern, share in zip(patterns, ranks, strict=True)]
        if not (copies := copies * 3 // 4):  # the mask may have room for fewer
            raise InputError(
                f"tight-block at rank {rank:,} needs a hidden diagonal of size {rank + 1:,} with every cell "
                f"around it observed, but the largest found in this mask has size {_cells_in(patterns):,}"
            )


PATTERNS = {"crossed": crossed, "tight-block": tight_block, "identity": identity}


def _cells_in(patterns: Sequence[Pattern]) -> int:
    return sum(len(pattern[0]) for pattern in patterns)


def _require(patterns: Sequence[Pattern], k: int, name: str, what: str, hint: str = "") -> None:
    """With k cells or fewer, rank k would fit them all."""
    if _cells_in(patterns) <= len(patterns):
        lack = f"{name} needs two {what}, and this mask has none"
        raise InputError(f"{lack}; {hint}" if hint else lack)
    if _cells_in(patterns) <= k:
        raise InputError(
            f"{name} at k = {k} needs {k + 1} {what}, in at most {k} groups, but the search of this mask "
            f"found {_cells_in(patterns)}; try a lower k"
        )


def _leaning(build: Callable[[Pattern, Floats], Piece], patterns: Sequence[Pattern]) -> list[Piece]:
    """A piece on each pattern, from a weight near 1 for each of its cells. No two weights are alike."""
    lean = TIE_BREAK if len(patterns[0]) == 2 else _TENSOR_TIE_BREAK
    weights = 1 + lean * np.linspace(1, -1, _cells_in(patterns))
    ends = np.cumsum([len(pattern[0]) for pattern in patterns])
    return list(map(build, patterns, np.split(weights, ends[:-1])))


def _rank_one(pattern: Pattern, first: Floats, second: Floats) -> tuple[Pattern, Factored]:
    """`first` and `second` lie along the first two axes on which the pattern's cells differ."""
    sides = tuple(side if side[0] != side[-1] else side[:1] for side in pattern)
    factors = [np.ones((len(side), 1)) for side in sides]
    varying = sorted(range(len(sides)), key=lambda axis: -len(sides[axis]))
    factors[varying[0]], factors[varying[1]] = first[:, None], second[:, None]
    return sides, Factored(tuple(factors))


def _scaled_ones(pattern: Pattern, lean: Floats) -> Piece:
    sides, witness = _rank_one(pattern, lean, np.ones(len(lean)))
    return Piece(sides, witness.dense(), witness)


def _decay(size: Ints | int) -> Floats:
    decay: Floats = np.maximum(_STEEPEST, 10 ** (-_DECADES / np.asarray(size)))
    return decay


def _steep(pattern: Pattern, lean: Floats) -> Piece:
    powers = _decay(len(lean)) ** (np.arange(len(lean)) - (len(lean) - 1) / 2)
    sides, witness = _rank_one(pattern, lean * powers, 1 / powers)
    return Piece(sides, np.diag(lean).reshape(witness.shape), witness)


def _tightest(rank: int) -> int:
    near = range(max(rank + 1, 3 * rank // 2 - 1), 3 * rank // 2 + 2)
    return max(near, key=lambda m: (m - rank) / (m**2 * (m - 1))) if rank > 1 else 2


def _tight(pattern: Pattern, rank: int, rng: Generator) -> Piece:
    """Z = J - I has the eigenvalue -1 a full m - 1 times.

    The heuristic is made to drop the range of a projector with a constant diagonal, the one that has the most
    of itself on the observed cells.
    """
    size = len(pattern[0])
    if size == 2:  # two crossed cells
        return _leaning(_scaled_ones, [pattern])[0]
    frame = rng.standard_normal((size, size - rank))
    for _ in range(200):  # alternate between rows of one length, and orthonormal columns that sum to zero
        frame /= np.linalg.norm(frame, axis=1, keepdims=True) if size - rank > 1 else np.abs(frame) ** 0.5
        frame = np.linalg.qr(frame - frame.mean(axis=0))[0]
        if np.ptp(np.square(frame).sum(axis=1)) < 1e-6:
            break
    ones = _scaled_ones(pattern, np.ones(size))
    return Piece(pattern, ones.data + TIE_BREAK * (frame @ frame.T) * (1 - np.eye(size)), ones.witness)
