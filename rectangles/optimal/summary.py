"""The words for the result of `best`: what was found, what no protocol can beat, and what that is worth."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from protocols.masks.mask import Mask
from protocols.support.arrays import show_shape
from protocols.support.options import in_words
from protocols.support.summary import Alignment, Section, Sentence, Summary, SummaryTable, TableRow
from protocols.support.text import counted, whole_number
from rectangles.optimal.figures import at_least, at_most, exactly
from rectangles.optimal.record import BestRecord
from rectangles.synthesis.game.proofs import EveryTree, Fooling, HiddenDiagonal

_THIRD_TERM = "That term can be huge, so this rank is not safe for all data."


def summarize(points: Sequence[BestRecord], source: str | None) -> Summary:
    """One budget in sentences, or several in a table whose rows have the budgets as their keys.

    The sections have the keys ``question``, ``bounds`` and ``meaning``.
    """
    first = points[0]
    question = Section("question", [_subject(first, source), Sentence("Sought", _sought(points))])
    if len(points) == 1:
        bounds, meaning = Section("bounds", list(_bounds(first))), list(_meaning(first))
    else:
        bounds = Section("bounds", [_table(points)])
        meaning = [*_given_in_a_range(points), *_meaning_of_a_range(points)]
    meaning += _caveats(points)
    title = "The best protocol" if len(points) == 1 else "The best protocol within each budget"
    return Summary(title, [question, bounds, *([Section("meaning", meaning)] if meaning else [])])


def _subject(found: BestRecord, source: str | None) -> Sentence:
    text = source or show_shape(found.shape)
    if tuple(found.reduced) != found.shape:
        text += f"; {show_shape(tuple(found.reduced))} once equal rows and columns are merged"
    if isinstance(found.mask, Mask):
        return Sentence("Mask", f"{text}; structure {found.structure}")
    return Sentence(found.structure.capitalize(), text)


def _sought(points: Sequence[BestRecord]) -> str:
    first = points[0]
    if first.eps is not None:
        where = "under the given inputs" if first.distributional else "in every cell"
        goal = f"the fewest tiles on every coin with an error of at most {exactly(first.eps)} {where}"
    else:
        where = "under the given inputs" if first.distributional else "in the worst cell"
        start = f"{first.limits.amount:,} to " if len(points) > 1 else ""
        goal = f"the least error {where} with {start}{_budget(points[-1])} on every coin"
    if not isinstance(first.mask, Mask):
        sides = "any wrong output counts"
    else:
        sides = "one-sided, so never 1 on a hidden cell" if first.one_sided else "two-sided"
    return f"{goal}; {sides}" + ("; one-way, with Bob's answer counted" if first.one_way else "")


def _budget(found: BestRecord) -> str:
    return counted(found.limits.amount, found.limits.unit.removesuffix("s"))


def _bounds(found: BestRecord) -> Iterator[Sentence]:
    sizes = [counted(found.bits, "bit"), counted(found.coins, "coin")]
    if isinstance(found.mask, Mask):
        sizes.insert(0, counted(found.tiles, "tile"))
    yield Sentence("Protocol", f"{', '.join(sizes)}: {found.method}")
    yield from (Sentence("Given", comparison.sentence) for comparison in found.compared)
    if found.eps is not None:
        span = f"between {found.tiles_lower:,} and {found.tiles:,}"
        yield Sentence("Fewest tiles", f"exactly {found.tiles:,}" if found.exact else span)
    label = "Least error" if found.eps is None else f"Least error with {found.tiles:,}"
    span = f"between {at_least(found.error_lower)} and {at_most(found.error)}, this protocol's"
    yield Sentence(label, f"exactly {at_most(found.error)}" if found.error == found.error_lower else span)
    if found.lower_end.error:
        yield Sentence("Lower bound", _proof(found))


def _proof(found: BestRecord) -> str:
    error, proof, tiles = found.lower_end
    size = show_shape((len(proof.rows), len(proof.columns)))
    if isinstance(proof, Fooling):
        what = f"a fooling set of {counted(len(proof.rows), 'cell')}"
    elif isinstance(proof, HiddenDiagonal):
        what = f"a hidden diagonal of {size}, whose certificate one SVD checks"
    elif isinstance(proof, EveryTree):
        what = "a hard distribution, under which every tree was tried"
    else:
        what = f"a certificate of {size}, which one SVD checks"
    if found.eps is None:
        return f"proved by {what}"
    return f"with {counted(tiles, 'tile')} the error is at least {at_least(error)}, proved by {what}"


def _meaning(found: BestRecord) -> Iterator[Sentence]:
    """What follows for low-rank fits. An error under given inputs says nothing of all data."""
    if not isinstance(found.mask, Mask) or found.distributional:
        return
    rank = f"{found.tiles:,} k" if found.tiles > 1 else "k"
    missed = at_most(Fraction(found.protocol.false_zero), with_fraction=False)
    cost = f"OPT + {missed} mass" if found.protocol.false_zero else "OPT"
    if found.vacuous:
        yield Sentence("What follows", f"Even at k = 1, {found.vacuous}.", verdict="vacuous")
    elif found.protocol.one_sided:
        safe = f"Rank {rank} is safe for all data: the heuristic then costs at most {cost}."
        yield Sentence("What follows", safe)
    else:
        leaked = at_most(Fraction(found.protocol.false_one), with_fraction=False)
        term = f"the third term: {leaked} times the squares of the best rank-k fit in the hidden cells"
        yield Sentence(
            "What follows", f"At rank {rank} the heuristic costs at most {cost}, plus {term}. {_THIRD_TERM}"
        )
    if (k := found.any_data_from_k) and k > 1:
        yield Sentence("Larger k", f"From k = {k:,} on, rank {rank} fits any data anyway.")
    yield _pointer(found)


def _meaning_of_a_range(points: Sequence[BestRecord]) -> Iterator[Sentence]:
    first = points[0]
    if not isinstance(first.mask, Mask) or first.distributional:
        return
    cost = "the heuristic costs at most OPT + error x mass"
    if first.one_sided:
        yield Sentence("What follows", f"Rank k x tiles is safe for all data: at that rank {cost}.")
    else:
        yield Sentence("What follows", f"At rank k x tiles {cost}, plus the third term. {_THIRD_TERM}")
    trivial = "From the k in the table on, that rank fits any data anyway."
    if any(point.vacuous for point in points):
        trivial += " Where it says vacuous, any data meets the bound even at k = 1."
    yield Sentence("Larger k", trivial)
    yield _pointer(first)


def _pointer(found: BestRecord) -> Sentence:
    eps = "E" if found.eps is None else exactly(found.eps)
    call = in_words(shell=f"protile worst --eps {eps}", python=f"protile.worst(mask, k, eps={eps})")
    return Sentence("Safe rank", f"{call} gives the rank that this mask needs, which may be lower.")


def _given_in_a_range(points: Sequence[BestRecord]) -> Iterator[Sentence]:
    """Each given protocol at the least budget in which it takes part, or else at the greatest."""
    for number in range(len(points[0].compared)):
        point = next((one for one in points if not one.compared[number].passed_over), points[-1])
        yield Sentence("Given", f"Within {_budget(point)}, {point.compared[number].sentence}")


def _caveats(points: Sequence[BestRecord]) -> Iterator[Sentence]:
    proved = [point.lower_end.proof for point in points if point.lower_end.error]
    if points[0].one_way and not all(isinstance(proof, EveryTree) for proof in proved):
        yield Sentence(
            "One-way",
            "A lower bound from a certificate or a fooling set holds for all protocols, one-way or not, "
            "so it does not separate the two.",
        )
    if not all(point.searched or point.exact for point in points):
        yield Sentence("Size limit", "The table is too large for the search, so no game was played.")


def _table(points: Sequence[BestRecord]) -> SummaryTable:
    first, is_mask = points[0], isinstance(points[0].mask, Mask)
    columns: dict[str, list[str]] = {first.limits.unit: [f"{point.limits.amount:,}" for point in points]}
    if is_mask:
        columns.setdefault("tiles", [f"{point.tiles:,}" for point in points])
    columns["lower bound"] = [
        "exact" if point.exact else at_least(point.error_lower, with_fraction=False) for point in points
    ]
    columns["error"] = [at_most(point.error) for point in points]
    if is_mask and not first.distributional:
        columns["any data from k"] = [
            "vacuous" if one.vacuous else f"{one.any_data_from_k:,}" for one in points
        ]
    columns["coins"] = [whole_number(point.coins) for point in points]
    figures: list[Alignment] = ["right"] * len(columns)
    columns["the protocol"] = [point.method for point in points]
    columns["the proof"] = [point.proof if point.error_lower else "" for point in points]
    cells = zip(*columns.values(), strict=True)
    rows = [TableRow(row, str(point.limits.amount)) for point, row in zip(points, cells, strict=True)]
    return SummaryTable([*figures, "left", "left"], rows, list(columns))
