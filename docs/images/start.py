"""Draw the pictures of the manual's first page: `make pictures`."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from protile import compile_protocol, inequality, named_mask
from protocols.canvas import palette
from protocols.canvas.figures import to_bytes, to_figure
from protocols.canvas.grids import View, rgb
from protocols.canvas.scene import Text, below, beside
from rectangles.drawing.tiles import legend, tiling_panel
from rectangles.tiling import Tiling

NUMBERS = np.arange(1, 7)
A, W = np.outer(NUMBERS, NUMBERS), (NUMBERS[:, None] + NUMBERS) % 2
Z, IN_ORDER = A * W, np.arange(6)
SHADED = rgb(palette.SHADE, palette.PAPER)[W]


def grid(title, values, colours, note=None, order=IN_ORDER):
    names = tuple(map(str, NUMBERS))
    view = replace(View.of((6, 6), 186, labels=(names, names)), sides=(order, order))
    step, index = view.cell[0], np.ix_(order, order)
    cells = np.ndenumerate(np.rint(values[index]).astype(int))
    numbers = [Text((j + 0.5) * step, (i + 0.5) * step, str(v), 12, align="center") for (i, j), v in cells]
    return view.panel(title, colours[index], numbers, note)


def heuristic(rank):
    left, singular, right = np.linalg.svd(Z + 1e-9 * np.triu(Z))
    answer = left[:, :rank] * singular[:rank] @ right[:rank]
    wrong = W * (abs(answer - A) > 0.5)
    colours = rgb(palette.SHADE, palette.PAPER, "#F4B6B0")[W + wrong]
    note = f"Cost {(W * (A - answer) ** 2).sum():,.0f}. {'Red cells are wrong.' if wrong.any() else ''}"
    return grid(f"The heuristic at rank {rank}", answer, colours, note)


def coins():
    protocol, mask = inequality(9, eps=0.34), named_mask("diagonal", (9, 9))
    view = View.of((9, 9), 186)
    tilings = [Tiling.of(compile_protocol(protocol, (9, 9), coin), view, mask) for coin in (0, 13, 40)]
    panels = [
        tiling_panel(tiling.regrouped(), f"Coin {name}, regrouped") for name, tiling in enumerate(tilings, 1)
    ]
    return below(beside(*panels, gap=30), legend(*tilings), gap=10)


tiles = rgb(palette.SHADE, *palette.TILES[:2])[W * (1 + IN_ORDER[:, None] % 2)]
PICTURES = {
    "problem": beside(
        grid("The data A", A, SHADED, "Grey cells are hidden."),
        grid("The mask W", W, SHADED),
        grid("Z: hidden cells zeroed", Z, SHADED),
        gap=30,
    ),
    "heuristic": beside(heuristic(1), heuristic(2), gap=30),
    "rectangles": beside(
        grid("Z, with its two rectangles", Z, tiles),
        grid("The same, regrouped", Z, tiles, order=np.array([0, 2, 4, 1, 3, 5])),
        gap=30,
    ),
    "coins": coins(),
}
for name, scene in PICTURES.items():
    Path(__file__).with_name(f"start-{name}.svg").write_bytes(to_bytes(to_figure(scene), "svg"))
