"""One run of a protocol, message by message. It is the oracle that the compiler is tested against."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from protocols.canvas.pictured import Pictured
from protocols.errors import InputError
from protocols.limits import MAX_NODES, check_count
from protocols.protocol import Protocol
from protocols.tree import Guess, Node, Output, Send, bits_for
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
    """What was said on `inputs` under coin number `coin`, and the answer."""

    inputs: tuple[int, ...]
    coin: int
    steps: tuple[Step, ...]
    output: int

    @property
    def bits(self) -> int:
        return sum(step.bits for step in self.steps)

    @property
    def path(self) -> Messages:
        return tuple(step.message for step in self.steps)

    def diagram(self, width: int = 3, depth: int = 2) -> Diagram:
        """The tree, folded to `width` children a node and `depth` messages, with all of this run lit."""
        return cast("Diagram", self._diagram(width, depth))


def run(protocol: Protocol, inputs: Sequence[int], coin: int = 0) -> Transcript:
    """Run on one input for each player.

    Where there are guesses, the transcript is the first that ends in 1, or the very first if none does.

    >>> from protocols.library.equal import equality
    >>> transcript = run(equality(8), (5, 5))
    >>> transcript.path, transcript.bits, transcript.output
    ((5, 1), 4, 1)
    """
    if len(inputs) != protocol.players:
        raise InputError(f"{protocol.name} takes {protocol.players} inputs, not {len(inputs)}")
    for value in inputs:
        if type(value) is not int or value < 0:
            check_count("an input", value, least=0)
    runs = all_runs(protocol, tuple(map(int, inputs)), coin)
    first = next(runs)
    return first if first.output else next((later for later in runs if later.output), first)


def all_runs(protocol: Protocol, inputs: tuple[int, ...], coin: int) -> Iterator[Transcript]:
    """The transcript for each sequence of guesses: just one, if there are none."""
    node: Node = root(protocol, coin)
    steps: list[Step] = []
    path: Messages = ()
    for _ in range(MAX_NODES):
        if isinstance(node, Output):
            yield Transcript(inputs, coin, tuple(steps), node.label)
            while steps and not _has_another_guess(steps[-1]):
                steps.pop()
            if not steps:
                return
            last = steps.pop()
            node, message = last.node, last.message + 1
        else:
            message = 0 if isinstance(node, Guess) else speak(node, inputs[node.speaker], path)
        path = (*path[: len(steps)], message)
        steps.append(Step(node, message))
        node = child(protocol, node, path)
    raise too_many_nodes(protocol)


def _has_another_guess(step: Step) -> bool:
    return isinstance(step.node, Guess) and step.message + 1 < step.node.size
