"""One conversation as a dialogue."""

from __future__ import annotations

from itertools import accumulate

from rich.console import Group, RenderableType
from rich.table import Table

from experiments.cli.terminal import facts
from protocols.conversation import Step
from protocols.support.arrays import show_shape
from protocols.support.labels import briefly, members
from protocols.support.text import counted, printable
from protocols.tree import Guess, bits_for, is_question, player_name, spoken
from rectangles.inspecting.dialogue import Dialogue, judged


def report(dialogue: Dialogue) -> RenderableType:
    protocol, transcript, function = dialogue.protocol, dialogue.transcript, dialogue.function
    error = (
        f"false 0 at most {float(protocol.false_zero):.3g}, false 1 at most {float(protocol.false_one):.3g}"
    )
    if (function and not function.boolean) or dialogue.output not in (0, 1):
        error = f"a wrong output at most {float(protocol.any_error):.3g}"
    error = error if protocol.any_error else "it declares no error"
    inputs = ", ".join(f"{player_name(p)} has {_brief(x)}" for p, x in enumerate(transcript.inputs))
    length = dialogue.input_bits if protocol.function is None else None
    opening = [("Question", dialogue.question)] if dialogue.question else []
    opening += [
        ("Inputs", inputs + (f" ({counted(length, 'bit')} each)" if length else "")),
        ("Protocol", f"{protocol.name}: {error}"),
    ]
    cost = f"{counted(transcript.bits, 'bit')} in {counted(transcript.rounds, 'round')}"
    if length:
        answer = bits_for(len(function.outputs)) if function and not function.boolean else 1
        cost += f", where simply sending the input takes {(len(transcript.inputs) - 1) * length + answer:,}"
    closing = [("Output", briefly(dialogue.output) + judged(dialogue)), ("Cost", cost)]
    if protocol.nondeterministic:
        closing.append(
            ("Guesses", "these lead to a 1" if transcript.output else "none leads to a 1; shown is the first")
        )
    if dialogue.rectangles:
        sides = (members(function, axis, side, 6) for axis, side in enumerate(dialogue.rectangles[-1]))
        closing.append(("Rectangle", f"{' x '.join(sides)} all have this same conversation"))
    return Group(facts(opening), "", _messages(dialogue), "", facts(closing))


def _messages(dialogue: Dialogue) -> RenderableType:
    table = Table(box=None, pad_edge=False)
    for heading in ("Who", "On"):
        table.add_column(heading, overflow="fold")
    for heading in ("Says", "Bits", "So far", *["Inputs left"] * bool(dialogue.rectangles)):
        table.add_column(heading, justify="right", overflow="fold")
    left = [[show_shape(tuple(map(len, sides)))] for sides in dialogue.rectangles]
    steps = dialogue.transcript.steps
    if left:
        table.add_row("", "", "", "", "0", *left[0], style="dim")
    for number, (step, total) in enumerate(
        zip(steps, accumulate(s.bits for s in steps), strict=True), start=1
    ):
        topic = ("guesses " if isinstance(step.node, Guess) else "") + (step.node.says or "a message")
        cells = (_said(step), f"{step.bits:,}", f"{total:,}", *(left[number] if left else []))
        table.add_row(player_name(step.speaker), printable(topic), *cells)
    return table


def _said(step: Step) -> str:
    if is_question(step.node):
        return ("no", "yes")[step.message]
    return spoken(step.node, step.message) if getattr(step.node, "alphabet", None) else _brief(step.message)


def _brief(value: object) -> str:
    if not isinstance(value, int):
        return briefly(value)
    digits = str(value)
    return digits if len(digits) <= 20 else f"{digits[:8]}...{digits[-8:]}"
