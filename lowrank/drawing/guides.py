"""What the page of `worst` tells a stranger before its report."""

from __future__ import annotations

from collections.abc import Mapping

from lowrank.worst_case.curve import WorstCases
from lowrank.worst_case.results import WorstCase
from protocols.pages.report import guide_to


@guide_to.register
def _(_result: WorstCase | WorstCases) -> Mapping[str, str]:
    return {
        "The question": "of protile worst is how badly the heuristic can do under a mask. The mask hides "
        "some cells of a table, which are dark below. The heuristic sets them to 0, and takes an SVD.",
        "The excess": "is the heuristic's error on the other cells, less that of a witness, which is a known "
        "fit of rank k. It is given as a share of the mass, the sum of the squares of those cells.",
        "The ceiling": "is proved: no data has a greater excess, within any cap on the witness. Its proof is "
        "a protocol, which cuts the table into tiles, or a multiplier, a random matrix of low rank.",
        "Start here.": "Compare the excess of the worst data found with the ceiling. The true worst case "
        "lies between them.",
    }
