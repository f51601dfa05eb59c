"""`protile teach`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import ProtocolSpec, Seed, Side
from experiments.cli.outputs import check_apart
from experiments.cli.terminal import console, facts, working
from experiments.files import ReadOptions, check_writable, write_atomically


@with_data_options
def command(
    *,
    out: Annotated[Path, Option(metavar="FILE.html", help="Where to write the page.")] = Path("lesson.html"),
    mask: Annotated[
        list[str] | None,
        Option(
            "--mask",
            metavar="MASK",
            help="A mask's name, a file of 0s and 1s, data with missing cells, or file.py:function. "
            "It may be repeated. By default the lesson offers six masks.",
        ),
    ] = None,
    n: Side = None,
    protocol: ProtocolSpec = "auto",
    eps: Annotated[float, Option(help="The error that the opening protocol aims at.")] = 0.25,
    seed: Seed = 0,
    options: ReadOptions,
) -> None:
    """Write the interactive lesson, as one HTML file that needs no network.

    $ protile teach --out lesson.html
    $ protile teach --mask toeplitz:p=5 --n 10 --protocol paper
    """
    from experiments.cli.reports.lesson import rows
    from experiments.files.loading import load
    from experiments.lesson.page import lesson_mask, teach

    check_writable(out, (".html", ".htm"))
    check_apart([out], mask or ())
    with working():
        loaded = load(None, mask, options)
        resolved, guesses = lesson_mask(loaded.mask, n, seed) if mask else (None, ())
        lesson = teach(resolved, n, protocol=protocol, eps=eps, seed=seed)
    write_atomically(out, lesson.html)
    read = [("Read", f"{', '.join(mask)}: {'; '.join(loaded.notes)}")] if mask and loaded.notes else []
    warned = [("Warning", warning) for warning in (*loaded.warnings, *guesses)]
    console().print(facts([*read, *rows(lesson), *warned, ("Wrote", f"{out}. Open it in a browser.")]))
