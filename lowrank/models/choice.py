"""From the names that a user gives to a model."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lowrank.data.norms import parse_norm
from lowrank.data.problem import Problem
from lowrank.models.binary import Binary
from lowrank.models.boolean import Boolean
from lowrank.models.entrywise import Entrywise
from lowrank.models.model import Model
from lowrank.models.nonnegative import Nonnegative
from lowrank.models.psd import Psd
from lowrank.models.real import Real
from lowrank.models.tensor import Tensor
from protocols.support.errors import InputError

_CONSTRAINED: dict[str, type[Model]] = {model.name: model for model in (Nonnegative, Binary, Boolean, Psd)}


def check_model_name(name: str, certified: bool = True) -> None:
    """Refuse an unknown name, and for a certificate the model of which the theorem is false."""
    if not isinstance(name, str) or name not in ("real", *_CONSTRAINED):
        raise InputError(
            f"unknown model {name!r}: use real, nonnegative, binary, boolean{'' if certified else ' or psd'}"
        )
    if certified and name == Psd.name:
        raise InputError(
            "the psd model is for `fit` only: Theorem 17 is false for positive semidefinite fits"
        )


def choose_model(
    name: str, norm: str | Callable[[Any], Any], problem: Problem, certified: bool = True
) -> Model:
    """The model of that name for this data, in a norm given by name or as a function g."""
    check_model_name(name, certified)
    measure = parse_norm(norm, problem.scale or 1.0)
    real = Entrywise if measure.power != 2 else Real if len(problem.shape) == 2 else Tensor
    model = _CONSTRAINED.get(name, real)(measure)
    model.check(problem)
    return model
