"""The result of `check_paper`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

from experiments.claims.claim import Effort
from experiments.claims.outcome import Outcome
from experiments.claims.tables import Tables, measure_tables
from lowrank.checks.certificate import Verdict
from protocols.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class PaperCheck(Result):
    """The claims that were asked for, in the paper's order. `result["eq"]` is one of them."""

    claims: tuple[Outcome, ...]
    quick: bool
    seed: int

    def __repr__(self) -> str:
        return f"<{len(self.claims)} claims: {self.summary}>"

    def __getitem__(self, name: str) -> Outcome:
        return {outcome.claim.id: outcome for outcome in self.claims}[name]

    @property
    def verdict(self) -> Verdict:
        """The worst of the claims' verdicts."""
        return max((outcome.verdict for outcome in self.claims), key=["holds", "vacuous", "fails"].index)

    @property
    def summary(self) -> str:
        verdicts: list[str] = [outcome.verdict for outcome in self.claims]
        words = {"holds": "holding", "vacuous": "vacuous", "fails": "failing"}
        return ", ".join(f"{verdicts.count(verdict)} {word}" for verdict, word in words.items())

    @cached_property
    def tables(self) -> Tables:
        """The paper's Table 1 and the two tight instances, measured when first asked for."""
        return measure_tables(Effort(1 if self.quick else 4, self.seed))

    def _repr_html_(self) -> str:
        rows = (
            [o.claim.id, o.claim.source, o.verdict, o.tightness_text, " ".join(o.notes)] for o in self.claims
        )
        body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
        head = "".join(f"<th>{name}</th>" for name in ("Claim", "Paper", "Verdict", "Tightest", "Note"))
        return f"<table><caption>{self.summary}</caption><tr>{head}</tr>{body}</table>"

    def write(self, folder: str | Path) -> list[Path]:
        """Write the HTML report and the CSV tables, and return their paths."""
        from experiments.claims.report import write_report

        return write_report(self, Path(folder))

    def to_json(self) -> dict[str, Any]:
        claims = [outcome.to_json() for outcome in self.claims]
        return {
            "format": 1,
            "quick": self.quick,
            "seed": self.seed,
            "verdict": self.verdict,
            "claims": claims,
        }
