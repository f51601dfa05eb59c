"""Put the lesson together: the library's numbers, the text, the script and the style."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from typing import Any

from experiments.lesson.cases import Case, further_cases
from experiments.lesson.cells import colours
from lowrank.data.inputs import mask_of
from lowrank.data.table import as_table
from protocols.arrays import show_shape
from protocols.canvas import palette
from protocols.errors import InputError
from protocols.limits import check_eps, check_seed, cube
from protocols.masks.mask import Mask
from protocols.masks.named import own_side
from protocols.protocol import Protocol
from rectangles.synthesis.recognition import as_mask

MAX_BYTES = 2 * 10**6
MAX_SIDE = 1024
DEFAULT_SIDE = 16
MASKS = (  # the name on the page, the mask and its protocol
    ("diagonal", "diagonal", "paper"),
    ("blocks", "blocks:size=2", "paper"),
    ("scattered", "sparse:t=2", "paper"),
    ("triangle", "triangular", "adaptive"),
)
ERRORS = (0.5, 0.25, 0.125)
_DETAIL = ((32, 8), (16, 8), (16, 3), (8, 2), (4, 1))  # rows and columns shown, and coins


@dataclass(frozen=True, eq=False, repr=False)
class Lesson:
    """`html` is the whole page, and `data` every number that it can show."""

    html: str
    data: dict[str, Any]

    def __repr__(self) -> str:
        return f"<lesson on {', '.join(mask['name'] for mask in self.data['masks'])}>"

    def _repr_html_(self) -> str:
        frame = 'title="The lesson" sandbox="allow-scripts" style="width: 100%; height: 85vh; border: 0"'
        # Without a base of its own, a link to a step would load the notebook into the frame.
        page = self.html.replace("<head>", '<head><base href="about:srcdoc">', 1)
        return f'<iframe {frame} srcdoc="{escape(page)}"></iframe>'


def teach(
    mask: Any = None,
    n: int | None = None,
    *,
    protocol: str | Protocol = "auto",
    eps: float = 0.25,
    seed: int = 0,
) -> Lesson:
    """The lesson for a mask and a protocol, or for four masks. It opens at the error `eps`.

    A protocol given without a mask is for the diagonal one. The data is planted.
    """
    check_eps(eps)
    seed = check_seed(seed)
    own = [("", "diagonal" if mask is None else mask, protocol)]
    choices: Sequence[tuple[str, Any, str | Protocol]] = MASKS if mask is None and protocol == "auto" else own
    errors = [float(eps)] if isinstance(protocol, Protocol) else sorted({*ERRORS, float(eps)}, reverse=True)
    cases = [Case(name, _resolve(spec, n, seed), spoken, errors, seed) for name, spec, spoken in choices]
    shared = {"start": errors.index(eps), "colours": colours(), "further": further_cases(seed)}
    for shown, coins in _DETAIL:
        data = shared | {"masks": [case.content(shown, coins) for case in cases]}
        if len((html := _render(data)).encode()) < MAX_BYTES:
            return Lesson(html, data)
    raise InputError(f"the protocol's conversations are too long for a page of {MAX_BYTES:,} bytes")


def _resolve(spec: Any, n: int | None, seed: int) -> Mask:
    if isinstance(spec, str):
        mask = as_mask(spec, cube((own_side(spec) or DEFAULT_SIDE) if n is None else n, 2), seed)
    else:
        mask = as_mask(spec if isinstance(spec, Mask) else mask_of(as_table(spec, "the mask"))[0], cube(n, 2))
    if len(mask.shape) != 2 or max(mask.shape) > MAX_SIDE:
        raise InputError(
            f"a lesson needs a matrix with sides up to {MAX_SIDE:,}, not {show_shape(mask.shape)}"
        )
    if not 0 < mask.observed < math.prod(mask.shape):
        raise InputError(f"the mask hides {'no' if mask.observed else 'every'} cell, which leaves no lesson")
    return mask


def _render(data: dict[str, Any]) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}

    def read(*names: str) -> str:
        return "\n".join(files(__package__).joinpath(name).read_text(encoding="utf-8") for name in names)

    page = environment.get_template("lesson.html")
    style, script = read("lesson.css"), read("grids.js", "lesson.js")
    return page.render(data=data, palette=palette, style=style, script=script).lstrip()
