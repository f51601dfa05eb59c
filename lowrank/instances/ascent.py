"""Climb the excess through the SVD, by an interior-point method.

The excess jumps where a singular value that the heuristic keeps meets one that it drops, and its peaks lie
exactly there. So plain gradient ascent stalls. A logarithmic barrier holds the two groups apart, and is
lowered in stages; what is left of it at the end breaks the tie in the data.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lowrank.data.factored import Factored
from lowrank.instances.hard import Piece
from protocols.support.arrays import Bools, Floats

_LEAST_GAP = 1e-9  # of the largest singular value; with less, rounding would choose the heuristic
_TINY = 1e-30


def excess(piece: Piece, cells: Bools, rank: int) -> float:
    """(cost of the heuristic - cost of the witness) / mass, or -inf if the heuristic is not unique."""
    observed = cells[np.ix_(*piece.sides)]
    values = np.where(observed, piece.data, 0)
    left, singular, right = np.linalg.svd(values, full_matrices=False)
    if rank < len(singular) and singular[rank - 1] - singular[rank] < _LEAST_GAP * singular[0]:
        return -np.inf
    heuristic = np.square((left[:, rank:] * singular[rank:] @ right[rank:])[observed]).sum()
    witness = np.square((values - piece.witness.dense())[observed]).sum()
    return float((heuristic - witness) / np.square(values).sum())


def witness_hidden(piece: Piece, observed: Bools) -> float:
    """The sum of the squares of the witness's hidden cells, over the mass. `observed` is the piece's mask."""
    return float(np.square(piece.witness.dense()[~observed]).sum() / np.square(piece.data[observed]).sum())


def within_cap(piece: Piece, cells: Bools, cap: float | None) -> Piece:
    """The piece with its witness shrunk, if need be, until `witness_hidden` is at most the cap."""
    if cap is None or (hidden := witness_hidden(piece, cells[np.ix_(*piece.sides)])) <= cap:
        return piece
    left, right = piece.witness.factors
    return replace(piece, witness=Factored((left * np.sqrt(cap / hidden) * (1 - 1e-12), right)))


def climb(piece: Piece, cells: Bools, rank: int, barrier: float, steps: int, cap: float | None) -> Piece:
    """The piece after so many steps of L-BFGS on its data and its witness together."""
    from scipy.optimize import minimize

    observed = cells[np.ix_(*piece.sides)].astype(np.float64)
    parts = [piece.data * observed, *piece.witness.factors]
    size = np.linalg.norm(parts[0])
    start = np.concatenate([(part / size ** (0.5 if at else 1)).ravel() for at, part in enumerate(parts)])
    cuts = np.cumsum([part.size for part in parts[:-1]])

    # Under a large cap a factor spans many powers of ten, so each row moves in units of its own length.
    units = np.ones(len(start))
    if cap is not None:
        lengths = [np.linalg.norm(factor, axis=1).repeat(piece.witness.rank) for factor in parts[1:]]
        units[cuts[0] :] = np.concatenate([one / np.median(one + _TINY) for one in lengths]) + _TINY

    def unpack(point: Floats) -> list[Floats]:
        flats = np.split(point * units, cuts)
        return [flat.reshape(part.shape) for flat, part in zip(flats, parts, strict=True)]

    def loss(point: Floats) -> tuple[float, Floats]:
        values, left, right = unpack(point)
        value, slopes = objective(values, left, right, observed, rank, barrier / rank**2, cap)
        return -value, -np.concatenate([slope.ravel() for slope in slopes]) * units

    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-12, "gtol": 0}
    found = minimize(loss, start / units, jac=True, method="L-BFGS-B", options=options)
    values, *factors = unpack(found.x)
    top = np.abs(values).max()
    witness = Factored(tuple(factor / np.sqrt(top) for factor in factors))
    return within_cap(replace(piece, data=values / top, witness=witness), cells, cap)


def objective(
    values: Floats,
    left: Floats,
    right: Floats,
    observed: Floats,
    rank: int,
    barrier: float,
    cap: float | None = None,
) -> tuple[float, tuple[Floats, Floats, Floats]]:
    """The excess plus the barrier, and its gradient in the data and in the witness's two factors.

    The heuristic is P Z, where P projects on the top eigenvectors of Z Z^T. A change dC of that matrix turns
    a kept eigenvector u towards a dropped one v by (v^T dC u) over the gap between their eigenvalues.
    """
    energies, vectors = np.linalg.eigh(values @ values.T)
    dropped, kept = vectors[:, :-rank], vectors[:, -rank:]
    gaps = np.maximum(energies[-rank:] - energies[:-rank, None], _TINY)
    sums = np.maximum(energies[-rank:] + energies[:-rank, None], gaps)
    residual = (values - kept @ (kept.T @ values)) * observed
    mass = np.vdot(values, values)
    cost, by_values, by_witness = _witness_cost(values, left @ right.T, observed, cap)
    value = (np.vdot(residual, residual) - cost) / mass

    pull = values @ residual.T
    turn = dropped @ (dropped.T @ (pull + pull.T) @ kept / gaps) @ kept.T
    apart = np.concatenate([-(1 / gaps + 1 / sums).sum(axis=1), (1 / gaps - 1 / sums).sum(axis=0)])
    through_gram = barrier * (vectors * apart) @ vectors.T - (turn + turn.T) / mass
    direct = (residual - kept @ (kept.T @ residual) - by_values - value * values) / mass
    by_left, by_right = -by_witness @ right / mass, -by_witness.T @ left / mass
    slopes = (direct + through_gram @ values) * observed, by_left, by_right
    return float(value + barrier * np.log(gaps / sums).sum()), (2 * slopes[0], 2 * slopes[1], 2 * slopes[2])


def _witness_cost(
    values: Floats, witness: Floats, observed: Floats, cap: float | None
) -> tuple[float, Floats, Floats]:
    """The cost of the witness, shrunk to the cap, and half its gradient in the data and in the witness."""
    hidden = witness * (1 - observed)
    mass, hidden_mass = np.vdot(values, values), np.vdot(hidden, hidden)
    if cap is None or hidden_mass <= cap * mass:
        misfit = (values - witness) * observed
        return float(np.vdot(misfit, misfit)), misfit, -misfit
    shrink = np.sqrt(cap * mass / hidden_mass)
    misfit = (values - shrink * witness) * observed
    gain = shrink * np.vdot(misfit, witness)  # of shrinking less, which more mass or less hidden mass allows
    by_witness = gain * hidden / hidden_mass - shrink * misfit
    return float(np.vdot(misfit, misfit)), misfit - gain * values / mass, by_witness
