"""A result's summary on a page. ``text/summary.html`` renders it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import singledispatch

from protocols.pages.joining import render
from protocols.pages.page import Page
from protocols.support.summary import Listing, Part, Section, Sentence, Summary
from protocols.support.text import printable


@dataclass(frozen=True)
class Lead:
    """A button beside a row of a table. It calls one of the page's actions with a `value`."""

    text: str
    action: str
    value: str


@dataclass(frozen=True)
class PageReport:
    """A summary, and what only a page can add: `pictures` as SVG, and `leads` by the key of their row."""

    summary: Summary
    pictures: Sequence[str] = ()
    leads: Mapping[str, Sequence[Lead]] = field(default_factory=dict)

    @property
    def headline(self) -> list[Sentence]:
        """What a reader must see first: the opening sentence, which names the input, and all that alarms."""
        opening, *rest = (part for section in self.summary.sections for part in section.parts)
        warnings = [Sentence("Warning", warning) for warning in self.summary.warnings]
        parts = [opening, *warnings, *filter(_is_urgent, rest)]
        return [part for part in parts if isinstance(part, Sentence)]

    @property
    def details(self) -> list[Section]:
        """The rest of the summary, without the drawings made of characters, which an explorer draws itself.

        A sentence of bad news stays in its section too, since that says which protocol it is about.
        """
        moved = [sentence for sentence in self.headline if sentence.tone != "bad"]
        sections = [
            replace(section, parts=[part for part in section.parts if part not in moved])
            for section in self.summary.sections
        ]
        return [one for one in sections if not all(isinstance(part, Listing) for part in one.parts)]


def _is_urgent(part: Part) -> bool:
    return isinstance(part, Sentence) and (part.verdict is not None or part.tone == "bad")


@singledispatch
def guide_to(result: object) -> Mapping[str, str]:
    """For a stranger, the words that a kind of result rests on, each with the rest of its sentence.

    A package's `drawing` extends this.
    """
    return {}


def report_page(report: PageReport, guide: Mapping[str, str]) -> Page:
    """The page of a result that has no explorer: its summary and its pictures, with no script."""
    title = printable(report.summary.title)
    html = render(__package__, "report.html", ("summary",), title=title, report=report, guide=guide)
    return Page(title, html)
