"""A sweep's definition: its keys, and the checks that come before any run."""

from __future__ import annotations

import itertools
import math
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from experiments.files import read_text
from lowrank.data.norms import parse_norm
from lowrank.data.table import as_table
from lowrank.instances.named import INSTANCE_NAMES
from lowrank.models.choice import check_model_name
from protocols.limits import MAX_SWEEP_RUNS
from protocols.support.arguments import check_count, check_eps, check_kind, check_seed, cube
from protocols.support.errors import InputError, suggestion


@dataclass(frozen=True)
class Key:
    """An option of `verify`: the type of its values, its default, and a check that needs no data."""

    kind: type
    default: Any = None
    check: Callable[[Any], object] = lambda _: None


def _check_instance(name: str) -> None:
    if name not in INSTANCE_NAMES:
        raise InputError(f"unknown instance {name!r}: {suggestion(name, INSTANCE_NAMES, 'instances')}")


FILE_KEYS = {
    **dict.fromkeys(("columns", "drop", "rows", "long", "absent", "missing", "variable"), Key(str)),
    "correlate": Key(bool, False),
    **dict.fromkeys(("header", "labels", "symmetric", "diagonal"), Key(bool)),
    **dict.fromkeys(("separator", "decimal", "encoding"), Key(str)),
}
RUN_KEYS = {
    "instance": Key(str, "planted", _check_instance),
    "n": Key(int, None, lambda n: cube(n, 2)),
    "order": Key(int, 2, lambda order: cube(None, order)),
    "model": Key(str, "real", check_model_name),
    "norm": Key(str, "fro", lambda name: parse_norm(name, 1.0)),
    "protocol": Key(str, "auto"),
    "project": Key(bool, False),
    "k": Key(int, None, lambda k: check_count("k", k)),
    "eps": Key(float, 0.1, check_eps),
    "rank": Key(int, None, lambda rank: check_count("the rank", rank)),
    "seed": Key(int, 0, check_seed),
}
KEYS = {"data": Key(str), **FILE_KEYS, "mask": Key(str), **RUN_KEYS}
"""In the order of the table's rows: the first key changes slowest, so a file is read in one stretch."""

_KINDS: dict[type, tuple[type, str]] = {
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text in quotes"),
    bool: (bool, "true or false"),
}


@dataclass(frozen=True, eq=False)
class Grid:
    """The values that each key takes. Paths among them start from `folder`."""

    axes: dict[str, list[Any]]
    folder: Path

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (
            dict(zip(self.axes, values, strict=True)) for values in itertools.product(*self.axes.values())
        )

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))


def as_grid(source: str | Path | Mapping[str, Any] | Grid, lines: Sequence[str] = ()) -> Grid:
    """Read a TOML file, or take the same keys from a mapping, in which `data` and `mask` may be arrays.

    Each of `lines` is TOML too, and its key replaces that of the source.

    >>> len(as_grid({"mask": ["diagonal", "triangular"], "k": 2, "seed": [0, 1, 2]}))
    6
    """
    if isinstance(source, Grid):
        return source
    check_kind("the grid", source, str | PathLike | Mapping, "a file's path or a mapping")
    changes = {name: value for line in lines for name, value in _toml(line, f"--set {line}").items()}
    if isinstance(source, Mapping):
        return Grid(_axes({**source, **changes}), Path.cwd())
    given = _toml(read_text(source), str(source))
    try:
        return Grid(_axes(given | changes), Path(source).absolute().parent)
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


def _axes(given: Mapping[str, Any]) -> dict[str, list[Any]]:
    for name, value in given.items():
        if name not in KEYS:
            hint = suggestion(str(name).lstrip("-"), KEYS, "keys")
            if isinstance(value, dict):
                hint = "keys stand at the top, under no [heading]"
            raise InputError(f"unknown key {name!r}: {hint}")
    if given.get("k") is None:
        raise InputError("a sweep needs the key k, the rank to compete with")
    if given.get("data") is not None and given.get("instance") is not None:
        raise InputError("the key instance makes data of its own, so it cannot go with the key data")
    listed = {name: _listed(given.get(name)) for name in KEYS}
    if (runs := math.prod(map(len, listed.values()))) > MAX_SWEEP_RUNS:
        raise InputError(f"the grid has {runs:,} runs, above the limit of {MAX_SWEEP_RUNS:,}")
    axes = {name: [_value(name, value) for value in values] for name, values in listed.items()}
    for name, values in axes.items():
        if not values:
            raise InputError(f"the list for {name} is empty, so the grid has no runs")
    return {name: list(dict.fromkeys(values)) for name, values in axes.items()}


def _listed(value: Any) -> Any:
    several = isinstance(value, list | tuple | range) or getattr(value, "ndim", None) == 1
    return value if several else [value]


def _value(name: str, value: Any) -> Any:
    key = KEYS[name]
    if value is None:
        return key.default
    if name == "seed" and hasattr(value, "bit_generator"):
        return check_seed(value)
    if name == "mask" and callable(value):
        raise InputError(
            "a sweep has to know its masks again when it resumes: name a function as file.py:name"
        )
    if name == "mask" and isinstance(value, list | tuple) and {type(part) for part in value} == {str}:
        parts = tuple(_value(name, part) for part in value)  # They are for one run, like a repeated --mask.
        return parts if len(parts) > 1 else parts[0]
    if name in ("data", "mask") and not isinstance(value, str | Real | list | dict | date | time):
        return str(value) if isinstance(value, Path) else as_table(value, f"the {name}")
    if name == "missing":  # Like --missing, it may hold several tokens for one run.
        return tuple(map(str, _listed(value))) or None
    accepted, words = _KINDS[key.kind]
    if not isinstance(value, accepted) or (isinstance(value, bool) and key.kind is not bool):
        raise InputError(f"{name} takes {words}, not {value!r}")
    if value == "" or (key.kind is str and "\0" in str(value)):
        raise InputError(f"{name} cannot be {value!r}")
    key.check(value)
    return key.kind(value)
