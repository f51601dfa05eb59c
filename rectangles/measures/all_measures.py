"""What `bounds` returns: a bracket for each measure that was asked for."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from protocols.canvas.pictured import Pictured
from protocols.function import Function, Target
from protocols.outline import Outline
from protocols.protocol import Protocol
from protocols.support.arrays import Shape, show_shape
from protocols.support.labels import to_plain
from protocols.support.results import Summarized
from protocols.support.summary import Section, Sentence, Summary
from protocols.tree import Output
from rectangles.compiler import whole
from rectangles.distribution import Distribution
from rectangles.measures.brackets import MEASURES, MOST_INDICES, Bracket, rounded
from rectangles.measures.implied import Implied
from rectangles.measures.measures_table import measure_sections
from rectangles.partition import Partition
from rectangles.reach import outline
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles


@dataclass(frozen=True)
class Bounds(Summarized, Pictured):
    """The communication measures of one mask or function. `bounds` builds it.

    Attributes
    ----------
    mask : str
        The name of the mask or function, or else its structure.
    shape, reduced : tuple of int
        The shape of the table, and its shape once equal rows and equal columns are merged.
    eps : float
        The error of the two partition bounds and the two randomized measures.
    one_sided : bool
        Whether those four never answer 1 on a zero.
    interrupted : bool
        Whether Ctrl-C ended the searches.
    real_rank, fooling_set, boolean_rank, binary_rank : Bracket or None
        Measures of the ones of a mask. A measure is None if it was not asked for or does not apply.
    partition_number, deterministic : Bracket or None
        Two measures that every function and relation has.
    discrepancy, partition_bound, public_coin_partition_bound : Bracket or None
        Measures of a mask that bound protocols with error.
    randomized, randomized_one_way : Bracket or None
        The fewest bits of a public-coin protocol with that error, and of a one-way one, for any function.
    not_applicable : tuple of str
        The measures that were asked for but have no meaning, because the function is not a mask.
    target : Mask or Function
        What was measured.
    warnings : tuple of str
        What the command warns of, such as a doubt about the file that it read. `bounds` itself has none.

    Examples
    --------
    >>> from rectangles import bounds
    >>> list(bounds(min, shape=(3, 3)).brackets)
    ['partition_number', 'deterministic', 'randomized', 'randomized_one_way']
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
    not_applicable: tuple[str, ...] = ()
    target: Target | None = field(default=None, repr=False, compare=False)
    randomized: Bracket | None = None
    randomized_one_way: Bracket | None = None
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        found = (
            f"{name}={one.lower}" if one.exact else f"{name}={float(one.lower):.4g}..{float(one.upper):.4g}"
            for name, one in self.brackets.items()
        )
        return f"<Bounds: {textwrap.shorten(', '.join(found), 140, placeholder=' ...')}>"

    @property
    def brackets(self) -> dict[str, Bracket]:
        """The measures that were asked for, by name."""
        return {name: bracket for name in MEASURES if (bracket := getattr(self, name)) is not None}

    @property
    def implied(self) -> dict[str, Implied]:
        """For each measure that does not count bits: the ``measure`` that does, and its least ``bits``."""
        return {name: bracket.implies for name, bracket in self.brackets.items() if bracket.implies}

    def _summarize(self, source: str | None) -> Summary:
        source = source or f"{self.mask}, {show_shape(self.shape)}"
        if self.reduced != self.shape:
            source += f"; {show_shape(self.reduced)} once equal rows and columns are merged"
        function = self.target if isinstance(self.target, Function) else None
        setting = [Sentence(function.structure.capitalize() if function else "Mask", source)]
        if any(name.endswith("bound") or name.startswith("randomized") for name in self.brackets):
            sides = "one-sided: never 1 on a zero" if self.one_sided and not function else "two-sided"
            allowed = f"at most {self.eps:g} a cell for the partition bounds and with coins"
            setting.append(Sentence("Error", f"{allowed}, {sides}"))
        sections = [Section("setting", setting), *measure_sections(self.brackets, self.not_applicable)]
        return Summary("Communication measures", sections, self.warnings)

    def to_json(self) -> dict[str, Any]:
        head = {"format": 1, "mask": self.mask, "shape": list(self.shape), "reduced": list(self.reduced)}
        options = {"eps": self.eps, "one_sided": self.one_sided, "not_applicable": list(self.not_applicable)}
        measures = {name: self._bracket(name, bracket) for name, bracket in self.brackets.items()}
        for name, implied in self.implied.items():
            measures[name]["implies"] = implied._asdict()
        return head | options | measures | {"warnings": list(self.warnings)}

    def _bracket(self, name: str, bracket: Bracket) -> dict[str, Any]:
        keys: dict[str, Any] = {"lower": bracket.lower, "upper": bracket.upper}
        if bracket.fraction is not None:
            keys = {
                "lower": float(bracket.lower),
                "upper": float(bracket.upper),
                "fraction": bracket.fraction,
            }
        elif isinstance(bracket.lower, Fraction):
            keys = {"lower": rounded(bracket.lower, -math.inf), "upper": rounded(bracket.upper, math.inf)}
        keys |= {"exact": bracket.exact, "status": bracket.status}
        if (witness := bracket.witness) is None:
            return keys
        if (
            isinstance(witness, Protocol)
            and witness.coins.size * 2**bracket.upper * sum(self.shape) > MOST_INDICES
        ):
            return keys
        if name.startswith("randomized"):
            coins = witness.coins
            trees = [
                {"probability": float(coins.probability(coin)), "nodes": self._nodes(witness, coin)}
                for coin in range(coins.size)
            ]
            return keys | {"witness": trees}
        return keys | {"witness": self._plain(witness)}

    def arrays(self) -> dict[str, Any]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict
            Each measure as ``[lower, upper]``, with the rectangles of the two 0/1 ranks and of the partition
            number under names such as ``binary_rank_side0``.
        """
        saved: dict[str, Any] = {}
        for name, bracket in self.brackets.items():
            saved[name] = [rounded(bracket.lower, -math.inf), rounded(bracket.upper, math.inf)]
            if name in ("boolean_rank", "binary_rank", "partition_number") and bracket.witness is not None:
                tables = Partition(self.shape, tuple(bracket.witness)).arrays()
                saved |= {f"{name}_{key}": array for key, array in tables.items()}
        return saved

    def _nodes(self, protocol: Protocol, coin: int) -> list[dict[str, Any]]:
        return [_plain_node(at) for at in outline(protocol, whole(self.shape), coin)]

    def _plain(self, witness: Any) -> Any:
        match witness:
            case Rectangle():
                return [side.tolist() for side in witness.sides]
            case Partition():
                return [[*self._plain(rectangle), to_plain(rectangle.label)] for rectangle in witness]
            case Distribution():
                return [
                    {"probability": float(p), "rectangles": self._plain(witness.partition(number))}
                    for number, p in enumerate(witness.probabilities or ())
                ]
            case Protocol():
                return self._nodes(witness, 0)
            case WeightedRectangles():
                return [[*self._plain(one), one.label, float(weight)] for weight, one in witness]
            case tuple():
                return [self._plain(part) for part in witness]
        return witness


def _plain_node(at: Outline) -> dict[str, Any]:
    rows, columns = (side.tolist() for side in at.sides)
    kind = (
        {"output": to_plain(at.node.label)} if isinstance(at.node, Output) else {"speaker": at.node.speaker}
    )
    return {"path": list(at.path), "rows": rows, "columns": columns} | kind
