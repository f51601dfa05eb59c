"""The steps down a tree, each guarded so that a mistake in a protocol names its node and line.

The step-by-step run and the compiler both move by these.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from protocols.limits import MAX_DEPTH, MAX_NODES
from protocols.protocol import Protocol
from protocols.support.errors import ProtocolError, blame
from protocols.support.labels import briefly
from protocols.tree import Guess, Node, Output, Send, player_name

Messages: TypeAlias = tuple[int, ...]
"""A node's address: the messages that lead to it."""


def root(protocol: Protocol, coin: int) -> Node:
    """The tree for coin number `coin`."""
    if not isinstance(coin, int | np.integer) or not 0 <= coin < protocol.coins.size:
        raise ProtocolError(f"{protocol.name} has no coin number {briefly(coin)}")
    return _checked(protocol, guarded(lambda c: protocol.tree(protocol.coins[c]), coin, ()), ())


def child(protocol: Protocol, node: Send | Guess, path: Messages) -> Node:
    """The node at `path`, whose parent is `node`."""
    if len(path) > MAX_DEPTH:
        raise ProtocolError(
            f"the tree seems endless: {describe(path)} is past the depth limit of {MAX_DEPTH:,} messages"
            f"{_defined_at(node.then)}"
        )
    return _checked(protocol, guarded(node.then, path[-1], path), path)


def speak(node: Send, own_input: Any, path: Messages) -> int:
    """What the speaker says on one input."""
    message = guarded(node.message, own_input, path)
    if not (isinstance(message, (int, np.integer, np.bool_)) and 0 <= int(message) < node.size):
        raise outside_alphabet(node, own_input, message, path)
    return int(message)


def guarded(function: Callable[[Any], Any], argument: Any, path: Messages) -> Any:
    """Call a piece of a protocol's own code."""
    try:
        return function(argument)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise ProtocolError(f"at {describe(path)}, {blame(error)}") from error


def outside_alphabet(node: Send, own_input: Any, message: Any, path: Messages) -> ProtocolError:
    alphabet = f"{briefly(node.alphabet)}" if node.alphabet else f"of whole numbers 0..{node.size - 1}"
    shown = message.item() if isinstance(message, np.generic) else message
    return ProtocolError(
        f"at {describe(path)}, {player_name(node.speaker)} sends {shown!r} "
        f"on input {briefly(own_input)}, "
        f"outside the alphabet {alphabet}{_defined_at(node.message)}"
    )


def too_many_nodes(protocol: Protocol) -> ProtocolError:
    return ProtocolError(f"{protocol.name} reaches more than the limit of {MAX_NODES:,} nodes at this size")


def describe(path: Sequence[object]) -> str:
    """Name a node.

    >>> describe((3, 0))
    'the node after messages 3, 0'
    """
    if not path:
        return "the root node"
    return "the node after messages " + ", ".join(map(str, path[:8])) + (", ..." if len(path) > 8 else "")


def _checked(protocol: Protocol, node: Any, path: Messages) -> Node:
    if (type(node) is Send and node.speaker < protocol.players) or isinstance(node, Output):
        return node
    if not isinstance(node, (Send, Guess)):
        raise ProtocolError(f"{describe(path)} must be a Send, a Guess or an Output, not {node!r}")
    if node.speaker >= protocol.players:
        raise ProtocolError(
            f"at {describe(path)}, {player_name(node.speaker)} speaks, but only {protocol.players} play"
        )
    if isinstance(node, Guess) and not protocol.nondeterministic:
        raise ProtocolError(f"{describe(path)} is a Guess, so the Protocol needs nondeterministic=True")
    return node


def _defined_at(function: Callable[[Any], Any]) -> str:
    code = getattr(inspect.unwrap(function), "__code__", None)
    return f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
