"""One conversation as a dialogue."""

from __future__ import annotations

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
    inputs = ", ".join(
        f"{player_name(player)} has {_brief(value)}" for player, value in enumerate(transcript.inputs)
    )
    length = dialogue.input_bits if protocol.function is None else None
    if length:
        inputs += f" ({counted(length, 'bit')} each)"
    opening = [("Question", dialogue.question)] if dialogue.question else []
    opening += [("Inputs", inputs), ("Protocol", f"{protocol.name}: {_declared_error(dialogue)}")]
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


def _declared_error(dialogue: Dialogue) -> str:
    protocol, function = dialogue.protocol, dialogue.function
    if not protocol.any_error:
        return "it declares no error"
    if (function and not function.boolean) or dialogue.output not in (0, 1):
        return f"a wrong output at most {float(protocol.any_error):.3g}"
    false_zero, false_one = float(protocol.false_zero), float(protocol.false_one)
    return f"false 0 at most {false_zero:.3g}, false 1 at most {false_one:.3g}"


def _messages(dialogue: Dialogue) -> RenderableType:
    table = Table(box=None, pad_edge=False)
    for heading in ("Who", "On"):
        table.add_column(heading, overflow="fold")
    for heading in ("Says", "Bits", "So far"):
        table.add_column(heading, justify="right", overflow="fold")
    inputs_left = [show_shape(tuple(map(len, sides))) for sides in dialogue.rectangles]
    if inputs_left:
        table.add_column("Inputs left", justify="right", overflow="fold")
        table.add_row("", "", "", "", "0", inputs_left[0], style="dim")
    total = 0
    for number, step in enumerate(dialogue.transcript.steps, start=1):
        total += step.bits
        topic = step.node.says or "a message"
        if isinstance(step.node, Guess):
            topic = f"guesses {topic}"
        cells = [player_name(step.speaker), printable(topic), _said(step), f"{step.bits:,}", f"{total:,}"]
        if inputs_left:
            cells.append(inputs_left[number])
        table.add_row(*cells)
    return table


def _said(step: Step) -> str:
    if is_question(step.node):
        return "yes" if step.message else "no"
    return spoken(step.node, step.message) if getattr(step.node, "alphabet", None) else _brief(step.message)


def _brief(value: object) -> str:
    if not isinstance(value, int):
        return briefly(value)
    digits = str(value)
    return digits if len(digits) <= 20 else f"{digits[:8]}...{digits[-8:]}"
