"""From a search's witness on the reduced table to one on the table itself, in the library's own types."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from protocols.function import Target
from rectangles.distribution import Distribution
from rectangles.measures.brackets import MOST_INDICES
from rectangles.measures.program import Errors, Labelled
from rectangles.measures.search import Known
from rectangles.partition import Partition
from rectangles.tables.reduction import Reduced
from rectangles.tables.trees import as_protocol


def lifted(name: str, known: Known, reduced: Reduced, target: Target, errors: Errors) -> Any:
    """The witness of the measure `name`, or None if it has none or might be too large to write down."""
    found = known.witness
    if found is None:
        return None
    if name == "fooling_set":
        firsts = [np.unique(classes, return_index=True)[1].tolist() for classes in reduced.classes]
        return tuple(sorted((firsts[0][i.bit_length() - 1], firsts[1][j.bit_length() - 1]) for i, j in found))
    if name == "discrepancy":
        return reduced.lift(found[0])
    if name == "deterministic":
        return as_protocol(found, reduced, target, int(known.upper))
    if known.upper * sum(reduced.shape) > MOST_INDICES:
        return None

    def partition(column: Labelled) -> Partition:
        return Partition(reduced.shape, tuple(reduced.lift(*labelled) for labelled in column))

    match name:
        case "partition_number":
            return partition(found)
        case "partition_bound":
            weights: dict[Any, Fraction] = {}
            for weight, column in found:
                for labelled in column:
                    weights[labelled] = weights.get(labelled, Fraction(0)) + weight
            return tuple((weight, reduced.lift(*labelled)) for labelled, weight in weights.items())
        case "public_coin_partition_bound":
            members = [partition(column) for _, column in found]
            probabilities = tuple(weight for weight, _ in found)
            return Distribution(
                "public-coin partition bound", len(members), members.__getitem__, *errors, probabilities
            )
    return tuple(reduced.lift(tile) for tile in found)
