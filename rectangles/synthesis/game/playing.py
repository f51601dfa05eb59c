"""One whole game within a budget: which reply and which weigher play it, and the protocol that it gives."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np

from protocols.coins import Coins, whole_weights
from protocols.protocol import Protocol
from protocols.support.arguments import stream
from protocols.support.arrays import Bools
from protocols.tree import Output
from rectangles.synthesis.game.best_groups import BestGroups
from rectangles.synthesis.game.best_tree import BestTree, fits_dynamic_program
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.candidate import Candidate
from rectangles.synthesis.game.linear import LinearProgram
from rectangles.synthesis.game.loop import Reply, Weigher, play
from rectangles.synthesis.game.multiplicative import MultiplicativeWeights
from rectangles.tally import CellSums

PROGRAM_ROUNDS = 400
_PROGRAM_CELLS = 100  # up to which a linear program weighs the cells


def played(board: Board, budget: Budget, seed: int) -> Candidate:
    """The mixture of the best trees where all can be gone through, and else of the best groups found."""
    cells = contested(board, budget)
    if not cells.any():
        silence = Protocol(lambda _: Output(board.reduced.outputs[0]), name="silence", bits=0)
        return Candidate(silence, budget.tiles, "search")
    if fits_dynamic_program(board.shape, budget):
        return mixture(against_every_tree(board, budget)[1], board, budget)
    reply = BestGroups(board, budget, stream(seed, f"groups for {budget.amount} {budget.unit}"))
    weigher = LinearProgram(cells) if cells.size <= _PROGRAM_CELLS else MultiplicativeWeights(cells)
    _play_out(weigher, reply, reply.rounds)
    return mixture(weigher, board, budget, "searched groups")


@lru_cache(1)
def against_every_tree(board: Board, budget: Budget) -> tuple[BestTree, LinearProgram]:
    """The finished game with the exact reply. Both bounds are read from it, so the last one is kept."""
    reply, program = BestTree(board, budget), LinearProgram(contested(board, budget))
    _play_out(program, reply, PROGRAM_ROUNDS)
    return reply, program


def _play_out(weigher: Weigher, reply: Reply, rounds: int) -> None:
    for _ in play(weigher, reply, rounds):
        pass


def contested(board: Board, budget: Budget) -> Bools:
    """The merged cells in which a tree within the budget can be wrong."""
    reduced = board.reduced
    if budget.one_sided:
        return board.observed
    partly_wrong = np.array([len(answer) < len(reduced.outputs) for answer in reduced.answers])
    return partly_wrong.take(reduced.cells)


def mixture(
    weigher: Weigher, board: Board, budget: Budget, name: str = "a mixture of the best trees"
) -> Candidate:
    """The protocol whose coins are the plans of a game. What it declares is still to be checked."""
    pairs = zip(weigher.plans, weigher.probabilities(), strict=True)
    plans, chances = zip(*((plan, chance) for plan, chance in pairs if chance), strict=True)
    wrong, trees = CellSums(board.shape, sum(whole_weights(chances))), [plan.tree for plan in plans]
    for plan, weight in zip(plans, whole_weights(chances), strict=True):
        wrong.add(plan.wrong, weight)
    sides = (board.observed, ~board.observed) if board.target.boolean else (weigher.contested,) * 2
    false_zero, false_one = (Fraction(int(wrong.sums[side].max(initial=0)), wrong.total) for side in sides)
    protocol = Protocol(
        lambda coin: trees[coin](),
        Coins.of(range(len(trees)), chances),
        name=name,
        false_zero=false_zero,
        false_one=false_one,
        vectorized=True,
        indexed=True,
    )
    return Candidate(protocol, budget.tiles, "search")
