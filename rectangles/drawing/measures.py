"""Communication measures as a table."""

from __future__ import annotations

from fractions import Fraction

from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, headed, label, table
from protocols.canvas.words import by
from rectangles.measures import Bounds, Bracket


def bracket_scene(bracket: Bracket) -> Scene:
    if bracket.exact:
        return label(_end(bracket.lower, upwards=None), bold=True)
    return label(f"from {_end(bracket.lower, False)} to {_end(bracket.upper, True)} ({bracket.status})")


def bounds_scene(bounds: Bounds) -> Scene:
    rows: list[list[Scene | str]] = [
        [name.replace("_", " "), bracket_scene(bracket)] for name, bracket in bounds.brackets.items()
    ]
    error = f"ε = {bounds.eps:g}, {'one' if bounds.one_sided else 'two'}-sided"
    reduced = f", or {by(bounds.reduced)} without repeats" * (bounds.reduced != bounds.shape)
    subtitle = f"{by(bounds.shape)}{reduced}; {error}."
    return headed(f"Measures of {bounds.mask}", subtitle, table(rows))


def _end(value: int | Fraction, upwards: bool | None) -> str:
    """A long fraction is rounded outwards, so that the bracket stays true."""
    if value.denominator < 1000:
        return str(value)
    if upwards is None:
        return f"about {float(value):.6g}"
    return f"{(-(-value * 10**6 // 1) if upwards else value * 10**6 // 1) / 10**6:.6f}"


@picture_of.register
def _(bracket: Bracket) -> Picture:
    return Picture(lambda: bracket_scene(bracket))


@picture_of.register
def _(bounds: Bounds) -> Picture:
    return Picture(lambda: bounds_scene(bounds))
