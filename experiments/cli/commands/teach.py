"""`protile teach`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import ProtocolSpec, Seed, Side
from experiments.cli.terminal import console, working
from experiments.files import ReadOptions, check_writable, write_atomically
from experiments.files.loading import load
from protocols.text import printable


@with_data_options
def command(
    *,
    out: Annotated[Path, Option(metavar="FILE.html", help="Where to write the page.")] = Path("lesson.html"),
    mask: Annotated[
        str | None,
        Option(
            help="A mask's name, a file of 0s and 1s, or data with missing cells. By default, four masks."
        ),
    ] = None,
    n: Side = None,
    protocol: ProtocolSpec = "auto",
    eps: Annotated[float, Option(help="The error at which the page opens, between 0 and 1.")] = 0.25,
    seed: Seed = 0,
    options: ReadOptions,
) -> None:
    """Write the interactive lesson, as one HTML file that needs no network."""
    from experiments.lesson import teach

    check_writable(out, (".html", ".htm"))
    loaded = load(None, mask, options)
    with working():
        lesson = teach(loaded.mask, n, protocol=protocol, eps=eps, seed=seed)
    write_atomically(out, lesson.html)
    for warning in loaded.warnings:
        console().print(printable(f"Warning: {warning}"))
    console().print(printable(f"Wrote {out}. Open it in a browser."), soft_wrap=True)
