"""The result of `check_paper`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

from experiments.claims.claim import Effort
from experiments.claims.outcome import Outcome, summarize, worst_verdict
from experiments.claims.report import check_folder, write_report
from experiments.claims.tables import Tables, measure_tables
from lowrank.checks.certificate import Verdict
from protocols.support.errors import InputError
from protocols.support.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class PaperCheck(Result):
    """The claims that were asked for, in the paper's order. `result["eq"]` is one of them.

    Attributes
    ----------
    claims : tuple of Outcome
        For each claim, its ``verdict``, its ``cases``, its ``controls`` and what is left ``untested``.
        An outcome has each key of its JSON as an attribute.
    quick : bool
        Whether only the smallest instances were used.
    seed : int
        The seed of the smallest instances. Each larger size takes the next one.

    Examples
    --------
    >>> from experiments.claims import check_paper
    >>> result = check_paper("neq", quick=True)
    >>> [(control.statement, control.refuted) for control in result["neq"].controls]
    [('The same protocol sends one bit fewer.', True)]
    """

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
        return worst_verdict(self.claims)

    @property
    def summary(self) -> str:
        """How many claims have each verdict, in words."""
        return summarize(self.claims)

    @cached_property
    def tables(self) -> Tables:
        """The paper's Table 1 and the two tight instances, measured when first asked for."""
        return measure_tables(Effort(1 if self.quick else 4, self.seed))

    def _repr_html_(self) -> str:
        rows = (
            [one.claim.id, one.claim.source, one.verdict, one.tightness_text, " ".join(one.notes)]
            for one in self.claims
        )
        body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
        head = "".join(f"<th>{name}</th>" for name in ("Claim", "Paper", "Verdict", "Tightest", "Note"))
        return f"<table><caption>{self.summary}</caption><tr>{head}</tr>{body}</table>"

    def write(self, folder: str | Path) -> list[Path]:
        """Write the HTML report and the CSV tables, as ``--out`` does.

        Parameters
        ----------
        folder : str or pathlib.Path
            Where to write. It is made if it does not exist.

        Returns
        -------
        list of pathlib.Path
            The report, and then the tables.

        Raises
        ------
        InputError
            If the folder cannot take the files.
        """
        if not isinstance(folder, str | PathLike):
            raise InputError(f"the folder must be a path, not {folder!r}")
        check_folder(Path(folder))
        run = f"the {'quick' if self.quick else 'full'} run, with seed {self.seed}"
        return write_report(Path(folder), self.claims, self.tables, run)

    def to_json(self) -> dict[str, Any]:
        claims = [outcome.to_json() for outcome in self.claims]
        return {
            "format": 1,
            "quick": self.quick,
            "seed": self.seed,
            "verdict": self.verdict,
            "claims": claims,
        }
