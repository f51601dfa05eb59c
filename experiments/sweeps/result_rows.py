"""The columns of a sweep's table: the inputs, the scalar results, and last the hash of the run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias, get_type_hints

from experiments.files.loading import Loaded
from experiments.sweeps.commands import COMMANDS, VERIFY, SweptCommand
from experiments.sweeps.keys import FILE_KEYS, alternatives
from protocols.support.arrays import show_shape
from protocols.support.results import Result

FORMAT = 1

Row: TypeAlias = dict[str, Any]

_SCALARS: dict[Any, type] = {bool: bool, int: int, float: float, Fraction: float, str: str}
_CLOSING = {"warnings": str, "error": str, "version": str, "content": str, "format": int, "run": str}
_RELEASED: dict[str, type] = {
    **dict.fromkeys(("verdict", "shape", "structure", "protocol"), str),
    **dict.fromkeys(("one_sided", "proved"), bool),
    **dict.fromkeys(("observed", "tries", "one_rectangles", "overlap", "rank", "heuristic_rank"), int),
    **dict.fromkeys(("paper_rank", "least_rank", "matching_rank"), int),
    **dict.fromkeys(("eps1", "eps2", "mass", "missed", "leaked", "inside", "witness_hidden", "delta"), float),
    **dict.fromkeys(("heuristic_cost", "heuristic_error", "comparison_cost"), float),
    **dict.fromkeys(("opt_lower", "opt_upper", "bound", "witness_bound"), float),
    "vacuous_because": str,
}
"""The order in which released tables hold the results of `verify`. A newer result follows them by itself."""


def column_of(key: str) -> str:
    """Results keep their JSON names, so an input that shares its name with another result gives way."""
    return f"asked_{key}" if key in ("protocol", "rank", "tiles", "bits") else key


def command_of(columns: Iterable[str]) -> SweptCommand | None:
    """The command whose table has these columns."""
    names = set(columns)
    return next((command for command in COMMANDS.values() if command.mark in names), None)


def inputs_of(command: SweptCommand) -> dict[str, type]:
    """The columns of the inputs, with their types. Tables of `verify` are older than the key `command`."""
    named: dict[str, type] = {} if command is VERIFY else {"command": str}
    return named | {column_of(name): key.kind for name, key in command.keys.items()}


@cache
def columns_of(command: SweptCommand) -> Mapping[str, type]:
    """Every column with its type. The results are read from a tiny run, so that they are listed nowhere."""
    example, _ = command.run("diagonal", Loaded(None, "diagonal", (), ()), command.example)
    columns = inputs_of(command) | (_RELEASED if command is VERIFY else {"verdict": str})
    for name, cell in cells_of(example).items():
        if name not in columns and name not in _CLOSING:
            columns[name] = _declared(example, name) or type(cell)
    return columns | _CLOSING


def cells_of(result: Result) -> Row:
    """The scalars of a result's JSON. The column `error` is the sweep's own, so a protocol's gives way."""
    keys = result.to_json()
    keys["shape"] = show_shape(keys["shape"])
    keys["warnings"] = "; ".join(keys.get("warnings", ()))
    keys.setdefault("verdict", "done" if getattr(result, "consistent", True) else "fails")
    scalars = {name: value for name, value in keys.items() if not isinstance(value, list | dict)}
    return {"protocol_error" if name == "error" else name: value for name, value in scalars.items()}


def _declared(result: Result, name: str) -> type | None:
    """The scalar type that a result declares for an attribute. Its value may be None, and so not tell."""
    member = getattr(type(result), name, None)
    getter = getattr(member, "fget", None) or getattr(member, "func", None)  # a property, or a cached one
    hint = get_type_hints(getter).get("return") if getter else get_type_hints(type(result)).get(name)
    return next((_SCALARS[kind] for kind in alternatives(hint) if kind in _SCALARS), None)


def full_header(command: SweptCommand, used: Iterable[str]) -> list[str]:
    """The columns of a new table. The options for reading a file appear only where they are `used`."""
    return in_order(command, [*used, *(name for name in columns_of(command) if name not in FILE_KEYS)])


def in_order(command: SweptCommand, names: Iterable[str]) -> list[str]:
    """These columns in the table's order. The user's own come just before the hash."""
    present, columns = dict.fromkeys(names), columns_of(command)
    *ours, last = (name for name in columns if name in present)
    return [*ours, *(name for name in present if name not in columns), last]
