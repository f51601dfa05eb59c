"""The one compiler: push the players' index sets down a tree, and collect them at the leaves."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from protocols.function import Target
from protocols.limits import MAX_DENSE_CELLS, MAX_NODES
from protocols.mistakes import NodeError, defined_at, outside_alphabet
from protocols.protocol import Protocol, checked_protocol, heard_inputs, labels_of
from protocols.support.arguments import check_shape
from protocols.support.arrays import Bools, Ints, Shape, frozen, show_shape
from protocols.support.errors import ProtocolError
from protocols.tree import Guess, Node, Output, Send, bits_for
from protocols.walking import Messages, child, guarded, root, speak, too_many_nodes
from rectangles.partition import Partition
from rectangles.rectangle import Rectangle

Sides: TypeAlias = tuple[Ints, ...]
Parts: TypeAlias = list[tuple[int, Ints]]

_FEW = 4  # inputs, up to which one call each is quicker than one call on an array
_MANY = 24  # answers of yes or no, above which NumPy sorts them more quickly than a loop


def compile_protocol(protocol: Protocol, shape: Shape | Target, coin: int = 0) -> Partition:
    """Find the rectangles into which one coin of a protocol cuts the grid of inputs.

    Parameters
    ----------
    protocol : Protocol
        The protocol to compile.
    shape : tuple of int, Mask or Function
        The number of inputs of each player. A function also gives the inputs that the messages see.
    coin : int, default 0
        The number of the coin.

    Returns
    -------
    Partition
        One rectangle for each leaf that some input reaches. It is a cover if the protocol guesses.

    Raises
    ------
    InputError
        If the shape does not suit the protocol, or the protocol breaks a rule of the tree.

    Examples
    --------
    >>> from protocols import inequality
    >>> for rectangle in compile_protocol(inequality(3), (3, 3)).ones:
    ...     print(*rectangle.sides)
    [0] [1 2]
    [1] [0 2]
    [2] [0 1]
    """
    protocol = checked_protocol(protocol)
    if isinstance(shape, Target):
        protocol, shape = protocol.on(shape), shape.shape
    check_shape(shape)
    rectangles = tuple(leaves(protocol, whole(shape), coin))
    return Partition(tuple(shape), rectangles, protocol.nondeterministic, labels_of(protocol))


def whole(shape: Shape) -> Sides:
    return tuple(np.arange(side) for side in shape)


def leaves(protocol: Protocol, sides: Sides, coin: int) -> Iterator[Rectangle]:
    """Push the inputs in `sides` down the tree, and give the rectangle at each leaf that some reach."""
    if len(sides) != protocol.players:
        grid = show_shape(tuple(map(len, sides)))
        raise ProtocolError(f"{protocol.name} has {protocol.players} players, but the mask is {grid}")
    if protocol.function and any(s[-1] >= n for s, n in zip(sides, protocol.function.shape, strict=True)):
        grid = show_shape(protocol.function.shape)
        raise ProtocolError(f"{protocol.name} is for a function of {grid}, and this grid is larger")
    sides, heard = tuple(map(frozen, sides)), heard_inputs(protocol)
    try:
        node: Node = root(protocol, coin)
        path: Messages = ()
        bits, turns, speaker = 0, 0, -1  # of the conversation so far
        waiting: list[tuple[Send | Guess, Messages, Sides, int, int]] = []
        reached, held = 1, 0
        while True:
            if isinstance(node, Output):
                held += sum(map(len, sides))
                if held > MAX_DENSE_CELLS:
                    raise _too_many_indices(protocol)
                yield Rectangle(sides, node.label, path, bits, turns)
                if not waiting:
                    return
                node, path, sides, bits, turns = waiting.pop()
                speaker = node.speaker
            else:
                if node.speaker != speaker:
                    turns, speaker = turns + 1, node.speaker
                bits += bits_for(node.size)
                parts = split(node, sides[speaker], path, protocol.vectorized, heard)
                reached += len(parts)
                if reached > MAX_NODES:
                    raise too_many_nodes(protocol)
                if len(parts) == 1:  # deep in a tree, most messages tell nothing new
                    path += (parts[0][0],)
                else:
                    before, after = sides[:speaker], sides[speaker + 1 :]
                    for message, side in reversed(parts):
                        waiting.append((node, (*path, message), (*before, side, *after), bits, turns))
                    node, path, sides, bits, turns = waiting.pop()
            node = child(protocol, node, path)
    except NodeError as error:
        first = [heard[player][side[0]] if heard else int(side[0]) for player, side in enumerate(sides)]
        raise error.reached_by(first) from error.__cause__


def _too_many_indices(protocol: Protocol) -> ProtocolError:
    return ProtocolError(
        f"the rectangles of {protocol.name} hold more than the limit of {MAX_DENSE_CELLS:,} "
        "indices at this size"
    )


def split(node: Send | Guess, inputs: Ints, path: Messages, vectorized: bool, heard: Any = None) -> Parts:
    """Each message that the speaker sends on some of `inputs`, with those inputs.

    `inputs` are indices. `heard[speaker][index]` is what a message sees, where that is not the index.
    """
    if isinstance(node, Guess):
        return [(guess, inputs) for guess in range(min(node.size, MAX_NODES))]  # no more can be reached
    if heard or not vectorized or len(inputs) <= _FEW or node.alphabet:
        return _split_one_by_one(node, inputs, path, heard and heard[node.speaker])
    try:
        messages = np.asarray(guarded(node.message, inputs, path))
    except NodeError:
        _split_one_by_one(node, inputs, path)  # if one input fails by itself, this names it
        raise
    if messages.ndim and messages.shape != inputs.shape:
        cause = "a vectorized message must give one number an input"
        raise NodeError(path, cause + defined_at(node, "message"))
    if not messages.ndim or messages.dtype.kind not in "biu":
        return _split_one_by_one(node, inputs, path)
    first = int(messages.item(0))
    if first == messages.item(-1) and 0 <= first < node.size and _all_alike(messages):
        return [(first, inputs)]
    if messages.dtype == bool and node.size > 1:
        return _split_in_two(inputs, messages)
    if messages.min() < 0 or int(messages.max()) >= node.size:
        worst = int(messages.argmin() if messages.min() < 0 else messages.argmax())
        raise outside_alphabet(node, inputs[worst], messages[worst], path)
    return _split_by_sorting(inputs, messages)


def _all_alike(messages: Any) -> bool:
    if len(messages) > 256:
        return bool((messages == messages[0]).all())
    raw: bytes = messages.tobytes()  # on short arrays, a NumPy reduction is nearly all overhead
    return raw == raw[: messages.itemsize] * len(messages)


def _split_one_by_one(node: Send, inputs: Ints, path: Messages, own: Any = None) -> Parts:
    indices = inputs.tolist()
    values = indices if own is None else own if len(own) == len(indices) else [own[i] for i in indices]
    try:
        messages = list(map(node.message, values))
    except (Exception, SystemExit):
        messages = [speak(node, value, path) for value in values]  # this names the input that fails
    first = messages[0]
    if type(first) in (int, bool) and 0 <= first < node.size:
        for message in messages:
            if message is not first:
                break
        else:  # deep in a tree, this is the commonest case
            return [(int(first), inputs)]
        if len(messages) > _MANY and node.size > 1 and set(map(type, messages)) == {bool}:
            return _split_in_two(inputs, np.frombuffer(bytes(messages), dtype=bool))
    groups: dict[int, list[int]] = {}
    for index, value, message in zip(indices, values, messages, strict=True):
        plain = type(message) in (int, bool) and 0 <= message < node.size
        groups.setdefault(int(message) if plain else speak(node, value, path), []).append(index)
    if len(groups) == 1:
        return [(next(iter(groups)), inputs)]
    return [(message, frozen(np.array(group))) for message, group in sorted(groups.items())]


def _split_in_two(inputs: Ints, answers: Bools) -> Parts:
    everyone = inputs.item(-1) == len(inputs) - 1  # then an input is its own position
    places = (~answers).nonzero()[0], answers.nonzero()[0]
    return [(answer, frozen(at if everyone else inputs.take(at))) for answer, at in enumerate(places)]


def _split_by_sorting(inputs: Ints, messages: Ints) -> Parts:
    narrow = messages.astype(np.min_scalar_type(messages.max()))  # NumPy sorts up to 16 bits by radix
    order = narrow.argsort(kind="stable")
    narrow, ordered = narrow[order], frozen(inputs[order])
    starts = [0, *((narrow[1:] != narrow[:-1]).nonzero()[0] + 1).tolist(), len(inputs)]
    return [(narrow.item(start), ordered[start:stop]) for start, stop in pairwise(starts)]
