"""The matcher lives in `protocols.support.matching`, where protocols can use it too."""

from protocols.support.matching import Axes as Axes
from protocols.support.matching import Names as Names
from protocols.support.matching import match as match
