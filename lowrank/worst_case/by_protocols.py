"""The ceilings that protocols prove, at the ranks that are multiples of k.

Take random partitions with at most t tiles, which miss any observed cell with probability at most eps1, and
take in any hidden cell with probability at most eps2. By Theorem 2, the best rank-kt approximation of Z has
an error of at most cost(H) + eps1 mass + eps2 |H o (1 - W)|, for all data and every rank-k witness H. So the
excess is at most eps1 if eps2 = 0. If the witness's hidden cells hold at most C times the mass, it is at most
eps1 + C eps2.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache

from lowrank.worst_case.ceiling import Ceiling
from protocols.protocol import Protocol
from protocols.support.text import counted
from protocols.tree import Output
from rectangles.optimal.figures import at_most
from rectangles.optimal.rivals import Rival, Rivals
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.candidate import Candidate
from rectangles.synthesis.game.lower import Lower
from rectangles.synthesis.game.upper import Upper

# Its tile is the whole grid, so it proves the baseline, cost(H) + |H o (1 - W)| at rank k.
_ALWAYS_ONE = Protocol(lambda _: Output(1), name="always answering 1", false_one=1, bits=0, one_leaves=1)


class ProtocolCeilings:
    """The game of `best` on one mask. `cap` is C, or None if nothing limits the witness."""

    def __init__(self, board: Board, seed: int, search: bool, cap: float | None, rivals: Rivals) -> None:
        self.mask, self.cap, self.rivals = board.mask, cap, rivals
        self._game = Upper(Lower(board), seed, search, treeless=True, given=rivals.within)
        self._winner = cache(self._find_winner)

    def at(self, tiles: int) -> Ceiling:
        """The ceiling at the rank k x `tiles`, for any k."""
        found = self._winner(tiles)
        distribution = found.distribution(self.mask)
        reason = f"{distribution.name}; tiles <= {tiles:,}{', two-sided' if found.false_one else ''}"
        return Ceiling(self._share(found), reason, "protocol", (distribution,))

    def floor(self, tiles: int) -> Fraction:
        """No one-sided protocol with so many tiles proves less."""
        lower, budget = self._game.lower, Budget(tiles)
        if not self._game.search:
            return lower.at_once(budget).error
        return lower.least_error(budget, self._winner(tiles).error).error

    def fewest_tiles(self, eps: Fraction) -> int:
        """The fewest tiles with which a one-sided protocol was found to err at most eps."""
        return self._game.fewest_tiles(eps, Budget(0)).tiles

    def given(self, tiles: int) -> tuple[str, ...]:
        """A sentence on how each of the user's protocols fared among those with so many tiles."""
        return tuple(
            f"{one.name} {self._outcome(one, tiles)}. {one.understated}".rstrip() for one in self.rivals.each
        )

    def _outcome(self, rival: Rival, tiles: int) -> str:
        objection = rival.objection(Budget(tiles, one_sided=self.cap is None))
        if rival.candidate is None or objection:
            return f"is passed over, since {objection}"
        own, least = self._share(rival.candidate), self._share(self._winner(tiles))
        verdict = (
            "and no protocol found proves less" if own <= least else f"where another proves {at_most(least)}"
        )
        return f"proves a ceiling of {at_most(own)} with at most {counted(tiles, 'tile')}, {verdict}"

    def _share(self, found: Candidate) -> Fraction:
        return found.false_zero + Fraction(self.cap or 0) * found.false_one

    def _find_winner(self, tiles: int) -> Candidate:
        one_sided = self._game.least(Budget(tiles))
        if self.cap is None or not tiles or not one_sided.error:
            return one_sided
        budget = Budget(tiles, one_sided=False)
        two_sided = min([Candidate(_ALWAYS_ONE, 1), *self._game.candidates(budget)], key=self._share)
        return min(one_sided, self._game.certified(two_sided, budget), key=self._share)
