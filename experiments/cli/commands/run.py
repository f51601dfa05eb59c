"""`protile run`."""

import re
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from experiments.cli.options import Json, OwnEps, Panels, Plot, Save, Seed
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import working
from protocols.support.errors import InputError

if TYPE_CHECKING:
    from protocols.function import Function


def command(
    protocol: Annotated[
        str, Argument(help="A built-in protocol or one of the gallery (see protile list), or file.py:name.")
    ],
    inputs: Annotated[
        list[str],
        Argument(
            help="One input for each player: a decimal whole number, or an input of the function as its "
            "table shows it, such as 0110 or 1,3. Among other inputs, a number is a place, counted from 0."
        ),
    ],
    function: Annotated[
        str | None, Option(metavar="FILE.py:NAME", help="What your protocol computes, if it does not say.")
    ] = None,
    bits: Annotated[
        int | None, Option(help="The length of inputs that are numbers. By default, the least that fits.")
    ] = None,
    eps: OwnEps = None,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
) -> None:
    """Replay one conversation, message by message.

    The panels of its picture are conversation, tree, rectangle and, for a small table, textbook.

    $ protile run gt 9 4
    $ protile run median 1,4 2,3,4
    """
    from protocols.function import Function
    from protocols.limits import MAX_BITS
    from rectangles.inspecting.conversing import converse

    outputs = Outputs(json, save, plot, panels=panel)
    sys.set_int_max_str_digits(MAX_BITS)  # Python's own limit is 4,300 digits
    with working():
        chosen, target = _loaded(protocol, function, inputs, bits, eps)
        table = target if isinstance(target, Function) else getattr(chosen, "function", None)
        values = _inputs_of(table, inputs) if table else list(map(_whole_number, inputs))
        result = converse(chosen, values, function=target, bits=bits, eps=eps, seed=seed)
    outputs.deliver_summary(result, source=None)


def _loaded(
    protocol: str, function: str | None, inputs: list[str], bits: int | None, eps: float | None
) -> tuple[Any, Any]:
    """The protocol and the function, where they come from a file or the gallery."""
    from experiments.files.user_protocol import is_protocol_file, load_mask, load_protocol, offered_for
    from protocols.gallery.names import gallery_protocol, is_gallery_name
    from protocols.limits import DEFAULT_EPS
    from rectangles.inspecting.conversing import input_bits

    target = load_mask(function) if function else None
    if not is_protocol_file(protocol):
        chosen = gallery_protocol(protocol, eps=eps) if is_gallery_name(protocol) else protocol
        return chosen, target
    shape = getattr(target, "shape", None)
    if shape is None and all(map(str.isdecimal, inputs)):
        shape = (2 ** input_bits(list(map(_whole_number, inputs)), bits),) * len(inputs)
    eps = DEFAULT_EPS if eps is None else eps
    offered = offered_for(shape, eps) if shape else {"players": len(inputs), "eps": eps}
    return load_protocol(protocol, offered), target


def _inputs_of(function: "Function", texts: list[str]) -> list[Any]:
    """An input is written as its label is. Spaces, outer brackets and the order in a set do not matter."""
    from protocols.support.labels import shown

    def loosely(text: str, like: object) -> str:
        if not isinstance(like, tuple | frozenset):
            return text
        parts = re.sub(r"^[({\[]|[)}\]]$", "", text.replace(" ", "")).split(",")
        return ",".join(sorted(parts) if isinstance(like, frozenset) else parts)

    def find(text: str, choices: tuple[Any, ...]) -> Any:
        for value in choices:
            if loosely(text, value) == loosely(shown(value), value):
                return value
        # Where the inputs are not numbers themselves, a whole number gives a place in their list.
        has_numbers = any(isinstance(value, int | float) for value in choices)
        with suppress(ValueError, IndexError):
            if not has_numbers and text == str(abs(int(text))):
                return choices[int(text)]
        return text

    if len(texts) != len(function.inputs):
        return texts
    return list(map(find, texts, function.inputs))


def _whole_number(text: str) -> int:
    from protocols.limits import MAX_BITS

    if not re.fullmatch("[0-9]+", text):
        raise InputError(f"an input must be a decimal whole number from 0, not {text[:40]!r}")
    if len(text) > MAX_BITS:
        raise InputError(f"an input of {len(text):,} digits is above the limit of {MAX_BITS:,} bits")
    return int(text)
