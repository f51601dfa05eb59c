"""Gather the commands, and turn every way of ending into an exit status."""

from __future__ import annotations

import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import TextIO

import typer

from experiments.cli.conversion import Group
from experiments.cli.help import Command
from experiments.cli.progress import watching
from protocols.support.errors import InputError
from protocols.support.options import options_as_flags
from protocols.support.text import printable
from protocols.support.threads import one_thread, one_thread_until_exit

COMMANDS = {
    "verify": "Check the theorem on a matrix, link by link.",
    "worst": "Find the rank that a mask needs, and its worst data.",
    "best": "Find the best protocol for a mask, with a proof.",
    "inspect": "Show a mask's protocol, tree, rectangles and errors.",
    "run": "Replay one conversation, message by message.",
    "fit": "Find the best masked fit, and bound the optimum from below.",
    "bounds": "Give exact communication measures, or proved brackets.",
    "colour": "Colour a graph by a masked factorization.",
    "paper": "Check the paper's claims.",
    "sweep": "Run verify, best or worst over a grid, one CSV row a run.",
    "teach": "Write the interactive lesson, as one HTML file.",
    "bench": "Measure speed and error against peers.",
    "list": "Name the masks, protocols, instances and claims.",
}
"""Each is the function `command` of the module of that name in `experiments.cli.commands`."""

OWN_FAULT = 70  # EX_SOFTWARE of sysexits.h
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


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


@options_as_flags(True)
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
    if sys.stdout is None:
        return _refuse("cannot write the output: standard output is closed")
    try:
        status = _run(list(sys.argv[1:] if arguments is None else arguments), own_process=arguments is None)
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
        if isinstance(error, OSError) and error.errno in _NO_ROOM:  # Output files report this themselves.
            _discard(sys.stdout)
            return _refuse(f"cannot write the output: {os.strerror(error.errno).lower()}")
        # A usage error is known by this method, since its class depends on Typer's version.
        return _refuse(error.format_message()) if hasattr(error, "format_message") else _own_fault()
    return status if isinstance(status, int) else 0


def _run(words: list[str], own_process: bool) -> object:
    """Run the command. Inside a host program it may not end the process, or leave its settings changed."""
    name = words[0] if words else None
    with ExitStack() as stack:
        if own_process:
            stack.enter_context(watching())
        # Help computes nothing, and the benchmark's peers keep their own number of threads.
        if name in COMMANDS and name != "bench" and "--help" not in words:
            if own_process:
                one_thread_until_exit()
            else:
                stack.enter_context(one_thread())
        app = build([name]) if name in COMMANDS else build()
        # Given no words, Typer would read them itself, and on Windows turn "*" into the names of files.
        return app(words, prog_name="protile", standalone_mode=False)


def _refuse(cause: str) -> int:
    _complain(f"protile: {' '.join(cause.split())}")
    return 2


def _own_fault() -> int:
    import traceback

    _complain(*traceback.format_exc().splitlines())
    _complain("protile: this is a fault in protile itself, and says nothing of the mathematics")
    return OWN_FAULT


def _closed_pipe() -> int:
    _discard(sys.stdout)
    return 141


def _complain(*lines: str) -> None:
    """Write to standard error. If that fails too, the exit status must still be the right one."""
    try:
        print(*map(printable, lines), sep="\n", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Python flushes the stream once more as it ends, and a second failure would change the exit status."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
