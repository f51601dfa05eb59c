"""The result of `converse`: one conversation, with the rectangle that shrinks after each message."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from protocols.canvas.pictured import Pictured
from protocols.conversation import Step, Transcript, plain_messages
from protocols.function import Function, right_outputs
from protocols.protocol import Protocol
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.labels import briefly, in_order, members, to_plain
from protocols.support.options import the_json
from protocols.support.results import Summarized
from protocols.support.summary import Alignment, Section, Sentence, Summary, SummaryTable, TableRow
from protocols.support.text import counted
from protocols.tabulation import Answer
from protocols.tree import Guess, bits_for, is_question, player_name, spoken
from rectangles.compiler import Sides
from rectangles.rectangle import side_tables

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

REPLAY_BITS = 20


@dataclass(frozen=True, eq=False)
class Dialogue(Summarized, Pictured):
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
            other = the_json()
            raise InputError(f"inputs of over {REPLAY_BITS} bits have no rectangles to save; see {other}")
        return side_tables(self.rectangles, tuple(map(len, self.rectangles[0])))

    def _summarize(self, source: str | None) -> Summary:
        sections = [
            Section("setting", list(_setting(self))),
            Section("messages", [_messages(self)]),
            Section("outcome", list(_outcome(self))),
        ]
        return Summary("One conversation", sections)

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


def _setting(dialogue: Dialogue) -> Iterator[Sentence]:
    if dialogue.question:
        yield Sentence("Question", dialogue.question)
    held = enumerate(dialogue.transcript.inputs)
    inputs = ", ".join(f"{player_name(player)} has {_brief(value)}" for player, value in held)
    if dialogue.input_bits and dialogue.protocol.function is None:
        inputs += f" ({counted(dialogue.input_bits, 'bit')} each)"
    yield Sentence("Inputs", inputs)
    yield Sentence("Protocol", f"{dialogue.protocol.name}: {_declared_error(dialogue)}")


def _outcome(dialogue: Dialogue) -> Iterator[Sentence]:
    function, length = dialogue.function, dialogue.input_bits
    yield Sentence("Output", briefly(dialogue.output) + judged(dialogue))
    cost = f"{counted(dialogue.bits, 'bit')} in {counted(dialogue.rounds, 'round')}"
    if length and dialogue.protocol.function is None:
        senders = len(dialogue.transcript.inputs) - 1
        answer = bits_for(len(function.outputs)) if function and not function.boolean else 1
        cost += f", where simply sending the input takes {senders * length + answer:,}"
    yield Sentence("Cost", cost)
    if dialogue.protocol.nondeterministic:
        guesses = "these lead to a 1" if dialogue.output else "none leads to a 1; shown is the first"
        yield Sentence("Guesses", guesses)
    if dialogue.rectangles:
        sides = (members(function, axis, side, 6) for axis, side in enumerate(dialogue.rectangles[-1]))
        yield Sentence("Rectangle", f"{' x '.join(sides)} all have this same conversation")


def _declared_error(dialogue: Dialogue) -> str:
    protocol, function = dialogue.protocol, dialogue.function
    if not protocol.any_error:
        return "it declares no error"
    if (function and not function.boolean) or dialogue.output not in (0, 1):
        return f"a wrong output at most {float(protocol.any_error):.3g}"
    false_zero, false_one = float(protocol.false_zero), float(protocol.false_one)
    return f"false 0 at most {false_zero:.3g}, false 1 at most {false_one:.3g}"


def _messages(dialogue: Dialogue) -> SummaryTable:
    headings = ["Who", "On", "Says", "Bits", "So far"]
    rows, total = [], 0
    inputs_left = [show_shape(tuple(map(len, sides))) for sides in dialogue.rectangles]
    if inputs_left:
        headings.append("Inputs left")
        rows.append(TableRow(("", "", "", "", "0", inputs_left[0]), tone="faint"))
    for number, step in enumerate(dialogue.transcript.steps, start=1):
        total += step.bits
        topic = step.node.says or "a message"
        if isinstance(step.node, Guess):
            topic = f"guesses {topic}"
        cells = [player_name(step.speaker), topic, _said(step), f"{step.bits:,}", f"{total:,}"]
        if inputs_left:
            cells.append(inputs_left[number])
        rows.append(TableRow(cells))
    alignments: list[Alignment] = ["left" if heading in ("Who", "On") else "right" for heading in headings]
    return SummaryTable(alignments, rows, headings)


def _said(step: Step) -> str:
    if is_question(step.node):
        return "yes" if step.message else "no"
    return spoken(step.node, step.message) if getattr(step.node, "alphabet", None) else _brief(step.message)


def _brief(value: object) -> str:
    if not isinstance(value, int):
        return briefly(value)
    digits = str(value)
    return digits if len(digits) <= 20 else f"{digits[:8]}...{digits[-8:]}"
