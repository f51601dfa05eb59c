"""Draw the pictures of the gallery: `make pictures`."""

from pathlib import Path

from protile import inspect
from protocols.canvas.figures import to_bytes

PICTURES = {
    "random-parity": ("random-parity", ["textbook", "error"]),
    "polynomial": ("polynomial", ["textbook", "error"]),
    "median": ("median", ["textbook"]),
    "clique": ("clique", ["textbook"]),
    "karchmer-wigderson": ("karchmer-wigderson", ["tree", "textbook"]),
    "equal-or-far": ("equal-or-far:n=3", ["textbook", "error"]),
    "pointer-chasing": ("pointer-chasing:n=2", ["tree", "textbook"]),
    "small-sets": ("small-sets:n=7,s=1", ["textbook", "error"]),
}

for name, (spec, panels) in PICTURES.items():
    figure = inspect(spec).figure(panels)
    Path(__file__).with_name(f"gallery-{name}.svg").write_bytes(to_bytes(figure, "svg"))
