"""The one loop of the game: weigh the cells, ask for the best replies to those weights, and add them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from protocols.support.arrays import Bools, Floats
from protocols.tree import Node


class Plan(NamedTuple):
    """A deterministic protocol: the merged cells where it is wrong, and a function that builds its tree."""

    wrong: Bools
    tree: Callable[[], Node]


Reply: TypeAlias = Callable[[Floats], list[Plan]]
"""From weights on the merged cells to plans within the budget that are wrong on little of that weight."""


class Weigher(ABC):
    """The player who picks the cell. `contested` marks the cells in which a plan can be wrong."""

    def __init__(self, contested: Bools) -> None:
        self.contested = contested
        self.plans: list[Plan] = []

    @abstractmethod
    def weigh(self) -> Floats | None:
        """Weights that fall on the cells where the plans so far do badly, or None once the game is over."""

    @abstractmethod
    def add(self, plans: list[Plan]) -> None:
        """Take the replies to the last weights."""

    @abstractmethod
    def probabilities(self) -> list[Fraction]:
        """A probability for each plan, under which the worst cell is seldom wrong."""


def play(weigher: Weigher, reply: Reply, rounds: int) -> Iterator[None]:
    """Play at most so many rounds. It pauses after each, so that a caller can stop early."""
    for _ in range(rounds):
        weights = weigher.weigh()
        if weights is None:
            return
        weigher.add(reply(weights))
        yield
