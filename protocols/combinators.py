"""New protocols from old: negate the answer, map the inputs, AND and OR."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from protocols.coins import Coins
from protocols.protocol import Protocol, checked_protocol, in_order_of
from protocols.support.arguments import check_kind
from protocols.support.errors import ProtocolError
from protocols.support.labels import briefly
from protocols.support.matching import Axes
from protocols.tree import Guess, Message, Node, Output, Send, recast


def graft(node: Node, at_leaf: Callable[[Any], Node]) -> Node:
    """The same tree, going on with `at_leaf(label)` wherever it used to end."""
    if isinstance(node, Output):
        return at_leaf(node.label)
    if not isinstance(node, (Send, Guess)):
        return node  # the walk refuses it, and can say where it stands

    def then(message: int) -> Node:
        return graft(node.then(message), at_leaf)

    if isinstance(node, Guess):
        return Guess(node.size, then, node.says, node.speaker)
    return Send(node.speaker, node.message, node.size, then, node.says, alphabet=node.alphabet)


def _on_inputs(protocol: Protocol, what: str = "the protocol") -> Protocol:
    """A protocol that can do without its function, which alone knew the index of each input."""
    protocol = checked_protocol(protocol, what)
    function = protocol.function
    if not (protocol.indexed and function and any(function.labels)):
        return protocol
    indices = [places.__getitem__ for places in function.places]
    return replace(
        protocol,
        tree=lambda coin: recast(protocol.tree(coin), indices),
        indexed=False,
        vectorized=False,
        axis_labels=(),
    )


def negate(protocol: Protocol) -> Protocol:
    """Make the protocol for NOT f.

    Parameters
    ----------
    protocol : Protocol
        A protocol with outputs 0 and 1.

    Returns
    -------
    Protocol
        Its two errors have changed sides.

    Raises
    ------
    InputError
        If the protocol guesses, or declares its error only on average over the cells.

    Examples
    --------
    >>> from protocols import equality
    >>> negate(equality(64, eps=0.25)).false_zero
    Fraction(1, 4)
    """
    if (protocol := _on_inputs(protocol)).nondeterministic or protocol.weighted:
        raise ProtocolError(f"{protocol.name} cannot be negated: its promise has no mirror image")
    return replace(
        protocol,
        tree=lambda coin: graft(protocol.tree(coin), lambda label: Output(1 - as_bit(label, "negate"))),
        name=f"not({protocol.name})",
        false_zero=protocol.false_one,
        false_one=protocol.false_zero,
        one_leaves=leaves_of(protocol),
        function=None,
    )


def map_inputs(protocol: Protocol, *maps: Message | None, vectorized: bool = False) -> Protocol:
    """Make the protocol for f(maps[0](x), maps[1](y), ...).

    Parameters
    ----------
    protocol : Protocol
        The protocol for f.
    *maps : callable or None
        One for each player. None leaves that player's input as it is.
    vectorized : bool, default False
        Whether the maps also accept arrays of indices.

    Returns
    -------
    Protocol
        It has the same cost and errors, and no ``function``.

    Raises
    ------
    InputError
        If there is not one map for each player.

    Examples
    --------
    >>> from protocols import equality, run
    >>> run(map_inputs(equality(7), lambda x: x % 7, lambda y: y % 7), (3, 10)).output
    1
    """
    for given in maps:
        check_kind("a map", given, Callable | None, "a function of a player's input, or None")
    if len(maps) != (protocol := _on_inputs(protocol)).players:
        raise ProtocolError(f"{protocol.name} has {protocol.players} players, so it needs as many maps")
    return replace(
        protocol,
        tree=lambda coin: recast(protocol.tree(coin), maps),
        vectorized=protocol.vectorized and vectorized,
        function=None,
        side=None,
        axis_labels=(),
    )


def swap_players(protocol: Protocol) -> Protocol:
    """The protocol for the transposed matrix."""
    seats = (1, 0, *range(2, protocol.players))
    return replace(
        protocol,
        tree=lambda coin: recast(protocol.tree(coin), [None] * len(seats), seats),
        function=None,
        axis_labels=Axes(protocol.axis_labels).turned(seats) if protocol.axis_labels else (),
    )


def both(first: Protocol, second: Protocol) -> Protocol:
    """Make the protocol for f AND g, in which the second runs only if the first says 1.

    Parameters
    ----------
    first, second : Protocol
        Protocols for f and g, with outputs 0 and 1. They draw independent coins.

    Returns
    -------
    Protocol
        The chances of a false 0 add up, and that of a false 1 is the larger of the two.

    Raises
    ------
    InputError
        If their players are not as many, or one declares its error only on average over the cells.

    Examples
    --------
    >>> from protocols import equality_mod, run
    >>> six = both(equality_mod(2), equality_mod(3))
    >>> run(six, (1, 7)).output, run(six, (1, 5)).output
    (1, 0)
    """
    return replace(
        _in_turn(first, second, go_on=1),
        name=f"and({first.name}, {second.name})",
        false_zero=min(1, first.false_zero + second.false_zero),
        false_one=max(first.false_one, second.false_one),
        one_leaves=_times(first.one_leaves, second.one_leaves),
    )


def either(first: Protocol, second: Protocol) -> Protocol:
    """Make the protocol for f OR g, in which the second runs only if the first says 0.

    Parameters
    ----------
    first, second : Protocol
        Protocols for f and g, with outputs 0 and 1. They draw independent coins.

    Returns
    -------
    Protocol
        The chances of a false 1 add up, and that of a false 0 is the larger of the two.

    Raises
    ------
    InputError
        If their players are not as many, or one declares its error only on average over the cells.

    Examples
    --------
    >>> from protocols import equality_mod, run
    >>> run(either(equality_mod(2), equality_mod(3)), (1, 5)).output
    1
    """
    return replace(
        _in_turn(first, second, go_on=0),
        name=f"or({first.name}, {second.name})",
        false_zero=max(first.false_zero, second.false_zero),
        false_one=min(1, first.false_one + second.false_one),
        one_leaves=_plus(first.one_leaves, _times(leaves_of(first), second.one_leaves)),
    )


def _in_turn(first: Protocol, second: Protocol, go_on: int) -> Protocol:
    needed_by = ("either", "both")[go_on]
    first, second = _on_inputs(first, "the first protocol"), _on_inputs(second, "the second protocol")
    if first.players != second.players:
        raise ProtocolError(
            f"{first.name} has {first.players} players, but {second.name} has {second.players}"
        )

    if first.weighted or second.weighted:
        raise ProtocolError(
            "a protocol made for given weights declares no error in a cell, so it cannot be joined"
        )
    if first.axis_labels and second.axis_labels:
        second = in_order_of(second, first.axis_labels, "the first protocol")

    def tree(coins: tuple[Any, Any]) -> Node:
        def finish(label: Any) -> Node:
            return Output(as_bit(label, needed_by))

        def after_first(label: Any) -> Node:
            return graft(second.tree(coins[1]), finish) if label == go_on else finish(label)

        return graft(first.tree(coins[0]), after_first)

    return Protocol(
        tree,
        Coins.product(first.coins, second.coins),
        players=first.players,
        bits=_plus(first.bits, second.bits),
        vectorized=first.vectorized and second.vectorized,
        indexed=first.indexed and second.indexed,
        nondeterministic=first.nondeterministic or second.nondeterministic,
        axis_labels=first.axis_labels or second.axis_labels,
    )


def as_bit(label: Any, needed_by: str) -> int:
    """A leaf's label, where only 0 and 1 have a meaning."""
    if label not in (0, 1):
        raise ProtocolError(f"{needed_by} needs outputs 0 and 1, but a leaf says {briefly(label)}")
    return int(label)


def leaves_of(protocol: Protocol) -> int | None:
    """The most leaves that its declared bits allow."""
    return None if protocol.bits is None else 1 << protocol.bits


def _plus(a: int | None, b: int | None) -> int | None:
    return None if a is None or b is None else a + b


def _times(a: int | None, b: int | None) -> int | None:
    return None if a is None or b is None else a * b
