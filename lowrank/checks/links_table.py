"""The links of a certificate as a table: each with its formula, its two sides and its state."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from lowrank.checks.certificate import Link
from protocols.support.summary import SummaryTable, TableRow, Tone


def links_table(marked: Iterable[tuple[str, Link]], uncounted: Collection[str] = ()) -> SummaryTable:
    """One row for each mark and link, with the link's name as its key.

    The links named in `uncounted` play no part in the verdict.
    """
    rows = []
    for mark, link in marked:
        counts = link.name not in uncounted
        sides = (f"{link.lhs:.6g}", link.relation, f"{link.rhs:.6g}")
        cells = (mark, link.name, link.formula, *sides, _state(link, counts))
        rows.append(TableRow(cells, link.name, _tone(link, counts)))
    return SummaryTable(("right", "left", "left", "right", "center", "right", "left"), rows)


def _state(link: Link, counts: bool) -> str:
    if not link.holds:
        return "FALSE" if counts else "no"
    looks_false = f"{link.lhs:.6g}" != f"{link.rhs:.6g}" and (link.relation == "=" or link.lhs > link.rhs)
    return "ok, by rounding" if looks_false else "ok"


def _tone(link: Link, counts: bool) -> Tone:
    if not counts:
        return "faint"
    return "good" if link.holds else "bad"
