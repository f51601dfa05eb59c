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
from lowrank.models.real import Real
from lowrank.models.tensor import Tensor
from protocols.errors import InputError

_CONSTRAINED: dict[str, type[Model]] = {model.name: model for model in (Nonnegative, Binary, Boolean)}
MODEL_NAMES = ("real", *_CONSTRAINED)


def check_model_name(name: str) -> None:
    if name not in MODEL_NAMES:
        raise InputError(f"unknown model {name!r}: use {', '.join(MODEL_NAMES)}")


def choose_model(name: str, norm: str | Callable[[Any], Any], problem: Problem) -> Model:
    """The model of that name for this data, in a norm given by name or as a function g."""
    if name == "psd":
        raise InputError(
            "the psd model is for `fit` only: Theorem 17 is false for positive semidefinite fits"
        )
    check_model_name(name)
    measure = parse_norm(norm, problem.scale or 1.0)
    if name == "real":
        kind = Entrywise if measure.power != 2 else Real if len(problem.shape) == 2 else Tensor
        model: Model = kind(measure)
    elif measure.power == 2 or (name == "boolean" and measure.power is not None):
        model = _CONSTRAINED[name](measure)
    else:
        allowed = "counts mismatches" if name == "boolean" else "is defined for the norm fro"
        raise InputError(f"the {name} model {allowed}; the norm {measure.name} needs the real model")
    model.check(problem)
    return model
