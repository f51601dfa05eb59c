"""One self-contained page, and the tables as CSV."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from experiments.claims.outcome import Outcome, summarize, worst_verdict
from experiments.claims.tables import Tables
from experiments.claims.tight import SLOPE_TOLERANCE
from experiments.files import check_writable, csv_text, write_atomically
from protocols.canvas import palette
from protocols.support.errors import InputError
from protocols.support.text import whole_number

_TABLES = ("claims", "cases", "ranks", "error_against_rank", "tight_block", "identity", "controls")
_FILES = ("report.html", *(f"{name.replace('_', '-')}.csv" for name in _TABLES))


def check_folder(folder: Path) -> None:
    """Refuse a folder that could not take the report, without making it."""
    try:
        nearest = next(
            path for path in (folder, *folder.absolute().parents) if path.exists() or path.is_symlink()
        )
    except OSError as error:
        raise InputError(f"cannot write into {folder}: {error.strerror}") from None
    if not nearest.is_dir():
        raise InputError(f"cannot write into {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write into {folder}: permission denied")
    if nearest == folder:
        for name in _FILES:
            check_writable(folder / name)


def write_report(folder: Path, outcomes: Sequence[Outcome], tables: Tables, run: str) -> list[Path]:
    """`run` says in words which run this is."""
    rows = _summaries(outcomes) | vars(tables)
    contents = [_page(outcomes, tables, run), *(_csv(rows[name]) for name in _TABLES)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}") from None
    for name, content in zip(_FILES, contents, strict=True):
        write_atomically(folder / name, content)
    return [folder / name for name in _FILES]


def _summaries(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    claims, cases, controls = [], [], []
    for claim in (outcome.to_json() for outcome in outcomes):
        claims.append(_scalars(claim) | {name: " ".join(claim[name]) for name in ("notes", "untested")})
        for control in claim["controls"]:
            sides = {side: (control["link"] or {}).get(side) for side in ("formula", "lhs", "rhs")}
            fields = {name: value for name, value in control.items() if name != "link"}
            controls.append({"id": claim["id"]} | fields | sides)
        for case in claim["cases"]:
            sides = {side: case["conclusion"][side] for side in ("formula", "lhs", "rhs")}
            cases.append({"id": claim["id"]} | _scalars(case) | sides)
    return {"claims": claims, "cases": cases, "controls": controls}


def _scalars(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if not isinstance(value, list | dict)}


def _csv(rows: Sequence[dict[str, Any]]) -> str:
    header = list(dict.fromkeys(name for row in rows for name in row))
    return csv_text([header, *([row.get(name) for name in header] for row in rows)])


def _page(outcomes: Sequence[Outcome], tables: Tables, run: str) -> str:
    from jinja2 import Environment, StrictUndefined

    from experiments.claims import figures

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = _number
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    return template.render(
        outcomes=outcomes,
        verdict=worst_verdict(outcomes),
        summary=summarize(outcomes),
        tables=tables,
        run=run,
        figures=figures,
        palette=palette,
        tolerance=SLOPE_TOLERANCE,
    )


def _number(value: Any) -> str:
    if isinstance(value, int):
        return whole_number(value)
    if isinstance(value, float):
        return f"{value:.4g}"
    return "" if value is None else str(value)
