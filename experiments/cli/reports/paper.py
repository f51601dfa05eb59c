"""A row for each claim. A single claim also shows its cases."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from experiments.claims import PaperCheck
from experiments.claims.outcome import Outcome
from experiments.cli.terminal import VERDICT_STYLES, facts
from protocols.text import printable

_MOST_NOTES = 3


def report(result: PaperCheck, written: Sequence[Path]) -> RenderableType:
    table = Table(box=None, pad_edge=False)
    for heading in ("Claim", "Paper", "Verdict", "Cases", "Tightest"):
        table.add_column(
            heading, justify="right" if heading in ("Cases", "Tightest") else "left", no_wrap=True
        )
    table.add_column("Note", overflow="fold")
    for outcome in result.claims:
        notes, more = outcome.notes[:_MOST_NOTES], len(outcome.notes) - _MOST_NOTES
        table.add_row(
            outcome.claim.id,
            outcome.claim.source.replace("Theorem", "Thm").replace("Corollary", "Cor"),
            Text(outcome.verdict, VERDICT_STYLES[outcome.verdict]),
            f"{len(outcome.tested)}/{len(outcome.cases)}",
            outcome.tightness_text,
            printable(" ".join(notes) + f" And {more} more." * (more > 0)),
        )
    lines: list[tuple[str, RenderableType]] = [
        ("Cases", "those that are not vacuous, out of all"),
        ("Tightest", "the largest left side over right side of a conclusion among them; above 1 it is false"),
        ("Claims", Text(result.summary, VERDICT_STYLES[result.verdict])),
    ]
    if written:
        lines.append(("Report", f"{written[0]}, with {len(written) - 1} CSV tables beside it"))
    cases = _cases(result.claims[0]) if len(result.claims) == 1 else []
    return Group(*cases, table, "", facts(lines))


def _cases(outcome: Outcome) -> list[RenderableType]:
    table = Table("Instance", "Protocol", "Conclusion", "Verdict", box=None, pad_edge=False)
    for case in outcome.cases:
        link = case.certificate.conclusion
        sides = f"{link.lhs:.4g} {link.relation} {link.rhs:.4g}"
        table.add_row(case.instance, case.protocol, sides, Text(case.verdict, VERDICT_STYLES[case.verdict]))
    return [outcome.claim.statement, "", table, ""]
