"""The one certificate: named inequalities with both sides computed, and a verdict."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from protocols.canvas.pictured import Pictured

Verdict: TypeAlias = Literal["holds", "vacuous", "fails"]

TOLERANCE = 1e-9
"""The rounding that a link forgives, as a share of its scale."""


@dataclass(frozen=True)
class Link(Pictured):
    """One step of a proof: `lhs <= rhs`, or `lhs = rhs`. `formula` says what the two sides are."""

    name: str
    lhs: float
    rhs: float
    holds: bool
    formula: str = ""
    relation: Literal["<=", "="] = "<="

    @staticmethod
    def at_most(name: str, lhs: float, rhs: float, scale: float = 0, formula: str = "") -> Link:
        """`lhs <= rhs`, up to rounding relative to `scale`. A side that is not finite never holds.

        >>> Link.at_most("tiny", 2e-200, 1e-200, scale=1e-199).holds
        False
        """
        finite = math.isfinite(lhs) and math.isfinite(rhs)
        return Link(name, _plain(lhs), _plain(rhs), bool(finite and lhs <= rhs + TOLERANCE * scale), formula)

    @staticmethod
    def equal(name: str, lhs: float, rhs: float, scale: float = 0, formula: str = "") -> Link:
        """`lhs = rhs`, up to rounding relative to `scale`."""
        return Link(name, _plain(lhs), _plain(rhs), bool(abs(lhs - rhs) <= TOLERANCE * scale), formula, "=")

    def to_json(self) -> dict[str, Any]:
        lhs, rhs = (side if math.isfinite(side) else None for side in (self.lhs, self.rhs))
        return {"name": self.name, "lhs": lhs, "rhs": rhs, "holds": self.holds, "formula": self.formula}


@dataclass(frozen=True)
class Certificate(Pictured):
    """The `steps` of a proof, which lead from its `premises` to its `conclusion`.

    `vacuous_because` says why the conclusion would be true of anything, if it would.
    """

    steps: tuple[Link, ...]
    conclusion: Link
    premises: tuple[Link, ...] = ()
    vacuous_because: str | None = None
    unsettled: tuple[str, ...] = ()

    @property
    def broken(self) -> tuple[Link, ...]:
        """The links that are false, but for those that are `unsettled`."""
        links = (*self.premises, *self.steps, self.conclusion)
        return tuple(link for link in links if not link.holds and link.name not in self.unsettled)

    @property
    def verdict(self) -> Verdict:
        if self.broken:
            return "fails"
        return "vacuous" if self.vacuous_because or self.unsettled else "holds"


def _plain(number: float) -> float:
    """A Python int or float, whatever kind of number came in."""
    return number if type(number) is int else float(number)
