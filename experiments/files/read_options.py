"""What the user says about a file, and what the reader says back."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from experiments.files.dialect import Dialect
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError
from protocols.support.options import option

_SPELLED = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "point": "."}
_SEPARATOR = re.compile(r'[^"\r\n]|[^\w"\r\n]+')  # A longer word is more likely a misspelt name.


@dataclass(frozen=True)
class ReadOptions:
    r"""The options of data files, as on the command line. What is left as None is found from the file.

    Parameters
    ----------
    columns, drop : str, optional
        The columns to keep, in that order, or to leave out: names, numbers from 1 and ranges such as
        ``"A:E"``, with commas between them.
    long : str, optional
        ``"ROW,COLUMN,VALUE"``: each line gives one cell, in these columns.
    missing : sequence of str, optional
        More ways to write a missing cell.
    variable : str, optional
        The array of a .mat or .npz file, or the sheet of a workbook.
    correlate : bool, optional
        Give the correlations between the columns.
    header, labels : bool, optional
        Whether the first row names the columns, and whether the first column names the rows.
    symmetric : bool, optional
        Whether one triangle mirrors the other.
    separator : str, optional
        ``"comma"``, ``"semicolon"``, ``"tab"``, ``"space"``, one character, or signs such as ``"::"``.
    decimal : str, optional
        ``"point"`` or ``"comma"``.
    encoding : str, optional
        The text's encoding, such as ``"cp1251"``.
    absent : str, optional
        What a cell is that `long` does not list: ``"missing"`` (the default) or ``"zero"``.
    rows : str, optional
        The rows to keep: labels, numbers from 1 and ranges.
    diagonal : bool, optional
        Whether a triangle was printed with its diagonal.

    Raises
    ------
    InputError
        If an option has a value that it does not take.

    Examples
    --------
    >>> ReadOptions(drop="center,n.obs", separator="tab").separator
    '\t'
    """

    columns: str | None = None
    drop: str | None = None
    long: str | None = None
    missing: Sequence[str] = ()
    variable: str | None = None
    correlate: bool = False
    header: bool | None = None
    labels: bool | None = None
    symmetric: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    absent: str | None = None
    rows: str | None = None
    diagonal: bool | None = None

    def __post_init__(self) -> None:
        tokens: Any = () if self.missing is None else self.missing
        if isinstance(tokens, str) or not isinstance(tokens, Iterable):
            tokens = [tokens]
        object.__setattr__(self, "missing", tuple(map(str, tokens)))
        for name in ("columns", "drop", "long", "variable", "separator", "decimal", "encoding", "rows"):
            value = check_kind(option(name), getattr(self, name), str | None, "text")
            if name in ("separator", "decimal"):
                object.__setattr__(self, name, _SPELLED.get(value, value))
        if self.absent not in (None, "missing", "zero"):
            raise InputError(f"{option('absent')} takes missing or zero, not {self.absent!r}")
        if self.separator is not None and not _SEPARATOR.fullmatch(self.separator):
            raise InputError(
                f"{option('separator')} takes comma, semicolon, tab, space, one character, "
                f"or signs such as ::, not {self.separator!r}"
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{option('decimal')} takes point or comma, not {self.decimal!r}")

    @property
    def lists_pairs(self) -> bool:
        """Whether the file is a list of edges with no weights."""
        return self.absent == "zero" and (self.long or "").count(",") == 1

    def first_given(self) -> str | None:
        """The name of the first option that is not at its default.

        Returns
        -------
        str or None
            None if no option is given.

        Examples
        --------
        >>> ReadOptions(correlate=True).first_given()
        'correlate'
        """
        defaults = vars(ReadOptions())
        return next((name for name, value in vars(self).items() if value != defaults[name]), None)


@dataclass
class Remarks:
    """Gathered while a file is read: plain facts, and the guesses that the user must not miss."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    label_title: str = ""
    dialect: Dialect = field(default_factory=Dialect)


def some(names: Sequence[str], most: int = 6) -> str:
    """A list short enough for one line.

    >>> some("abcde", most=3)
    'a, b, c and 2 more'
    """
    shown = ", ".join(map(brief, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def brief(text: str, most: int = 40) -> str:
    """The start of a user's text, for a message."""
    return text if len(text) <= most else text[: most - 3] + "..."
