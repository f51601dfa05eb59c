"""The colours of every picture, from Paul Tol's schemes for colour-blind readers.

No colour is the only cue: a tile has a letter, a wrong cell a stroke, and a verdict a word.
"""

INK = "#1f2430"
MUTED = "#5c6370"
RULE = "#b4b9c2"
PAPER = "#ffffff"
SHADE = "#eceef1"
ACCENT = "#004488"
ALARM = "#cc3311"

HIDDEN = "#30343f"
COUNTED = "#d5dbe3"
TILES = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#ee8866", "#aaaa00")
"""Light enough to carry a dark letter."""

RAINBOW = ("#77aadd", "#99ddff", "#44bb99", "#bbcc33", "#eedd88", "#ee8866", "#ffaabb")
"""Most of the same colours, as the stops of a scale for more outputs than there are colours."""

SERIES = ("#004488", "#ddaa33", "#bb5566")
"""For lines and bars. They also differ in grey."""

VERDICTS = {"holds": "#117733", "vacuous": "#8a6500", "fails": ALARM}

SIGNED = ("#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#ffffff", "#fddbc7", "#f4a582", "#d6604d", "#b2182b")
RISING = ("#ffffff", "#fff7bc", "#fec44f", "#ec7014", "#993404")
"""Stops of the two colour scales. White is zero in both."""


def tile_colour(number: int) -> str:
    """The colour that the tile with this number shares with its leaf."""
    return TILES[number % len(TILES)]
