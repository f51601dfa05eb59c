"""Instances by name, as `verify --instance` and sweeps ask for them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.instances import generators, hard
from lowrank.instances.planted import Planted, checked_sizes, model_for, plant
from lowrank.instances.worst_data import worst_data
from protocols.support.arguments import Seed, check_rank, check_seed, stream, with_side
from protocols.support.arrays import Shape, frozen
from protocols.support.errors import InputError, suggestion
from protocols.support.threads import one_thread
from rectangles.synthesis.resolver import as_mask

INSTANCE_NAMES = {
    "planted": "rank-k factors of the model's kind, with a little noise",
    "noisy": "rank-k factors under noise that holds half of the mass",
    "heavy-tailed": "factors and noise of infinite variance, so that a few rows hold most of the mass",
    "power-law": "rank 1, with factors 1, 1/2, 1/3, ...",
    "kernel": "the logarithmic kernel of the fast multipole method, which goes with a hidden band",
    "crossed": "ones on observed cells with every cell between them hidden; rank k fails on it",
    "tight-block": "ones around a hidden diagonal; it shows that rank k/eps is tight up to a constant",
    "identity": "the identity on a triangle of the mask; its witness has huge hidden cells",
    "worst": "the data with the greatest excess that `protile worst` finds",
}
"""The names that `make_instance` takes, each with a line that describes it."""

_MODELS = {  # the others suit every model
    "noisy": ("real",),
    "heavy-tailed": ("real",),
    "power-law": ("real", "nonnegative"),
    "kernel": ("real",),
    "identity": ("real", "nonnegative"),
    "worst": ("real",),
}


@one_thread()
def make_instance(
    name: str,
    mask: Any,
    k: int,
    *,
    shape: Shape | None = None,
    rank: int | None = None,
    model: str = "real",
    norm: str | Callable[[Any], Any] = "fro",
    seed: Seed = 0,
    n: int | None = None,
) -> Planted:
    """Make data of a named kind for a mask, together with a rank-k witness.

    ``crossed``, ``tight-block``, ``identity`` and ``worst`` search the mask for the rows and columns that
    they need, so the order of the mask's rows and columns does not matter. The data is zero on all others.

    Parameters
    ----------
    name : str
        One of `INSTANCE_NAMES`.
    mask : str, Mask or array_like
        A mask's name, a `Mask` or a table of 0s and 1s, in which 1 marks an observed cell.
    k : int
        The rank of the witness.
    shape : tuple of int, optional
        The shape of the data. A mask that is given by name needs it, or `n`.
    rank : int, optional
        The rank of the heuristic that the data is made to defeat. The default is k, and the
        pattern then takes at most half of the rows, so that the theorem's rank stays below the data's.
    model : str, default "real"
        ``real``, ``nonnegative``, ``binary`` or ``boolean``. The witness is an answer in this model.
    norm : str or callable, default "fro"
        The norm in which the data will be judged, as `verify` takes it.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the data, and the mask if it is a random one given by name.
    n : int, optional
        Short for ``shape=(n, n)``.

    Returns
    -------
    Planted
        The data and its witness. `verify` and `fit` take it in place of data.

    Raises
    ------
    InputError
        If the name is unknown, the instance has no meaning in this model or for a tensor, or the mask lacks
        the pattern that the instance needs.

    Examples
    --------
    >>> make_instance("crossed", "diagonal", 1, shape=(2, 2)).data.round(3)
    array([[1., 1.],
           [1., 1.]])
    """
    if not isinstance(name, str) or name not in INSTANCE_NAMES:
        raise InputError(f"unknown instance {name!r}: {suggestion(str(name), INSTANCE_NAMES, 'instances')}")
    k, seed = check_rank("k", k), check_seed(seed)
    shape = with_side(shape, n)
    if shape is not None:
        checked_sizes(shape, k)
    resolved = as_mask(mask, shape, seed)
    shape = resolved.shape
    # A pattern that fills the whole side would make the theorem's own rank vacuous.
    rank, most = (
        (k, max(2, min(shape) // (2 * k))) if rank is None else (check_rank("the rank", rank), max(shape))
    )
    if name == "planted":
        return plant(shape, k, model=model, norm=norm, seed=seed)
    rng, kind = checked_sizes(shape, k, stream(seed, name)), model_for(shape, model, norm)
    if model not in _MODELS.get(name, (model,)):
        raise InputError(f"the instance {name} is for the model {' or '.join(_MODELS[name])}, not {model}")
    if len(shape) > 2 and name in ("tight-block", "worst"):
        raise InputError(f"the instance {name} is for matrices; for a tensor, try crossed")
    if name == "worst" and kind.norm.power != 2:
        raise InputError(f"the instance worst is for the norm fro; for {kind.norm.name}, try crossed")
    if name == "worst":
        planted = worst_data(resolved.dense(), k, rank, most, rng).piece.planted(shape)
    elif name in hard.PATTERNS:
        planted = hard.joined(hard.PATTERNS[name](resolved.dense(), k, rank, most, rng), k).planted(shape)
    elif name == "kernel":
        planted = generators.kernel(shape, k)
    elif name == "power-law":
        planted = generators.power_law(shape)
    else:
        planted = (generators.noisy if name == "noisy" else generators.heavy_tailed)(shape, k, rng)
    return replace(planted, model=model) if model in ("real", "nonnegative") else _zero_one(planted, model)


def _zero_one(planted: Planted, model: str) -> Planted:
    """Data of 0s and 1s cannot lean, and need not: its solvers count whole cells."""
    factors = Factored(tuple(map(np.round, planted.factors.factors)), boolean=model == "boolean")
    if not np.array_equal(factors.dense(), planted.data.round()):
        raise InputError(
            f"crossed in the {model} model needs two observed cells with every cell between hidden"
        )
    return Planted(frozen(factors.dense()), factors, model)
