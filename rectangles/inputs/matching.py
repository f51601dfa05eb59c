"""The labels of a table's axes, and how two sets of them are matched."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from protocols.support.errors import InputError

Names: TypeAlias = tuple[str, ...] | None


class Axes(tuple[Names, ...]):
    """For each axis its labels as text, or None.

    Beside them travel `indexes`, the very pandas index of each axis that came from a DataFrame, and
    `warnings`, the guesses made in matching labels. A default index 0, 1, 2 has None as its text.
    """

    indexes: tuple[Any, ...]
    warnings: tuple[str, ...]

    def __new__(
        cls, names: Iterable[Names] = (), indexes: Iterable[Any] = (), warnings: Iterable[str] = ()
    ) -> Axes:
        axes = super().__new__(cls, names)
        axes.indexes = tuple(indexes) or getattr(names, "indexes", (None,) * len(axes))
        axes.warnings = tuple(dict.fromkeys((*getattr(names, "warnings", ()), *warnings)))
        return axes

    def spelled(self, axis: int) -> Names:
        """The labels of an axis, those of a default index included."""
        index = self.indexes[axis]
        return self[axis] or (None if index is None else tuple(map(str, index)))


Places: TypeAlias = Sequence[int] | None
"""Where each of our labels stands among theirs, or None if the axis goes by position."""


def match_axes(
    ours: Axes, theirs: Axes, we: str, they: str, first_axis: int = 0
) -> tuple[list[Places], list[str]]:
    """`match` on each axis from `first_axis` on: the places for every axis, and the guesses made."""
    places: list[Places] = [None] * first_axis
    guesses = []
    for axis in range(first_axis, len(ours)):
        chosen, guess = match(ours, theirs, axis, we, they)
        places.append(chosen)
        if guess:
            guesses.append(guess)
    return places, guesses


def match(ours: Axes, theirs: Axes, axis: int, we: str, they: str) -> tuple[Sequence[int] | None, str | None]:
    """Where each of our labels stands among theirs, or None to go by position; and a warning for a guess.

    Two pandas indexes match as in pandas, their levels by name. Other labels match as text, and then as they
    come back from being saved: R and pandas make labels up, and R turns `a b` into `a.b`.
    """
    wanted, offered = ours.spelled(axis), theirs.spelled(axis)
    mine, other = ours.indexes[axis], theirs.indexes[axis]
    levels = [[*getattr(index, "names", ())] for index in (mine, other)]
    turned = levels[0] != levels[1] and {*levels[0]} == {*levels[1]} - {None}
    if wanted is None or offered is None or (wanted == offered and not turned):
        return None, None
    if ours[axis] is None and len(wanted) != len(offered):  # a default index picks no part of a longer one
        return None, None
    frames = mine is not None and other is not None and other.is_unique and mine.nlevels == other.nlevels
    if (
        frames
        and (found := (other.reorder_levels(mine.names) if turned else other).get_indexer(mine)).min() >= 0
    ):
        return found, None
    kind = ("row", "column")[axis] if axis < 2 else f"axis {axis}"
    guess = f"the {kind}s of {we} and {they} were matched "
    place = {label: index for index, label in enumerate(offered)}
    absent = next((label for label in wanted if label not in place), None)
    if absent is None and len(place) == len(offered):
        return [place[label] for label in wanted], None
    if len(wanted) == len(offered):
        loose = {_loosely(label): index for index, label in enumerate(offered)}
        if len(loose) == len(offered) and set(map(_loosely, wanted)) == set(loose):
            return [loose[_loosely(label)] for label in wanted], guess + "ignoring case and punctuation"
        made_up = _are_placeholders(wanted), _are_placeholders(offered)
        unnamed = ours[axis] is None or theirs[axis] is None
        if unnamed or all(made_up) or (any(made_up) and place.keys().isdisjoint(wanted)):
            return None, guess + "by position, not by label"
    if theirs[axis] is None:
        return None, None  # the lengths differ, which the caller refuses with both shapes
    if absent is None:
        raise InputError(f"the {kind} labels of {we} and {they} differ and repeat, so they cannot be matched")
    verb = "have" if they.endswith("s") else "has"
    raise InputError(f"{we} has a {kind} labelled {absent!r}, but {they} {verb} none")


def _loosely(name: str) -> str:
    return re.sub(r"[\W_]", ".", name.casefold())


def _are_placeholders(labels: Sequence[str]) -> bool:
    """Labels that a program made up, in their first order: 0, 1, 2 or 1, 2, 3 or V1, V2, V3."""
    first = re.fullmatch(r"(|V|X|Var|Column ?)([01])", labels[0])
    return first is not None and all(name == f"{first[1]}{i}" for i, name in enumerate(labels, int(first[2])))
