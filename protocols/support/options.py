"""An option, named in a message as the caller would type it: a flag in a shell, and a keyword in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_AS_FLAGS = ContextVar("as_flags", default=False)


@contextmanager
def options_as_flags(wanted: bool) -> Iterator[None]:
    """Choose how messages name options. The command line wraps each run in this. It is also a decorator."""
    before = _AS_FLAGS.set(wanted)
    try:
        yield
    finally:
        _AS_FLAGS.reset(before)


def in_words(*, shell: str, python: str) -> str:
    """The text that suits the caller, for advice that differs by more than an option's spelling."""
    return shell if _AS_FLAGS.get() else python


def option(name: str, value: str | float | None = None) -> str:
    """An option by its Python name, with a value if the message suggests one.

    >>> option("n"), option("header", False), option("rows", "2:")
    ('n=', 'header=False', "rows='2:'")
    >>> with options_as_flags(True):
    ...     option("n"), option("header", False), option("rows", "2:")
    ('--n', '--no-header', '--rows 2:')
    """
    flag = name.replace("_", "-")
    if value is None:
        return in_words(shell=f"--{flag}", python=f"{name}=")
    if isinstance(value, bool):
        return in_words(shell=f"--{flag}" if value else f"--no-{flag}", python=f"{name}={value}")
    return in_words(shell=f"--{flag} {value}", python=f"{name}={value!r}")


def several_options(**values: str | float) -> str:
    """Options that are given together.

    >>> several_options(standardize=True, shrink="auto")
    "standardize=True, shrink='auto'"
    """
    return in_words(shell=" ", python=", ").join(option(name, value) for name, value in values.items())


def or_own_protocol() -> str:
    """The end of a list of protocols to choose from. Only the command loads a Python file."""
    return in_words(shell=", or file.py:function", python=", or give a protocol of your own")


def the_json() -> str:
    """Where a caller finds all that a report leaves out."""
    return in_words(shell="--json", python="to_json()")
