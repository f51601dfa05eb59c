"""The steps down a tree, each guarded so that a mistake in a protocol names its node and line.

The step-by-step run and the compiler both move by these.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from protocols.limits import MAX_DEPTH, MAX_NODES
from protocols.mistakes import NodeError, defined_at, failed_message, failed_then, no_node, outside_alphabet
from protocols.protocol import Protocol
from protocols.support.errors import ProtocolError, blame
from protocols.support.labels import briefly, described
from protocols.tree import Guess, Node, Output, Send, player_name

Messages: TypeAlias = tuple[int, ...]
"""A node's address: the messages that lead to it."""


def root(protocol: Protocol, coin: int) -> Node:
    """The tree for coin number `coin`."""
    if not isinstance(coin, int | np.integer) or not 0 <= coin < protocol.coins.size:
        raise ProtocolError(f"{protocol.name} has no coin number {briefly(coin)}")
    node = guarded(lambda number: protocol.tree(protocol.coins[number]), coin, ())
    if not isinstance(node, Node):
        cause = f"the tree must be a Send, a Guess or an Output, not {described(node)}"
        raise NodeError((), cause + defined_at(protocol, "tree"))
    return _allowed(protocol, node, ())


def child(protocol: Protocol, node: Send | Guess, path: Messages) -> Node:
    """The node at `path`, whose parent is `node`."""
    if len(path) > MAX_DEPTH:
        cause = f"the tree seems endless: it is past the depth limit of {MAX_DEPTH:,} messages"
        raise NodeError(path, cause + defined_at(node, "then"))
    try:
        made = node.then(path[-1])
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise NodeError(path, failed_then(node, error)) from error
    if (type(made) is Send and made.speaker < protocol.players) or isinstance(made, Output):
        return made
    if not isinstance(made, Node):
        raise NodeError(path, no_node(node, made))
    return _allowed(protocol, made, path)


def speak(node: Send, own_input: Any, path: Messages) -> int:
    """What the speaker says on one input."""
    try:
        message = node.message(own_input)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise NodeError(path, failed_message(node, error), {node.speaker: own_input}) from error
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
        raise NodeError(path, blame(error)) from error


def too_many_nodes(protocol: Protocol) -> ProtocolError:
    return ProtocolError(f"{protocol.name} reaches more than the limit of {MAX_NODES:,} nodes at this size")


def _allowed(protocol: Protocol, node: Node, path: Messages) -> Node:
    """The node, if this protocol may have it."""
    if not isinstance(node, Output) and node.speaker >= protocol.players:
        cause = f"{player_name(node.speaker)} speaks, but only {protocol.players} play"
        raise NodeError(path, cause + defined_at(node, "message"))
    if isinstance(node, Guess) and not protocol.nondeterministic:
        cause = "there is a Guess, so the Protocol needs nondeterministic=True"
        raise NodeError(path, cause + defined_at(node, "then"))
    return node
