"""A protocol: a tree for each public coin, and what its author declares about them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from protocols.canvas.pictured import Pictured
from protocols.coins import NO_COINS, Coins
from protocols.function import Function, Target
from protocols.support.arguments import check_count, check_kind
from protocols.support.arrays import show_shape
from protocols.support.errors import ProtocolError
from protocols.tree import Node

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

Probability: TypeAlias = Fraction | float


UNDECLARED: Any = None


@dataclass(frozen=True)
class Protocol(Pictured):
    """A message tree for each public coin, and what its author declares about them.

    The declarations are promises about every input. `inspect` and `verify` check them, and trust none.

    Parameters
    ----------
    tree : callable or node
        ``tree(coin)`` is the root of the tree that the players follow once they have seen the coin. A
        protocol without coins may give the root itself.
    coins : Coins or sequence, optional
        The public coins. By default there is one, None, so the protocol is deterministic.
    name : str, default "custom"
        What reports and pictures call it.
    players : int, default 2
        The number of players, one for each axis.
    error : float or Fraction, optional
        The most probability, in any cell, of a wrong output.
    false_zero, false_one : float or Fraction, optional
        The most probability, in any cell, of a wrong 0 and of a wrong 1. Each is ``error`` by default, and 0
        if that is not declared either.
    bits : int, optional
        The length of the longest conversation.
    one_leaves : int, optional
        The most leaves labelled 1 that inputs reach under one coin.
    paper_leaves : int, optional
        The paper's own count of rectangles, such as 32/eps, where that is not 2^bits.
    function : Function, optional
        What it computes. Its messages then see that function's inputs, and `inspect` needs nothing else.
    side : int, optional
        The n of a protocol that was built for the inputs 0..n-1. `error_profile` gives it to a named mask.
    vectorized : bool, default False
        Whether the messages also accept a NumPy array of indices. Otherwise they see one input at a time,
        so that nothing can overflow or change its meaning unnoticed.
    indexed : bool, default False
        Whether the messages see the index of an input even where a `Function` names the inputs, as those
        of a protocol that was made for a mask do.
    nondeterministic : bool, default False
        Whether the tree holds guesses, so that its rectangles may overlap.
    weighted : bool, default False
        Whether ``false_zero`` is a share of the cell weights that the protocol was made for, and no promise
        about any one cell.
    rule : str, optional
        The rule by which `repeat` made it. Its errors then hold only for a function that suits the rule.

    Raises
    ------
    ProtocolError
        If an argument is of the wrong kind, or an error is no probability.

    Examples
    --------
    >>> from protocols import ALICE, BOB, Output, Send, run
    >>> larger = Protocol(Send(ALICE, lambda x: x, 8, lambda x:
    ...                   Send(BOB, lambda y: max(x, y), 8, Output)), bits=6)
    >>> run(larger, (3, 5)).output
    5
    """

    tree: Callable[[Any], Node]
    coins: Coins = NO_COINS
    _: KW_ONLY
    name: str = "custom"
    players: int = 2
    error: Probability | None = None
    false_zero: Probability = UNDECLARED
    false_one: Probability = UNDECLARED
    bits: int | None = None
    one_leaves: int | None = None
    paper_leaves: int | None = None
    function: Function | None = None
    side: int | None = None
    vectorized: bool = False
    indexed: bool = False
    nondeterministic: bool = False
    weighted: bool = False
    rule: str | None = None

    def __post_init__(self) -> None:
        if isinstance(root := self.tree, Node):
            object.__setattr__(self, "tree", lambda _: root)
        if not callable(self.tree):
            raise ProtocolError(
                "a protocol's tree must be a node, or a function from the coin to the root node"
            )
        if not isinstance(self.coins, Coins):
            object.__setattr__(self, "coins", Coins.of(self.coins))
        settle_errors(self)
        check_count("the number of players", self.players, least=2)
        for count in ("bits", "one_leaves", "paper_leaves"):
            if getattr(self, count) is not None:
                check_count(count, getattr(self, count), least=0)
        if self.function is not None:
            self._check_suits(check_kind("function", self.function, Function))

    def _check_suits(self, function: Function) -> None:
        if len(function.shape) != self.players:
            raise ProtocolError(
                f"{self.name} has {self.players} players, but the function is {show_shape(function.shape)}"
            )
        if self.rule and function.structure == "relation":
            raise ProtocolError(
                "a protocol for a relation cannot be repeated: its runs may all be right and still disagree"
            )
        if self.rule in ("all", "any") and not function.boolean:
            raise ProtocolError(f"the rule {self.rule!r} needs a function with outputs 0 and 1")

    @property
    def one_sided(self) -> bool:
        """Whether it promises never to answer 1 on a hidden cell."""
        return self.false_one == 0

    @property
    def any_error(self) -> Probability:
        """The most probability of a wrong output that it declares: ``error``, or else the larger side's."""
        return max(self.false_zero, self.false_one) if self.error is None else self.error

    def on(self, target: Target) -> Protocol:
        """Give the same protocol with the inputs of a function, which its messages then see.

        Parameters
        ----------
        target : Function or Mask
            A function, or a mask that was made from one. Any other mask changes nothing.

        Returns
        -------
        Protocol
            It has that ``function``, and compiles on a grid of the function's shape.

        Raises
        ------
        ProtocolError
            If the players are not as many, or the protocol is a repetition that the function does not allow.
        """
        function = check_kind("the target", target, Target, "a Function or a Mask").function
        return self if function is None or function is self.function else replace(self, function=function)

    def diagram(self, width: int = 3, depth: int = 2, coin: int = 0) -> Diagram:
        """Fold one coin's tree to a size that can be drawn.

        Parameters
        ----------
        width : int, default 3
            The most children that a node shows.
        depth : int, default 2
            The most messages that a path shows.
        coin : int, default 0
            The number of the coin.

        Returns
        -------
        Diagram
            It draws itself, and has the methods ``dot`` and ``networkx``.

        Raises
        ------
        InputError
            If there is no such coin, or the diagram would be too large.
        """
        return cast("Diagram", self._diagram(width, depth, coin))


def settle_errors(declarer: Any) -> None:
    """Check the three declared errors of a frozen object, and give each side that has none its default."""
    for kind in ("error", "false_zero", "false_one"):
        error = getattr(declarer, kind)
        if error is None and kind != "error":
            object.__setattr__(declarer, kind, declarer.error or 0)
        elif error is not None and not (isinstance(error, Real) and 0 <= float(error) <= 1):
            raise ProtocolError(f"{kind} is a probability from 0 to 1, not {error!r}")


def heard_inputs(protocol: Protocol) -> tuple[tuple[Any, ...], ...] | None:
    """For each player, the input that a message sees at each index. None if it sees the index itself."""
    function = protocol.function
    return function.inputs if function and not protocol.indexed and any(function.labels) else None


def inputs_at(protocol: Protocol, cell: Sequence[int]) -> tuple[Any, ...]:
    """The inputs to give to `run` for a cell of the grid."""
    if protocol.function is None:
        return tuple(cell)
    return tuple(own[index] for own, index in zip(protocol.function.inputs, cell, strict=True))
