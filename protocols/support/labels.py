"""Inputs and outputs of any kind: in one form, in one order, and as a textbook prints them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np

from protocols.support.arrays import Ints
from protocols.support.errors import ProtocolError
from protocols.support.text import printable, whole_number

Labels: TypeAlias = tuple[tuple[str, ...] | None, ...]
"""For each axis, the name of each index, or None where an index is its own name."""


def without_numpy(value: Any) -> Any:
    """A NumPy number as a Python one, which cannot overflow; in a tuple or a frozenset too."""
    if type(value) in (tuple, frozenset):
        return type(value)(map(without_numpy, value))
    return value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value


def as_output(label: Any) -> Any:
    """An output in the one form in which it is compared: True is 1, and a NumPy number is a Python one."""
    label = without_numpy(label)
    try:
        hash(label)
    except TypeError:
        raise ProtocolError(f"an output must be hashable, and {described(label)} is not") from None
    if isinstance(label, float) and math.isnan(label):
        raise ProtocolError("an output cannot be NaN, which equals nothing")
    return int(label == 1) if label in (0, 1) else label


def in_order(values: Iterable[Hashable]) -> tuple[Any, ...]:
    """Values in an order that no hash seed changes: numbers by size, and then the rest by their text."""
    return tuple(sorted(values, key=lambda v: (0, v, "") if isinstance(v, Real) else (1, 0, shown(v))))


def shown(value: Any) -> str:
    """A value as a label.

    >>> shown(frozenset({10, 2})), shown("0110"), shown((1, "a")), shown(frozenset())
    ('{2, 10}', '0110', '(1, a)', '{}')
    """
    if isinstance(value, set | frozenset):
        return "{" + ", ".join(map(shown, in_order(value))) + "}"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(shown, value)) + ")"
    if isinstance(value, int) and abs(value) >= 10**20:
        return whole_number(value) if value > 0 else f"-{whole_number(-value)}"
    return str(value) or "''"


def briefly(value: Any) -> str:
    """A value as a part of one line."""
    text = printable(shown(value))
    return text if len(text) <= 60 else f"{text[:57]}..."


def described(value: Any) -> str:
    """A value with its kind, for a refusal.

    >>> described([1, 2]), described(None)
    ('the list [1, 2]', 'None')
    """
    return "None" if value is None else f"the {type(value).__name__} {briefly(value)}"


def to_plain(value: Any) -> Any:
    """A value as JSON can hold it: a set or a tuple as a list, and anything unusual as its label."""
    if isinstance(value, tuple | frozenset):
        return [to_plain(part) for part in (value if isinstance(value, tuple) else in_order(value))]
    plain = isinstance(value, int | str | None) or (isinstance(value, float) and math.isfinite(value))
    return value if plain else shown(value)


class Labelled(Protocol):
    """A mask, a function or a result whose indices may have labels."""

    @property
    def labels(self) -> Labels: ...


def index_name(target: Labelled, axis: int, index: int) -> str:
    """The label of an index, or else its number."""
    names = target.labels[axis] if target.labels else None
    return names[index] if names else str(index)


def members(target: Labelled | None, axis: int, side: Ints, most: int) -> str:
    """A rectangle's side as a set of at most `most` labels, and how many more it has."""
    names = [briefly(index_name(target, axis, index) if target else index) for index in side[:most].tolist()]
    if len(side) > most:
        names.append(f"... {len(side) - most:,} more")
    return "{" + ", ".join(names) + "}"


def cell_name(target: Labelled, cell: Sequence[int]) -> str:
    """A cell as a message names it: by its inputs or labels, where it has them."""
    return f"({', '.join(briefly(index_name(target, axis, index)) for axis, index in enumerate(cell))})"
