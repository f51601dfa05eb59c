"""From the name of a cell, as a report prints it, to its indices."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from protocols.function import Target
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError, suggestion
from protocols.support.labels import briefly, cell_name, shown, without_numpy

_MOST_COMMAS = 200


def find_cell(target: Target, name: str | Sequence[Any]) -> tuple[int, ...]:
    """The cell with this name: one label or number for each axis, or those as one text with commas between.

    >>> from protocols import Function
    >>> sets = [frozenset({1}), frozenset({1, 2})]
    >>> find_cell(Function(lambda x, y: x <= y, sets, sets), "{1, 2},{1}")
    (1, 0)
    """
    check_kind(
        "the cell", name, (str, tuple, list, np.ndarray), "a tuple with a label or number for each axis"
    )
    axes = [_Axis(target, axis) for axis in range(len(target.shape))]
    parts = list(name)
    if isinstance(name, str):
        texts = [name, name.strip()[1:-1]] if re.fullmatch(r"\s*\(.*\)\s*", name, re.S) else [name]
        parts = _parts(texts[-1])
        # A label may itself hold commas, so every way of cutting the text is tried.
        cells = {cell for text in texts for cell in _readings(text.split(",", _MOST_COMMAS), axes)}
        if len(cells) > 1:
            first, second = (cell_name(target, cell) for cell in sorted(cells)[:2])
            raise InputError(f"the cell may be {first} or {second}: put each label in double quotes")
        if cells:
            return cells.pop()
    if len(parts) != len(axes):
        example = cell_name(target, [0] * len(axes))
        raise InputError(
            f"there is no cell {briefly(name)}: give a name for each of the {len(axes)} axes, as in {example}"
        )
    return tuple(axis.index(part) for axis, part in zip(axes, parts, strict=True))


def axis_noun(axis: int) -> str:
    """What one index of an axis is called."""
    return ("row", "column", "slice")[axis] if axis < 3 else f"axis-{axis} slice"


def _parts(text: str) -> list[str]:
    """The text cut at each comma that is outside double quotes, or if it has none, outside brackets."""
    line = " ".join(text.splitlines())[:10_000]
    if '"' in line:
        return next(csv.reader([line], skipinitialspace=True))
    return [part.strip() for part in re.split(r",(?![^{(\[]*[})\]])", line)]


def _readings(pieces: list[str], axes: Sequence[_Axis]) -> Iterator[tuple[int, ...]]:
    """Each cell whose names, joined by commas, are these pieces."""
    if not axes:
        if not pieces:
            yield ()
        return
    for end in range(1, len(pieces) + 1):
        if len(found := axes[0].matches(",".join(pieces[:end]))) == 1:
            yield from ((*found, *rest) for rest in _readings(pieces[end:], axes[1:]))


def _squeezed(text: str) -> str:
    return "".join(text.split())


class _Axis:
    """The names of one axis's indices."""

    def __init__(self, target: Target, axis: int) -> None:
        self.noun, self.length = axis_noun(axis), target.shape[axis]
        self.labels = (target.labels[axis] if target.labels else None) or ()
        self.exactly: dict[str, list[int]] = {}
        self.loosely: dict[str, list[int]] = {}  # without spaces, and also as a report shortens them
        for index, label in enumerate(self.labels):
            self.exactly.setdefault(label, []).append(index)
            for form in {_squeezed(label), _squeezed(briefly(label))}:
                self.loosely.setdefault(form, []).append(index)

    def matches(self, name: Any) -> list[int]:
        """The indices that a name may stand for."""
        name = without_numpy(name)
        text = shown(name)
        if found := self.exactly.get(text) or self.loosely.get(_squeezed(text)):
            return found
        # A number stands for a place if labels cannot tell the places apart, or if it cannot be a label.
        by_number = not self.labels or len(self.exactly) < len(self.labels)
        by_number |= isinstance(name, int) and not any(label.isdigit() for label in self.labels)
        if by_number and re.fullmatch(r"\s*[0-9]{1,18}\s*", text) and int(text) < self.length:
            return [int(text)]
        return []

    def index(self, name: Any) -> int:
        found, noun = self.matches(name), self.noun
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{len(found)} {noun}s are called {briefly(name)}: give the number of one, such as {found[0]}"
            )
        if not self.labels:
            raise InputError(f"there is no {noun} {briefly(name)}: they are numbered 0 to {self.length - 1}")
        hint = suggestion(shown(name), self.labels[:10_000], f"{noun}s")
        if not hint.startswith("did you mean") and self.length > 6:
            hint = f"the {noun}s are {', '.join(map(briefly, self.labels[:5]))}, ..."
        raise InputError(f"there is no {noun} {briefly(name)}: {hint}")
