"""Entrywise norms (Definition 5): the sum of g(|cell|)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocols.support.arrays import Floats
from protocols.support.errors import InputError

L0_THRESHOLD = 1e-9
"""`l0` counts the residuals above this share of the data's largest magnitude."""

# A smaller share of the data's scale counts as 0. Else a g that is steep at 0, such as x^0.1, would turn
# rounding into a cost.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Norm:
    """`power` is p where g(x) = x^p, 0 for `l0`, and None for a user's own g.

    >>> parse_norm("l1", scale=1.0)(np.array([3.0, -4.0]))
    7.0
    """

    name: str
    g: Callable[[Floats], Floats]
    power: float | None

    def __call__(self, cells: Floats) -> float:
        return float(np.vdot(cells, cells) if self.power == 2 else self.each(cells).sum())

    def each(self, cells: Floats) -> Floats:
        """What each cell adds to the norm."""
        return self.g(np.abs(cells))


FROBENIUS = Norm("fro", np.square, 2)


def parse_norm(norm: str | Callable[[Any], Any], scale: float) -> Norm:
    """`fro` (squared), `l0`, `l1`, `lp:P` or a function g, for data whose largest magnitude is `scale`."""
    if callable(norm):
        return _from_function(norm, scale)
    if norm == "l0":
        return Norm("l0", lambda x: (x > L0_THRESHOLD * scale).astype(np.float64), 0)
    text = {"fro": "lp:2", "l1": "lp:1"}.get(norm, str(norm))
    try:
        power = float(text.removeprefix("lp:")) if text.startswith("lp:") else math.nan
    except ValueError:
        power = math.nan
    if not 0 < power < math.inf:
        raise InputError(f"unknown norm {norm!r}: use fro, l0, l1, or lp:P with a finite P > 0")
    if scale and abs(power * math.log10(scale)) > 280:
        raise InputError(f"a cell of {scale:.3g} to the power {power:g} is out of range; rescale the data")
    if power < 1:
        return Norm(norm, lambda x: np.where(x > _ROUNDING * scale, x, 0) ** power, power)
    return FROBENIUS if power == 2 else Norm(norm, lambda x: x**power, power)


def _from_function(function: Callable[[Any], Any], scale: float) -> Norm:
    """Wrap g, after probing what the proof needs of it: g(0) = 0, and g never decreases."""
    probe = np.concatenate([[0.0], (scale or 1.0) * np.geomspace(1e-6, 16, 200)])
    one_by_one = np.vectorize(function, otypes=[np.float64])
    try:
        values = one_by_one(probe)
    except Exception as error:
        raise InputError(f"the norm's function g raised {type(error).__name__}: {error}") from error
    if values[0] != 0:
        raise InputError(f"the norm's function must have g(0) = 0, not {values[0]:g}")
    if not np.isfinite(values).all() or (np.diff(values) < -1e-12 * values.max()).any():
        raise InputError("the norm's function g must be finite and must never decrease")
    try:
        vectorized = np.allclose(function(probe), values, rtol=1e-12, atol=0)
    except Exception:
        vectorized = False

    def g(x: Floats) -> Floats:
        above_rounding = np.where(x <= _ROUNDING * scale, 0, x)
        return np.asarray(function(above_rounding) if vectorized else one_by_one(above_rounding), np.float64)

    return Norm(getattr(function, "__name__", "g").replace("<lambda>", "g"), g, None)


def typical(cells: Floats) -> float:
    """The root mean square."""
    return math.sqrt(np.vdot(cells, cells) / cells.size)
