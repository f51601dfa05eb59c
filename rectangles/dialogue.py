"""One conversation on whole numbers, replayed as a shrinking rectangle."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from protocols.canvas.pictured import Pictured
from protocols.coins import draw_indices
from protocols.conversation import Transcript, run
from protocols.errors import InputError
from protocols.library.equal import equality_mod
from protocols.library.functions import FUNCTIONS, NumberFunction
from protocols.limits import MAX_BITS, MAX_ORDER, check_count, check_eps, check_seed
from protocols.protocol import Protocol, heard_inputs
from protocols.results import Result
from protocols.tree import Guess, player_name
from rectangles.compiler import Sides, split, whole
from rectangles.rectangle import side_tables

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram

REPLAY_BITS = 20
PROTOCOL_NAMES = (*(name for function in FUNCTIONS.values() for name in function.protocols), "eq-mod:p=7")


@dataclass(frozen=True, eq=False)
class Dialogue(Result, Pictured):
    """`rectangles[s]` holds all inputs that share the first s messages. Above 20 bits there are none.

    `expected` is the function's true value, which is unknown for the user's own protocol.
    """

    protocol: Protocol
    question: str
    input_bits: int
    transcript: Transcript
    expected: int | None
    rectangles: tuple[Sides, ...]

    @property
    def correct(self) -> bool | None:
        return None if self.expected is None else self.transcript.output == self.expected

    def arrays(self) -> dict[str, Any]:
        """`side0`, `side1`, ...: the shrinking rectangle, one row a stage."""
        if not self.rectangles:
            raise InputError(f"inputs of over {REPLAY_BITS} bits have no rectangles to save; see --json")
        return side_tables(self.rectangles, tuple(map(len, self.rectangles[0])))

    def to_json(self) -> dict[str, Any]:
        messages: list[dict[str, Any]] = [
            {"speaker": player_name(s.speaker), "message": s.message, "bits": s.bits, "says": s.node.says}
            for s in self.transcript.steps
        ]
        for message, sides in zip(messages, self.rectangles[1:], strict=False):
            message["rectangle"] = [len(side) for side in sides]
        return {
            "format": 1,
            "protocol": self.protocol.name,
            "input_bits": self.input_bits,
            "output": self.transcript.output,
            "expected": self.expected,
            "correct": self.correct,
            "bits": self.transcript.bits,
            "false_zero": float(self.protocol.false_zero),
            "false_one": float(self.protocol.false_one),
            "messages": messages,
        }

    def diagram(self, width: int = 3, depth: int = 2) -> Diagram:
        """The tree, folded to `width` children a node and `depth` messages, with all of this run lit."""
        return self.transcript.diagram(width, depth)


def converse(
    protocol: str | Protocol,
    inputs: Sequence[int],
    *,
    bits: int | None = None,
    eps: float = 0.1,
    seed: int = 0,
) -> Dialogue:
    """Run a protocol, given by name or as an object, on inputs of `bits` bits under a seeded coin.

    >>> dialogue = converse("gt", [2**4000 + 1, 2**4000], bits=4096, eps=0.05)
    >>> dialogue.correct, dialogue.transcript.bits < 200
    (True, True)
    """
    eps, seed = check_eps(eps), check_seed(seed)
    bits = input_bits(inputs, bits)
    question, expected = "", None
    if isinstance(protocol, str):
        function = _function_of(protocol, len(inputs))
        question, expected = function.question, int(function.value(*map(int, inputs)))
        protocol = function.protocols[protocol](2**bits, eps, len(inputs) if function.multiparty else 2)
    transcript = run(protocol, inputs, next(draw_indices(protocol.coins.size, 1, seed)))
    rectangles = replay(protocol, transcript, whole((2**bits,) * len(inputs))) if bits <= REPLAY_BITS else ()
    return Dialogue(protocol, question, bits, transcript, expected, rectangles)


def input_bits(inputs: Sequence[int], bits: int | None) -> int:
    """The length of the inputs: `bits` if they fit in it, and by default the least that they fit in."""
    if not 2 <= len(inputs) <= MAX_ORDER:
        raise InputError(f"a conversation needs from 2 to {MAX_ORDER} inputs, not {len(inputs)}")
    for value in inputs:
        check_count("an input", value, least=0)
    needed = max(1, int(max(inputs)).bit_length())
    bits = needed if bits is None else check_count("the number of bits", bits)
    if bits > MAX_BITS:
        raise InputError(f"inputs of {bits:,} bits are above the limit of {MAX_BITS:,}")
    if needed > bits:
        raise InputError(f"an input has {needed:,} bits, which is more than --bits {bits}")
    return bits


def replay(protocol: Protocol, transcript: Transcript, sides: Sides) -> tuple[Sides, ...]:
    """The rectangle before the first message, and after each."""
    stages = [sides]
    for depth, step in enumerate(transcript.steps):
        if not isinstance(step.node, Guess):
            parts = split(
                step.node,
                sides[step.speaker],
                transcript.path[:depth],
                protocol.vectorized,
                heard_inputs(protocol),
            )
            side = next(side for message, side in parts if message == step.message)
            sides = (*sides[: step.speaker], side, *sides[step.speaker + 1 :])
        stages.append(sides)
    return tuple(stages)


def _function_of(name: str, players: int) -> NumberFunction:
    function = next((function for function in FUNCTIONS.values() if name in function.protocols), None)
    if modulus := re.fullmatch("eq-mod:p=([1-9][0-9]{0,999})", name):
        p = int(modulus[1])
        builders = {name: lambda n, eps, players: equality_mod(p, eps)}
        function = NumberFunction(f"is x = y modulo {p}?", lambda x, y: x % p == y % p, builders)
    if function is None:
        raise InputError(
            f"unknown protocol {name!r}: choose from {', '.join(PROTOCOL_NAMES)} or file.py:function"
        )
    if players > 2 and not function.multiparty:
        raise InputError(f"{name} takes 2 inputs, not {players}")
    return function
