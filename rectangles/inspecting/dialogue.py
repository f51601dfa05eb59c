"""The result of `converse`: one conversation, with the rectangle that shrinks after each message."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from protocols.canvas.pictured import Pictured
from protocols.conversation import Transcript, plain_messages
from protocols.function import Function, right_outputs
from protocols.protocol import Protocol
from protocols.support.errors import InputError
from protocols.support.labels import briefly, in_order, to_plain
from protocols.support.options import in_words
from protocols.support.results import Result
from protocols.support.text import counted
from protocols.tabulation import Answer
from rectangles.compiler import Sides
from rectangles.rectangle import side_tables

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

REPLAY_BITS = 20


@dataclass(frozen=True, eq=False)
class Dialogue(Result, Pictured):
    """One conversation, as `converse` replays it. Each key of its JSON is an attribute too.

    Attributes
    ----------
    protocol : Protocol
        The protocol that ran.
    question : str
        What it computes, in words, if that is known.
    input_bits : int or None
        The bits that it takes to name an input. It is None if the players' other inputs are unknown.
    transcript : Transcript
        The inputs, the coin, the messages and the output.
    expected : hashable or None
        The right output, if it is known and there is just one.
    rectangles : tuple
        Entry s holds, for each player, the indices of all the inputs that share the first s messages.
        Above 20 bits it is empty.
    function : Function or None
        The function, where its table is at hand.

    Examples
    --------
    >>> from rectangles import converse
    >>> dialogue = converse("karchmer-wigderson", ["0111", "0000"])
    >>> dialogue.output, sorted(dialogue.right), dialogue.correct
    (2, [2, 3, 4], True)
    """

    protocol: Protocol
    question: str
    input_bits: int | None
    transcript: Transcript
    expected: Any
    rectangles: tuple[Sides, ...]
    function: Function | None = None

    def __repr__(self) -> str:
        return f"<{self.protocol.name}: output {self.output!r} after {counted(self.transcript.bits, 'bit')}>"

    @property
    def output(self) -> Any:
        """The label of the leaf that was reached."""
        return self.transcript.output

    @property
    def right(self) -> Answer:
        """The set of right outputs. It is None outside the promise, and where the function is unknown."""
        if self.function:
            return right_outputs(self.function, self.function.cell(self.transcript.inputs))
        return None if self.expected is None else frozenset([self.expected])

    @property
    def correct(self) -> bool | None:
        """Whether the output is right, as any is outside the promise. None if the function is unknown."""
        return self.output in self.right if self.right else (True if self.function else None)

    @property
    def inputs(self) -> list[Any]:
        """Each player's input, as plain values."""
        return list(to_plain(self.transcript.inputs))

    @property
    def bits(self) -> int:
        """The number of bits that were sent."""
        return self.transcript.bits

    @property
    def rounds(self) -> int:
        """The number of turns of speaking."""
        return self.transcript.rounds

    @property
    def error(self) -> float:
        """The protocol's declared probability of any wrong output."""
        return float(self.protocol.any_error)

    @property
    def false_zero(self) -> float:
        """Its declared probability of a wrong 0."""
        return float(self.protocol.false_zero)

    @property
    def false_one(self) -> float:
        """Its declared probability of a wrong 1."""
        return float(self.protocol.false_one)

    @property
    def messages(self) -> list[dict[str, Any]]:
        """Each message as in the JSON, with its speaker, its bits and the size of the rectangle after it."""
        messages = plain_messages(self.transcript)
        for message, sides in zip(messages, self.rectangles[1:], strict=False):
            message["rectangle"] = [len(side) for side in sides]
        return messages

    def arrays(self) -> dict[str, Any]:
        """Give the shrinking rectangle as ``--save`` writes it.

        Returns
        -------
        dict of ndarray
            ``side0``, ``side1``, ... are Boolean, with a row for each stage and a column for each input.

        Raises
        ------
        InputError
            If there are no rectangles.
        """
        if not self.rectangles:
            other = in_words(shell="--json", python="to_json()")
            raise InputError(f"inputs of over {REPLAY_BITS} bits have no rectangles to save; see {other}")
        return side_tables(self.rectangles, tuple(map(len, self.rectangles[0])))

    def to_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "protocol": self.protocol.name,
            "input_bits": self.input_bits,
            **({"inputs": self.inputs} if self.protocol.function else {}),
            "output": to_plain(self.output),
            "expected": to_plain(self.expected),
            "right": to_plain(self.right),
            "correct": self.correct,
            "bits": self.bits,
            "rounds": self.rounds,
            "error": self.error,
            "false_zero": self.false_zero,
            "false_one": self.false_one,
            "messages": self.messages,
        }

    def diagram(self, width: int = 3, depth: int = 2) -> Diagram:
        """Fold the tree to a size that can be drawn, with all of this run lit.

        Parameters
        ----------
        width : int, default 3
            The most children that a node shows.
        depth : int, default 2
            The most messages that any other path shows.

        Returns
        -------
        Diagram
            It draws itself, and has the methods ``dot`` and ``networkx``.

        Raises
        ------
        InputError
            If the diagram would be too large.
        """
        return self.transcript.diagram(width, depth)


def judged(dialogue: Dialogue) -> str:
    """What follows the output in a sentence: whether it is right, and what else would be."""
    if dialogue.right is None:
        return "; these inputs are outside the promise, so any output will do" if dialogue.correct else ""
    if not dialogue.correct:
        right = " or ".join(map(briefly, in_order(dialogue.right)[:6]))
        blamed = "this coin errs, and " if dialogue.protocol.coins.size > 1 else ""
        return f", which is wrong: {blamed}{right} is right"
    if len(dialogue.right) > 1:
        return f", which is right (any of {briefly(dialogue.right)} is)"
    return ", which is right"
