"""Half of the game: the best deterministic protocol for inputs that are drawn from a known distribution."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from protocols.coins import meant_fraction
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.arguments import stream
from protocols.support.arrays import Floats, show_shape
from protocols.support.errors import InputError
from rectangles.synthesis.game.best_groups import BestGroups, affordable_rounds
from rectangles.synthesis.game.best_tree import BestTree, in_reach
from rectangles.synthesis.game.board import SEARCHED_CELLS, Board, Budget
from rectangles.synthesis.game.climb import climb
from rectangles.synthesis.game.loop import Plan
from rectangles.synthesis.game.lower import LowerEnd
from rectangles.synthesis.game.narrowing import narrow
from rectangles.synthesis.game.proofs import EveryTree, Proof, Spectral
from rectangles.synthesis.game.recount import Count, recounted


class Answered(NamedTuple):
    """A deterministic protocol, the share of the inputs on which it is wrong, and what no protocol beats."""

    protocol: Protocol
    error: Fraction
    lower: LowerEnd


@dataclass(frozen=True, eq=False)
class OneReply:
    """`weights` holds the probability of each merged cell, as a fraction."""

    board: Board
    weights: Any
    seed: int

    @staticmethod
    def to(inputs: Floats, board: Board, seed: int) -> OneReply:
        """Equal lines that the inputs weigh differently may need different messages, so they stay apart."""
        if inputs.size > 2**24 or not board.held or not (board := board.parted_by(inputs)).searchable:
            raise InputError(
                f"with inputs, a table may have {SEARCHED_CELLS:,} cells once equal lines are merged"
            )
        values, places = np.unique(inputs[np.ix_(*board.firsts)], return_inverse=True)
        exact = np.array([meant_fraction(value) for value in values.tolist()], dtype=object)
        weights = exact[places.reshape(board.shape)] * np.outer(*map(np.bincount, board.classes)).astype(
            object
        )
        return OneReply(board, weights / weights.sum(), seed)

    def least_error(self, budget: Budget) -> Answered:
        """The best tree where all can be gone through, and else the best groups that are found."""
        board, rough = self.board, self.weights.astype(float)
        proof: Proof
        if in_reach(board.shape, budget):
            forced, plan = BestTree(board, budget).best_for(self.weights.ravel().tolist())
            name, proof = "the best tree", EveryTree.of(board, rough, forced)
        elif isinstance(board.target, Mask):
            name, plan = "searched groups", self._best_groups(budget, rough)
            certificate = climb(board.reduced.cells, max(1, budget.tiles), budget.one_sided, rough)
            proof = Spectral(
                board, np.arange(len(rough)), np.arange(rough.shape[1]), *certificate, budget.one_sided
            )
        else:
            raise InputError(
                f"this {board.target.structure} has {show_shape(board.shape)} distinct lines, "
                "and only a mask is searched beyond 8 x 8"
            )
        # It declares its error in the worst cell, which is 0 or 1, since it promises nothing of other inputs.
        claimed = Protocol(lambda _: plan.tree(), name=name, error=1, vectorized=True, indexed=True)
        count = Count(claimed, board)
        protocol = recounted(claimed, count, budget).on(board.target)
        error = Fraction(self.weights[sum(count.wrong.values()) > 0].sum())
        return Answered(protocol, error, LowerEnd(proof.error(budget.tiles), proof, budget.tiles))

    def fewest_tiles(self, eps: Fraction, rules: Budget) -> tuple[Answered, LowerEnd]:
        """The answer with the fewest tiles found, and the lower end at the most tiles proved too few."""

        @cache
        def at(tiles: int) -> Answered:
            return self.least_error(replace(rules, amount=tiles))

        exact = self.board.shape[0] if rules.one_way else min(self.board.shape)
        if at(0).error <= eps:
            return at(0), at(0).lower
        enough = narrow(lambda tiles: at(tiles).error, eps, 0, exact, guess=exact // 4, trials=8)[1]
        too_few = narrow(lambda tiles: at(tiles).lower.error, eps, 0, enough, guess=enough - 1, trials=5)[0]
        return at(enough), at(too_few).lower

    def _best_groups(self, budget: Budget, weights: Floats) -> Plan:
        reply = BestGroups(self.board, budget, stream(self.seed, "one reply"))
        plans = (plan for _ in range(affordable_rounds(self.board) // 3) for plan in reply(weights))
        return min(plans, key=lambda plan: weights[plan.wrong].sum())
