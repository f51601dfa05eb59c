"""What a protocol does to a mask: its rectangles, its errors, and how few rectangles would do."""

from rectangles.compiler import compile_protocol
from rectangles.dialogue import Dialogue, converse
from rectangles.distribution import Distribution
from rectangles.inspection import Inspection, inspect
from rectangles.measures import Bounds, Bracket, bounds
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile, error_profile
from rectangles.rectangle import Rectangle
from rectangles.synthesis.recognition import recognize

__all__ = [
    "Bounds",
    "Bracket",
    "Dialogue",
    "Distribution",
    "ErrorProfile",
    "Inspection",
    "Partition",
    "Rectangle",
    "bounds",
    "compile_protocol",
    "converse",
    "error_profile",
    "inspect",
    "recognize",
]
