"""A protocol: a tree for each public coin, and what its author declares about them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from numbers import Rational, Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.coins import NO_COINS, Coins
from protocols.function import Function, Target, with_inputs_at
from protocols.support.arguments import check_count, check_kind
from protocols.support.arrays import Ints, show_shape
from protocols.support.errors import ProtocolError
from protocols.support.labels import Labels, briefly
from protocols.support.matching import has_labels, keeps_order, places_in
from protocols.support.text import counted
from protocols.tree import Message, Node, recast

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

Probability: TypeAlias = Fraction | float


UNDECLARED: Any = None

_Given = TypeVar("_Given")


class DeclaresErrors:
    """What a `Protocol` and a `Distribution` promise of their errors. Both are frozen dataclasses."""

    error: Probability | None
    false_zero: Probability
    false_one: Probability

    @property
    def any_error(self) -> Probability:
        """The most probability of a wrong output that it declares: ``error``, or else the larger side's."""
        return max(self.false_zero, self.false_one) if self.error is None else self.error

    def _settle_errors(self) -> None:
        """Check the three declared errors, and give each side that has none its default."""
        for kind in ("error", "false_zero", "false_one"):
            error = getattr(self, kind)
            if error is None and kind != "error":
                object.__setattr__(self, kind, self.error or 0)
            elif error is not None and not (isinstance(error, Real) and 0 <= float(error) <= 1):
                raise ProtocolError(f"{kind} is a probability from 0 to 1, not {error!r}")
            elif not isinstance(error, Rational | float | None):  # A float32 of 0.3 means 0.3.
                object.__setattr__(self, kind, float(str(error)))

    def _errors_in_words(self) -> str:
        return f"false 0 <= {float(self.false_zero):.3g}, false 1 <= {float(self.false_one):.3g}"


@dataclass(frozen=True, repr=False)
class Protocol(DeclaresErrors, Pictured):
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
        The most tiles, which are leaves labelled 1 that some inputs lead to, under one coin.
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
    axis_labels : tuple, optional
        The labels of the mask whose indices its messages see. `on` records them, so that the protocol can
        follow that mask into another order.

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
    axis_labels: Labels = ()

    def __post_init__(self) -> None:
        if isinstance(root := self.tree, Node):
            object.__setattr__(self, "tree", lambda _: root)
        if not callable(self.tree):
            raise ProtocolError(
                "a protocol's tree must be a node, or a function from the coin to the root node"
            )
        if not isinstance(self.coins, Coins):
            object.__setattr__(self, "coins", Coins.of(self.coins))
        self._settle_errors()
        check_count("the number of players", self.players, least=2)
        for count in ("bits", "one_leaves", "paper_leaves"):
            if getattr(self, count) is not None:
                check_count(count, getattr(self, count), least=0)
        if self.function is not None:
            self._check_suits(check_kind("function", self.function, Function))

    def __repr__(self) -> str:
        coins = counted(self.coins.size, "coin")
        return f"<protocol {briefly(self.name)}: {coins}, {self._errors_in_words()}>"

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

    def on(self, target: Target) -> Protocol:
        """Give the same protocol on the grid of a function or a mask.

        Its messages then see the function's inputs. A protocol that was made for a labelled mask is
        matched to the target by label, so it stays right when the rows or columns are in another order.

        Parameters
        ----------
        target : Function or Mask
            A mask with no labels and no function changes nothing.

        Returns
        -------
        Protocol
            It has the target's ``function``, and compiles on a grid of the target's shape.

        Raises
        ------
        InputError
            If the players are not as many, the protocol is a repetition that the function does not allow,
            or the target shares only some of its labels with the mask that the protocol was made for.
        """
        function = check_kind("the target", target, Target, "a Function or a Mask").function
        if function is not None and not self.indexed and any(function.labels):
            # The messages see the inputs themselves, wherever those stand.
            return self if function is self.function else replace(self, function=function, axis_labels=())
        matched = in_order_of(self, target.labels, "the mask")
        return matched if function in (None, matched.function) else replace(matched, function=function)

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


class HoldsProtocol:
    """A result that stands wherever a protocol does. Its protocol computes its `mask`."""

    protocol: Protocol
    mask: Target


def held_protocol(given: _Given) -> _Given | Protocol:
    """The protocol of a result that stands for one. Anything else comes back as it is."""
    return given.protocol if isinstance(given, HoldsProtocol) else given


def checked_protocol(given: Protocol | HoldsProtocol, what: str = "the protocol") -> Protocol:
    """The protocol that is given, or that a result stands for. A refusal calls anything else `what`."""
    return cast(Protocol, check_kind(what, held_protocol(given), Protocol))


def labels_of(protocol: Protocol) -> Labels:
    """The labels of the grid on which the protocol compiles. It is empty if that has none."""
    function = protocol.function
    return protocol.axis_labels or (function.labels if function and any(function.labels) else ())


def in_order_of(protocol: Protocol, labels: Labels, we: str) -> Protocol:
    """The protocol on a grid with these labels, which a refusal says that `we` has."""
    made_for, function = labels_of(protocol), protocol.function
    if labels is made_for or not has_labels(labels):
        return protocol
    order, places = places_in(made_for, labels, we)
    if function and heard_inputs(protocol):
        moves = not keeps_order(order, places)
        return replace(protocol, function=with_inputs_at(function, places)) if moves else protocol
    if keeps_order(order, places):
        return replace(protocol, axis_labels=labels)
    seats = [order.index(player) for player in range(len(order))]
    maps = [None if places[seat] is None else lookup(np.asarray(places[seat])) for seat in seats]
    lengths = [len(chosen) for chosen in places if chosen is not None]
    return replace(
        protocol,
        tree=lambda coin: recast(protocol.tree(coin), maps, seats),
        function=None,
        side=protocol.side and min([protocol.side, *lengths]),
        indexed=True,
        axis_labels=labels,
    )


def lookup(table: Ints) -> Message | None:
    """The map from an index, or an array of them, to its entry in the table. None stands for the identity."""
    if np.array_equal(table, np.arange(len(table))):
        return None
    return lambda x: table.take(x) if isinstance(x, np.ndarray) else table.item(x)


def heard_inputs(protocol: Protocol) -> tuple[tuple[Any, ...], ...] | None:
    """For each player, the input that a message sees at each index. None if it sees the index itself."""
    function = protocol.function
    return function.inputs if function and not protocol.indexed and any(function.labels) else None


def inputs_at(protocol: Protocol, cell: Sequence[int]) -> tuple[Any, ...]:
    """The inputs to give to `run` for a cell of the grid."""
    if protocol.function is None:
        return tuple(cell)
    return tuple(own[index] for own, index in zip(protocol.function.inputs, cell, strict=True))
