"""One conversation, replayed as a shrinking rectangle."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from protocols.conversation import Transcript, run
from protocols.function import Function, Target, right_outputs
from protocols.gallery.names import GALLERY, gallery_protocol, is_gallery_name
from protocols.library.equal import equality_mod
from protocols.library.functions import FUNCTIONS, NumberFunction
from protocols.limits import DEFAULT_EPS, MAX_BITS, MAX_ORDER
from protocols.protocol import Protocol, heard_inputs, held_protocol
from protocols.support.arguments import Seed, check_count, check_eps, check_inputs, check_kind, check_seed
from protocols.support.errors import InputError
from protocols.support.labels import as_output
from protocols.support.options import option, or_own_protocol
from protocols.tree import Guess, bits_for
from protocols.walking import guarded
from rectangles.compiler import Sides, split, whole
from rectangles.inspecting.dialogue import REPLAY_BITS, Dialogue

_TABLE_CELLS = 2**10  # up to which a picture shows the table of a function of whole numbers
PROTOCOL_NAMES = (*(name for function in FUNCTIONS.values() for name in function.protocols), "eq-mod:p=7")


def converse(
    protocol: str | Protocol,
    inputs: Sequence[Any],
    *,
    function: Any = None,
    bits: int | None = None,
    eps: float | None = None,
    seed: Seed = 0,
) -> Dialogue:
    """Run a protocol once under a seeded coin, and replay the run as a shrinking rectangle.

    Parameters
    ----------
    protocol : str or Protocol
        The name of a built-in protocol or of one in the gallery, or your own.
    inputs : sequence
        One input for each player: a whole number for a built-in protocol, and else one of the function's.
    function : Function or callable, optional
        What the protocol should compute, if it does not know that itself. A plain function is one of
        whole numbers.
    bits : int, optional
        The length of inputs that are whole numbers. By default it is the least that they fit in.
    eps : float, optional
        The error that a built-in protocol may make. It is 0.1 by default, and the gallery has its own.
    seed : int, numpy.random.Generator or None, default 0
        Draws the coin.

    Returns
    -------
    Dialogue
        The transcript, whether its output is right, and the rectangle after each message.

    Raises
    ------
    InputError
        If the inputs do not suit the protocol, or the protocol breaks a rule of the tree.

    Examples
    --------
    >>> dialogue = converse("gt", [2**4000 + 1, 2**4000], bits=4096, eps=0.05)
    >>> dialogue.correct, dialogue.transcript.bits < 200
    (True, True)
    """
    protocol = held_protocol(protocol)
    check_kind("the protocol", protocol, str | Protocol, "a name or a Protocol")
    check_kind("the function", function, Callable | Target | None, "a Function, or a plain function")
    allowed, seed, inputs = (
        check_eps(DEFAULT_EPS if eps is None else eps),
        check_seed(seed),
        check_inputs(inputs),
    )
    question, value = "", function if callable(function) else None
    if isinstance(protocol, str) and is_gallery_name(protocol):
        protocol = gallery_protocol(protocol, eps=eps)
    elif isinstance(protocol, str):
        built_in, bits = _function_of(protocol, len(inputs)), input_bits(inputs, bits)
        question, value = built_in.question, value or built_in.value
        protocol = built_in.protocols[protocol](2**bits, allowed, len(inputs) if built_in.multiparty else 2)
    protocol = protocol.on(function) if isinstance(function, Target) else protocol
    table, shape = protocol.function, None
    if table:
        bits, shape = bits_for(max(table.shape)), table.shape
    elif bits is not None or all(isinstance(x, int | np.integer) for x in inputs):
        bits = input_bits(inputs, bits)
        shape = (2**bits,) * len(inputs) if bits <= REPLAY_BITS else None
    transcript = run(protocol, inputs, next(protocol.coins.draws(1, seed)))
    if table:
        right = right_outputs(table, table.cell(inputs)) or ()
        question, expected = table.name, next(iter(right)) if len(right) == 1 else None
    else:
        expected = value and guarded(lambda own: as_output(value(*own)), transcript.inputs, ())
        if value and shape and math.prod(shape) <= _TABLE_CELLS:
            table = Function(value, *map(range, shape))
    rectangles = replay(protocol, transcript, whole(shape)) if shape else ()
    return Dialogue(protocol, question, bits, transcript, expected, rectangles, table)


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
        raise InputError(f"an input has {needed:,} bits, which is more than {option('bits', bits)}")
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
            f"unknown protocol {name!r}: choose from {', '.join(PROTOCOL_NAMES)}, {', '.join(GALLERY)}"
            + or_own_protocol()
        )
    if players > 2 and not function.multiparty:
        raise InputError(f"{name} takes 2 inputs, not {players}")
    return function
