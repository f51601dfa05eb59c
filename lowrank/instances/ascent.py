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


def climb(piece: Piece, cells: Bools, rank: int, barrier: float, steps: int) -> Piece:
    """The piece after so many steps of L-BFGS on its data and its witness together."""
    from scipy.optimize import minimize

    observed = cells[np.ix_(*piece.sides)].astype(np.float64)
    parts = [piece.data * observed, *piece.witness.factors]
    size = np.linalg.norm(parts[0])
    start = np.concatenate([(part / size ** (0.5 if at else 1)).ravel() for at, part in enumerate(parts)])
    cuts = np.cumsum([part.size for part in parts[:-1]])

    def unpack(point: Floats) -> list[Floats]:
        return [flat.reshape(part.shape) for flat, part in zip(np.split(point, cuts), parts, strict=True)]

    def loss(point: Floats) -> tuple[float, Floats]:
        values, left, right = unpack(point)
        value, slopes = objective(values, left, right, observed, rank, barrier / rank**2)
        return -value, -np.concatenate([slope.ravel() for slope in slopes])

    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-12, "gtol": 0}
    values, *factors = unpack(minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x)
    top = np.abs(values).max()
    return replace(piece, data=values / top, witness=Factored(tuple(f / np.sqrt(top) for f in factors)))


def objective(
    values: Floats, left: Floats, right: Floats, observed: Floats, rank: int, barrier: float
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
    misfit = (values - left @ right.T) * observed
    mass = np.vdot(values, values)
    value = (np.vdot(residual, residual) - np.vdot(misfit, misfit)) / mass

    pull = values @ residual.T
    turn = dropped @ (dropped.T @ (pull + pull.T) @ kept / gaps) @ kept.T
    apart = np.concatenate([-(1 / gaps + 1 / sums).sum(axis=1), (1 / gaps - 1 / sums).sum(axis=0)])
    through_gram = barrier * (vectors * apart) @ vectors.T - (turn + turn.T) / mass
    direct = (residual - kept @ (kept.T @ residual) - misfit - value * values) / mass
    slopes = (direct + through_gram @ values) * observed, misfit @ right / mass, misfit.T @ left / mass
    return float(value + barrier * np.log(gaps / sums).sum()), (2 * slopes[0], 2 * slopes[1], 2 * slopes[2])
