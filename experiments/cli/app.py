"""Gather the commands, and turn every way of ending into an exit status."""

from __future__ import annotations

import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence

import typer

from experiments.cli import commands
from protocols.errors import InputError
from protocols.text import printable

_FIRST = ("verify", "inspect", "run", "fit", "bounds")


def build() -> typer.Typer:
    app = typer.Typer(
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

        Exit status: 0 done, 1 a check fails, 2 bad input.
        """
        if version:
            from importlib import metadata

            typer.echo(f"protile {metadata.version('protile')}")
            raise typer.Exit
        if context.invoked_subcommand is None:
            typer.echo(context.get_help())

    found = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in sorted(found, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
        app.command(name)(importlib.import_module(f"{commands.__name__}.{name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    try:
        status = build()(arguments, prog_name="protile", standalone_mode=False)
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
        if isinstance(error.__context__, BrokenPipeError):
            return _closed_pipe()
        raise
    except Exception as error:
        if hasattr(error, "format_message"):  # a usage error, whose class depends on Typer's version
            return _refuse(error.format_message())
        raise
    return status if isinstance(status, int) else 0


def _refuse(cause: str) -> int:
    print(f"protile: {printable(' '.join(cause.split()))}", file=sys.stderr)
    return 2


def _closed_pipe() -> int:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 141
