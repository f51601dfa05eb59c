"""The deterministic complexity D: the least depth of a tree of one-bit messages with monochromatic leaves."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from protocols.tree import ALICE, BOB, bits_for
from rectangles.measures.rank import rank_floors
from rectangles.measures.search import BracketSearch, Known, Number, Steps, in_turn
from rectangles.tables.bitsets import BitRectangle, flags, members, row_sets
from rectangles.tables.cheap import staircase, steps_down
from rectangles.tables.elimination import modular_rank, parity_rank
from rectangles.tables.reduction import Reduced
from rectangles.tables.trees import BitTable, Split, Tree, narrowed

_SIZE_LIMIT, _WORTH_A_TRY = 48, 256  # in rows plus columns
_SIZE_LIMIT_WITHOUT_RANKS = 24
_SHORT_TRY, _LONGER_TRY = 10, 40  # in steps
_STEP = 20_000  # in rows and columns looked at
_REMEMBERED = 2**20

_Planning: TypeAlias = Generator[None, None, Tree | None]


class Deterministic(BracketSearch):
    """Each depth in turn, from what the leaves of each label demand to the cost of sending a whole input.

    The leaves with one label are at least the rank of that label's cells. Under a promise, or for a relation,
    the players may choose those cells, so a fooling set stands in for the rank.
    """

    def __init__(self, reduced: Reduced) -> None:
        self.reduced, self.table = reduced, BitTable(reduced)
        self.room, tree = self.table.sending_the_input(self.table.whole)
        self.known = Known((self.room > 1) * bits_for(max(2, len(reduced.needed))), bits_for(self.room), tree)
        self._planned: dict[tuple[BitRectangle, int], Tree | None] = {}
        self._leaves: dict[BitRectangle, int] = {}
        self._work = 0

    def work(self) -> Steps:
        reduced = self.reduced
        if not reduced.listable:
            return
        leaves = 0
        for label in reduced.needed:
            own, allowed = reduced.right(label, alone=True), reduced.right(label)
            floor = 0
            for floor in rank_floors(own) if reduced.total else [sum(1 for _ in staircase(own, allowed))]:
                self.at_least(bits_for(max(1, leaves + floor)))
                yield
            leaves += floor
        if (size := sum(reduced.cells.shape)) <= _WORTH_A_TRY:
            limit = _SIZE_LIMIT if reduced.total else _SIZE_LIMIT_WITHOUT_RANKS
            work, a_try = self._try_depths(lambda known: known.lower), _SHORT_TRY
            # With a choice of outputs, or many of them, sending the whole input may be far from the best.
            if not reduced.total or len(reduced.outputs) > 2:
                work, a_try = in_turn(work, self._try_depths(lambda known: known.upper - 1)), _LONGER_TRY
            yield from islice(work, None if size <= limit else a_try)

    def _try_depths(self, choose: Callable[[Known], Number]) -> Steps:
        while True:
            depth = int(choose(self.known))
            tree = yield from self._plan(self.table.whole, depth)
            if tree is None:
                self.at_least(depth + 1)
            else:
                self.at_most(depth, tree)
            yield

    @cached_property
    def _rows(self) -> list[tuple[list[int], list[int]]]:
        """For each label that is needed, the rows of the cells that need it, and of those that allow it."""
        right = self.reduced.right
        return [(row_sets(right(label, alone=True)), row_sets(right(label))) for label in self.reduced.needed]

    def _too_many_leaves(self, rectangle: BitRectangle, depth: int) -> bool:
        """Whether the labels together need more than 2^depth leaves."""
        inside, most = list(members(rectangle[0])), 1 << depth
        self._work += len(inside) * max(1, len(self._rows) - 1)
        if len(self._rows) * min(len(inside), rectangle[1].bit_count()) <= most:
            return False
        if not self.reduced.total:
            parts = ([[rows[row] & rectangle[1] for row in inside] for rows in pair] for pair in self._rows)
            return sum(1 for part in parts for _ in steps_down(*part)) > most
        distinct = [{rows[row] & rectangle[1] for row in inside} - {0} for rows, _ in self._rows]
        if sum(map(len, distinct)) <= most:
            return False
        if sum(map(parity_rank, distinct)) > most:
            return True
        if rectangle not in self._leaves:
            self._work += 10 * sum(map(len, distinct))
            if len(self._leaves) >= _REMEMBERED:
                self._leaves.clear()
            cells = self.reduced.cells
            part = cells[inside][:, flags(rectangle[1], cells.shape[1])]
            self._leaves[rectangle] = sum(modular_rank(part == answer) for answer in set(part.flat))
        return self._leaves[rectangle] > most

    def _plan(self, rectangle: BitRectangle, depth: int) -> _Planning:
        """A tree of at most this depth for a rectangle, or None if there is none."""
        if (rectangle, depth) in self._planned:
            return self._planned[rectangle, depth]
        room, sent = self.table.sending_the_input(rectangle)
        self._work += 4 * (rectangle[0].bit_count() + rectangle[1].bit_count())
        tree = sent if room <= 2**depth else None
        # For a total function, one bit cannot beat sending the whole input, so the search starts at two.
        least_depth = 2 if self.reduced.total else 1
        if tree is None and depth >= least_depth and not self._too_many_leaves(rectangle, depth):
            for speaker in (ALICE, BOB):
                first, *others = self.table.groups(rectangle, speaker).values()
                if (
                    tree := (yield from self._deal(rectangle, depth, speaker, (first, 0), others))
                ) is not None:
                    break
        if len(self._planned) >= _REMEMBERED:
            self._planned.clear()
        self._planned[rectangle, depth] = tree
        return tree

    def _deal(
        self, rectangle: BitRectangle, depth: int, speaker: int, halves: tuple[int, int], rest: list[int]
    ) -> _Planning:
        """Deal the `rest` of the speaker's inputs to the two messages. A half that is too hard stays so."""
        self._work += 1
        if self._work > _STEP:
            self._work = 0
            yield
        if not rest:
            trees = []
            for half in halves:
                part = narrowed(rectangle, speaker, half)
                if not all(halves) or (tree := (yield from self._plan(part, depth - 1))) is None:
                    return None
                trees.append(tree)
            return Split(speaker, halves[1], trees.__getitem__)
        for grown, dealt in enumerate([(halves[0] | rest[0], halves[1]), (halves[0], halves[1] | rest[0])]):
            part = narrowed(rectangle, speaker, dealt[grown])
            if self.reduced.total and self._too_many_leaves(part, depth - 1):
                continue
            # Ranks bound only a total function. Otherwise, prune by solving the half that has just grown.
            if not self.reduced.total and (yield from self._plan(part, depth - 1)) is None:
                continue
            if (found := (yield from self._deal(rectangle, depth, speaker, dealt, rest[1:]))) is not None:
                return found
        return None
