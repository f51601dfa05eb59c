"""Gather the commands, and turn every way of ending into an exit status."""

from __future__ import annotations

import importlib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

import typer

from experiments.cli.conversion import Group
from experiments.cli.help import Command
from experiments.cli.progress import watching
from protocols.support.errors import InputError
from protocols.support.text import printable
from protocols.support.threads import one_thread

COMMANDS = {
    "verify": "Check the theorem on a matrix, link by link.",
    "worst": "Find the worst data for a mask, and prove a ceiling.",
    "inspect": "Show a mask's protocol, tree, rectangles and errors.",
    "run": "Replay one conversation, message by message.",
    "fit": "Find the best masked fit, and bound the optimum from below.",
    "bounds": "Give exact communication measures, or proved brackets.",
    "colour": "Colour a graph by a masked factorization.",
    "paper": "Check the paper's claims.",
    "sweep": "Run verify over a grid, one CSV row a run.",
    "teach": "Write the interactive lesson, as one HTML file.",
    "bench": "Measure speed and error against peers.",
    "list": "Name the masks, protocols, instances and claims.",
}
"""Each is the function `command` of the module of that name in `experiments.cli.commands`."""

OWN_FAULT = 70  # EX_SOFTWARE of sysexits.h


def build(names: Sequence[str] = tuple(COMMANDS)) -> typer.Typer:
    """The application with these commands. No other command's module is imported."""
    app = typer.Typer(
        cls=Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @app.callback(invoke_without_command=True)
    def protile(
        context: typer.Context, version: bool = typer.Option(False, "--version", help="Show the version.")
    ) -> None:
        """Protocols, their rectangles, and what they prove about masked low-rank approximation.

        Each command explains itself with --help. To see the main one at work:

        \b
          $ protile verify matplotlib:elevation --mask toeplitz:p=3 -k 2

        Exit status: 0 done, 1 a check fails, 2 bad input, 70 a fault in protile itself.
        """
        if version:
            from importlib import metadata

            typer.echo(f"protile {metadata.version('protile')}")
            raise typer.Exit
        if context.invoked_subcommand is None:
            typer.echo(context.get_help())

    for name in names:
        module = importlib.import_module(f"experiments.cli.commands.{name}")
        app.command(name, cls=Command, short_help=COMMANDS[name])(module.command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words after ``protile``. By default, those of this process.

    Returns
    -------
    int
        The exit status.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a character that the console lacks is spelled out
            stream.reconfigure(errors="backslashreplace")
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    try:
        # The watcher may end the process, so a host program gets none. The limit on threads comes before
        # NumPy is imported, and the benchmark's peers keep their own.
        with (
            watching() if arguments is None else nullcontext(),
            nullcontext() if "bench" in first else one_thread(restore=arguments is not None),
        ):
            app = build(first) if first and first[0] in COMMANDS else build()
            status = app(arguments, prog_name="protile", standalone_mode=False)
        sys.stdout.flush()
    except InputError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("there is not enough memory for an input of this size")
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:
        return _closed_pipe()
    except SystemExit as error:  # Typer answers a closed pipe with status 1, which here means `fails`
        return _closed_pipe() if isinstance(error.__context__, BrokenPipeError) else _own_fault()
    except Exception as error:
        # A usage error is known by this method, since its class depends on Typer's version.
        return _refuse(error.format_message()) if hasattr(error, "format_message") else _own_fault()
    return status if isinstance(status, int) else 0


def _refuse(cause: str) -> int:
    print(f"protile: {printable(' '.join(cause.split()))}", file=sys.stderr)
    return 2


def _own_fault() -> int:
    import traceback

    print(*map(printable, traceback.format_exc().splitlines()), sep="\n", file=sys.stderr)
    print("protile: this is a fault in protile itself, and says nothing of the mathematics", file=sys.stderr)
    return OWN_FAULT


def _closed_pipe() -> int:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 141
