"""The words for a mistake in a protocol: the node, an input that reaches it, the rule, and the author's line.

Nothing here runs until a walk down the tree has failed, so it may take its time.
"""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, cast

import numpy as np

from protocols.support.errors import InputError, ProtocolError, blame, cited, is_users
from protocols.support.labels import briefly, described
from protocols.tree import MESSAGE_RULE, THEN_RULE, Guess, Send, player_name

_MOST_SEARCHED = 1000  # functions, in the search for the author's own among those that wrap it


class NodeError(ProtocolError):
    """A mistake at one node. Whoever walks the tree knows the inputs, and adds them with `reached_by`.

    `inputs` maps a speaker to the input on which their message failed.
    """

    def __init__(self, path: Sequence[int], cause: str, inputs: dict[int, Any] | None = None) -> None:
        super().__init__(path, cause, inputs)
        self.path, self.cause, self.inputs = path, cause, inputs or {}

    def __str__(self) -> str:
        known = (f"on {player_name(who)}'s input {briefly(own)}, " for who, own in self.inputs.items())
        return f"at {describe(self.path)}, {''.join(known)}{self.cause}"

    def reached_by(self, inputs: Sequence[Any]) -> ProtocolError:
        """The error to raise, given one input of each player that reaches the node."""
        shown = ", ".join(briefly(self.inputs.get(player, own)) for player, own in enumerate(inputs))
        return ProtocolError(f"at {describe(self.path)}, which the inputs ({shown}) reach, {self.cause}")


def describe(path: Sequence[object]) -> str:
    """Name a node.

    >>> describe((3, 0))
    'the node after messages 3, 0'
    """
    if not path:
        return "the root node"
    return "the node after messages " + ", ".join(map(str, path[:8])) + (", ..." if len(path) > 8 else "")


def failed_message(node: Send, error: BaseException) -> str:
    """Why a node's message raised `error`."""
    speaker = player_name(node.speaker)
    if parameters := _misfit(node, "message", error):
        return f"{MESSAGE_RULE}, but {speaker}'s takes {parameters}{defined_at(node, 'message')}"
    if isinstance(error, NameError) and error.name in ("x", "y"):
        return f"{MESSAGE_RULE}, but {blame(error)}"
    return _blamed(node, "message", error)


def failed_then(node: Send | Guess, error: BaseException) -> str:
    """Why a node's `then` raised `error`."""
    if parameters := _misfit(node, "then", error):
        return f"{THEN_RULE}, but this one takes {parameters}{defined_at(node, 'then')}"
    if isinstance(error, LookupError):
        return f"{THEN_RULE}, but {_blamed(node, 'then', error)}"
    return _blamed(node, "then", error)


def no_node(parent: Send | Guess, given: Any) -> str:
    """What to say when `then` gives something else than a node."""
    return (
        f"{THEN_RULE}, so its result must be a Send, a Guess or an Output, "
        f"not {described(given)}{defined_at(parent, 'then')}"
    )


def outside_alphabet(node: Send, own_input: Any, message: Any, path: Sequence[int]) -> NodeError:
    alphabet = briefly(node.alphabet) if node.alphabet else f"of whole numbers 0..{node.size - 1}"
    shown = message.item() if isinstance(message, np.generic) else message
    cause = (
        f"{player_name(node.speaker)} sends {shown!r} on input {briefly(own_input)}, "
        f"outside the alphabet {alphabet}{defined_at(node, 'message')}"
    )
    return NodeError(path, cause, {node.speaker: own_input})


def defined_at(owner: Any, part: str) -> str:
    """The line of the author's function that is this `part` of a node or protocol, in brackets.

    A function without a line, such as a dict's `get`, was most likely written beside the node's message.
    """
    function = _authors(owner, part) or _authors(owner, "message")
    return cited(function.__code__.co_filename, function.__code__.co_firstlineno) if function else ""


def _authors(owner: Any, part: str) -> Callable[..., Any] | None:
    """The author's own function behind a part of a node, through the functions with which we wrap it."""
    waiting = [getattr(owner, part, None)]
    for _ in range(_MOST_SEARCHED):
        if not waiting:
            break
        function = waiting.pop()
        if isinstance(function, Send | Guess):
            waiting.append(getattr(function, part, None))
        elif isinstance(function, partial):
            waiting.append(function.func)
        elif code := getattr(function, "__code__", None):
            if is_users(code.co_filename):
                return cast("Callable[..., Any]", function)
            waiting += _enclosed(function)
    return None


def _enclosed(function: Any) -> list[Any]:
    """The values that a function closes over. Nodes come last, so that they are searched first."""
    values = []
    for cell in getattr(function, "__closure__", None) or ():
        with suppress(ValueError):  # the variable has no value yet
            values.append(cell.cell_contents)
    return sorted(values, key=lambda value: isinstance(value, Send | Guess))


def _entered_authors_code(error: BaseException) -> bool:
    return any(is_users(frame.filename) for frame in traceback.extract_tb(error.__traceback__))


def _misfit(node: Send | Guess, part: str, error: BaseException) -> str:
    """The parameters of the author's function, if it failed because one argument does not fill them."""
    function = _authors(node, part)
    if function is None or not isinstance(error, TypeError) or _entered_authors_code(error):
        return ""
    signature = inspect.signature(function)
    try:
        signature.bind(None)
    except TypeError:
        return f"({', '.join(signature.parameters)})"
    return ""


def _blamed(node: Send | Guess, part: str, error: BaseException) -> str:
    if _entered_authors_code(error) or isinstance(error, RecursionError) or not defined_at(node, part):
        return blame(error)
    what = str(error) if isinstance(error, InputError) else f"`{part}` raised {type(error).__name__}: {error}"
    return what + defined_at(node, part)
