"""The options that describe a data file."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

from experiments.files import ReadOptions


def _text(flag: str, metavar: str, description: str) -> Any:
    return Annotated[str | None, Option(flag, metavar=metavar, help=description)]


_DATA_OPTIONS = {
    "columns": _text("--columns", "A,B", "Keep these columns: names, numbers from 1, or ranges A:E."),
    "drop": _text("--drop", "A,B", "Leave these columns out."),
    "rows": _text("--rows", "A,B", "Keep these rows: labels, numbers from 1, or ranges A:E."),
    "long": _text("--long", "ROW,COLUMN,VALUE", "The file lists one cell a line, in these columns."),
    "absent": _text("--absent", "zero", "With --long, a cell that is not listed is 0, as in an edge list."),
    "missing": Annotated[
        list[str] | None, Option("--missing", metavar="TOKEN", help="One more way to write a missing cell.")
    ],
    "variable": _text("--variable", "NAME", "The array of a .mat or .npz file, or the sheet of a workbook."),
    "correlate": Annotated[bool, Option("--correlate", help="Use the correlations between the columns.")],
    "header": Annotated[
        bool | None, Option("--header/--no-header", help="Whether the first row names the columns.")
    ],
    "labels": Annotated[
        bool | None, Option("--labels/--no-labels", help="Whether the first column names the rows.")
    ],
    "symmetric": Annotated[
        bool | None, Option("--symmetric/--no-symmetric", help="Whether one triangle mirrors the other.")
    ],
    "diagonal": Annotated[
        bool | None, Option("--diagonal/--no-diagonal", help="Whether a triangle includes its diagonal.")
    ],
    "separator": _text(
        "--separator", "SEP", "comma, semicolon, tab, space, one character, or signs such as ::."
    ),
    "decimal": _text("--decimal", "MARK", "point or comma."),
    "encoding": _text("--encoding", "NAME", "The text's encoding, such as cp1251."),
}


def with_data_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's parameter `options: ReadOptions` to Typer as all the options of data files."""
    signature = inspect.signature(command, eval_str=True)
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [one.replace(kind=keyword) for one in signature.parameters.values() if one.name != "options"]
    parameters += [
        inspect.Parameter(
            f"data_{name}", keyword, default=False if name == "correlate" else None, annotation=kind
        )
        for name, kind in _DATA_OPTIONS.items()
    ]

    @functools.wraps(command, assigned=("__module__", "__name__", "__doc__"))
    def expanded(**arguments: Any) -> None:
        options = ReadOptions(**{name: arguments.pop(f"data_{name}") for name in _DATA_OPTIONS})
        command(**arguments, options=options)

    expanded.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
