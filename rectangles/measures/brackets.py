"""What `bounds` returns: a bracket for each measure, with a witness that anyone can check."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from protocols.arrays import Shape
from protocols.canvas.pictured import Pictured
from protocols.protocol import Protocol
from protocols.results import Result
from protocols.tree import Output
from rectangles.compiler import descend, whole
from rectangles.distribution import Distribution
from rectangles.partition import Partition
from rectangles.rectangle import Rectangle

MEASURES = (
    "real_rank",
    "fooling_set",
    "boolean_rank",
    "binary_rank",
    "partition_number",
    "deterministic",
    "discrepancy",
    "partition_bound",
    "public_coin_partition_bound",
)

MOST_INDICES = 2**23
"""A witness is left out if its rectangles, times the rows plus the columns, are more."""

Status: TypeAlias = Literal["exact", "out of reach", "time limit", "interrupted"]


@dataclass(frozen=True)
class Bracket(Pictured):
    """`lower <= measure <= upper`, both proved, as whole numbers or fractions. `status` says why they differ.

    The witness attains `lower` for the fooling set and the discrepancy, and `upper` for the other measures.
    """

    lower: int | Fraction
    upper: int | Fraction
    status: Status
    witness: Any = field(default=None, repr=False, compare=False)

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


@dataclass(frozen=True)
class Bounds(Result, Pictured):
    """The measures of one mask. Those that were not asked for are None.

    `reduced` is the shape once equal rows and columns are merged, and `interrupted` tells of a Ctrl-C.
    """

    mask: str
    shape: Shape
    reduced: Shape
    eps: float
    one_sided: bool
    interrupted: bool = False
    real_rank: Bracket | None = None
    fooling_set: Bracket | None = None
    boolean_rank: Bracket | None = None
    binary_rank: Bracket | None = None
    partition_number: Bracket | None = None
    deterministic: Bracket | None = None
    discrepancy: Bracket | None = None
    partition_bound: Bracket | None = None
    public_coin_partition_bound: Bracket | None = None

    @property
    def brackets(self) -> dict[str, Bracket]:
        """The measures that were asked for, by name."""
        return {name: bracket for name in MEASURES if (bracket := getattr(self, name)) is not None}

    def to_json(self) -> dict[str, Any]:
        head = {"format": 1, "mask": self.mask, "shape": list(self.shape), "reduced": list(self.reduced)}
        options = {"eps": self.eps, "one_sided": self.one_sided}
        return head | options | {name: self._bracket(bracket) for name, bracket in self.brackets.items()}

    def _bracket(self, bracket: Bracket) -> dict[str, Any]:
        ends: dict[str, Any] = {"lower": bracket.lower, "upper": bracket.upper}
        if isinstance(bracket.lower, Fraction) and bracket.exact:
            ends = {
                "lower": float(bracket.lower),
                "upper": float(bracket.upper),
                "fraction": str(bracket.lower),
            }
        elif isinstance(bracket.lower, Fraction):
            ends = {"lower": _rounded(bracket.lower, -math.inf), "upper": _rounded(bracket.upper, math.inf)}
        large = isinstance(bracket.witness, Protocol) and 2**bracket.upper * sum(self.shape) > MOST_INDICES
        witness = {} if bracket.witness is None or large else {"witness": self._plain(bracket.witness)}
        return ends | {"exact": bracket.exact, "status": bracket.status} | witness

    def arrays(self) -> dict[str, Any]:
        """Each measure as [lower, upper], with the rectangles of the 0/1 ranks and the partition number."""
        saved: dict[str, Any] = {}
        for name, bracket in self.brackets.items():
            saved[name] = [_rounded(bracket.lower, -math.inf), _rounded(bracket.upper, math.inf)]
            if name in ("boolean_rank", "binary_rank", "partition_number") and bracket.witness is not None:
                tiles = Partition(self.shape, tuple(bracket.witness)).arrays()
                saved |= {f"{name}_{key}": array for key, array in tiles.items()}
        return saved

    def _plain(self, witness: Any) -> Any:
        match witness:
            case Rectangle():
                return [side.tolist() for side in witness.sides]
            case Partition():
                return [[*self._plain(rectangle), rectangle.label] for rectangle in witness]
            case Distribution():
                return [
                    {"probability": float(p), "rectangles": self._plain(witness.partition(number))}
                    for number, p in enumerate(witness.probabilities or ())
                ]
            case Protocol():
                return [
                    {"path": list(path), "rows": rows.tolist(), "columns": columns.tolist()}
                    | ({"output": node.label} if isinstance(node, Output) else {"speaker": node.speaker})
                    for node, path, (rows, columns) in descend(witness, whole(self.shape), 0)
                ]
            case (Fraction() as weight, Rectangle() as rectangle):
                return [*self._plain(rectangle), rectangle.label, float(weight)]
            case tuple():
                return [self._plain(part) for part in witness]
        return witness


def _rounded(value: int | Fraction, towards: float) -> float:
    """The nearest float on that side, so that a bracket stays true."""
    nearest = float(value)
    return (
        nearest
        if nearest == value or (nearest > value) == (towards > 0)
        else math.nextafter(nearest, towards)
    )
