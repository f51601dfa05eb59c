"""From a search's witness on the reduced table to one on the table itself, in the library's own types."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from protocols.function import Target
from protocols.protocol import Protocol
from rectangles.distribution import Distribution, with_labels
from rectangles.measures.brackets import MOST_INDICES
from rectangles.measures.search import Known
from rectangles.partition import matched
from rectangles.rectangle import Rectangle
from rectangles.tables.reduction import Reduced
from rectangles.tables.trees import as_protocol
from rectangles.weighted import WeightedRectangles


def lifted(name: str, known: Known, reduced: Reduced, target: Target) -> Any:
    """The witness of the measure `name`, or None if it has none or might be too large to write down."""
    found = known.witness
    if found is None:
        return None
    if name == "deterministic":
        found = as_protocol(found, reduced, target, int(known.upper))
    if isinstance(found, Protocol):
        return replace(found, side=min(target.shape))
    if name == "fooling_set":
        firsts = [np.unique(classes, return_index=True)[1].tolist() for classes in reduced.classes]
        return tuple(sorted((firsts[0][i.bit_length() - 1], firsts[1][j.bit_length() - 1]) for i, j in found))
    if name == "discrepancy":
        return reduced.lift(found[0])
    if known.upper * sum(reduced.shape) > MOST_INDICES:
        return None
    match name:
        case "partition_number":
            return matched(reduced.partition(found), target.labels)
        case "partition_bound" if isinstance(found, Distribution):
            return WeightedRectangles.of(_appearances(found), reduced.shape, float(known.upper))
        case "partition_bound":
            pairs = ((weight, reduced.lift(sets, label)) for weight, sets, label in found)
            return WeightedRectangles.of(pairs, reduced.shape, float(known.upper))
        case "public_coin_partition_bound":
            return with_labels(found, target.labels)
    return tuple(reduced.lift(tile) for tile in found)


def _appearances(distribution: Distribution) -> tuple[tuple[Fraction, Rectangle], ...]:
    """Each rectangle of a random partition, with the probability that it appears."""
    weighted: dict[Any, tuple[Fraction, Rectangle]] = {}
    for number in range(distribution.size):
        for rectangle in distribution.partition(number):
            key = rectangle.label, *(side.tobytes() for side in rectangle.sides)
            before = weighted[key][0] if key in weighted else 0
            weighted[key] = before + distribution.probability(number), rectangle
    return tuple(weighted.values())
