"""What `protile teach` says about the lesson that it wrote."""

from __future__ import annotations

from collections.abc import Iterator

from experiments.lesson.page import Lesson
from protocols.support.arrays import show_shape


def rows(lesson: Lesson) -> Iterator[tuple[str, str]]:
    """A heading and a sentence for the masks, and for the lecturer's protocol."""
    masks = lesson.data["masks"]
    names = dict.fromkeys(mask["name"] for mask in masks)
    shapes = dict.fromkeys(show_shape(tuple(map(len, mask["labels"]))) for mask in masks)
    sample = f", a sample of {whole}" if (whole := masks[0]["sampled_from"]) else ""
    yield "Masks" if len(names) > 1 else "Mask", f"{', '.join(names)}; {', '.join(shapes)}{sample}"
    if protocol := masks[0].get("protocol"):
        held = f", of which the page holds {protocol['sampled']:,}" if protocol["sampled"] else ""
        yield "Protocol", f"{protocol['name']}, with {protocol['coins']}{held}"
