"""The labels of a table's axes, and how two sets of them are matched."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from protocols.support.errors import InputError

Names: TypeAlias = tuple[str, ...] | None
Warn: TypeAlias = Callable[[str], None]


class Axes(tuple[Names, ...]):
    """For each axis its labels as text, or None.

    A default index 0, 1, 2 has None as its text. Beside the text travel `indexes`, the very pandas index
    of each axis that has one; `dims`, the name of each axis of an xarray array; and `warnings`, the guesses
    made in matching labels.
    """

    indexes: tuple[Any, ...]
    dims: tuple[Any, ...]
    warnings: tuple[str, ...]

    def __new__(
        cls,
        names: Iterable[Names] = (),
        indexes: Iterable[Any] = (),
        warnings: Iterable[str] = (),
        dims: Iterable[Any] = (),
    ) -> Axes:
        axes = super().__new__(cls, names)
        unknown = (None,) * len(axes)
        axes.indexes = tuple(indexes) or getattr(names, "indexes", unknown)
        axes.dims = tuple(dims) or getattr(names, "dims", unknown)
        axes.warnings = tuple(dict.fromkeys((*getattr(names, "warnings", ()), *warnings)))
        return axes

    def turned(self, order: Sequence[int]) -> Axes:
        """The same axes in another order."""
        names, indexes, dims = ([part[axis] for axis in order] for part in (self, self.indexes, self.dims))
        return Axes(names, indexes, self.warnings, dims)

    def spelled(self, axis: int) -> Names:
        """The labels of an axis, those of a default index included."""
        index = self.indexes[axis]
        return self[axis] or (None if index is None else tuple(map(str, index)))


Places: TypeAlias = Sequence[int] | None
"""Where each of our labels stands among theirs, or None if the axis goes by position."""


def first_labels(tables: Sequence[Axes]) -> Axes:
    """For each axis, the labels of the first of these tables that has any. They all have as many axes."""
    dims = next((axes.dims for axes in tables if any(axes.dims)), ())
    named = Axes((None,) * len(tables[0]), dims=dims)
    tables = [axes.turned(axis_order(named, axes, "one", "another")) for axes in tables]
    firsts = [next((axes for axes in tables if axes.spelled(axis)), named) for axis in range(len(named))]
    names = [axes[axis] for axis, axes in enumerate(firsts)]
    return Axes(names, [axes.indexes[axis] for axis, axes in enumerate(firsts)], dims=dims)


def axis_order(ours: Axes, theirs: Axes, we: str, they: str, first_axis: int = 0) -> list[int]:
    """For each of our axes, which of theirs it is. Axes meet by name as in xarray, and else by position.

    Against an xarray array, a frame's axis goes by the name of its index.
    """
    if not any(ours.dims) and not any(theirs.dims):
        return list(range(len(ours)))
    wanted, offered = _axis_names(ours), _axis_names(theirs)
    shared = {name: axis for axis, name in enumerate(offered) if name is not None and name in wanted}
    others = (axis for axis, name in enumerate(offered) if name not in shared)
    order = [shared[name] if name in shared else next(others) for name in wanted]
    for axis in range(first_axis, len(ours)):
        mine, other = ours.dims[axis], theirs.dims[order[axis]]
        if mine is not None and other is not None and mine != other:
            raise InputError(f"{we} has an axis named {mine!r}, but {they} {_have(they)} {other!r} instead")
    return order


def has_labels(labels: Sequence[Names]) -> bool:
    """Whether there is anything to match by: labels, a default index, or the names of xarray's axes."""
    axes = Axes(labels)
    return any(axes) or any(axes.dims) or any(index is not None for index in axes.indexes)


def meeting(
    ours: Sequence[Names], theirs: Sequence[Names], we: str, they: str, warn: Warn = warnings.warn
) -> tuple[list[int], list[Places]]:
    """For each of our axes, which of theirs it is, and where each of our labels stands on it.

    `warn` is told of every guess. If the axes are not as many, nothing moves, and the caller refuses that.
    """
    mine, other = Axes(ours), Axes(theirs)
    if len(mine) != len(other):
        return list(range(len(other))), [None] * len(other)
    order = axis_order(mine, other, we, they)
    places, guesses = match_axes(mine, other.turned(order), we, they)
    for guess in guesses:
        warn(guess)
    return order, places


def places_in(made_for: Sequence[Names], labels: Sequence[Names], we: str) -> tuple[list[int], list[Places]]:
    """How a protocol or a partition that was made for some labels meets `labels`, which `we` has.

    For each of our axes this gives which of the old ones it is, and where each of our labels stood on it.
    A protocol may well suit a second table that shares no label with the first, so that goes by position.
    """
    ours, theirs, they = Axes(labels), Axes(made_for), "the mask that the protocol was made for"
    if len(ours) != len(theirs):
        return list(range(len(ours))), [None] * len(ours)
    order = axis_order(ours, theirs, we, they)
    theirs = theirs.turned(order)
    places: list[Places] = []
    for axis in range(len(ours)):
        try:
            chosen, guess = match(ours, theirs, axis, we, they)
        except InputError:
            if not set(ours.spelled(axis) or ()).isdisjoint(theirs.spelled(axis) or ()):
                raise
            chosen, guess = None, f"{we} shares no label with {they}, so they were matched by position"
        if guess:
            warnings.warn(guess, stacklevel=2)
        places.append(chosen)
    return order, places


def keeps_order(order: Sequence[int], places: Sequence[Places]) -> bool:
    """Whether a match moves no axis and no index."""
    return list(order) == sorted(order) and all(chosen is None for chosen in places)


def picked(items: Sequence[Any], places: Places) -> tuple[Any, ...]:
    """The items at these places, or all of them."""
    return tuple(items) if places is None else tuple(items[place] for place in places)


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


def match(ours: Axes, theirs: Axes, axis: int, we: str, they: str) -> tuple[Places, str | None]:
    """Where each of our labels stands among theirs, or None to go by position; and a warning for a guess.

    Two pandas indexes match as in pandas, their levels by name. Other labels match as text, and then as they
    come back from being saved: R and pandas make labels up, and R turns `a b` into `a.b`.
    """
    wanted, offered = ours.spelled(axis), theirs.spelled(axis)
    mine, other = ours.indexes[axis], theirs.indexes[axis]
    if wanted is None or offered is None or (wanted == offered and not _have_levels_turned(mine, other)):
        return None, None
    kind = ("row", "column")[axis] if axis < 2 else f"axis {axis}"
    guess = f"the {kind}s of {we} and {they} were matched "
    # A default index may be what is left of real labels, as after frame.loc[[0, 1]], or may count afresh.
    picks_by_default = ours[axis] is None and len(wanted) != len(offered)
    if (found := _as_in_pandas(mine, other)) is not None:
        if picks_by_default:
            return found, guess + f"by the default labels 0 to {len(wanted) - 1:,}"
        return found, None
    if picks_by_default:
        return None, None  # The lengths differ, which the caller refuses with both shapes.

    place = {label: index for index, label in enumerate(offered)}
    absent = next((label for label in wanted if label not in place), None)
    if absent is None and len(place) == len(offered):
        return [place[label] for label in wanted], None
    if len(wanted) == len(offered):
        loose = {_loosely(label): index for index, label in enumerate(offered)}
        if len(loose) == len(offered) and set(map(_loosely, wanted)) == set(loose):
            return [loose[_loosely(label)] for label in wanted], guess + "ignoring case and punctuation"
        if _go_by_position(ours, theirs, axis, disjoint=place.keys().isdisjoint(wanted)):
            return None, guess + "by position, not by label"
    elif theirs[axis] is None:
        return None, None  # The lengths differ here too.
    if absent is None:
        raise InputError(f"the {kind} labels of {we} and {they} differ and repeat, so they cannot be matched")
    raise InputError(f"{we} has a {kind} labelled {absent!r}, but {they} {_have(they)} none")


def _have(subject: str) -> str:
    return "have" if subject.endswith("s") else "has"


def _axis_names(axes: Axes) -> list[Any]:
    if any(axes.dims):
        return list(axes.dims)
    names = [getattr(index, "name", None) for index in axes.indexes]
    return [name if names.count(name) == 1 else None for name in names]


def _have_levels_turned(mine: Any, other: Any) -> bool:
    """Whether two indexes have the same named levels in different orders."""
    if mine is None or other is None:
        return False
    return list(mine.names) != list(other.names) and set(mine.names) == set(other.names) - {None}


def _as_in_pandas(mine: Any, other: Any) -> Places:
    """The places at which one pandas index finds all of its labels in another, if it does."""
    if mine is None or other is None or not other.is_unique or mine.nlevels != other.nlevels:
        return None
    if _have_levels_turned(mine, other):
        other = other.reorder_levels(mine.names)
    try:
        found: Sequence[int] = other.get_indexer(mine)
    except Exception:  # pandas cannot look up some labels, such as intervals that overlap. Their text serves.
        return None
    return found if np.min(found) >= 0 else None


def _go_by_position(ours: Axes, theirs: Axes, axis: int, disjoint: bool) -> bool:
    """Whether labels that differ may be ignored, because those of one side mean nothing."""
    indexes = ours.indexes[axis], theirs.indexes[axis]
    if all(getattr(index, "name", None) is not None for index in indexes):
        return False  # Indexes that both have a name hold ids, even if those are 0, 1, 2.
    if theirs[axis] is None or (ours[axis] is None and indexes[1] is None):
        return True  # Their index is the default one; or ours is, and theirs comes from a file.
    made_up = [_are_placeholders(axes.spelled(axis) or ()) for axes in (ours, theirs)]
    return all(made_up) or (any(made_up) and disjoint)


def _loosely(name: str) -> str:
    return re.sub(r"[\W_]", ".", name.casefold())


def _are_placeholders(labels: Sequence[str]) -> bool:
    """Labels that a program made up, in their first order: 0, 1, 2 or 1, 2, 3 or V1, V2, V3."""
    first = re.fullmatch(r"(|V|X|Var|Column ?|column_)([01])", labels[0])
    return first is not None and all(name == f"{first[1]}{i}" for i, name in enumerate(labels, int(first[2])))
