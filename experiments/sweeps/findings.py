"""What a sweep found, in sentences, with the runs that need a look."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from experiments.sweeps.pooling import Rows, standing
from experiments.sweeps.provenance import VERSION
from protocols.support.summary import Sentence
from protocols.support.text import counted

_MOST_SHOWN = 5


def outcomes(rows: Rows, axes: Sequence[str]) -> Iterator[Sentence]:
    """The verdicts, and what the runs say together."""
    verdicts = Counter(row["verdict"] for row in rows)
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in verdicts.items())
    yield Sentence("Verdicts", counts, tone="bad" if verdicts.keys() & {"fails", "error"} else "plain")
    holding = [row for row in rows if row["verdict"] == "holds"]
    if any(map(_share, holding)):
        tightest = max(holding, key=_share)
        share = f"the heuristic costs {_share(tightest):.0%} of the bound"
        yield Sentence("Tightest", f"{_where(tightest, axes)}: {share}")
    if ranked := [row for row in holding if row.get("least_rank")]:
        needed = sum(row["least_rank"] > row["k"] for row in ranked)
        yield Sentence("Needed?", f"rank k was not enough in {needed:,} of {counted(len(ranked), 'run')}")
    done = [row for row in rows if row["verdict"] == "done"]
    if any("exact" in row for row in done):
        exact = f"{sum(bool(row['exact']) for row in done):,} of {counted(len(done), 'run')}"
        yield Sentence("Optimal", f"the protocol meets its lower bound in {exact}")
    if vacuous := sum(standing(row) == "vacuous" for row in done):
        yield Sentence("Vacuous", f"in {counted(vacuous, 'run')}, the rank would fit any data anyway")
    if older := sum(row.get("version") != VERSION for row in rows):
        made = f"{counted(older, 'row')} that another version of protile made; delete a row to redo it"
        yield Sentence("Kept", made)


def troubles(rows: Rows, axes: Sequence[str], refused: Sequence[str]) -> Iterator[Sentence]:
    """The first few of each kind of trouble."""
    errors = [f"{_where(row, axes)}: {row.get('error')}" for row in rows if row["verdict"] == "error"]
    kinds = {
        "Refused": list(refused),
        "Fails": [_where(row, axes) for row in rows if row["verdict"] == "fails"],
        "Error": errors,
        "Warning": list(dict.fromkeys(row["warnings"] for row in rows if row.get("warnings"))),
    }
    for label, texts in kinds.items():
        yield from (Sentence(label, text) for text in texts[:_MOST_SHOWN])
        if len(texts) > _MOST_SHOWN:
            yield Sentence(label, f"and {len(texts) - _MOST_SHOWN:,} more in the table")


def _where(row: Mapping[str, Any], axes: Sequence[str]) -> str:
    return ", ".join(f"{name} = {row[name]}" for name in axes) or "the one run"


def _share(row: Mapping[str, Any]) -> float:
    """The heuristic's cost as a share of the bound."""
    return float((row.get("heuristic_cost") or 0) / row["bound"]) if row.get("bound") else 0.0
