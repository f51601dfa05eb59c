"""The reply for tables that are too large to go through every tree: a player names a group."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from protocols.support.arrays import Bools, Floats, Ints
from protocols.tree import Node, Output
from rectangles.synthesis.game.board import HELD_CELLS, Board, Budget
from rectangles.synthesis.game.loop import Plan
from rectangles.synthesis.group_tree import group_tree
from rectangles.synthesis.moves import LEFT_OUT, group_totals, move_lines, one_sided_gains

FULLY_SEARCHED_CELLS = 2**17

_PLANS_A_ROUND = 16
_SWEEPS = 2  # over all the speaker's inputs, in a round
_NOISE = 0.2  # each search sees each weight changed by up to this share
_SHAKEN = 0.1  # the share of the inputs that a search places anew
_LEAST_WEIGHT = 1e-9  # of the largest; so a cell with no weight is still answered rightly, if that is free
_MOST_ROUNDS = 100
_LOSSES = 2**26  # cells times plans, which a game holds at once
_GAME_WORK = 2 * 10**9  # additions, for one game
_MOVE_OVERHEAD = 30_000  # additions that take as long as the calls of one move


def affordable_plans(board: Board) -> int:
    """The plans of one game. On a large table they fall steadily, to none at the size limit of the search."""
    cells = math.prod(board.shape)
    if cells <= FULLY_SEARCHED_CELLS:
        return min(_MOST_ROUNDS * _PLANS_A_ROUND, _LOSSES // cells)
    left, whole = (math.sqrt(HELD_CELLS / size) - 1 for size in (cells, FULLY_SEARCHED_CELLS))
    return max(0, math.floor(_LOSSES // FULLY_SEARCHED_CELLS * left / whole))


class BestGroups:
    """Several local searches run side by side. Each goes on from its own last groups, shaken a little.

    They start from even hashing, so that they are of use even where only a few moves can be afforded.
    """

    def __init__(self, board: Board, budget: Budget, rng: Generator) -> None:
        self.board, self.budget, self.rng = board, budget, rng
        self._counted = True if board.free is None else ~board.free
        # Where plans are few, rounds gain more than plans side by side, and each plan gets more moves.
        share = min(1, affordable_plans(board) / (_LOSSES // FULLY_SEARCHED_CELLS))
        side_by_side = 2 * math.ceil(_PLANS_A_ROUND / 2 * share**2)
        self.rounds, self._work = affordable_plans(board) // side_by_side, int(_GAME_WORK / math.sqrt(share))
        searches = side_by_side // len(budget.speakers)
        self.groups: dict[int, Ints] = {}
        for speaker in budget.speakers:
            even = np.arange(board.shape[speaker]) % max(1, self._count(speaker))
            self.groups[speaker] = rng.permuted(np.tile(even, (searches, 1)), axis=1)

    def _count(self, speaker: int) -> int:
        return min(self.budget.tiles, self.board.shape[speaker])

    def _lines_to_move(self, speaker: int) -> Ints:
        """Every input a few times, or as many as the budget of operations allows."""
        lines, others = self.board.shape[speaker], self.board.shape[1 - speaker]
        one_move = len(self.groups[speaker]) * others * self._count(speaker) + _MOVE_OVERHEAD
        moves = self._work // (self.rounds * len(self.groups) * one_move)
        return np.concatenate([self.rng.permutation(lines) for _ in range(_SWEEPS)])[:moves]

    def __call__(self, weights: Floats) -> list[Plan]:
        weights = np.maximum(weights / weights.max(), _LEAST_WEIGHT) * self._counted
        return [plan for speaker in self.groups for plan in self._plans(speaker, weights)]

    def _plans(self, speaker: int, weights: Floats) -> list[Plan]:
        observed, groups = self.board.observed.swapaxes(0, speaker), self.groups[speaker]
        count = self._count(speaker)
        if not self.budget.amount:
            return self._constants()
        noisy = self.rng.random((len(groups), *observed.shape), dtype=np.float32)
        noisy = (1 - _NOISE + 2 * _NOISE * noisy) * weights.swapaxes(0, speaker).astype(np.float32)
        if self.budget.one_sided:
            gains = one_sided_gains(noisy, observed)
        else:
            gains = np.where(observed, noisy, -noisy)
        # Under a budget of bits every message is a group, so none is left over for the inputs that have none.
        leave_out = self.budget.unit == "tiles"
        lines = self._lines_to_move(speaker)
        shaken = (self.rng.random(groups.shape) < _SHAKEN) & np.isin(np.arange(len(observed)), lines)
        groups[shaken] = LEFT_OUT
        for start in range(0, len(lines), len(observed)):
            move_lines(gains, groups, count, lines[start : start + len(observed)], leave_out)
        if self.budget.one_sided:  # hidden cells are counted, so that rounding cannot let one through
            answers = group_totals((~observed).astype(np.float32), groups, count) == 0
        else:
            answers = group_totals(gains, groups, count) > 0
        return [self._plan(speaker, own.copy(), said) for own, said in zip(groups, answers, strict=True)]

    def _constants(self) -> list[Plan]:
        """With no tile or no bit, nobody speaks."""
        labels = (0,) if self.budget.one_sided or not self.budget.tiles else (0, 1)
        return [
            Plan((self.board.observed != label) & self._counted, partial(Output, label)) for label in labels
        ]

    def _plan(self, speaker: int, groups: Ints, answers: Bools) -> Plan:
        output = answers[groups] & (groups != LEFT_OUT)[:, None]
        wrong = (output.swapaxes(0, speaker) != self.board.observed) & self._counted
        asks = "all ones" if self.budget.one_sided else "mostly ones"
        return Plan(wrong, partial(_tree, self.board.classes, speaker, groups, answers, asks))


def _tree(classes: tuple[Ints, Ints], speaker: int, groups: Ints, answers: Bools, asks: str) -> Node:
    return group_tree(
        speaker, groups[classes[speaker]], lambda group: answers[group][classes[1 - speaker]], asks
    )
