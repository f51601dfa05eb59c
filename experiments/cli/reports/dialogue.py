"""One conversation as a dialogue."""

from __future__ import annotations

from itertools import accumulate

from rich.console import Group, RenderableType
from rich.table import Table

from experiments.cli.terminal import facts
from protocols.arrays import Ints, show_shape
from protocols.conversation import Step
from protocols.text import printable
from protocols.tree import Guess, player_name
from rectangles import Dialogue


def report(dialogue: Dialogue) -> RenderableType:
    protocol, transcript = dialogue.protocol, dialogue.transcript
    error = (
        f"false 0 at most {float(protocol.false_zero):.3g}, false 1 at most {float(protocol.false_one):.3g}"
    )
    inputs = ", ".join(f"{player_name(p)} has {_brief(x)}" for p, x in enumerate(transcript.inputs))
    opening = [("Question", dialogue.question)] if dialogue.question else []
    opening += [
        ("Inputs", f"{inputs} ({dialogue.input_bits:,} bits each)"),
        ("Protocol", f"{protocol.name}: {error}"),
    ]
    judged = {None: "", True: ", which is right", False: ", which is wrong: this coin errs"}[dialogue.correct]
    naive = (len(transcript.inputs) - 1) * dialogue.input_bits + 1
    closing = [
        ("Output", f"{transcript.output}{judged}"),
        ("Cost", f"{transcript.bits:,} bits, where simply sending the input takes {naive:,}"),
    ]
    if protocol.nondeterministic:
        closing.append(
            ("Guesses", "these lead to a 1" if transcript.output else "none leads to a 1; shown is the first")
        )
    if dialogue.rectangles:
        sides = " x ".join(map(_members, dialogue.rectangles[-1]))
        closing.append(("Rectangle", f"{sides} all have this same conversation"))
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
    return (
        ("no", "yes")[step.message]
        if step.node.size == 2 and step.node.says.endswith("?")
        else _brief(step.message)
    )


def _brief(number: int) -> str:
    digits = str(number)
    return digits if len(digits) <= 20 else f"{digits[:8]}...{digits[-8:]}"


def _members(side: Ints) -> str:
    return (
        "{" + ", ".join(map(str, side[:6])) + (f", ... {len(side) - 6:,} more" if len(side) > 6 else "") + "}"
    )
