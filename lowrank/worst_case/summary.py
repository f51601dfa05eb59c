"""The words for the result of `worst`: the two bounds, what lies between them, and the rank that is safe."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from lowrank.instances.ascent import witness_hidden
from lowrank.instances.hard import Piece
from lowrank.worst_case.record import SafeRankRecord, WorstRecord
from protocols.hashing import as_fraction
from protocols.support.arrays import show_shape
from protocols.support.options import option
from protocols.support.summary import Alignment, Section, Sentence, Summary, SummaryTable, TableRow
from protocols.support.text import counted
from rectangles.optimal.figures import at_least, at_most, exactly

_HUGE = 100  # times the mass, in a witness's hidden cells
_ROUNDING, _TINY = 1e-12, 1e-4


def summarize(cases: Sequence[WorstRecord], source: str | None) -> Summary:
    """The sections have the keys ``question``, ``bounds`` and ``meaning``. A rank is the key of its row."""
    first = cases[0]
    if isinstance(first, SafeRankRecord):
        title, meaning = "The rank that the mask needs", [*_safe_rank(first), *_one_rank(first)]
    elif len(cases) == 1:
        title, meaning = "The worst case of the heuristic", [_finding(first), *_one_rank(first)]
    else:
        title, meaning = "The worst case of the heuristic at each rank", list(_several_ranks(cases))
    if broken := [str(case.rank) for case in cases if not case.consistent]:
        text = f"The excess passes the ceiling at rank {', '.join(broken)}."
        meaning = [Sentence("Finding", text, verdict="fails")]
    question = Section("question", list(_question(first, source)))
    return Summary(title, [question, Section("bounds", [_table(cases)]), Section("meaning", meaning)])


def _down(share: float) -> str:
    return at_least(Fraction(str(share)), with_fraction=False) if abs(share) > _ROUNDING else "0"


def _up(share: float | Fraction) -> str:
    """A float stands for the decimal that Python prints. Long runs of zeros give way to an exponent."""
    digits = at_most(Fraction(str(share)) if isinstance(share, float) else share, with_fraction=False)
    return f"{float(digits):.5g}" if share < _TINY else digits


def _question(case: WorstRecord, source: str | None) -> Iterator[Sentence]:
    yield Sentence("Mask", f"{source or show_shape(case.shape)}; structure {case.structure}")
    yield Sentence("Excess", f"(cost of the heuristic - cost of a rank-{case.k} witness) / mass")
    if case.hidden_mass is not None:
        yield Sentence("Cap", f"only witnesses whose hidden cells hold at most {case.hidden_mass:g} x mass")


def _table(cases: Sequence[WorstRecord]) -> SummaryTable:
    """The figures are rounded outwards, so that what is printed stays true."""
    figures = {
        "rank": [str(case.rank) for case in cases],
        "excess": [_down(case.excess) for case in cases],
        "floor": ["" if case.floor is None else _down(case.floor) for case in cases],
        "ceiling": [_up(case._behind.ceiling.share) for case in cases],
        "protocols": [_up(case._behind.by_protocols.share) for case in cases],
        "closable": ["" if case.closable is None else _up(case.closable) for case in cases],
    }
    if not any(figures["floor"]):
        del figures["floor"]
    if figures["protocols"] == figures["ceiling"]:
        del figures["protocols"]
    if len(cases) == 1 or not _any_closable(cases):
        del figures["closable"]
    columns = figures | {
        "the data": [f"{case.source}, {show_shape(case.piece.data.shape)}" for case in cases],
        "what proves the ceiling": [case.reason for case in cases],
    }
    alignments: list[Alignment] = ["right" if heading in figures else "left" for heading in columns]
    rows = [TableRow(cells, key=cells[0]) for cells in zip(*columns.values(), strict=True)]
    return SummaryTable(alignments, rows, list(columns))


def _any_closable(cases: Sequence[WorstRecord]) -> bool:
    return any(case.closable is not None and case.ceiling for case in cases)


def _finding(case: WorstRecord) -> Sentence:
    if case.ceiling:
        text = (
            f"The true worst excess lies between {_down(case.excess)} and {_up(case._behind.ceiling.share)}."
        )
    else:
        text = f"At rank {case.rank}, the heuristic is never worse than a witness of rank {case.k}"
        text += "." if case.hidden_mass is None else " within the cap."
    return Sentence("Finding", text)


def _safe_rank(answer: SafeRankRecord) -> Iterator[Sentence]:
    eps, unsafe = exactly(as_fraction(answer.eps)), answer._unsafe
    finding = f"Rank {answer.rank:,} is safe for all data"
    if answer.unsafe_rank is not None:
        finding += f", and rank {answer.unsafe_rank:,} is not"
    finding += "." if answer.hidden_mass is None else ", against witnesses within the cap."
    if answer.unsafe_rank is None and answer.rank > 1:
        finding += " No data was found that defeats a lower rank."
    yield Sentence("Finding", finding)
    ceiling = _up(answer._behind.ceiling.share)
    safe = f"At rank {answer.rank:,} no data has an excess above {ceiling}, which is within {eps}."
    if answer._behind.ceiling.share >= answer._behind.by_singular_values.share:
        safe += (
            f" That shows nothing of the mask's pattern, since {answer._behind.by_singular_values.reason}."
        )
    elif answer.protocol_rank > answer.rank:
        safe += f" Without multipliers, the safe rank would be {answer.protocol_rank:,}."
    yield Sentence("Safe", safe)
    if unsafe is not None:
        data = f"{unsafe.source}, {show_shape(unsafe.piece.data.shape)}"
        text = (
            f"At rank {answer.unsafe_rank:,} the data found ({data}) has an excess of {_down(unsafe.excess)}."
        )
        yield Sentence("Unsafe", f"{text} {_witness(answer, unsafe.piece)}")


def _one_rank(case: WorstRecord) -> Iterator[Sentence]:
    if case.ceiling:
        yield from _gap(case)
    if case.ceiling and not isinstance(case, SafeRankRecord):  # There the unsafe rank's data matters more.
        yield Sentence("Witness", _witness(case, case.piece))
    if case.no_multiplier:
        yield Sentence("Multipliers", f"None sets the ceiling: {case.no_multiplier}.")
    yield from (Sentence("Given", sentence) for sentence in case._behind.given)


def _gap(case: WorstRecord) -> Iterator[Sentence]:
    """Split the gap between the excess and the ceiling, by what could close each part of it."""
    kind = case._behind.ceiling.kind
    if case.closable is not None and (kind == "protocol" or case.floor is None):
        text = f"No {kind} proves a lower ceiling."
        if case.closable:
            text = f"A better {kind} could lower the ceiling by at most {_up(case.closable)}."
        yield Sentence("Closable", text)
    if case.floor is not None:
        above = math.nextafter(case.ceiling - max(case.floor, case.excess), math.inf)
        text = f"No multiplier of rank {case.rank // case.k:,} proves less than {_down(case.floor)}, "
        text += f"so a better one could lower the ceiling by at most {_up(max(above, _ROUNDING))}."
        if case.floor > case.excess + _ROUNDING:
            text += (
                f" The rest of the gap, {_down(case.floor - case.excess)}, needs another proof or worse data."
            )
        yield Sentence("Floor", text)


def _witness(case: WorstRecord, piece: Piece) -> str:
    size = witness_hidden(piece, case.mask.block(piece.sides))
    return f"The witness's hidden cells hold {size:.3g} x mass.{_if_huge(case, size)}"


def _if_huge(case: WorstRecord, size: float) -> str:
    if case.hidden_mass is not None or size <= _HUGE:
        return ""
    return f" That is huge; {option('hidden_mass', 1)} admits only witnesses of the data's own size."


def _several_ranks(cases: Sequence[WorstRecord]) -> Iterator[Sentence]:
    yield Sentence("Finding", "At each rank, the true worst excess lies between the excess and the ceiling.")
    if any(case.floor is not None for case in cases):
        text = "No multiplier proves less at that rank. The gap below it needs another proof, or worse data."
        yield Sentence("Floor", text)
    if any(case.protocol_ceiling > case.ceiling for case in cases):
        yield Sentence("Protocols", "The ceiling without multipliers.")
    if _any_closable(cases):
        text = "How far a better proof of the same kind, protocol or multiplier, could lower the ceiling."
        yield Sentence("Closable", text)
    largest = max(cases, key=lambda case: case.witness_hidden)
    text = f"Its hidden cells hold up to {largest.witness_hidden:.3g} x mass, at rank {largest.rank:,}."
    yield Sentence("Witness", text + _if_huge(largest, largest.witness_hidden))
    for why in dict.fromkeys(case.no_multiplier for case in cases if case.no_multiplier):
        ranks = [case.rank for case in cases if case.no_multiplier == why]
        yield Sentence("Multipliers", f"None sets the ceiling at {_ranks(ranks, len(cases))}: {why}.")
    # A given protocol has the most room at the highest rank.
    yield from (Sentence("Given", sentence) for sentence in cases[-1]._behind.given)


def _ranks(ranks: Sequence[int], of: int) -> str:
    if len(ranks) == of:
        return "any rank"
    if len(ranks) > 4:
        return f"{counted(len(ranks), 'rank')} from {ranks[0]:,} to {ranks[-1]:,}"
    return f"rank {', '.join(map(str, ranks))}"
