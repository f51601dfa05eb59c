"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Seed = Annotated[int, Option("--seed", help="One seed gives one result.")]
Eps = Annotated[float, Option("--eps", help="The error that the protocol may make, such as 0.25 or 1/3.")]
OwnEps = Annotated[
    float | None,
    Option(
        "--eps",
        help="A built-in protocol's error, such as 0.25 or 1/3: by default 0.1, or the gallery's own.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]
Save = Annotated[Path | None, Option("--save", metavar="FILE.npz", help="Save the arrays.")]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw it as .svg, .png, .pdf, .html, .tex or .dot.")
]
Panels = Annotated[
    list[str] | None,
    Option("--panel", metavar="NAME", help="With --plot, draw only this panel. May be repeated."),
]
K = Annotated[int, Option("-k", "--k", help="The rank to compete with.")]
Side = Annotated[int | None, Option("--n", help="The side of a named mask, where no data gives it a shape.")]
Order = Annotated[int, Option("--order", help="With --n, the number of axes: 3 or more for a tensor.")]
Masks = Annotated[
    list[str] | None,
    Option(
        "--mask",
        metavar="MASK",
        help="Which cells are observed: a file of 0s and 1s (1 is observed), file.py:function, or a name "
        "such as diagonal or banded:p=16 (see protile list). By default the data's missing cells are hidden. "
        "If it is repeated, a cell must be observed in each.",
    ),
]
ProtocolSpec = Annotated[
    str,
    Option(
        "--protocol", help="auto, paper, exact, adaptive, best, the name of a built-in, or file.py:function."
    ),
]
AlsoTried = Annotated[
    list[str] | None,
    Option(
        "--protocol",
        metavar="PROTOCOL",
        help="Also try this protocol, a name or file.py:function, which is measured. May be repeated.",
    ),
]
