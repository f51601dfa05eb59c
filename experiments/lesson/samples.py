"""The data that the lesson starts from: a picture, and for each mask data on which rank k is not enough."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.instances.named import make_instance
from lowrank.instances.planted import Planted
from lowrank.solvers.svd.truncated import exact_factors
from protocols.masks.named import named_mask
from protocols.support.arguments import stream
from protocols.support.arrays import Bools, Floats
from protocols.support.errors import InputError

BRIGHTEST = 9
"""The largest value in the picture, in opening data and on the student's brush."""

_HOUSE = """
    6666666666666666
    6666666226666666
    6666622222266666
    6662222222222666
    6222222222222226
    6222222222222226
    6999999999999996
    6999999999999996
    6993399999933996
    6993399999933996
    6999999339999996
    6999999339999996
    6999999339999996
    6999999339999996
    4444444444444444
    4444444444444444
"""
_LOUDNESS = (*(2 * 0.9 ** np.arange(24)), 0.0)


def picture() -> dict[str, Any]:
    """A house of low rank behind diagonal bars."""
    data = np.kron([list(map(int, line)) for line in _HOUSE.split()], np.ones((2, 2), dtype=int))
    ones = named_mask("toeplitz:p=7", data.shape).dense()
    return {"data": data.tolist(), "ones": ones.astype(int).tolist(), "k": int(np.linalg.matrix_rank(data))}


def opening_data(ones: Bools, k: int, excess: float, seed: int) -> Planted:
    """Whole numbers: a hard pattern under the loudest noise that leaves the rank-k heuristic this excess.

    A mask that has no hard pattern, such as `full`, gets noise alone.
    """
    left, right = _hard_pattern(ones, k, seed).factors
    heights = BRIGHTEST - np.cumsum(left.any(axis=1)) % 2  # unequal, which parts tied singular values
    witness = Factored((heights[:, None] * left, right))
    pattern = np.clip(witness.dense(), 0, BRIGHTEST).round()
    noise = stream(seed, "opening").standard_normal(ones.shape) * (pattern == 0)
    for loudness in _LOUDNESS:
        planted = Planted((pattern + np.round(loudness * noise)).clip(-BRIGHTEST, BRIGHTEST), witness)
        if not left.any() or _excess(planted, ones, k) >= excess:
            break
    return planted


def _hard_pattern(ones: Bools, k: int, seed: int) -> Factored:
    """A witness for up to 2k + 1 cells that the heuristic cannot join. With more, no tiles would be few."""
    for name in ("crossed", "identity"):
        try:
            found = make_instance(name, ones, k, seed=seed)
        except InputError:
            continue
        cells = np.argwhere(ones & (found.data > 0.5))
        kept = cells[np.linspace(0, len(cells) - 1, 2 * k + 1).round().astype(int)]
        pairs = zip(found.factors.factors, kept.T, strict=True)
        return Factored(tuple(one * np.isin(range(len(one)), lines)[:, None] for one, lines in pairs))
    return Factored(tuple(np.zeros((side, k)) for side in ones.shape))


def _excess(planted: Planted, ones: Bools, k: int) -> float:
    z: Floats = np.where(ones, planted.data, 0)
    problem = as_problem(z, ones)
    return (problem.cost(Factored(exact_factors(z, k))) - problem.cost(planted.factors)) / problem.mass()
