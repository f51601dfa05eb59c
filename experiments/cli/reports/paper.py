"""A row for each claim. A single claim also shows its statement, its cases and its controls."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from experiments.claims import PaperCheck
from experiments.claims.outcome import Outcome
from experiments.cli.terminal import VERDICT_STYLES, facts
from lowrank.checks.certificate import Link
from protocols.support.text import printable

_MOST_NOTES = 3
_NUMBERS = ("Cases", "Controls", "Tightest")


def report(result: PaperCheck, written: Sequence[Path]) -> RenderableType:
    table = Table(box=None, pad_edge=False)
    for heading in ("Claim", "Paper", "Verdict", *_NUMBERS):
        table.add_column(heading, justify="right" if heading in _NUMBERS else "left", no_wrap=True)
    notes = []
    for outcome in result.claims:
        table.add_row(
            outcome.claim.id,
            outcome.claim.source,
            Text(outcome.verdict, VERDICT_STYLES[outcome.verdict]),
            f"{len(outcome.tested)}/{len(outcome.cases)}",
            f"{sum(control.refuted for control in outcome.controls)}/{len(outcome.controls)}",
            outcome.tightness_text,
        )
        if outcome.notes:
            notes.append((outcome.claim.id, _first_notes(outcome.notes)))
    lines: list[tuple[str, RenderableType]] = [
        ("Cases", "those that are not vacuous, out of all"),
        ("Controls", "the false neighbours of the claim that its cases refute, out of all"),
        ("Tightest", "the largest left side over right side of a conclusion; above 1 it is false"),
        ("Claims", Text(result.summary, VERDICT_STYLES[result.verdict])),
    ]
    if len(result.claims) > 1:
        lines.append(("More", "name one claim to see its statement, its cases and its controls"))
    if written:
        lines.append(("Report", f"{written[0]}, with {len(written) - 1} CSV tables beside it"))
    parts = _in_full(result.claims[0]) if len(result.claims) == 1 else []
    parts += [table, ""]
    if notes:
        parts += [facts(notes), ""]
    return Group(*parts, facts(lines))


def _first_notes(notes: list[str]) -> str:
    text = " ".join(notes[:_MOST_NOTES])
    return f"{text} And {len(notes) - _MOST_NOTES} more." if len(notes) > _MOST_NOTES else text


def _in_full(outcome: Outcome) -> list[RenderableType]:
    cases = Table("Instance", "Protocol", "Conclusion", "Verdict", box=None, pad_edge=False)
    for case in outcome.cases:
        verdict = Text(case.verdict, VERDICT_STYLES[case.verdict])
        cases.add_row(printable(case.instance), case.protocol, _sides(case.certificate.conclusion), verdict)
    lines: list[tuple[str, RenderableType]] = []
    for control in outcome.controls:
        lines.append(("Control", control.statement))
        if control.case and (link := control.link):
            lines.append(("", f"Refuted on {control.case.instance}: it needs {_sides(link)}."))
        else:
            lines.append(("", Text("It survives.", VERDICT_STYLES["vacuous"])))
    for place, part in enumerate(outcome.claim.untested):
        lines.append(("Untested" if place == 0 else "", part))
    return [f"{outcome.claim.source}. {outcome.claim.statement}", "", cases, "", facts(lines), ""]


def _sides(link: Link) -> str:
    return f"{link.lhs:.4g} {link.relation} {link.rhs:.4g}"
