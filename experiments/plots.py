"""Write a result's picture to a file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from experiments.files import check_writable, write_atomically
from protocols.canvas.figures import inline_svg, to_bytes
from protocols.canvas.pictured import Pictured
from protocols.canvas.tikz import document
from protocols.pages.page import Explorable
from protocols.pages.report import PageReport, guide_to, report_page
from protocols.support.errors import InputError
from protocols.support.results import Summarized

PLOT_SUFFIXES = (".svg", ".png", ".pdf", ".html", ".tex", ".dot")

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<body style="margin: 1rem; text-align: center">
{picture}</body>
</html>
"""


def write_plot(path: str | Path, result: Any, panels: str | Sequence[str] = ()) -> None:
    """Draw any result into a file.

    Parameters
    ----------
    path : str or Path
        Its ending gives the format: .svg, .png, .pdf, .html, .tex for TikZ, or .dot for the tree alone.
        Unless `panels` are named, .html is a result's explorer, or else its summary with its picture.
    result : object
        A result, a mask, a function, a protocol, a partition or a diagram.
    panels : str or sequence of str, optional
        The names of the only panels to draw.

    Raises
    ------
    InputError
        If the file cannot be written, or the result has no such picture or panel.

    Examples
    --------
    >>> import tempfile
    >>> from rectangles import inspect
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_plot(Path(folder, "table.tex"), inspect("median"), panels="textbook")
    """
    check_writable(path, PLOT_SUFFIXES)
    name = type(result).__name__
    if not isinstance(result, Pictured):
        raise InputError(f"cannot write {path}: this {name} has no picture")
    try:
        content = _content(Path(path).suffix.lower()[1:], result, name, panels)
    except InputError as refusal:
        raise InputError(f"cannot write {path}: {refusal}") from None
    write_atomically(path, content)


def _content(kind: str, result: Any, name: str, panels: str | Sequence[str]) -> bytes | str:
    if kind == "tex":
        return document(result.tikz(panels))
    if kind == "dot":
        if [name for name in ([panels] if isinstance(panels, str) else panels) if name != "tree"]:
            raise InputError("DOT shows only the panel tree")
        tree = result.diagram() if hasattr(result, "diagram") else result
        if not hasattr(tree, "dot"):
            raise InputError(f"DOT shows trees, and this {name} has none")
        return str(tree.dot())
    if kind == "html" and isinstance(result, Explorable) and not panels:
        return result.explore().html
    if kind == "html" and isinstance(result, Summarized) and isinstance(result, Pictured) and not panels:
        summary = result.summary()
        report = PageReport(summary, [inline_svg(result.figure(), summary.title)])
        return report_page(report, guide_to(result)).html
    if kind == "html":
        title = f"protile: {name.lower()}"
        return _PAGE.format(title=title, picture=inline_svg(result.figure(panels), title))
    return to_bytes(result.figure(panels), kind)
