"""Text for pictures: safe to embed, measured, and short enough to fit."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

from protocols.support.text import printable, whole_number

FONT = "DejaVu Sans"  # it comes with matplotlib, so every machine measures the same widths
TIMES = "\N{MULTIPLICATION SIGN}"
MINUS = "\N{MINUS SIGN}"
_MOST_LINES = 4


def real_number(value: float) -> str:
    """Four digits, without an exponent where that is no longer."""
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def by(shape: Sequence[int]) -> str:
    return f" {TIMES} ".join(map(whole_number, shape))


@contextmanager
def any_script() -> Iterator[None]:
    """A label in a script that the font lacks is no cause for a warning: an SVG viewer has other fonts."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


@lru_cache(maxsize=4096)
def text_width(text: str, size: float, bold: bool = False) -> float:
    from matplotlib import get_data_path
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    name = "DejaVuSans-Bold" if bold else "DejaVuSans"
    font = FontProperties(fname=f"{get_data_path()}/fonts/ttf/{name}.ttf", size=size)
    with any_script():
        width = text_to_path.get_text_width_height_descent(printable(text), font, ismath=False)[0]
    return float(width) + size / 2 * sum(unicodedata.east_asian_width(c) == "W" for c in text)


def shorten(text: str, width: float, size: float, bold: bool = False) -> str:
    """The text, cut off with dots if it is wider than `width`."""
    text = printable(text[:400])
    keep = len(text)
    while keep > 1 and (wide := text_width(text, size, bold)) > width:
        keep = max(1, min(keep - 1, int(keep * width / wide)))
        text = text[:keep] + "…"
    return text


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """A few lines no wider than `width`. What does not fit in them is cut off."""
    text = printable(text[:1000])
    if text_width(text, size, bold) <= width:
        return [text]
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".lstrip()
        if not lines[-1] or len(lines) == _MOST_LINES or text_width(longer, size, bold) <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return [shorten(line, width, size, bold) for line in lines]
