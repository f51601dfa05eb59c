"""One run of a protocol, message by message. It is the oracle that the compiler is tested against."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any, cast

from protocols.canvas.pictured import Pictured
from protocols.limits import MAX_NODES
from protocols.mistakes import NodeError
from protocols.protocol import Protocol, checked_protocol, inputs_at
from protocols.support.arguments import check_count, check_inputs
from protocols.support.errors import InputError
from protocols.support.labels import to_plain, without_numpy
from protocols.tree import Guess, Node, Output, Send, bits_for, player_name
from protocols.walking import Messages, child, root, speak, too_many_nodes

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram


@dataclass(frozen=True, slots=True)
class Step:
    """One message, and the node at which it was sent."""

    node: Send | Guess
    message: int

    @property
    def speaker(self) -> int:
        return self.node.speaker

    @property
    def bits(self) -> int:
        return bits_for(self.node.size)


@dataclass(frozen=True)
class Transcript(Pictured):
    """One run of a protocol. `run` makes one.

    Parameters
    ----------
    inputs : tuple
        One input for each player.
    coin : int
        The number of the public coin.
    steps : tuple
        The messages in order. Each has a ``speaker``, a ``message``, its ``bits`` and its ``node``.
    output : hashable
        The label of the leaf that was reached.

    Examples
    --------
    >>> from protocols import equality
    >>> transcript = run(equality(8), (5, 6))
    >>> [(step.speaker, step.message) for step in transcript.steps], transcript.rounds
    ([(0, 5), (1, 0)], 2)
    """

    inputs: tuple[Any, ...]
    coin: int
    steps: tuple[Step, ...]
    output: Any

    @property
    def bits(self) -> int:
        """The length of the conversation."""
        return sum(step.bits for step in self.steps)

    @property
    def rounds(self) -> int:
        """The turns of speaking. Messages in a row from one player are one turn."""
        return sum(1 for _ in groupby(step.speaker for step in self.steps))

    @property
    def path(self) -> Messages:
        """The messages alone, which are the address of the leaf."""
        return tuple(step.message for step in self.steps)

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
        return cast("Diagram", self._diagram(width, depth))


def run(protocol: Protocol, inputs: Sequence[Any], coin: int = 0) -> Transcript:
    """Run a protocol on one input for each player, message by message.

    Parameters
    ----------
    protocol : Protocol
        The protocol to run.
    inputs : sequence
        One input for each player, of any kind that the messages understand.
    coin : int, default 0
        The number of the public coin.

    Returns
    -------
    Transcript
        Where there are guesses, it is the first that ends in 1, or the very first if none does.

    Raises
    ------
    InputError
        If the inputs do not suit the protocol, or the protocol breaks a rule of the tree.

    Examples
    --------
    >>> from protocols import equality
    >>> transcript = run(equality(8), (5, 5))
    >>> transcript.path, transcript.bits, transcript.output
    ((5, 1), 4, 1)
    """
    protocol = checked_protocol(protocol)
    if len(check_inputs(inputs)) != protocol.players:
        raise InputError(f"{protocol.name} takes {protocol.players} inputs, not {len(inputs)}")
    if protocol.function:
        inputs = inputs_at(protocol, protocol.function.cell(inputs))
    elif protocol.vectorized or protocol.indexed:
        inputs = [x if type(x) is int and x >= 0 else check_count("an input", x, least=0) for x in inputs]
    runs = all_runs(protocol, without_numpy(tuple(inputs)), coin)
    first = next(runs)
    return first if first.output == 1 else next((later for later in runs if later.output == 1), first)


def all_runs(protocol: Protocol, inputs: tuple[Any, ...], coin: int) -> Iterator[Transcript]:
    """The transcript for each sequence of guesses: just one, if there are none."""
    heard = protocol.function.cell(inputs) if protocol.function and protocol.indexed else inputs
    try:
        for steps, label in _walks(protocol, heard, coin):
            yield Transcript(inputs, coin, steps, label)
    except NodeError as error:
        raise error.reached_by(heard) from error.__cause__


def _walks(protocol: Protocol, heard: Sequence[Any], coin: int) -> Iterator[tuple[tuple[Step, ...], Any]]:
    """The steps and the output for each sequence of guesses, when the messages see the inputs `heard`."""
    node: Node = root(protocol, coin)
    steps: list[Step] = []
    path: Messages = ()
    for _ in range(MAX_NODES):
        if isinstance(node, Output):
            yield tuple(steps), node.label
            while steps and not _has_another_guess(steps[-1]):
                steps.pop()
            if not steps:
                return
            last = steps.pop()
            node, message = last.node, last.message + 1
        else:
            message = 0 if isinstance(node, Guess) else speak(node, heard[node.speaker], path)
        path = (*path[: len(steps)], message)
        steps.append(Step(node, message))
        node = child(protocol, node, path)
    raise too_many_nodes(protocol)


def plain_messages(transcript: Transcript) -> list[dict[str, Any]]:
    """The messages as JSON holds them."""
    messages = []
    for step in transcript.steps:
        message = {"speaker": player_name(step.speaker), "message": step.message, "bits": step.bits}
        message["says"] = step.node.says
        if isinstance(step.node, Send) and step.node.alphabet:
            message["meaning"] = to_plain(step.node.alphabet[step.message])
        messages.append(message)
    return messages


def _has_another_guess(step: Step) -> bool:
    return isinstance(step.node, Guess) and step.message + 1 < step.node.size
