"""The summary of `inspect`: a protocol's tree, tiles, cost and errors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.support.arrays import show_shape
from protocols.support.labels import briefly, cell_name
from protocols.support.options import option
from protocols.support.summary import Alignment, Listing, Section, Sentence, Summary, SummaryTable, TableRow
from protocols.support.text import coin_name, counted, whole_number
from rectangles.compiler import whole
from rectangles.inspecting.cell_chances import estimate_in_words
from rectangles.inspecting.cell_summary import cell_section, with_coin
from rectangles.inspecting.declarations import wrong_leaf
from rectangles.inspecting.inspection_record import InspectionRecord, bits_in_words
from rectangles.inspecting.text import draw_tiles, draw_tree
from rectangles.profile import ErrorProfile
from rectangles.reach import outline
from rectangles.worst_cell import WorstCell

_TREE_LINES = 24
_NO_TREE = "no tree"


def summarize(result: InspectionRecord, source: str | None) -> Summary:
    """Each protocol in turn, and then, if there are several, a table that sets them side by side.

    A protocol's sections have the keys ``facts``, ``tree``, ``tiles`` and ``cell``.
    The table's section has the key ``compared``.
    """
    target = result.mask
    opening = [Sentence("File", source)] if source else []
    if target.function and target.function.name:
        opening.append(Sentence("Question", target.function.name))
    sections = [Section("facts", [*opening, _subject(target), *_facts(result)]), *_coin(result)]
    for other in result.compared:
        sections += [Section("facts", _facts(other)), *_coin(other)]
    if not result.compared:
        return Summary("A protocol, its rectangles and its errors", sections)
    sections.append(Section("compared", [_comparison([result, *result.compared])]))
    return Summary("Protocols side by side, with their rectangles and errors", sections)


def _facts(result: InspectionRecord) -> list[Sentence]:
    distribution = result.distribution
    coins = "no coins" if distribution.size == 1 else counted(distribution.size, "coin")
    rows = [Sentence("Skipped", note) for note in result.passed_over]
    rows.append(Sentence("Protocol", f"{distribution.name}: {bits_in_words(result)}, {coins}"))
    if result.expected_bits is not None:
        about = "about " if result.error.method == "sampled" else ""
        expected = f"{about}{result.expected_bits:.4g} bits expected in the worst cell"
        rows.append(Sentence("Cost", f"{counted(result.rounds or 0, 'round')}; {expected}"))
    if distribution.probabilities is not None:
        chance = float(distribution.probability(result.coin))
        shown = f"{coin_name(result.coin)} is shown, which has probability {chance:.4g}"
        rows.append(Sentence("Coin", shown))
    rows.append(Sentence("Rectangles", _rectangles(result)))
    if result.vacuity:
        rows.append(Sentence("Vacuous", f"as a bound on low-rank fits at k = 1: {result.vacuity}"))
    rows += _errors(result)
    if distribution.weighted:
        best = option("protocol", "best")
        advice = f"this protocol may always miss a cell; {best} seldom misses any (see protile best)"
        rows.append(Sentence("For all data", advice))
    return rows + [Sentence("False claim", claim, tone="bad") for claim in result.false_claims]


def _coin(result: InspectionRecord) -> Iterator[Section]:
    """The tree and the tiles of the coin that is shown, and the cell that is followed."""
    target, protocol = result.mask, result.protocol
    if protocol:
        depth = len(target.shape) + 1 + (target.function is not None)
        lit = result.cell.rectangle.path[:depth] if result.cell and result.cell.rectangle else None
        top = outline(protocol, whole(target.shape), result.coin, width=3, depth=depth, lit=lit)
        tree = draw_tree(top, result.partition)
        if len(tree) > _TREE_LINES:
            tree = [*tree[: _TREE_LINES - 1], "..."]
        yield Section("tree", [Listing(tree)], f"Tree{with_coin(result)}")
    yield draw_tiles(target, result.partition)
    if result.cell:
        yield cell_section(result, result.cell)


def _subject(target: Target) -> Sentence:
    if isinstance(target, Mask):
        return Sentence("Mask", f"{target.structure}, {show_shape(target.shape)}")
    kind = "Relation" if target.structure == "relation" else "Function"
    promise = ", under a promise" if None in target.answers else ""
    outputs = counted(len(target.outputs), "output")
    return Sentence(kind, f"{show_shape(target.shape)}, with {outputs}{promise}")


def _rectangles(result: InspectionRecord) -> str:
    partition = result.partition
    text = f"{len(partition):,}"
    if result.mask.boolean:
        text += f", of which {len(partition.ones):,} are labelled 1"
    if partition.cover:
        text += ", and may overlap"
    if result.rectangles_needed is not None:
        text += f"; disjoint ones with no error would number at least {result.rectangles_needed:,}"
    return text


def _errors(result: InspectionRecord) -> list[Sentence]:
    error = result.error
    method = f"enumerated: exact, over {'every cell' if error.coins == 1 else 'every coin and every cell'}"
    if error.method == "sampled":
        method = (
            f"sampled: {error.coins:,} coins on {error.wrong.size:,} cells, then fresh coins on the worst"
        )
    lines = {name.capitalize(): _worst(error, worst) for name, worst in error.kinds.items()}
    if result.distribution.weighted:
        share = (error.chances * error.ones).sum() / max(1, error.ones.sum())
        lines["False 0"] = (
            f"always, on {share:.2%} of the observed cells; it is made for these weights, not for each cell"
        )
    elif error.any.cell and result.mask.function and not result.false_claims:
        lines["For example"] = f"on {cell_name(error, error.any.cell)}, {wrong_leaf(error.any, result.mask)}"
    return [Sentence("Error", method), *(Sentence(label, text) for label, text in lines.items())]


def _worst(error: ErrorProfile, worst: WorstCell) -> str:
    declared = f"declared at most {float(worst.declared):.4g}"
    if worst.cell is None:
        return f"{'never' if error.method == 'enumerated' else 'never seen'}; {declared}"
    cell = cell_name(error, worst.cell)
    if not worst.exact:
        return f"{estimate_in_words(worst.probability, worst.interval)} in the cell {cell}; {declared}"
    where = "the worst cell" if error.method == "enumerated" else "the worst cell found"
    return f"{worst.probability} = {float(worst):.4g} in {where}, {cell}; {declared}"


def _comparison(results: Sequence[InspectionRecord]) -> SummaryTable:
    """One column a protocol."""
    columns = [_figures(result) for result in results]
    alignments: list[Alignment] = ["left"]
    alignments += ["right"] * len(results)
    rows = [TableRow([heading, *(column[heading] for column in columns)]) for heading in columns[0]]
    return SummaryTable(alignments, rows, ["Compared", *(result.distribution.name for result in results)])


def _figures(result: InspectionRecord) -> dict[str, str]:
    about = "about " if result.error.method == "sampled" else ""
    figures = {
        "Coins": whole_number(result.distribution.size),
        "Most bits": _NO_TREE if result.bits is None else f"{result.bits:,}",
        "Expected bits": _NO_TREE if result.expected_bits is None else f"{about}{result.expected_bits:.4g}",
        "Rounds": _NO_TREE if result.rounds is None else f"{result.rounds:,}",
        "Rectangles": f"{len(result.partition):,}",
    }
    if result.mask.boolean:
        figures["Labelled 1"] = f"{len(result.partition.ones):,}"
    for name, worst in result.error.kinds.items():
        figures[f"{name.capitalize()}, worst cell"] = f"{about}{float(worst):.4g}"
    if cell := result.cell:
        figures["The cell's output"] = briefly(cell.output)
        figures["The cell's error"] = f"{'about ' if cell.method == 'sampled' else ''}{cell.error:.4g}"
    figures["False claims"] = f"{len(result.false_claims)}"
    return figures
