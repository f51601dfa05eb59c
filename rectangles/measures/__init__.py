"""Exact communication measures of a mask, or brackets that hold them."""

from rectangles.measures.all_measures import Bounds
from rectangles.measures.brackets import Bracket
from rectangles.measures.measuring import bounds

__all__ = ["Bounds", "Bracket", "bounds"]

STEP = "Narrowing the brackets"  # for the status line of the command
