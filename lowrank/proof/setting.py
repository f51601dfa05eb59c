"""The data and the mask of one run: the user's own data, or an instance that is made for the mask."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lowrank.data.inputs import as_problem
from lowrank.data.labels import label_warnings
from lowrank.data.problem import Problem
from lowrank.instances.named import make_instance
from lowrank.instances.planted import Planted
from protocols.support.arguments import Seed, check_rank, check_seed, cube
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.options import option
from rectangles.inputs.table import Table
from rectangles.synthesis.resolver import as_mask

DEFAULT_SIDE = 256


@dataclass(frozen=True, eq=False)
class RunSetting:
    """The checked arguments that say what a run is about, before any protocol is chosen.

    `planted` is the known answer, if there is one, and `instance` its name, if it was made here.
    `mask_given` says that the user has the mask's cells already, so that they need not be saved.
    """

    problem: Problem
    k: int
    rank: int | None
    model: str
    norm: str | Callable[[Any], Any]
    seed: int
    planted: Planted | None
    instance: str | None
    mask_given: bool
    warnings: tuple[str, ...]

    def generated(self) -> tuple[tuple[str, Any], ...]:
        """The arrays that the user has no copy of."""
        data = [("data", self.planted.data)] if self.planted else []
        mask = [] if self.mask_given or self.problem.sparse else [("mask", self.problem.mask.dense())]
        return (*data, *mask)


def pose(
    data: Any,
    mask: Any,
    k: int,
    *,
    instance: str | None = None,
    n: int | None = None,
    order: int = 2,
    rank: int | None = None,
    model: str = "real",
    norm: str | Callable[[Any], Any] = "fro",
    seed: Seed = 0,
) -> RunSetting:
    """Join data and a mask, as `verify` takes them. This is the one place where a run recognizes its mask."""
    k, seed = check_rank("k", k), check_seed(seed)
    rank = None if rank is None else check_rank("the rank", rank)
    if data is None and instance is None:
        raise InputError("there is no data: give some, or name an instance to make, such as planted")
    shape = cube(n, order)
    given = isinstance(mask, list | Table) or hasattr(mask, "ndim") or (mask is None and instance is None)
    warnings: list[str] = []
    if instance is not None:
        if data is not None:
            raise InputError(f"the instance {instance} makes data of its own, so it cannot go with data")
        mask = "diagonal" if mask is None else mask
        mask = as_mask(mask, shape, seed, default=cube(DEFAULT_SIDE, order), warn=warnings.append)
        data = make_instance(instance, mask, k, rank=rank, model=model, norm=norm, seed=seed)
    planted = data if isinstance(data, Planted) else None
    problem = as_problem(data, mask, seed)
    if shape not in (None, problem.shape):
        raise InputError(
            f"{option('n', n)} is for planted data, but the data given is {show_shape(problem.shape)}"
        )
    warnings += label_warnings(problem.labels)
    return RunSetting(problem, k, rank, model, norm, seed, planted, instance, given, tuple(warnings))
