"""A user's function, called in every cell. Whatever goes wrong is told with its inputs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from protocols.limits import MAX_SIDE
from protocols.support.arrays import Ints
from protocols.support.errors import InputError, ProtocolError, blame
from protocols.support.labels import as_output, briefly, described, in_order, without_numpy

Answer: TypeAlias = frozenset[Any] | None
"""The right outputs of a cell. None stands outside the promise, where every output is right."""


def listed_inputs(inputs: Any, player: str) -> tuple[Any, ...]:
    """One player's inputs. A set has no order of its own, so it is sorted."""
    if isinstance(inputs, np.ndarray):
        inputs = inputs.tolist()
    if not isinstance(inputs, Iterable):
        raise InputError(f"{player}'s inputs must be a sequence, such as range(8), not {described(inputs)}")
    listed = without_numpy(tuple(itertools.islice(inputs, MAX_SIDE + 1)))
    if len(listed) > MAX_SIDE:
        raise InputError(f"{player} has more inputs than the limit of {MAX_SIDE:,} (2^22)")
    return in_order(listed) if isinstance(inputs, set | frozenset) else listed


def input_places(inputs: Sequence[Any], player: str) -> dict[Any, int]:
    """The place of each of one player's inputs, if they can be told apart."""
    places: dict[Any, int] = {}
    for place, value in enumerate(inputs):
        try:
            first = places.setdefault(value, place)
        except TypeError:
            raise InputError(
                f"{player}'s inputs must be hashable, and {described(value)} is not: "
                "use a frozenset or a tuple"
            ) from None
        if first != place:
            raise InputError(f"{player}'s input {briefly(value)} is repeated, in places {first} and {place}")
    return places


def tabulate(f: Callable[..., Any], inputs: Sequence[Any], relation: bool) -> tuple[tuple[Answer, ...], Ints]:
    """The distinct answers, and each cell's place among them."""
    numbers: dict[Any, int] = {}
    answers: list[Answer] = []

    def number(given: Any) -> int:
        try:
            return numbers[given]
        except (KeyError, TypeError):
            answers.append(_answer(given, relation))
            return numbers.setdefault(given, len(numbers))

    cells, count = itertools.product(*inputs), math.prod(map(len, inputs))
    values = itertools.starmap(f, cells)
    try:
        table = np.fromiter(map(number, map(_collected, values) if relation else values), np.int32, count)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        cell = np.unravel_index(count - 1 - sum(1 for _ in cells), tuple(map(len, inputs)))
        where = ", ".join(briefly(own[index]) for own, index in zip(inputs, cell, strict=True))
        cause = error if isinstance(error, ProtocolError) else blame(error, "the function")
        raise InputError(f"on the inputs ({where}), {cause}") from error
    return tuple(answers), table.astype(np.min_scalar_type(len(answers)))


def _collected(given: Any) -> Answer:
    if given is None:
        return None
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise ProtocolError(f"a relation must give a collection of right outputs, not {described(given)}")
    return frozenset(map(as_output, given))


def _answer(given: Any, relation: bool) -> Answer:
    if relation and given == frozenset():
        raise ProtocolError("the relation has no right output; give None for a cell outside the promise")
    if relation or given is None:
        return given  # type: ignore[no-any-return]
    if isinstance(given, list | set):
        raise ProtocolError(
            f"the output is {described(given)}, which is unhashable; for several, say relation=True"
        )
    return frozenset([as_output(given)])
