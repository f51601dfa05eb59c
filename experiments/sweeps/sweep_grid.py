"""A sweep's definition: its command and its axes, checked before any run."""

from __future__ import annotations

import itertools
import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from experiments.files import read_text
from experiments.sweeps.commands import COMMANDS, VERIFY, Point, SweptCommand
from experiments.sweeps.keys import checked, listed
from protocols.limits import MAX_SWEEP_RUNS
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError, suggestion


@dataclass(frozen=True, eq=False)
class SweepGrid:
    """The values that each key takes. Paths among them start from `folder`."""

    command: SweptCommand
    axes: dict[str, list[Any]]
    folder: Path

    def __iter__(self) -> Iterator[Point]:
        for values in itertools.product(*self.axes.values()):
            yield self.command.settle(dict(zip(self.axes, values, strict=True)))

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def paths(self) -> list[str]:
        """Each value of `data` and `mask` that may name a file, as a path."""
        values = [*self.axes.get("data", ()), *self.axes["mask"]]
        parts = [part for value in values for part in (value if isinstance(value, tuple) else (value,))]
        return [str(self.folder / os.path.expanduser(part)) for part in parts if isinstance(part, str)]


def as_grid(source: str | Path | Mapping[str, Any] | SweepGrid, lines: Sequence[str] = ()) -> SweepGrid:
    """Read a TOML file, or take the same keys from a mapping, in which `data` and `mask` may be arrays.

    Each of `lines` is TOML too, and its key replaces that of the source.

    >>> len(as_grid({"mask": ["diagonal", "triangular"], "k": 2, "seed": [0, 1, 2]}))
    6
    """
    if isinstance(source, SweepGrid):
        return source
    check_kind("the grid", source, str | PathLike | Mapping, "a file's path or a mapping")
    changes = {name: value for line in lines for name, value in _toml(line, f"--set {line}").items()}
    if isinstance(source, Mapping):
        return _grid({**source, **changes}, Path.cwd())
    given = _toml(read_text(source), str(source))
    try:
        return _grid(given | changes, Path(source).absolute().parent)
    except ValueError as error:  # an InputError, or a number of thousands of digits
        raise InputError(f"{source}: {error}") from None


def _toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text + "\n")
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}{_hint(text)}") from None


def _hint(text: str) -> str:
    if set(text) & set("\u201c\u201d\u201e\u2018\u2019"):
        return '; it has curly quotes, where TOML needs straight ones (")'
    if "\xa0" in text:
        return "; it has a no-break space, where TOML needs a plain one"
    if re.search(r"=\s*\[?\s*(?!true|false)[A-Za-z]", text):
        return "; text needs quotes"
    return "; write a path with backslashes in single quotes" if "\\" in text else ""


def _grid(given: dict[str, Any], folder: Path) -> SweepGrid:
    command = _command(given.pop("command", None))
    _check_names(command, given)
    keys = command.keys
    values = {name: listed(name, key, given.get(name)) for name, key in keys.items()}
    if (runs := math.prod(map(len, values.values()))) > MAX_SWEEP_RUNS:
        raise InputError(f"the grid has {runs:,} runs, above the limit of {MAX_SWEEP_RUNS:,}")
    axes = {}
    for name, key in keys.items():
        axes[name] = list(dict.fromkeys(checked(name, key, value) for value in values[name]))
        if not axes[name]:
            raise InputError(f"the list for {name} is empty, so the grid has no runs")
        if key.required and None in axes[name]:
            meaning = ", the rank to compete with" if name == "k" else ""
            raise InputError(f"a sweep of {command.name} needs the key {name}{meaning}")
    return SweepGrid(command, axes, folder)


def _command(name: Any) -> SweptCommand:
    if name is None:
        return VERIFY
    if not isinstance(name, str):
        raise InputError(f"a table holds the runs of one command, so command takes one name, not {name!r}")
    if name not in COMMANDS:
        raise InputError(f"unknown command {name!r}: {suggestion(name, COMMANDS, 'commands of a sweep')}")
    return COMMANDS[name]


def _check_names(command: SweptCommand, given: Mapping[str, Any]) -> None:
    for name, value in given.items():
        if name in command.keys:
            continue
        if isinstance(value, dict):
            raise InputError(f"unknown key {name!r}: keys stand at the top, under no [heading]")
        if owners := " and ".join(other.name for other in COMMANDS.values() if name in other.keys):
            raise InputError(f"the key {name} is an option of {owners}, but the command is {command.name}")
        hint = suggestion(str(name).lstrip("-"), ["command", *command.keys], f"keys of {command.name}")
        raise InputError(f"unknown key {name!r}: {hint}")
    if given.get("data") is not None and given.get("instance") is not None:
        raise InputError("the key instance makes data of its own, so it cannot go with the key data")
