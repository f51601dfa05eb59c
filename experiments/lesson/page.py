"""`teach`: choose the masks that the lesson offers, and gather what the page needs."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from experiments.lesson.cases import BUDGETS, KS, MOST_SHOWN, OfferedMask
from experiments.lesson.samples import BRIGHTEST, picture
from experiments.lesson.trees import protocol_content
from lowrank.data.table import as_table
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.pages.joining import colours, join
from protocols.pages.page import in_frame
from protocols.protocol import Protocol, held_protocol
from protocols.support.arguments import Seed, check_eps, check_kind, check_seed, cube
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.text import printable
from rectangles.synthesis.cells import held_by
from rectangles.synthesis.resolver import are_several, as_mask

MAX_BYTES = 2 * 10**6
MAX_SIDE = 1024
DEFAULT_SIDE = 16
SIDES = (8, 16, 32)
MASKS = {  # by their names on the page
    "diagonal": "diagonal",
    "blocks": "blocks:size=2",
    "scattered": "sparse:t=2",
    "band": "banded:p=2",
    "triangle": "triangular",
    "full": "full",
}


@dataclass(frozen=True, eq=False, repr=False)
class Lesson:
    """The interactive lesson, as `teach` returns it. A notebook shows it in a frame.

    Attributes
    ----------
    html : str
        The whole page, which needs no other file and no network.
    data : dict
        What the page was given, and does not compute itself. Each entry of ``data["masks"]`` has a mask's
        ``name``, its cells as ``ones``, its ``opening`` data for each k, and the results of `bounds` and
        `worst`.

    Examples
    --------
    >>> lesson = teach("diagonal", 4)
    >>> lesson.html.splitlines()[0], lesson.data["masks"][0]["best"]
    ('<!doctype html>', {'tiles': [4, 4], 'bits': [3, 3]})
    """

    html: str
    data: dict[str, Any]

    def __repr__(self) -> str:
        return f"<lesson on {', '.join(dict.fromkeys(mask['name'] for mask in self.data['masks']))}>"

    def _repr_html_(self) -> str:
        # Step 8 opens the dialogue for printing, and saves a file.
        return in_frame(self.html, "The lesson", "allow-scripts allow-modals allow-downloads")


def teach(
    mask: Any = None,
    n: int | None = None,
    *,
    protocol: str | Protocol = "auto",
    eps: float = 0.25,
    seed: Seed = 0,
) -> Lesson:
    """Make the interactive lesson, in which a student builds the proof piece by piece.

    Parameters
    ----------
    mask : str, Mask, Function or array_like, optional
        The mask to teach with, in any form that `inspect` takes, or data whose missing cells are the hidden
        ones. Of a side above 32 the page takes a sample. By default it offers six masks in three sizes.
    n : int, optional
        The side of a mask that is given by name, 16 by default, or the one size of the six masks.
    protocol : str or Protocol, default "auto"
        A protocol to offer beside the page's own: a name, ``file.py:function`` or a `Protocol`. Without
        `mask` it is for the diagonal.
    eps : float, default 0.25
        The error that the opening protocol aims at.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the data, the coins and any random mask.

    Returns
    -------
    Lesson
        The page, of less than 2 MB.

    Raises
    ------
    InputError
        If the mask hides no cell or every cell, or is not a matrix with sides up to 1,024; or if the
        protocol guesses, or breaks the error that it declares.

    Examples
    --------
    >>> teach("banded:p=2", 6)
    <lesson on banded>
    """
    eps, seed = check_eps(eps), check_seed(seed)
    protocol = held_protocol(protocol)
    check_kind("the protocol", protocol, (str, Protocol), "a name or a Protocol")
    cases = [OfferedMask(name, one, eps, seed) for name, one in _offered(mask, n, protocol != "auto", seed)]
    data: dict[str, Any] = {
        "masks": [case.content() for case in cases],
        "picture": picture(),
        "colours": colours(),
        "eps": eps,
        "seed": seed % 2**32,
        "ks": KS,
        "budgets": BUDGETS,
        "most_side": MOST_SHOWN,
        "brightest": BRIGHTEST,
        "id": _identity(cases, protocol),
    }
    if protocol != "auto":
        room = (MAX_BYTES - len(render(data).encode())) // 2  # the rest is for the escapes of odd labels
        data["masks"][0]["protocol"] = protocol_content(cases[0], protocol, room)
    return Lesson(render(data), data)


def render(data: dict[str, Any]) -> str:
    styles = ("page", "exercises", "charts", "panels")
    return join(__package__, "lesson.html", styles, "Why zeroing the holes works", data)


def _identity(cases: list[OfferedMask], protocol: str | Protocol) -> str:
    """The name under which a browser saves the work. It depends on the lecturer's choices alone, and on
    nothing that was searched for, so that the work outlasts a new version of protile."""
    masks = [(case.name, case.ones.tolist(), case.eps, case.seed) for case in cases]
    name = protocol if isinstance(protocol, str) else protocol.name
    return hashlib.sha256(json.dumps([masks, name]).encode()).hexdigest()[:16]


def _offered(spec: Any, n: int | None, has_protocol: bool, seed: int) -> Iterator[tuple[str, Mask]]:
    """The masks with their names. The lesson opens with the first."""
    first, _ = lesson_mask("diagonal" if spec is None else spec, n, seed)
    if spec is not None or has_protocol:
        yield printable((first.function and first.function.name) or first.structure), first
        return
    for side in SIDES if n is None else (n,):
        masks = ((name, as_mask(ready, (side, side), seed)) for name, ready in MASKS.items())
        yield from ((name, mask) for name, mask in masks if mask.observed)


def lesson_mask(spec: Any, n: int | None, seed: int) -> tuple[Mask, tuple[str, ...]]:
    """The mask that `spec` stands for, if it makes a lesson, with the warnings of any guess."""
    parts = spec if are_several(spec) else (spec,)
    # As a Table, a frame or an array with missing cells is taken as data, as a file is.
    parts = tuple(
        part if callable(part) or isinstance(held_by(part), str | Target) else as_table(part, "the mask")
        for part in parts
    )
    warnings: list[str] = []
    mask = as_mask(parts, cube(n, 2), seed, default=cube(DEFAULT_SIDE, 2), warn=warnings.append)
    if len(mask.shape) != 2 or max(mask.shape) > MAX_SIDE:
        raise InputError(
            f"a lesson needs a matrix with sides up to {MAX_SIDE:,}, not {show_shape(mask.shape)}"
        )
    if not 0 < mask.observed < math.prod(mask.shape):
        raise InputError(f"the mask hides {'no' if mask.observed else 'every'} cell, which leaves no lesson")
    return mask, tuple(warnings)
