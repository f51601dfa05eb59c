"""The keys of a sweep file: their types, their defaults, and the checks that need no data."""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, time
from numbers import Integral, Real
from pathlib import Path
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from experiments.arguments import read_ranks
from lowrank.data.norms import parse_norm
from lowrank.data.table import as_table
from lowrank.instances.named import INSTANCE_NAMES
from lowrank.models.choice import check_model_name
from protocols.limits import MAX_SWEEP_RUNS
from protocols.support.arguments import check_count, check_eps, check_seed, cube
from protocols.support.errors import InputError, suggestion


@dataclass(frozen=True)
class Key:
    """An option of a command.

    If it `repeats`, an inner list gives one run several values. If it takes `ranges`, "2:16" is an axis.
    """

    kind: type
    default: Any = None
    required: bool = False
    repeats: bool = False
    ranges: bool = False


FILE_KEYS = {
    **dict.fromkeys(("columns", "drop", "rows", "long", "absent", "missing", "variable"), Key(str)),
    "correlate": Key(bool, False),
    **dict.fromkeys(("header", "labels", "symmetric", "diagonal"), Key(bool)),
    **dict.fromkeys(("separator", "decimal", "encoding"), Key(str)),
}

_KINDS: dict[type, tuple[type, str]] = {
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text in quotes"),
    bool: (bool, "true or false"),
}


def alternatives(hint: Any) -> tuple[Any, ...]:
    """The types that an annotation allows.

    >>> alternatives(int | None)
    (<class 'int'>, <class 'NoneType'>)
    """
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def keys_of(work: Callable[..., Any]) -> dict[str, Key]:
    """A key for each keyword of the function that does a command's work. The seed comes last."""
    hints, keys = get_type_hints(work), {}
    for name, parameter in inspect.signature(work).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            kinds = alternatives(hints[name])
            repeats = any(get_origin(kind) in (Sequence, list, tuple) for kind in kinds)
            required = parameter.default is parameter.empty
            keys[name] = Key(
                kind=str if repeats else next(kind for kind in kinds if kind in _KINDS),
                default=None if required else parameter.default,
                required=required,
                repeats=repeats,
                ranges=range in kinds,
            )
    return {name: keys[name] for name in sorted(keys, key=lambda name: name == "seed")}


def listed(name: str, key: Key, given: Any) -> Any:
    """The values along a key's axis, not yet checked."""
    if key.ranges and isinstance(given, str):
        numbers, _ = read_ranks(name, given, least=0)
        if len(numbers) > MAX_SWEEP_RUNS:
            raise InputError(f"the range of {name} is above the limit of {MAX_SWEEP_RUNS:,} runs")
        return numbers
    several = isinstance(given, list | tuple | range) or getattr(given, "ndim", None) == 1
    return given if several else [given]


def checked(name: str, key: Key, value: Any) -> Any:
    """One run's value for a key, in the one spelling that enters the run's hash."""
    if value is None:
        return key.default
    if name == "seed" and hasattr(value, "bit_generator"):
        return check_seed(value)
    if name == "mask" and callable(value):
        raise InputError(
            "a sweep has to know its masks again when it resumes: name a function as file.py:name"
        )
    if isinstance(value, list | tuple) and {type(part) for part in value} == {str} and name != "missing":
        if not key.repeats:
            raise InputError(f"{name} takes one value in each run, not {value!r}")
        parts = tuple(checked(name, key, part) for part in value)
        return parts if len(parts) > 1 else parts[0]
    if name in ("data", "mask") and not isinstance(value, str | Real | list | dict | date | time):
        return str(value) if isinstance(value, Path) else as_table(value, f"the {name}")
    if name == "missing":  # Like --missing, it may hold several tokens for one run.
        return tuple(map(str, listed(name, key, value))) or None
    if name == "eps" and isinstance(value, str) and (fraction := _FRACTION.fullmatch(value)):
        value = int(fraction[1]) / int(fraction[2])
    accepted, words = _KINDS[key.kind]
    if not isinstance(value, accepted) or (isinstance(value, bool) and key.kind is not bool):
        raise InputError(f"{name} takes {words}, not {value!r}")
    if value == "" or (key.kind is str and "\0" in str(value)):
        raise InputError(f"{name} cannot be {value!r}")
    if name in _CHECKS:
        _CHECKS[name](value)
    elif key.kind in (int, float) and not 0 <= value < _LARGEST:  # type: ignore[operator]
        raise InputError(f"{name} must be a finite number of at least 0, not {value}")
    return key.kind(value)


def _check_instance(name: str) -> None:
    if name not in INSTANCE_NAMES:
        raise InputError(f"unknown instance {name!r}: {suggestion(name, INSTANCE_NAMES, 'instances')}")


_FRACTION = re.compile(r"\s*([0-9]{1,18})\s*/\s*([1-9][0-9]{0,17})\s*")
_LARGEST = sys.float_info.max
_CHECKS: dict[str, Callable[[Any], object]] = {
    "instance": _check_instance,
    "n": lambda n: cube(n, 2),
    "order": lambda order: cube(None, order),
    "model": check_model_name,
    "norm": lambda name: parse_norm(name, 1.0),
    "k": lambda k: check_count("k", k),
    "eps": check_eps,
    "rank": lambda rank: check_count("the rank", rank),
    "seed": check_seed,
}
"""What can be refused before anything runs. A key needs no entry here, since its run checks it again."""
