"""The randomized complexity: the fewest bits of a public-coin protocol that seldom errs in any cell."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from protocols.masks.mask import Mask
from rectangles.measures.search import BracketSearch, Known, Steps
from rectangles.synthesis.game.best_tree import BestTree, fits_dynamic_program
from rectangles.synthesis.game.board import Budget
from rectangles.synthesis.game.candidate import Candidate
from rectangles.synthesis.game.closed_forms import sending_the_input
from rectangles.synthesis.game.linear import LinearProgram
from rectangles.synthesis.game.loop import play
from rectangles.synthesis.game.playing import PROGRAM_ROUNDS, contested, mixture
from rectangles.synthesis.game.upper import Upper

_CLEARLY = 1e-6  # beyond eps, so that rounding the weights cannot change the side


class Randomized(BracketSearch):
    """The game of `best`, played for one number of bits after another. The witness is a `Protocol`."""

    def __init__(self, game: Upper, eps: Fraction, rules: Budget) -> None:
        self.game, self.board, self.eps, self.rules = game, game.board, eps, rules
        exact = sending_the_input(self.board, rules).protocol
        self.known = Known(0, exact.bits or 0, exact.on(self.board.target))

    def work(self) -> Steps:
        small = fits_dynamic_program(self.board.shape, self.rules)
        if isinstance(self.board.target, Mask):
            closed_forms = replace(self.game, listed=small)
            while self.known.upper and self._take(closed_forms.least(self._one_bit_less), self._one_bit_less):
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

    def _take(self, found: Candidate, budget: Budget) -> bool:
        """Keep a protocol that errs little enough, and say whether it does."""
        if found.error <= self.eps:
            self.at_most(budget.amount, self.game.certified(found, budget).protocol)
        return found.error <= self.eps

    def _play(self, budget: Budget) -> Steps:
        """Play only until it is clear on which side of eps the least error lies."""
        if not (cells := contested(self.board, budget)).any():
            self._take(self.game.least(budget), budget)
            yield
            return
        reply, program = BestTree(self.board, budget), LinearProgram(cells)
        for _ in play(program, reply, PROGRAM_ROUNDS):
            if program.forced > self.eps + _CLEARLY or program.error < self.eps - _CLEARLY:
                break
            yield
        if program.error > self.eps + _CLEARLY or not self._take(
            mixture(program, self.board, budget), budget
        ):
            if program.forced > self.eps + _CLEARLY:
                weights = program.rounded_hardest()
            else:
                weights = program.exact_hardest(reply)
            if reply.best_for(weights.ravel().tolist())[0] > self.eps:
                self.at_least(budget.amount + 1)
        yield
