"""The measures as a table: each one's value or bracket, and what it counts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from fractions import Fraction

from protocols.support.summary import Section, Sentence, SummaryTable, TableRow
from protocols.support.text import in_digits
from rectangles.measures.brackets import Bracket

_MEANINGS = {
    "real_rank": "the rank over the reals",
    "fooling_set": "ones, no two in one tile",
    "boolean_rank": "tiles that cover the ones",
    "binary_rank": "disjoint tiles that do so",
    "partition_number": "rectangles of a whole partition",
    "deterministic": "bits until both know the answer",
    "discrepancy": "a rectangle's largest imbalance",
    "partition_bound": "rectangles, counted by weight",
    "public_coin_partition_bound": "rectangles of a random partition",
    "randomized": "bits, with public coins",
    "randomized_one_way": "bits, of Alice's one message and Bob's answer",
}
_SYMBOLS = {"deterministic": "D", "randomized": "R"}
_LEGEND = "The last column is what a measure implies for D, the deterministic bits, or R, the randomized."


def measure_sections(brackets: Mapping[str, Bracket], not_applicable: Sequence[str]) -> Iterator[Section]:
    """The table, its legend, and the measures that were asked for but have no meaning."""
    rows = [_row(name, bracket) for name, bracket in brackets.items()]
    yield Section("measures", [SummaryTable(("left", "right", "left", "left", "left"), rows, outcome=2)])
    if any(bracket.implies for bracket in brackets.values()):
        yield Section("legend", [Sentence("", _LEGEND)])
    if not_applicable:
        why = Sentence("Because", "those are measures of a total function with outputs 0 and 1")
        yield Section("not-applicable", [Sentence("Not applicable", ", ".join(not_applicable)), why])


def _row(name: str, bracket: Bracket) -> TableRow:
    implied = bracket.implies
    in_bits = f"{_SYMBOLS[implied.measure]} >= {implied.bits}" if implied else _SYMBOLS.get(name, "")
    cells = (name, _value(bracket), bracket.status, _MEANINGS[name], in_bits)
    return TableRow(cells, name, "good" if bracket.exact else "plain")


def _value(bracket: Bracket) -> str:
    """A bracket is rounded outwards, so that what is printed stays true."""
    if not bracket.exact:
        return f"{in_digits(bracket.lower, ROUND_FLOOR)} to {in_digits(bracket.upper, ROUND_CEILING)}"
    rounded = in_digits(bracket.lower, ROUND_HALF_EVEN)
    if bracket.lower.denominator == 1:
        return rounded
    relation = "=" if Fraction(rounded) == bracket.lower else "~"
    return f"{bracket.lower} {relation} {rounded}" if len(str(bracket.lower)) <= 13 else f"~ {rounded}"
