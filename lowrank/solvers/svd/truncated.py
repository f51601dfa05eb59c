"""The best rank-k approximation, by whichever method is cheapest for the values."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Values, dense
from lowrank.data.products import Operator, by_slabs
from lowrank.solvers.svd.kernels import full_svd, gram_matrix, normalized, occupied, orthonormal, squares
from lowrank.solvers.svd.krylov import leading_space
from protocols.support.arguments import check_dense
from protocols.support.arrays import Floats, Ints

_CHEAP = 2**25
"""The short side squared times the long side, up to which a full SVD takes a few hundredths of a second."""
_SLOW = 2**33
"""The same, beyond which it takes several seconds."""


def truncated_svd(values: Values, rank: int, rng: Generator, start: Factored | None = None) -> Factored:
    """A near-best approximation of dense or CSR values, with min(rank, *shape) terms.

    Small inputs get the exact answer. Large ones get block Krylov iteration, which keeps sparse values
    sparse, and is never worse than a `start` of at most `rank` terms. Without one, the terms come
    largest first.

    >>> truncated_svd(np.diag([3.0, 2.0, 1.0]), 2, np.random.default_rng(0)).dense().diagonal()
    array([3., 2., 0.])
    """
    shape = values.shape
    rank = min(rank, *shape)
    check_dense((max(shape), rank), "a factor")
    values, mass, unit = normalized(values)
    if not rank or not mass:
        return Factored.zeros(shape, rank)
    guesses = start.factors if start is not None and 0 < start.rank <= rank else None
    if isinstance(values, np.ndarray):
        left, right = _factors(values, mass, rank, rng, guesses)
    else:
        core, rows, columns = occupied(values)
        guesses = guesses and (guesses[0][rows], guesses[1][columns])
        parts = _factors(core, mass, min(rank, *core.shape), rng, guesses)
        left, right = _spread(parts[0], rows, (shape[0], rank)), _spread(parts[1], columns, (shape[1], rank))
    left *= unit
    return Factored((left, right))


def _spread(part: Floats, rows: Ints, shape: tuple[int, int]) -> Floats:
    if part.shape == shape:
        return part
    factor = np.zeros(shape)
    factor[rows, : part.shape[1]] = part
    return factor


def _factors(
    values: Values, mass: float, rank: int, rng: Generator, guesses: tuple[Floats, ...] | None
) -> tuple[Floats, Floats]:
    """The left factor, which carries the singular values, and the orthonormal right factor."""
    short, long = sorted(values.shape)
    if short * short * long <= _CHEAP or rank == short:
        return _by_svd(dense(values), rank)
    if values.shape[0] == long:
        return _tall(values, mass, rank, rng, guesses[1] if guesses else None)
    return _transposed(*_tall(values.T, mass, rank, rng, guesses[0] if guesses else None))


def _transposed(right: Floats, left: Floats) -> tuple[Floats, Floats]:
    """From the factors of the transpose, those of the matrix."""
    lengths = np.sqrt(np.einsum("ij,ij->j", right, right))
    right /= np.where(lengths > 0, lengths, 1)
    return left * lengths, right


def _single(values: Values) -> Values:
    """Half the bytes, for passes whose speed is that of the memory."""
    if isinstance(values, np.ndarray):
        single = np.empty_like(values, dtype=np.float32)
        source, target = (values, single) if values.flags.c_contiguous else (values.T, single.T)
        by_slabs(lambda rows: np.copyto(target[rows], source[rows]), source)
        return single
    parts = (values.data.astype(np.float32), values.indices, values.indptr)
    return type(values)(parts, shape=values.shape)


def exact_factors(cells: Floats, rank: int) -> tuple[Floats, Floats]:
    """The best approximation by a direct method, with its terms in order of falling singular value."""
    short, long = sorted(cells.shape)
    if short * short * long > _SLOW and 0 < rank < short:
        # The Gram matrix is several times quicker, and as good while the error is far above its rounding.
        image, space, share = _by_gram(cells if len(cells) == long else cells.T, rank)
        if share > 1e-4:
            return (image, space) if len(cells) == long else _transposed(image, space)
    return _by_svd(cells, rank)


def _by_gram(tall: Values, rank: int) -> tuple[Floats, Floats, float]:
    """Both factors, and the share of the mass that they leave."""
    energies, vectors = np.linalg.eigh(gram_matrix(tall))
    space = vectors[:, : -rank - 1 : -1].copy()
    return tall @ space, space, float(energies[:-rank].sum() / (energies.sum() or 1))


def _by_svd(cells: Floats, rank: int) -> tuple[Floats, Floats]:
    left, singular, right = full_svd(cells)
    return left[:, :rank] * singular[:rank], right[:rank].T.copy()


def _tall(
    values: Values, mass: float, rank: int, rng: Generator, guess: Floats | None
) -> tuple[Floats, Floats]:
    """Find a space on the short side, in the lowest precision that resolves the error, and project on it."""
    short = values.shape[1]
    is_dense = isinstance(values, np.ndarray)
    kept = orthonormal(normalized(guess)[0]) if guess is not None else None
    if short <= max(256, 12 * rank) and (is_dense or short <= 4096):
        image, space, share = _by_gram(values, rank)
        return _by_svd(values, rank) if is_dense and share < 1e-11 else (image, space)
    single = Operator(_single(values))
    space, error = leading_space(single, mass, rank, rng, kept)
    if error >= 1e-4 * mass and kept is None:
        return single.times(space).astype(np.float64), space.astype(np.float64)
    space = space.astype(np.float64)
    if error < 1e-4 * mass:
        space, error = leading_space(Operator(values), mass, rank, rng, space)
    if error < 1e-11 * mass:
        # Squares cannot resolve so small an error, but products with orthonormal blocks can.
        for _ in range(3):
            space = orthonormal(values.T @ orthonormal(values @ space))
    space = orthonormal(space, overwrite=True)
    image = values @ space
    if kept is not None and squares(other := values @ kept) > squares(image) + 1e-14 * mass:
        missing = ((0, 0), (0, rank - kept.shape[1]))
        return np.pad(other, missing), np.pad(kept, missing)
    return image, space
