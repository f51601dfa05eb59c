"""Trees of one-bit messages on a reduced table, and the one in which a player sends their whole input."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from protocols.function import Target
from protocols.protocol import Protocol
from protocols.support.labels import briefly, index_name
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for
from rectangles.tables.bitsets import BitRectangle, flags, members, row_sets
from rectangles.tables.reduction import Reduced

_NAMED_INPUTS = 4


class Split(NamedTuple):
    """The speaker sends 1 if their input is in the set `ones`. `then` gives the tree after each bit."""

    speaker: int
    ones: int
    then: Callable[[int], Tree]


Tree: TypeAlias = Split | int
"""A leaf is its label."""

_Branch: TypeAlias = tuple[int, int, Callable[[], Tree]]
"""The room that it takes, a power of two; the speaker's inputs; and the tree that follows."""


def narrowed(rectangle: BitRectangle, speaker: int, inputs: int) -> BitRectangle:
    return (inputs, rectangle[1]) if speaker == ALICE else (rectangle[0], inputs)


def leaves(tree: Tree, rectangle: BitRectangle) -> Iterator[tuple[BitRectangle, int]]:
    """The rectangles into which a tree cuts `rectangle`, each with its label."""
    if isinstance(tree, int):
        yield rectangle, tree
        return
    for bit, inputs in enumerate((rectangle[tree.speaker] & ~tree.ones, rectangle[tree.speaker] & tree.ones)):
        yield from leaves(tree.then(bit), narrowed(rectangle, tree.speaker, inputs))


class BitTable:
    """The rows and columns of a table, each as one number: its cells' lowest bits, then their next, ..."""

    def __init__(self, reduced: Reduced) -> None:
        cells, self.answers = reduced.cells, reduced.answers
        self.widths, self.planes = cells.shape[::-1], range(max(1, bits_for(len(self.answers))))
        planes = [cells] if cells.dtype == bool else [cells >> plane & 1 == 1 for plane in self.planes]
        wide, tall = (np.concatenate(planes, axis) if len(planes) > 1 else planes[0] for axis in (1, 0))
        self.contents = row_sets(wide), row_sets(tall.T)
        self.whole = 2 ** cells.shape[0] - 1, 2 ** cells.shape[1] - 1
        self._copies = [sum(1 << plane * width for plane in self.planes) for width in self.widths]

    def groups(self, rectangle: BitRectangle, speaker: int) -> dict[int, int]:
        """The speaker's inputs in a rectangle, by what their row or column of it holds."""
        groups: dict[int, int] = {}
        within, contents = rectangle[1 - speaker] * self._copies[speaker], self.contents[speaker]
        for index in members(rectangle[speaker]):
            held = contents[index] & within
            groups[held] = groups.get(held, 0) | 1 << index
        return groups

    def sending_the_input(self, rectangle: BitRectangle) -> tuple[int, Tree]:
        """A bound on the leaves of the tree in which one player sends their whole input, and that tree.

        The tree's depth is at most the bits of that bound. If one label is right throughout, it is a leaf.
        """
        plans = []
        for speaker in (ALICE, BOB):
            branches: list[_Branch] = []
            found: set[int] = set()
            for held, inputs in self.groups(rectangle, speaker).items():
                parts = self._parts(speaker, held, rectangle[1 - speaker])
                found.update(parts)
                room = 1 << bits_for(len(set(self._labels(parts))))
                branches.append((room, inputs, partial(self._answer, speaker, held, rectangle[1 - speaker])))
            if speaker == ALICE and (common := frozenset.intersection(*(self.answers[n] for n in found))):
                return 1, min(common)
            plans.append((sum(room for room, *_ in branches), speaker, branches))
        room, speaker, branches = min(plans, key=lambda plan: plan[0])
        return room, _halve(speaker, sorted(branches, key=lambda branch: -branch[0]))

    def _parts(self, speaker: int, held: int, others: int) -> dict[int, int]:
        """The other player's inputs, by their answers in a row or column that holds this."""
        parts = {0: others}
        for plane in self.planes:
            ones, split = held >> plane * self.widths[speaker], {}
            for number, inputs in parts.items():
                if (high := inputs & ones) != inputs:
                    split[number] = inputs ^ high
                if high:
                    split[number | 1 << plane] = high
            parts = split
        return parts

    def _labels(self, parts: dict[int, int]) -> list[int]:
        return _few_labels(tuple(self.answers[number] for number in parts))

    def _answer(self, speaker: int, held: int, others: int) -> Tree:
        parts, inputs = self._parts(speaker, held, others), Counter[int]()
        for label, part in zip(self._labels(parts), parts.values(), strict=True):
            inputs[label] += part
        return _halve(1 - speaker, [(1, inputs[label], partial(int, label)) for label in sorted(inputs)])


@lru_cache(2**10)
def _few_labels(answers: tuple[frozenset[int], ...]) -> list[int]:
    """A right label for each of these answers. A label that suits many is preferred."""
    chosen = {label for answer in answers if len(answer) == 1 for label in answer}
    while left := [answer for answer in answers if chosen.isdisjoint(answer)]:
        chosen.add(Counter(label for answer in left for label in sorted(answer)).most_common(1)[0][0])
    return [min(answer & chosen) for answer in answers]


def _halve(speaker: int, branches: list[_Branch]) -> Tree:
    """A balanced tree over branches that come in order of falling room."""
    if len(branches) == 1:
        return branches[0][2]()
    totals = list(accumulate(room for room, *_ in branches))
    middle = 1 + bisect_left(totals, 2 ** (bits_for(totals[-1]) - 1))
    halves = branches[:middle], branches[middle:]
    return Split(speaker, sum(inputs for _, inputs, _ in halves[1]), lambda bit: _halve(speaker, halves[bit]))


def as_node(tree: Tree, reduced: Reduced, target: Target, outputs: Sequence[Any] = ()) -> Node:
    """The tree of the reduced table, as one for the table itself. `outputs` may replace the table's own."""
    if isinstance(tree, int):
        return Output((outputs or reduced.outputs)[tree])
    ones = flags(tree.ones, reduced.cells.shape[tree.speaker])[reduced.classes[tree.speaker]]
    some = np.flatnonzero(ones)[: _NAMED_INPUTS + 1].tolist()
    names = [briefly(index_name(target, tree.speaker, index)) for index in some[:_NAMED_INPUTS]]
    if len(some) > _NAMED_INPUTS:
        names.append("...")

    def then(bit: int) -> Node:
        return as_node(tree.then(bit), reduced, target, outputs)

    return Send(tree.speaker, lambda own: ones[own], 2, then, f"is my input {' or '.join(names)}?")


def as_protocol(tree: Tree, reduced: Reduced, target: Target, bits: int) -> Protocol:
    """The same tree, as a protocol without coins."""
    root = as_node(tree, reduced, target)
    return Protocol(lambda _: root, name="deterministic", bits=bits, vectorized=True, indexed=True).on(target)
