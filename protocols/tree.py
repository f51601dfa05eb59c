"""The one tree type: who speaks next, what they may say, and where each message leads.

A child is made only when it is reached, so a tree with 2^60 leaves costs no more than the paths taken.

>>> same_parity = Send(ALICE, lambda x: x % 2, size=2, then=lambda parity:
...               Send(BOB, lambda y: y % 2 == parity, size=2, then=Output))
>>> same_parity.then(0).then(1)
Output(label=1)
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field
from functools import wraps
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.limits import MAX_SIDE
from protocols.support.errors import ProtocolError, users_line
from protocols.support.labels import as_output, briefly, in_order
from protocols.support.text import whole_number

ALICE, BOB, CAROL, DAVE = range(4)
_NAMES = ("Alice", "Bob", "Carol", "Dave", "Erin", "Frank")
_WHOLE = (int, np.integer)  # a tuple, since writing a union anew at each node is slow

MESSAGE_RULE = "a message sees only its speaker's input"
OUTPUT_RULE = "an output is a value that both players know"
THEN_RULE = "`then` is a function that gives a node for each message"

Message: TypeAlias = Callable[[Any], Any]
"""A function of one player's input: an int, or an index array if the protocol is vectorized."""


@dataclass(frozen=True, slots=True)
class Output(Pictured):
    """A leaf: everyone now knows the answer.

    Parameters
    ----------
    label : hashable
        The answer. True and False are stored as 1 and 0, which are the only answers that a mask has.

    Raises
    ------
    ProtocolError
        If the label is unhashable, or is a function.

    Examples
    --------
    >>> Output(3 > 2), Output("left")
    (Output(label=1), Output(label='left'))
    """

    label: Any

    def __post_init__(self) -> None:
        if type(self.label) is not int:
            if callable(self.label) and not isinstance(self.label, type):
                raise ProtocolError(
                    f"{OUTPUT_RULE}, not a function of an input: {_knower(self.label)} must send it first, "
                    f"with then=Output{users_line()}"
                )
            object.__setattr__(self, "label", as_output(self.label))


@dataclass(frozen=True, slots=True)
class Send(Pictured):
    """A node at which one player speaks.

    Parameters
    ----------
    speaker : int
        ``ALICE``, ``BOB``, ``CAROL``, ``DAVE``, 4 or 5.
    message : callable
        Gives, for the speaker's own input, a whole number below ``size``. True and False are 1 and 0.
    size : int or sequence
        The number of possible messages. Sending one costs ceil(log2(size)) bits. A sequence lists the
        messages themselves, which may be any hashable values: ``message`` gives one, and ``then`` gets it.
    then : callable
        Gives the next node for a message. It is called only for messages that are sent.
    says : str, optional
        What the message means, for transcripts and pictures. A question is answered with yes or no.
    alphabet : tuple, optional
        What each number stands for, in transcripts and pictures. A sequence as ``size`` sets it.

    Raises
    ------
    ProtocolError
        If an argument is of the wrong kind.

    Examples
    --------
    >>> Send(BOB, lambda y: y > 3, size=2, then=Output, says="is mine large?").then(1)
    Output(label=1)
    >>> Send(ALICE, lambda word: word[0], "abc", then=Output, says="my first letter").size
    3
    """

    speaker: int
    message: Callable[..., Any]
    size: Any
    then: Callable[[Any], Node]
    says: str = ""
    alphabet: tuple[Any, ...] | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if not callable(self.message):
            raise ProtocolError(
                f"a message must be a function of the speaker's input, not {self.message!r}{users_line()}"
            )
        listed = type(self.size) is not int and isinstance(self.size, Collection)
        if listed and getattr(self.size, "ndim", None) != 0 and callable(self.then):
            _number_the_messages(self)
        _check_branching(self)


@dataclass(frozen=True, slots=True)
class Guess(Pictured):
    """A node at which any message may be sent. The protocol outputs 1 if some guess leads to a 1.

    Parameters
    ----------
    size : int
        The number of possible guesses.
    then : callable
        Gives the next node for a guess.
    says : str, optional
        What the guess means, for transcripts and pictures.
    speaker : int, default ALICE
        Who guesses.

    Raises
    ------
    ProtocolError
        If an argument is of the wrong kind.

    Examples
    --------
    >>> from protocols import Protocol, run
    >>> root = Guess(3, lambda place: Send(ALICE, lambda x: x >> place & 1, 2, Output))
    >>> run(Protocol(lambda _: root, nondeterministic=True), (0b100, 0)).path
    (2, 1)
    """

    size: int
    then: Callable[[int], Node]
    says: str = ""
    speaker: int = ALICE

    def __post_init__(self) -> None:
        _check_branching(self)


Node: TypeAlias = Output | Send | Guess


@dataclass(frozen=True, repr=False)
class _Unlisted:
    """A message that its alphabet lacks. It is no number, so the walk refuses it and names the node."""

    value: Any

    def __repr__(self) -> str:
        return briefly(self.value)


def _number_the_messages(node: Send) -> None:
    """From here on a message is its place in the alphabet, so that there is one kind of node."""
    alphabet = tuple(islice(node.size, MAX_SIDE + 1))
    if len(alphabet) > MAX_SIDE:
        raise ProtocolError(
            f"an alphabet may list {MAX_SIDE:,} messages; for more, give their number as the size"
        )
    alphabet = in_order(alphabet) if isinstance(node.size, set | frozenset) else alphabet
    message, then = node.message, node.then
    try:
        places = {value: place for place, value in enumerate(alphabet)}
    except TypeError:
        raise ProtocolError("the messages of an alphabet must be hashable") from None

    @wraps(message)
    def numbered(*own: Any) -> Any:
        value = message(*own)
        value = frozenset(value) if isinstance(value, set) else value
        return places[value] if isinstance(value, Hashable) and value in places else _Unlisted(value)

    changes = {
        "message": numbered,
        "size": len(alphabet),
        "then": lambda m: then(alphabet[m]),
        "alphabet": alphabet,
    }
    for name, value in changes.items():
        object.__setattr__(node, name, value)


def spoken(node: Send | Guess, message: int) -> str:
    """A message as a transcript or a picture shows it."""
    return (
        briefly(node.alphabet[message]) if isinstance(node, Send) and node.alphabet else whole_number(message)
    )


def is_question(node: Send | Guess) -> bool:
    """Whether its messages 0 and 1 mean no and yes."""
    return bool(node.size == 2) and node.says.endswith("?") and not getattr(node, "alphabet", None)


def _check_branching(node: Send | Guess) -> None:
    if not isinstance(node.size, _WHOLE) or node.size < 1:
        raise ProtocolError(f"an alphabet's size must be a whole number of at least 1, not {node.size!r}")
    if not isinstance(node.speaker, int) or not 0 <= node.speaker < len(_NAMES):
        raise ProtocolError(f"a speaker is a number from 0 to {len(_NAMES) - 1}, not {node.speaker!r}")
    if type(node.says) is not str:
        object.__setattr__(node, "says", str(node.says))
    if not callable(node.then):
        given = "a node" if isinstance(node.then, Node) else f"of the type {type(node.then).__name__}"
        raise ProtocolError(
            f"{THEN_RULE}, but at {player_name(node.speaker)}'s node it is {given}: "
            f"write then=lambda message: ...{users_line()}"
        )


def _knower(function: Any) -> str:
    """Whose input a function wants, to judge by the name of its parameter."""
    names = ", ".join(getattr(getattr(function, "__code__", None), "co_varnames", ()))
    return {"x": "Alice", "y": "Bob"}.get(names, "the player who knows it")


def recast(node: Node, maps: Sequence[Message | None], seats: Sequence[int] | None = None) -> Node:
    """The same tree, with the part of player p played by `seats[p]` on the input `maps[p](own input)`."""
    if not isinstance(node, (Send, Guess)):
        return node

    def then(message: int) -> Node:
        return recast(node.then(message), maps, seats)

    seat = seats[node.speaker] if seats else node.speaker
    if isinstance(node, Guess):
        return Guess(node.size, then, node.says, seat)
    before = maps[node.speaker]
    message = node.message if before is None else lambda x: node.message(before(x))
    return Send(seat, message, node.size, then, node.says, alphabet=node.alphabet)


def bits_for(size: int) -> int:
    """The bits that it takes to name one of `size` things.

    >>> [bits_for(size) for size in (1, 2, 3, 4, 5)]
    [0, 1, 2, 2, 3]
    """
    return (int(size) - 1).bit_length()


def player_name(speaker: int) -> str:
    """Alice holds the row, Bob the column, Carol the third index, and so on."""
    return _NAMES[speaker]
