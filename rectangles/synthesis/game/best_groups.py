"""The reply that reaches a few hundred lines: one player names a group, and the other answers."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from protocols.support.arrays import Bools, Floats, Ints
from protocols.tree import Node, Output
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.loop import Plan
from rectangles.synthesis.group_tree import group_tree
from rectangles.synthesis.moves import LEFT_OUT, group_totals, move_lines, one_sided_gains

_PLANS_A_ROUND = 16
_SWEEPS = 2  # over all the lines, in a round
_NOISE = 0.2  # each search sees each weight changed by up to this share
_SHAKEN = 0.1  # the share of the lines that a search places anew
_LEAST_WEIGHT = 1e-9  # of the largest; so a cell with no weight is still answered rightly, if that is free
_FEWEST_ROUNDS, _MOST_ROUNDS = 20, 100
_GAME_WORK = 3 * 10**9  # cells times groups times sweeps, for one game
_LOSSES = 2**26  # cells times plans, which a game holds at once


def affordable_rounds(board: Board, budget: Budget) -> int:
    """The rounds that the budget of operations allows, or 0 if they would be too few to help."""
    if not board.searchable:
        return 0
    losses = _PLANS_A_ROUND * math.prod(board.shape)
    work = losses * _SWEEPS * max(1, min(budget.tiles, max(board.shape)))
    rounds = min(_MOST_ROUNDS, _GAME_WORK // work, _LOSSES // losses)
    return rounds if rounds >= _FEWEST_ROUNDS else 0


class BestGroups:
    """Several local searches run side by side. Each goes on from its own last groups, shaken a little."""

    def __init__(self, board: Board, budget: Budget, rng: Generator) -> None:
        self.board, self.budget, self.rng = board, budget, rng
        searches = _PLANS_A_ROUND // len(budget.speakers)
        self.groups = {
            speaker: np.full((searches, board.shape[speaker]), LEFT_OUT) for speaker in budget.speakers
        }

    def __call__(self, weights: Floats) -> list[Plan]:
        weights = np.maximum(weights / weights.max(), _LEAST_WEIGHT)
        return [plan for speaker in self.groups for plan in self._plans(speaker, weights)]

    def _plans(self, speaker: int, weights: Floats) -> list[Plan]:
        observed, groups = self.board.reduced.cells.swapaxes(0, speaker), self.groups[speaker]
        count = min(self.budget.tiles, len(observed))
        if not self.budget.amount:
            return self._constants()
        noisy = self.rng.random((len(groups), *observed.shape), dtype=np.float32)
        noisy = (1 - _NOISE + 2 * _NOISE * noisy) * weights.swapaxes(0, speaker).astype(np.float32)
        if self.budget.one_sided:
            gains = one_sided_gains(noisy, observed)
        else:
            gains = np.where(observed, noisy, -noisy)
        # Under a budget of bits every message is a group, so none is left over for the lines that have none.
        leave_out = self.budget.unit == "tiles"
        groups[self.rng.random(groups.shape) < _SHAKEN] = LEFT_OUT
        for _ in range(_SWEEPS):
            move_lines(gains, groups, count, self.rng.permutation(len(observed)), leave_out)
        if self.budget.one_sided:  # hidden cells are counted, so that rounding cannot let one through
            answers = group_totals((~observed).astype(np.float32), groups, count) == 0
        else:
            answers = group_totals(gains, groups, count) > 0
        return [self._plan(speaker, own.copy(), said) for own, said in zip(groups, answers, strict=True)]

    def _constants(self) -> list[Plan]:
        """With no tile or no bit, nobody speaks."""
        labels = (0,) if self.budget.one_sided or not self.budget.tiles else (0, 1)
        return [Plan(self.board.reduced.cells != label, partial(Output, label)) for label in labels]

    def _plan(self, speaker: int, groups: Ints, answers: Bools) -> Plan:
        output = answers[groups] & (groups != LEFT_OUT)[:, None]
        wrong = output.swapaxes(0, speaker) != self.board.reduced.cells
        asks = "all ones" if self.budget.one_sided else "mostly ones"
        return Plan(wrong, partial(_tree, self.board.classes, speaker, groups, answers, asks))


def _tree(classes: tuple[Ints, Ints], speaker: int, groups: Ints, answers: Bools, asks: str) -> Node:
    return group_tree(
        speaker, groups[classes[speaker]], lambda group: answers[group][classes[1 - speaker]], asks
    )
