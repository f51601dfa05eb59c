"""Half of the game: the best deterministic protocol for inputs that are drawn from a known distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from protocols.coins import meant_fractions, whole_weights
from protocols.protocol import Protocol
from protocols.support.arguments import stream
from protocols.support.arrays import Floats, show_shape
from protocols.support.errors import InputError
from rectangles.synthesis.game.best_groups import BestGroups
from rectangles.synthesis.game.best_tree import BestTree, fits_dynamic_program
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.candidate import Candidate, recounted
from rectangles.synthesis.game.climb import CLIMBED_CELLS, climb
from rectangles.synthesis.game.loop import Plan
from rectangles.synthesis.game.lower import LowerEnd
from rectangles.synthesis.game.narrowing import narrow
from rectangles.synthesis.game.proofs import EveryTree, Proof, Spectral
from rectangles.tally import tally


class Answered(NamedTuple):
    """A deterministic protocol, the share of the inputs on which it is wrong, and what no protocol beats."""

    winner: Candidate
    error: Fraction
    lower: LowerEnd


@dataclass(frozen=True, eq=False)
class OneReply:
    """`weights` holds a whole number for each merged cell, in proportion to its probability."""

    board: Board
    weights: Any
    seed: int

    @staticmethod
    def to(inputs: Floats, board: Board, seed: int) -> OneReply:
        """Equal rows that the inputs weigh differently may need different messages, so they stay apart."""
        if inputs.size <= 2**24 and board.held:
            board = board.parted_by(inputs)
        if inputs.size > 2**24 or math.prod(board.shape) > CLIMBED_CELLS:
            raise InputError(
                f"with inputs, a table may have {CLIMBED_CELLS:,} cells, "
                "once equal rows and columns are merged"
            )
        values, places = np.unique(inputs[np.ix_(*board.firsts)], return_inverse=True)
        whole = np.array(whole_weights(meant_fractions(values.tolist())), dtype=object)
        copies = np.outer(*map(np.bincount, board.classes)).astype(object)
        return OneReply(board, whole[places.reshape(board.shape)] * copies, seed)

    def least_error(self, budget: Budget) -> Answered:
        """The best tree where all can be gone through, and else the best groups that are found."""
        board, rough = self.board, (self.weights / self.weights.sum()).astype(float)
        proof: Proof
        if fits_dynamic_program(board.shape, budget):
            forced, plan = BestTree(board, budget).best_for(self.weights.ravel().tolist())
            name, proof = "the best tree", EveryTree.of(board, rough, forced)
        elif board.target.boolean:
            name, plan = "searched groups", self._best_groups(budget, rough)
            certificate = climb(board.observed, max(1, budget.tiles), budget.one_sided, rough)
            proof = Spectral(
                board, np.arange(len(rough)), np.arange(rough.shape[1]), *certificate, budget.one_sided
            )
        else:
            raise InputError(
                f"this {board.target.structure} has {show_shape(board.shape)} distinct rows and columns, "
                "and beyond 8 x 8 the outputs must be 0 and 1"
            )
        # It declares its error in the worst cell, which is 0 or 1, since it promises nothing of other inputs.
        claimed = Protocol(lambda _: plan.tree(), name=name, error=1, vectorized=True, indexed=True)
        found = recounted(claimed.on(board.target), board.target, board.firsts)
        if not budget.admits(found):
            raise AssertionError(f"{name} does not do what was claimed for it")
        wrong = tally(found.distribution(board.target), board.target, board.firsts, 1, seed=0).wrong
        error = Fraction(self.weights[wrong > 0].sum(), self.weights.sum())
        return Answered(found, error, LowerEnd(proof.error(budget.tiles), proof, budget.tiles))

    def fewest_tiles(self, eps: Fraction, rules: Budget) -> tuple[Answered, LowerEnd]:
        """The answer with the fewest tiles found, and the lower bound at the most tiles proved too few."""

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
        plans = (plan for _ in range(reply.rounds // 3) for plan in reply(weights))
        return min(plans, key=lambda plan: weights[plan.wrong].sum())
