"""What a protocol does to a mask: its tree, its rectangles and its errors, held against its declarations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.coins import draw_indices
from protocols.limits import check_eps, check_seed, cube
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.results import Result
from protocols.tree import Output, bits_for
from rectangles.compiler import compile_protocol, descend, whole
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile, error_profile
from rectangles.synthesis.recognition import as_mask
from rectangles.synthesis.selection import Selection
from rectangles.vacuity import enough_for_anything

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

_BOUND_SIDE = 1024


@dataclass(frozen=True, eq=False)
class Inspection(Result, Pictured):
    """The `partition` is that of coin number `coin`, and the `error` is over all coins.

    `bits` is the declared length of the longest conversation, or this coin's where none is declared.
    `rectangles_needed` bounds the 1-rectangles of any error-free partition of a matrix from below.
    """

    mask: Mask
    protocol: Protocol
    eps: float
    seed: int
    coin: int
    partition: Partition
    bits: int
    error: ErrorProfile
    rectangles_needed: int | None
    passed_over: tuple[str, ...]
    false_claims: tuple[str, ...]

    @property
    def vacuous(self) -> bool:
        """Whether the rectangles already cost full rank at k = 1."""
        return _too_many(self.partition, self.mask) is not None

    def to_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "shape": list(self.mask.shape),
            "structure": self.mask.structure,
            "protocol": self.protocol.name,
            "eps": self.eps,
            "seed": self.seed,
            "bits": self.bits,
            "rectangles": len(self.partition),
            "one_rectangles": len(self.partition.ones),
            "rectangles_needed": self.rectangles_needed,
            "cover": self.partition.cover,
            "vacuous": self.vacuous,
            "error": self.error.to_json(),
            "passed_over": list(self.passed_over),
            "false_claims": list(self.false_claims),
        }

    def arrays(self) -> dict[str, Any]:
        return self.partition.arrays()

    def diagram(self, width: int = 10, depth: int = 3, inputs: Sequence[int] | None = None) -> Diagram:
        """This coin's tree with its tiles, folded. The run on `inputs`, if they are given, is lit."""
        return cast("Diagram", self._diagram(width, depth, inputs))


def inspect(
    mask: Any,
    n: int | None = None,
    *,
    order: int = 2,
    eps: float = 0.1,
    protocol: str | Protocol = "auto",
    seed: int = 0,
) -> Inspection:
    """Compile a protocol for a mask, and measure its error. A name takes its shape from `n` and `order`.

    >>> found = inspect("diagonal", n=16, eps=0.25)
    >>> len(found.partition.ones), found.error.method, found.error.false_zero.probability
    (4, 'enumerated', Fraction(7, 34))
    """
    eps, seed = check_eps(eps), check_seed(seed)
    mask = as_mask(mask, cube(n, order), seed)

    protocol = protocol.on(mask) if isinstance(protocol, Protocol) else protocol

    def attempt(candidate: Protocol) -> tuple[Protocol, int, Partition]:
        coin = next(draw_indices(candidate.coins.size, 1, seed))
        return candidate, coin, compile_protocol(candidate, mask.shape, coin)

    (chosen, coin, partition), passed_over = Selection(mask, eps).choose(
        protocol, attempt, lambda a: _too_many(a[2], mask)
    )
    error = error_profile(chosen, mask, seed)
    spoken = longest_conversation(chosen, partition, coin)
    claims = false_errors(error)
    if chosen.bits is not None and spoken > chosen.bits:
        claims.append(f"it declares {chosen.bits} bits, but sends {spoken}")
    if chosen.one_leaves is not None and len(partition.ones) > chosen.one_leaves:
        claims.append(f"it declares {chosen.one_leaves} 1-leaves, but reaches {len(partition.ones)}")
    bits = spoken if chosen.bits is None else chosen.bits
    return Inspection(
        mask, chosen, eps, seed, coin, partition, bits, error, _needed(mask), passed_over, tuple(claims)
    )


def false_errors(error: ErrorProfile) -> list[str]:
    """Each declared error that the profile refutes, with its worst cell."""
    return [
        f"it declares a false {answer} with probability {float(worst.declared):.4g}, but in the cell "
        f"{worst.cell} that has probability {float(worst.probability):.4g}"
        for answer, worst in enumerate((error.false_zero, error.false_one))
        if worst.refutes
    ]


def longest_conversation(protocol: Protocol, partition: Partition, coin: int) -> int:
    """The most bits that this coin's tree sends on any input."""
    sent, longest = [0], 0  # sent[d] is the cost of reaching the current node at depth d
    for node, path, _ in descend(protocol, whole(partition.shape), coin):
        if isinstance(node, Output):
            longest = max(longest, sent[len(path)])
        else:
            sent[len(path) + 1 :] = [sent[len(path)] + bits_for(node.size)]
    return longest


def _too_many(partition: Partition, mask: Mask) -> str | None:
    count = len(partition.ones)
    limit = enough_for_anything(mask, count)
    return f"{count:,} 1-rectangles, where rank {limit:,} fits anything" if limit is not None else None


def _needed(mask: Mask) -> int | None:
    """A part of a mask needs no more rectangles than all of it."""
    from rectangles.measures.cheap import rectangles_needed

    if len(mask.shape) > 2:
        return None
    return rectangles_needed(np.array(mask.block([np.arange(min(side, _BOUND_SIDE)) for side in mask.shape])))
