"""A search that can be stopped at any moment: it holds a true bracket, and narrows it in short steps."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from protocols.support.arrays import Bools, Ints
from rectangles.tables.bitsets import BitRectangle, as_set, members
from rectangles.tables.reduction import components

Number: TypeAlias = int | Fraction
Steps: TypeAlias = Iterator[None]
"""Work that yields after every fraction of a second, as counted in operations."""


class Known(NamedTuple):
    """What has been proved. It is replaced whole, so Ctrl-C cannot part a bound from its witness."""

    lower: Number
    upper: Number
    witness: Any = None


class BracketSearch(ABC):
    """One measure of one matrix. If `work` ends with the bracket open, more time would not help."""

    known: Known
    finished = False

    @abstractmethod
    def work(self) -> Steps:
        """Narrow the bracket. It is not resumed once the bracket has closed."""

    @property
    def closed(self) -> bool:
        return self.known.lower == self.known.upper

    def at_least(self, lower: Number, witness: Any = None) -> None:
        if lower > self.known.lower:
            self.known = Known(lower, self.known.upper, self.known.witness if witness is None else witness)

    def at_most(self, upper: Number, witness: Any = None) -> None:
        if upper < self.known.upper:
            self.known = Known(self.known.lower, upper, self.known.witness if witness is None else witness)

    @cached_property
    def _steps(self) -> Steps:
        return self.work()

    def step(self) -> bool:
        """Take one step, and say whether there is another."""
        if not self.finished:
            self.finished = self.closed or next(self._steps, True) is not None or self.closed
        return not self.finished

    def steps(self) -> Steps:
        """The steps that remain. Several callers may share them."""
        while self.step():
            yield

    def follow(self, smaller: BracketSearch, most: int | None = None) -> Steps:
        """Take the steps of a measure that is never above this one, and with them its lower bound."""
        for _ in islice(smaller.steps(), most):
            self.at_least(smaller.known.lower)
            yield
        self.at_least(smaller.known.lower)
        yield


def in_turn(*works: Steps) -> Steps:
    """One step of each, round and round, until all have ended."""
    queue = deque(works)
    while queue:
        if next(work := queue.popleft(), True) is None:
            queue.append(work)
        yield


class ByComponent(BracketSearch):
    """A measure of the ones that adds up over their connected parts, and whose witness is a list of tiles."""

    def __init__(self, cells: Bools, search: Callable[[Bools], BracketSearch], before: Known) -> None:
        self.cells, self.search, self.known = cells, search, before

    def work(self) -> Steps:
        parts = []
        for rows, columns in components(self.cells):
            parts.append((rows, columns, self.search(self.cells.take(rows, 0).take(columns, 1))))
            yield
        searches = [search for *_, search in parts]
        while True:
            self._add_up(parts)
            if not (searches := [search for search in searches if not search.finished]):
                return
            for search in searches:
                search.step()
                if len(searches) > 1:
                    yield
            self._add_up(parts)
            yield

    def _add_up(self, parts: list[tuple[Ints, Ints, BracketSearch]]) -> None:
        lower = sum(search.known.lower for *_, search in parts)
        upper = sum(search.known.upper for *_, search in parts)
        if lower > self.known.lower or upper < self.known.upper:
            tiles = [tile for *sides, search in parts for tile in _placed(search.known.witness, *sides)]
            self.known = Known(lower, upper, tiles)


def _placed(tiles: Iterable[BitRectangle], *sides: Ints) -> Iterator[BitRectangle]:
    def place(chosen: int, side: Ints) -> int:
        if side[-1] - side[0] == len(side) - 1:
            return chosen << side.item(0)
        return as_set(side[index] for index in members(chosen))

    return ((place(rows, sides[0]), place(columns, sides[1])) for rows, columns in tiles)
