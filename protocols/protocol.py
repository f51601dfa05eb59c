"""A protocol: a tree for each public coin, and what its author declares about them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from protocols.canvas.pictured import Pictured
from protocols.coins import NO_COINS, Coins
from protocols.errors import ProtocolError
from protocols.limits import check_count
from protocols.tree import Node

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

Probability: TypeAlias = Fraction | float


@dataclass(frozen=True)
class Protocol(Pictured):
    """`tree(coin)` is the deterministic protocol that the players follow once they have seen the coin.

    The declarations are promises about every input, and they are checked, not trusted:

    - `false_zero`, `false_one`: the most probability of answering 0 where the mask is 1, and the reverse.
    - `bits`, `one_leaves`: the longest conversation, and the most leaves labelled 1 that inputs reach.
    - `paper_leaves`: the paper's own count of rectangles, such as 32/eps, where that is not 2^bits.
    - `vectorized`: the message functions also accept an array of inputs. Otherwise they only ever
      see one Python int at a time, so nothing can overflow or change its meaning unnoticed.
    - `nondeterministic`: the tree holds guesses, so that its rectangles may overlap.
    - `weighted`: `false_zero` is a share of the cell weights that the protocol was made for, and no
      promise about any one cell.
    """

    tree: Callable[[Any], Node]
    coins: Coins = NO_COINS
    _: KW_ONLY
    name: str = "custom"
    players: int = 2
    false_zero: Probability = 0
    false_one: Probability = 0
    bits: int | None = None
    one_leaves: int | None = None
    paper_leaves: int | None = None
    vectorized: bool = False
    nondeterministic: bool = False
    weighted: bool = False

    def __post_init__(self) -> None:
        if not callable(self.tree):
            raise ProtocolError("a protocol's tree must be a function from the coin to the root node")
        if not isinstance(self.coins, Coins):
            raise ProtocolError("a protocol's coins must be a Coins, such as Coins.of(range(10))")
        for side in ("false_zero", "false_one"):
            error = getattr(self, side)
            if not isinstance(error, Real) or not 0 <= float(error) <= 1:
                raise ProtocolError(f"{side} is a probability from 0 to 1, not {error!r}")
        check_count("the number of players", self.players, least=2)

    @property
    def one_sided(self) -> bool:
        """Whether it promises never to answer 1 on a hidden cell."""
        return self.false_one == 0

    def diagram(self, width: int = 3, depth: int = 2, coin: int = 0) -> Diagram:
        """One coin's tree, folded to `width` children a node and `depth` messages."""
        return cast("Diagram", self._diagram(width, depth, coin))
