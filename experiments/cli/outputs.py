"""`--json`, `--save` and `--plot`, the same for every command."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.cli.terminal import console, print_json, rendered
from protocols.support.errors import InputError

if TYPE_CHECKING:
    from rich.console import RenderableType

    from protocols.support.results import Summarized


@dataclass(frozen=True)
class Outputs:
    """Making one checks the paths, so that a bad one is refused before the work starts."""

    json: bool = False
    save: Path | None = None
    plot: Path | None = None
    inputs: tuple[str | None, ...] = ()
    panels: Sequence[str] | None = None
    save_suffixes: tuple[str, ...] = (".npz",)

    def __post_init__(self) -> None:
        if self.panels and not self.plot:
            raise InputError("--panel chooses a part of the picture, so it needs --plot")
        if self.save:
            from experiments.files import check_writable

            check_writable(self.save, self.save_suffixes)
            check_apart([self.save], self.inputs)
        if self.plot:
            from experiments.files import check_writable
            from experiments.plots import PLOT_SUFFIXES

            check_writable(self.plot, PLOT_SUFFIXES)

    def deliver_summary(self, result: Summarized, source: str | None, warnings: Sequence[str] = ()) -> None:
        """Deliver a result whose report is its summary. The page, too, gets the `source` and `warnings`."""
        from protocols.support.results import with_origin

        told = with_origin(result, source, warnings)
        self.deliver(told, lambda: rendered(told.summary()), warnings)

    def deliver(
        self, result: Any, report: Callable[[], RenderableType], warnings: Sequence[str] = ()
    ) -> None:
        """Write the files, then print. `warnings` are the reader's, which the result does not know of."""
        self.write(result)
        if self.json:
            fields = result.to_json()
            print_json(fields | {"warnings": [*warnings, *fields.get("warnings", [])]})
        else:
            console().print(report())

    def write(self, result: Any) -> None:
        # The arrays may be refused, so they come before any file is touched.
        as_table = self.save is not None and self.save.suffix.lower() == ".csv"
        arrays = result.arrays() if self.save and not as_table else {}
        if self.plot:
            from experiments.plots import write_plot

            write_plot(self.plot, result, self.panels or ())
        if self.save and as_table:
            from experiments.files import csv_text, write_atomically

            write_atomically(self.save, csv_text(result.rows()))
        elif self.save:
            from experiments.files import save_arrays

            save_arrays(self.save, arrays)


def check_apart(outputs: Sequence[Path], inputs: Sequence[str | None]) -> None:
    """Refuse an output that would replace one of the command's inputs, or another of its outputs."""
    from experiments.files.sources import split_variable

    taken = {os.path.realpath(split_variable(source)[0]) for source in inputs if source}
    for path in outputs:
        if os.path.realpath(path) in taken:
            raise InputError(f"cannot write {path}: this command already reads or writes that file")
        taken.add(os.path.realpath(path))
