"""One self-contained page, and the tables as CSV."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from experiments.claims.tight import SLOPE_TOLERANCE
from experiments.files import check_writable, csv_text, write_atomically
from protocols.canvas import palette
from protocols.errors import InputError
from protocols.text import whole_number

_TABLES = ("claims", "cases", "ranks", "error_against_rank", "tight_block", "identity")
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
    for name in _FILES if nearest == folder else ():
        check_writable(folder / name)


def write_report(result: Any, folder: Path) -> list[Path]:
    check_folder(folder)
    tables = _summaries(result) | vars(result.tables)
    contents = [_page(result), *(_csv(tables[name]) for name in _TABLES)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}") from None
    for name, content in zip(_FILES, contents, strict=True):
        write_atomically(folder / name, content)
    return [folder / name for name in _FILES]


def _summaries(result: Any) -> dict[str, Any]:
    claims, cases = [], []
    for claim in result.to_json()["claims"]:
        claims.append(_scalars(claim) | {"notes": " ".join(claim["notes"])})
        for case in claim["cases"]:
            sides = {side: case["conclusion"][side] for side in ("formula", "lhs", "rhs")}
            cases.append({"id": claim["id"]} | _scalars(case) | sides)
    return {"claims": claims, "cases": cases}


def _scalars(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if not isinstance(value, list | dict)}


def _csv(rows: Sequence[dict[str, Any]]) -> str:
    header = list(dict.fromkeys(name for row in rows for name in row))
    return csv_text([header, *([row.get(name) for name in header] for row in rows)])


def _page(result: Any) -> str:
    from jinja2 import Environment, StrictUndefined

    from experiments.claims import figures

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = _number
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    return template.render(result=result, figures=figures, palette=palette, tolerance=SLOPE_TOLERANCE)


def _number(value: Any) -> str:
    if isinstance(value, int):
        return whole_number(value)
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
