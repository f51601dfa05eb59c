"""`verify` on files and names, as the command and a sweep both call it."""

from __future__ import annotations

from typing import Any

from experiments.files.user_protocol import is_protocol_file, protocol_for
from lowrank import Verification, plant, verify
from lowrank.data.inputs import as_problem
from lowrank.data.table import Table
from lowrank.instances.planted import Planted
from protocols.arrays import show_shape
from protocols.errors import InputError
from protocols.limits import cube
from protocols.masks.named import own_side

DEFAULT_SIDE = 256


def verify_inputs(
    data: Table | None,
    mask: str | Table | None,
    k: int,
    *,
    n: int | None = None,
    order: int = 2,
    **options: Any,
) -> Verification:
    """With no data, plant an instance of side `n`, or in the mask's shape. `options` go to `verify`."""
    shape = cube(n, order)
    if data is not None and shape not in (None, data.values.shape):
        raise InputError(
            f"--n {n} is for planted data, but the data given is {show_shape(data.values.shape)}"
        )
    planted: Planted | None = None
    if data is None:
        mask = "diagonal" if mask is None else mask
        shape = shape or (
            mask.values.shape if isinstance(mask, Table) else cube(own_side(mask) or DEFAULT_SIDE, order)
        )
        assert shape is not None
        planted = plant(
            shape, k, **{key: options[key] for key in ("model", "norm", "seed") if key in options}
        )
    if is_protocol_file(spec := options.get("protocol", "auto")):
        resolved = as_problem(planted.data if planted else data, mask, options.get("seed", 0)).mask
        options["protocol"] = protocol_for(spec, resolved, options.get("eps", 0.1))
    return verify(planted or data, mask, k, **options)
