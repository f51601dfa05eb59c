"""What the user says about a file, and what the reader says back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from protocols.errors import InputError

_SPELLED = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "point": "."}


@dataclass(frozen=True)
class ReadOptions:
    r"""The options of data files, as on the command line. What is left as None is found from the file.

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

    def __post_init__(self) -> None:
        tokens = (self.missing,) if isinstance(self.missing, str) else tuple(map(str, self.missing or ()))
        object.__setattr__(self, "missing", tokens)
        for name in ("separator", "decimal"):
            object.__setattr__(self, name, _SPELLED.get(getattr(self, name), getattr(self, name)))
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(
                f"--separator takes comma, semicolon, tab, space or one character, not {self.separator!r}"
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes point or comma, not {self.decimal!r}")

    def first_given(self) -> str | None:
        """The name of the first option that is not at its default."""
        defaults = vars(ReadOptions())
        return next((name for name, value in vars(self).items() if value != defaults[name]), None)


@dataclass
class Remarks:
    """Gathered while a file is read: plain facts, and the guesses that the user must not miss."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    label_title: str = ""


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
