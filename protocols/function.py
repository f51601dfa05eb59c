"""What the players must compute: a set of right outputs for each cell. A mask is the special case."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.limits import MAX_ORDER, MAX_TABLE_CELLS
from protocols.support.arguments import check_inputs, check_kind, check_shape
from protocols.support.arrays import Bools, Ints, Shape, frozen, show_shape
from protocols.support.errors import InputError
from protocols.support.labels import Labels, as_output, briefly, cell_name, described, in_order, shown
from protocols.support.matching import Places, picked
from protocols.tabulation import Answer, input_places, listed_inputs, tabulate
from protocols.tree import player_name

BITS = (frozenset({0}), frozenset({1}))


class Target(Pictured, ABC):
    """A table with one axis a player. `answers[answer_numbers(sides)]` holds each cell's right outputs."""

    shape: Shape
    structure: str
    answers: tuple[Answer, ...]
    labels: Labels
    function: Function | None

    @abstractmethod
    def answer_numbers(self, sides: Sequence[Ints]) -> Any:
        """Give the place in ``answers`` of each cell of a rectangle.

        Parameters
        ----------
        sides : sequence of ndarray of int
            One array of indices for each player.

        Returns
        -------
        ndarray of int
            One axis for each player, as long as that player's side.
        """

    @cached_property
    def outputs(self) -> tuple[Any, ...]:
        """Every output that is right in some cell inside the promise, in increasing order."""
        return in_order({label for answer in self.answers for label in answer or ()})

    @cached_property
    def boolean(self) -> bool:
        """Whether each cell inside the promise has one right output, 0 or 1."""
        return all(answer in (None, *BITS) for answer in self.answers)

    def right(self, label: Hashable) -> Bools:
        """Find the cells in which an output is right. Every cell outside the promise is one of them.

        Parameters
        ----------
        label : hashable
            Any output.

        Returns
        -------
        ndarray of bool
            A table of the same shape.
        """
        return accepts(self, as_output(label))[self.answer_numbers([np.arange(n) for n in self.shape])]  # type: ignore[no-any-return]


def accepts(target: Target, label: Hashable) -> Bools:
    """For each of the target's `answers`, whether this output is right."""
    return np.array([answer is None or label in answer for answer in target.answers])


def right_outputs(target: Target, cell: Sequence[int]) -> Answer:
    """The right outputs of one cell."""
    return target.answers[int(target.answer_numbers([np.array([index]) for index in cell]).item())]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Function(Target):
    """What the players must compute: a function, a function with a promise, or a relation.

    It is evaluated in every cell when it is built. It stands wherever a mask does, and a protocol's messages
    then see the inputs themselves. Only a total function with outputs 0 and 1 reaches `verify` and `fit`.

    Parameters
    ----------
    f : callable
        Takes one input for each player and gives the right output, which may be any hashable value.
        It gives None outside the promise, where any output will do.
    *inputs : sequence
        For each player, the distinct hashable inputs that the player may hold.
    relation : bool, default False
        If true, ``f`` gives the collection of all the right outputs.
    name : str, optional
        What reports and pictures call it.

    Attributes
    ----------
    shape : tuple of int
        The number of inputs of each player.
    labels : tuple
        For each player the inputs as text, or None where they are 0, 1, 2, ...
    places : tuple of dict
        For each player, the index of each input.
    answers : tuple
        The distinct sets of right outputs. None stands for the cells outside the promise.
    table : ndarray of int
        For each cell, the place of its right outputs in ``answers``.

    Raises
    ------
    InputError
        If an input is unhashable or repeated, ``f`` raises, a cell of a relation has no right output, or the
        table has more than ``limits.MAX_TABLE_CELLS`` cells.

    Examples
    --------
    >>> sets = [frozenset(), frozenset("a"), frozenset("ab")]
    >>> disjoint = Function(lambda x, y: not x & y, sets, sets)
    >>> disjoint.right(1).astype(int)
    array([[1, 1, 1],
           [1, 0, 0],
           [1, 0, 0]])
    >>> Function(lambda x, y: x & y or None, sets, sets, relation=True)
    <relation, 3 x 3>
    """

    f: Callable[..., Any]
    inputs: tuple[tuple[Any, ...], ...]
    places: tuple[dict[Any, int], ...]
    relation: bool
    name: str
    answers: tuple[Answer, ...]
    table: Ints

    def __init__(
        self, f: Callable[..., Any], *inputs: Iterable[Any], relation: bool = False, name: str = ""
    ) -> None:
        if not callable(f):
            raise InputError(f"a Function starts with a function of the inputs, not {described(f)}")
        if not 2 <= len(inputs) <= MAX_ORDER:
            raise InputError(f"a Function needs the inputs of 2 to {MAX_ORDER} players, not of {len(inputs)}")
        check_kind("relation", relation, (bool, int, np.bool_), "True or False")
        listed = tuple(map(listed_inputs, inputs, map(player_name, range(len(inputs)))))
        shape = tuple(map(len, listed))
        check_table(shape)
        vars(self).update(f=f, inputs=listed, relation=bool(relation), name=str(name), shape=shape)
        places = tuple(input_places(own, player_name(player)) for player, own in enumerate(listed))
        answers, table = tabulate(f, listed, self.relation)
        vars(self).update(places=places, answers=answers, table=frozen(table.reshape(shape)))

    def __repr__(self) -> str:
        title = f"{self.structure} {self.name}" if self.name else self.structure
        return f"<{title}, {show_shape(self.shape)}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        check_is_mask(self)
        return self.right(1).astype(dtype or np.int64)

    @property
    def function(self) -> Function:  # type: ignore[override]
        """The function itself. A mask has this attribute too, for the function that it was made from."""
        return self

    @property
    def structure(self) -> str:  # type: ignore[override]
        """``"relation"`` if a cell has several right outputs, else ``"promise"`` or ``"function"``."""
        if any(len(answer or ()) > 1 for answer in self.answers):
            return "relation"
        return "promise" if None in self.answers else "function"

    @cached_property
    def labels(self) -> Labels:  # type: ignore[override]
        """For each player the inputs as text, or None where they are 0, 1, 2, ..."""
        numbered = (all(type(x) is int and x == at for at, x in enumerate(own)) for own in self.inputs)
        return tuple(
            None if n else tuple(map(shown, own)) for n, own in zip(numbered, self.inputs, strict=True)
        )

    @property
    def is_mask(self) -> bool:
        """Whether it is total, with one right output in each cell, which is 0 or 1."""
        return self.boolean and None not in self.answers

    @property
    def promise(self) -> Bools:
        """The table of the cells inside the promise."""
        return np.array([answer is not None for answer in self.answers])[self.table]

    def answer_numbers(self, sides: Sequence[Ints]) -> Any:
        return self.table[np.ix_(*sides)]

    def cell(self, inputs: Sequence[Any]) -> tuple[int, ...]:
        """Find the cell of one input for each player.

        Parameters
        ----------
        inputs : sequence
            One input for each player.

        Returns
        -------
        tuple of int
            The place of each in that player's sequence.

        Raises
        ------
        InputError
            If a player has no such input.
        """
        if len(check_inputs(inputs)) != len(self.shape):
            raise InputError(f"the function takes {len(self.shape)} inputs, not {len(inputs)}")
        cell = []
        for player, (places, value) in enumerate(zip(self.places, inputs, strict=True)):
            try:
                cell.append(places[frozenset(value) if isinstance(value, set) else value])
            except (KeyError, TypeError):
                some = ", ".join(map(briefly, self.inputs[player][:4]))
                if len(places) > 4:
                    some += ", ..."
                raise InputError(
                    f"{player_name(player)} has no input {briefly(value)}, only {some}"
                ) from None
        return tuple(cell)


def with_inputs_at(function: Function, places: Sequence[Places]) -> Function:
    """The same function, on the inputs that stand at these places."""
    inputs = map(picked, function.inputs, places)
    return Function(function.f, *inputs, relation=function.relation, name=function.name)


def check_table(shape: Shape) -> None:
    """Refuse a table that would take too many calls of a Python function."""
    check_shape(shape)
    if math.prod(shape) > MAX_TABLE_CELLS:
        raise InputError(
            f"a function's table of {show_shape(shape)} is above the limit of "
            f"{MAX_TABLE_CELLS:,} (2^24) cells"
        )


def check_is_mask(function: Function) -> None:
    """Refuse anything but a total function with outputs 0 and 1, and name a cell that shows why."""
    for number, answer in sorted(enumerate(function.answers), key=lambda pair: len(pair[1] or ()) == 1):
        if answer not in BITS:
            cell = cell_name(function, np.argwhere(function.table == number)[0].tolist())
            if answer is None:
                reason = f"has a promise: {cell} lies outside it"
            elif len(answer) > 1:
                reason = f"is a relation: {cell} has the right outputs {briefly(answer)}"
            else:
                reason = f"has other outputs: at {cell} it gives {briefly(*answer)}"
            raise InputError(f"only a total function with outputs 0 and 1 is a mask, and this one {reason}")
