"""The words that stand for a column on an axis, and at the head of a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from experiments.files.read_options import brief
from protocols.support.text import printable

_WORDS = {
    "n": "side n",
    "k": "rank k",
    "eps": "allowed error eps",
    "asked_rank": "rank",
    "asked_tiles": "allowed tiles",
    "asked_bits": "allowed bits",
    "asked_protocol": "requested protocol",
    "hidden_mass": "cap on the witness",
    "one_rectangles": "tiles",
    "paper_rank": "paper's rank",
    "least_rank": "least rank within the bound",
    "matching_rank": "rank that matches the witness",
    "eps1": "chance of a false 0",
    "eps2": "chance of a false 1",
    "heuristic_cost": "heuristic's cost",
    "comparison_cost": "comparison matrix's error",
    "opt_lower": "lower bound on OPT",
    "opt_upper": "witness's cost",
    "witness_bound": "bound against the witness",
    "witness_hidden": "witness's hidden mass",
    "tiles_lower": "lower bound on the tiles",
    "protocol_error": "protocol's error",
    "error_lower": "lower bound on the error",
    "protocol_ceiling": "ceiling by a protocol",
    "protocol_rank": "safe rank by a protocol",
    "unsafe_excess": "excess at the unsafe rank",
}
"""Only the columns whose names do not read well with spaces for the underscores."""


def words_for(column: str, row: Mapping[str, Any]) -> str:
    """`row` is any row of the table, which tells what its rank means.

    >>> words_for("opt_lower/mass", {}), words_for("rank", {"ceiling": 0.1, "eps": 0.1})
    ('lower bound on OPT / mass', 'safe rank')
    """
    if "/" in column and column not in row:
        return " / ".join(words_for(part, row) for part in column.split("/", 1))
    if "ceiling" in row and column in ("rank", "eps") and row.get("eps") is not None:
        return "safe rank" if column == "rank" else "allowed excess eps"
    if "heuristic_cost" in row and column == "rank":
        return "rank k'"
    return _WORDS.get(column) or printable(column.replace("_", " "))


def setting(columns: list[str], values: tuple[Any, ...]) -> str:
    """Some inputs with their values, as the sweep file names them.

    >>> setting(["n", "asked_rank"], (8, None))
    'n = 8, rank = none'
    """
    pairs = zip(columns, values, strict=True)
    return ", ".join(f"{printable(name.removeprefix('asked_'))} = {short(cell)}" for name, cell in pairs)


def short(cell: Any) -> str:
    """A cell as a picture shows it."""
    return f"{cell:.4g}" if isinstance(cell, float) else brief(in_full(cell), 30)


def in_full(cell: Any) -> str:
    """A cell as one line of text."""
    return printable(str(cell).lower() if cell is None or isinstance(cell, bool) else str(cell))
