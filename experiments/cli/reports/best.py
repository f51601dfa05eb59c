"""The best protocol for a mask: what was found, what no protocol can beat, and what follows."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from rich.console import Group, RenderableType
from rich.table import Table

from experiments.cli.reports.bounds import decimal
from experiments.cli.terminal import facts
from protocols.masks.mask import Mask
from protocols.support.arrays import show_shape
from protocols.support.text import counted, whole_number
from rectangles.optimal.results import Best

_Facts = list[tuple[str, RenderableType]]


def report(source: str, points: Sequence[Best], warnings: Sequence[str]) -> RenderableType:
    first = points[0]
    merged = first.lower_end.proof.board.shape
    if merged != first.shape:
        source += f"; {show_shape(merged)} once equal lines are merged"
    if isinstance(first.mask, Mask):
        head: _Facts = [("Mask", f"{source}; structure {first.mask.structure}")]
    else:
        head = [(first.mask.structure.capitalize(), source)]
    head += [("Sought", _sought(points)), *(("Warning", warning) for warning in warnings)]
    reach: _Facts = []
    if not all(point.searched or point.exact for point in points):
        why = "The table is past the search's reach, so only closed forms and cheap lower ends were tried."
        reach = [("Reach", why)]
    if len(points) > 1:
        return Group(facts(head), "", _table(points), "", facts([*_meaning_of_a_range(first), *reach]))
    return facts([*head, ("", ""), *_both_ends(first), ("", ""), *_meaning(first), *reach])


def _sought(points: Sequence[Best]) -> str:
    first, last = points[0], points[-1]
    if first.eps is not None:
        goal = f"the fewest tiles (1-rectangles) with an error of at most {_exactly(first.eps)} in every cell"
    else:
        budget = counted(last.limits.amount, last.limits.unit.removesuffix("s"))
        if len(points) > 1:
            budget = f"{first.limits.amount:,} to {budget}"
        if last.limits.unit == "tiles":
            budget += " (1-rectangles)"
        goal = f"the least error in the worst cell with {budget}"
    if not isinstance(first.mask, Mask):
        sides = "any wrong output counts"
    elif first.one_sided:
        sides = "one-sided, so never 1 on a hidden cell"
    else:
        sides = "two-sided"
    return (
        f"{goal}; {sides}; one-way, with Bob's answer counted" if first.limits.one_way else f"{goal}; {sides}"
    )


def _both_ends(found: Best) -> _Facts:
    sizes = [counted(found.bits, "bit"), counted(found.coins, "coin")]
    if isinstance(found.mask, Mask):
        sizes.insert(0, counted(found.tiles, "tile"))
    rows: _Facts = [("Protocol", f"{', '.join(sizes)}: {found.method}")]
    if found.eps is not None:
        span = f"between {found.tiles_lower:,} and {found.tiles:,}"
        rows.append(("Fewest tiles", f"exactly {found.tiles:,}" if found.exact else span))
    heading = "Least error" if found.eps is None else f"Least error with {found.tiles:,}"
    if found.error == found.error_lower:
        rows.append((heading, f"exactly {_upper(found.error)}"))
    else:
        rows.append(
            (heading, f"between {_lower(found.error_lower)} and {_upper(found.error)}, this protocol's")
        )
    if found.lower_end.error:
        rows.append(("Lower end", _proof(found)))
    return rows


def _proof(found: Best) -> str:
    error, proof, tiles = found.lower_end
    size = show_shape((len(proof.rows), len(proof.columns)))
    what = {
        "fooling set": f"a fooling set of {counted(len(proof.rows), 'cell')}",
        "hidden diagonal": f"a hidden diagonal of {size}, whose certificate one SVD checks",
        "spectral certificate": f"a certificate of {size}, which one SVD checks",
        "dynamic program": "a hard distribution, under which every tree was tried",
    }[proof.method]
    if found.eps is None:
        return f"proved by {what}"
    return f"with {counted(tiles, 'tile')} the error is at least {_lower(error)}, proved by {what}"


def _meaning(found: Best) -> _Facts:
    rows: _Facts = []
    if isinstance(found.mask, Mask) and found.tiles and found.error < 1:
        rank = f"{found.tiles:,} k" if found.tiles > 1 else "k"
        error = decimal(found.error, ROUND_CEILING)
        if not found.error:
            follows = f"Rank {rank} is safe for all data: the heuristic then costs at most OPT."
        elif found.protocol.one_sided:
            follows = (
                f"Rank {rank} is safe for all data: the heuristic then costs at most OPT + {error} mass."
            )
        else:
            follows = (
                f"At rank {rank} the heuristic costs at most OPT + {error} mass, plus the third term: "
                f"{error} times the squares of the best rank-k fit in the hidden cells. That term can be "
                "huge, so this rank is not safe for all data."
            )
        rows.append(("What follows", follows))
    kind = _kind(found)
    if found.eps is not None and found.tiles_lower:
        limit = f"fewer than {counted(found.tiles_lower, 'tile')} on every coin"
        rows.append(("No better", f"No {kind} with {limit} has an error of at most {_exactly(found.eps)}."))
    elif found.error_lower:
        limit = f"at most {counted(found.limits.amount, found.limits.unit.removesuffix('s'))} on every coin"
        rows.append(("No better", f"No {kind} with {limit} errs less than {_lower(found.error_lower)}."))
    return rows or [("What follows", "No protocol errs less.")]


def _meaning_of_a_range(first: Best) -> _Facts:
    rows: _Facts = []
    if isinstance(first.mask, Mask) and first.one_sided:
        follows = "Rank k x tiles is safe for all data: the heuristic then costs at most OPT + error x mass."
        rows.append(("What follows", follows))
    elif isinstance(first.mask, Mask):
        follows = "At rank k x tiles the heuristic costs at most OPT + error x mass, plus the third term."
        rows.append(("What follows", follows))
    return [
        *rows,
        ("No better", f"No {_kind(first)} within a budget on every coin errs less than its lower end."),
    ]


def _kind(found: Best) -> str:
    words = ["one-sided"] if found.one_sided else []
    if found.limits.one_way:
        words.append("one-way")
    return " ".join([*words, "protocol"])


def _table(points: Sequence[Best]) -> RenderableType:
    table = Table(box=None, padding=(0, 2, 0, 0))
    with_tiles = points[0].limits.unit == "bits" and isinstance(points[0].mask, Mask)
    budget = ("bits", "tiles") if with_tiles else (points[0].limits.unit,)
    for heading in (*budget, "lower end", "error", "coins"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("the protocol", overflow="fold")
    table.add_column("the proof", overflow="fold")
    for point in points:
        lower = "exact" if point.exact else decimal(point.error_lower, ROUND_FLOOR)
        sizes = (point.limits.amount, point.tiles) if with_tiles else (point.limits.amount,)
        figures = (*(f"{size:,}" for size in sizes), lower, _upper(point.error), whole_number(point.coins))
        table.add_row(*figures, point.method, point.proof if point.error_lower else "")
    return table


def _exactly(eps: Fraction) -> str:
    """As a decimal where that is exact, since a rounded eps could make a sentence false."""
    return str(float(eps)) if Fraction(str(float(eps))) == eps else str(eps)


def _upper(error: Fraction) -> str:
    return _with_fraction(error, ROUND_CEILING)


def _lower(error: Fraction) -> str:
    return _with_fraction(error, ROUND_FLOOR)


def _with_fraction(error: Fraction, rounding: str) -> str:
    """Rounded outwards, so that what is printed stays true. A short fraction is given too."""
    rounded = decimal(error, rounding)
    if Fraction(rounded) == error or error.denominator >= 10**4:
        return rounded
    return f"{error} ({rounded})"
