"""Marks on the work that Ctrl-C must not cut short.

The command ends its process if a step does not answer Ctrl-C in time. A mark stands on the work itself, as a
``with`` statement or a decorator, so it stays true when that code is moved or renamed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

ALWAYS = math.inf
"""For writing a file, which would be left half written."""
ONCE = 1
"""For work that has brackets to give, or workers to stop. A second Ctrl-C cuts it short."""

_marks: list[float] = []


@contextmanager
def spared(times: float) -> Iterator[None]:
    """Inside, this many presses of Ctrl-C only raise `KeyboardInterrupt`, and do not end the process."""
    _marks.append(times)
    try:
        yield
    finally:
        _marks.remove(times)


def times_spared() -> float:
    """How many presses of Ctrl-C the work that is under way outlasts."""
    return max(_marks, default=0)
