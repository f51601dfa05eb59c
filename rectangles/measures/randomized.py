"""The randomized complexity: the fewest bits of a public-coin protocol that seldom errs in any cell."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from rectangles.measures.search import BracketSearch, Known, Steps
from rectangles.synthesis.game.best_tree import BestTree, in_reach
from rectangles.synthesis.game.board import Budget
from rectangles.synthesis.game.closed_forms import telling
from rectangles.synthesis.game.linear import LinearProgram
from rectangles.synthesis.game.loop import play
from rectangles.synthesis.game.upper import EVERY_TREE, PROGRAM_ROUNDS, Upper, contested, mixture

_CLEARLY = 1e-6  # beyond eps, so that rounding the weights cannot change the side


class Randomized(BracketSearch):
    """The game of `best`, played for one number of bits after another. The witness is a `Protocol`."""

    def __init__(self, game: Upper, eps: Fraction, rules: Budget) -> None:
        self.game, self.board, self.eps, self.rules = game, game.board, eps, rules
        exact = telling(self.board, rules)
        self.known = Known(0, exact.bits or 0, exact.on(self.board.target))

    def work(self) -> Steps:
        small = in_reach(self.board.shape, self.rules)
        if isinstance(self.board.target, Mask):
            while self._take(self.game.closed_form(self._one_bit_less, listed=small), self._one_bit_less):
                yield
        if small:
            for bits in range(int(self.known.upper)):
                yield from self._play(replace(self.rules, amount=bits))
        elif isinstance(self.board.target, Mask):
            for bits in reversed(range(int(self.known.upper))):
                if (
                    self.game.lower.least_error(replace(self.rules, amount=bits), self.eps * 2).error
                    > self.eps
                ):
                    self.at_least(bits + 1)
                    break
                yield
        yield

    @property
    def _one_bit_less(self) -> Budget:
        return replace(self.rules, amount=int(self.known.upper) - 1)

    def _take(self, protocol: Protocol, budget: Budget) -> bool:
        """Keep a protocol that errs little enough, and say whether it does."""
        if protocol.any_error <= self.eps:
            self.at_most(budget.amount, self.game.certified(protocol, budget))
        return protocol.any_error <= self.eps

    def _play(self, budget: Budget) -> Steps:
        """Play only until it is clear on which side of eps the least error lies."""
        if not (cells := contested(self.board, budget)).any():
            self._take(self.game.least_error(budget), budget)
            yield
            return
        reply, program = BestTree(self.board, budget), LinearProgram(cells)
        for _ in play(program, reply, PROGRAM_ROUNDS):
            if program.forced > self.eps + _CLEARLY or program.error < self.eps - _CLEARLY:
                break
            yield
        if program.error > self.eps + _CLEARLY or not self._take(
            mixture(program, EVERY_TREE, budget), budget
        ):
            if program.forced > self.eps + _CLEARLY:
                weights = program.rounded_hardest()
            else:
                weights = program.exact_hardest(reply)
            if reply.best_for(weights.ravel().tolist())[0] > self.eps:
                self.at_least(budget.amount + 1)
        yield
