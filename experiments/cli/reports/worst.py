"""The worst case of a mask: the excess that data reaches, beside the ceiling that none can pass."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from experiments.cli.reports.bounds import decimal
from experiments.cli.terminal import VERDICT_STYLES, facts
from lowrank.worst_case.results import WorstCase
from protocols.support.arrays import show_shape


def report(source: str, cases: Sequence[WorstCase], warnings: Sequence[str]) -> RenderableType:
    first = cases[0]
    head: list[tuple[str, RenderableType]] = [
        ("Mask", f"{source}; structure {first.mask.structure}"),
        ("Excess", f"(cost of the heuristic - cost of a rank-{first.k} witness) / mass"),
        *(("Warning", warning) for warning in warnings),
    ]
    table = Table(box=None, padding=(0, 2, 0, 0))
    headings = ["rank", "excess", "ceiling"]
    if len(cases) > 1 and _better_protocol(cases):
        headings.append("closable")
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("the data", no_wrap=True)
    table.add_column("what proves the ceiling", overflow="fold")
    for case in cases:
        data = f"{case.source}, {show_shape(case.piece.data.shape)}"
        figures = (str(case.rank), *_ends(case), _closable(case))
        table.add_row(*figures[: len(headings)], data, case.reason)
    if broken := [str(case.rank) for case in cases if not case.consistent]:
        sentence = f". The excess passes the ceiling at rank {', '.join(broken)}."
        finding: RenderableType = Text.assemble(("fails", VERDICT_STYLES["fails"]), sentence)
    elif len(cases) > 1:
        finding = "At each rank, the true worst excess lies between the two figures."
    elif first.ceiling:
        finding = "The true worst excess lies between {} and {}.".format(*_ends(first))
    else:
        finding = f"At rank {first.rank}, the heuristic is never worse than a witness of rank {first.k}."
    return Group(facts(head), "", table, "", facts([("Finding", finding), *_better_protocol(cases)]))


def _closable(case: WorstCase) -> str:
    return "" if case.closable is None else decimal(case.closable, ROUND_CEILING)


def _better_protocol(cases: Sequence[WorstCase]) -> list[tuple[str, RenderableType]]:
    """What a better protocol could do for the ceilings that a protocol sets."""
    if not any(case.closable is not None and case.ceiling for case in cases):
        return []
    if len(cases) > 1:
        sentence = "The most of the gap between them that a better protocol could close."
    elif cases[0].closable:
        sentence = f"A better protocol could close at most {_closable(cases[0])} of that gap."
    else:
        sentence = "A better protocol could close none of that gap: no protocol proves a lower ceiling."
    return [("Closable", sentence)]


def _ends(case: WorstCase) -> tuple[str, str]:
    """Rounded outwards, so that what is printed stays true."""
    return decimal(case.excess, ROUND_FLOOR), decimal(case.ceiling, ROUND_CEILING)
