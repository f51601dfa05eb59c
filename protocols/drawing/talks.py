"""Pictures of a protocol without a mask: its tree, and one conversation."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from protocols.canvas import palette
from protocols.canvas.diagram import Diagram
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, headed, label, table, titled
from protocols.canvas.words import real_number
from protocols.coins import Coins
from protocols.conversation import Transcript
from protocols.drawing.trees import bare_diagram
from protocols.outline import said, speaker_of, subject_of
from protocols.protocol import Protocol
from protocols.support.labels import briefly
from protocols.support.text import counted
from protocols.tree import Output
from protocols.walking import root

_TREE_MESSAGES = 4
_LISTED_MESSAGES = 14


def promises(protocol: Protocol) -> str:
    """What a protocol declares, in a sentence."""
    if protocol.weighted:
        return (
            f"Made for given weights, of which it misses at most {real_number(float(protocol.false_zero))}."
        )
    errors = (float(protocol.false_zero), float(protocol.false_one))
    wrong = [f"false {answer} at most {real_number(error)}" for answer, error in enumerate(errors) if error]
    if (protocol.function and not protocol.function.boolean) or (protocol.error and errors[0] == errors[1]):
        most = real_number(float(protocol.any_error))
        wrong = [f"a wrong output at most {most}"] if protocol.any_error else []
    coins = counted(protocol.coins.size, "coin") if protocol.coins.size > 1 else "no coins"
    return f"{coins.capitalize()}; declared: {', '.join(wrong) or 'no error'}."


def protocol_scene(protocol: Protocol) -> Scene:
    tree = titled("Tree of coin 0" if protocol.coins.size > 1 else "Tree", protocol.diagram().scene())
    return headed(f"Protocol {protocol.name}", promises(protocol), tree)


def run_diagram(transcript: Transcript, width: int, depth: int) -> Diagram:
    top = transcript.steps[0].node if transcript.steps else Output(transcript.output)
    return bare_diagram(top, width, depth, transcript.path)


def run_tree(transcript: Transcript) -> Scene:
    """A long run shows its start, and only the stubs of the branches that it does not take."""
    if len(transcript.steps) <= 2:
        return titled("Its path in the tree", run_diagram(transcript, 4, 2).scene())
    tree = bare_diagram(transcript.steps[0].node, 2, 0, transcript.path[:_TREE_MESSAGES])
    whole = len(transcript.steps) <= _TREE_MESSAGES
    return titled("Its path in the tree" if whole else "The start of its path in the tree", tree.scene())


def conversation(transcript: Transcript) -> Scene:
    """The messages in a table. A long one leaves out its middle."""
    rows: list[list[Scene | str]] = [
        [
            str(number),
            label(speaker_of(step.node), bold=True),
            subject_of(step.node),
            said(step.node, step.message),
            str(step.bits),
        ]
        for number, step in enumerate(transcript.steps, start=1)
    ]
    if len(rows) > _LISTED_MESSAGES:
        rows[8:-5] = [["", "", label(f"… {len(rows) - 13:,} more", colour=palette.MUTED), "", ""]]
    head = [label(text, 10, palette.MUTED) for text in ("", "who", "on", "says", "bits")]
    end: list[Scene | str] = [
        "",
        label("Output", bold=True),
        "",
        briefly(transcript.output),
        f"{transcript.bits:,}",
    ]
    return titled("The conversation", table([head, *rows, end], right=(0, 3, 4)))


def run_panels(transcript: Transcript) -> dict[str, Callable[[], Scene]]:
    return {"conversation": partial(conversation, transcript), "tree": partial(run_tree, transcript)}


def transcript_scene(transcript: Transcript) -> Scene:
    parts = conversation(transcript), run_tree(transcript)
    return beside(*parts, gap=36) if sum(part.width for part in parts) < 800 else below(*parts)


@picture_of.register
def _(coins: Coins) -> Picture:
    likely = "all equally likely" if coins.probabilities is None else "each with a probability of its own"
    return Picture(lambda: label(f"{counted(coins.size, 'public coin')}, {likely}"))


@picture_of.register
def _(protocol: Protocol) -> Picture:
    scene = partial(protocol_scene, protocol)
    return Picture(
        scene,
        scene,
        lambda width, depth, coin: bare_diagram(root(protocol, coin), width, depth),
        {"tree": lambda: protocol.diagram().scene()},
    )


@picture_of.register
def _(transcript: Transcript) -> Picture:
    scene = partial(transcript_scene, transcript)
    return Picture(scene, scene, partial(run_diagram, transcript), run_panels(transcript))
