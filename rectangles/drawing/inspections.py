"""The pictures of an inspection and of a distribution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from protocols.canvas import palette
from protocols.canvas.grids import MOST_SHOWN, TIKZ_SHOWN, View
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, headed, in_rows, label
from protocols.canvas.words import by, real_number
from protocols.drawing.masks import mask_legend, mask_panel, protocol_on
from protocols.drawing.tables import MOST_ROWS
from protocols.drawing.talks import promises
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.text import counted
from rectangles.distribution import Distribution
from rectangles.drawing.chances import error_view, profile_scene
from rectangles.drawing.partitions import (
    census,
    small_tree_panel,
    tile_panels,
    tiled_diagram,
    tiles_scene,
    tree_panel,
)
from rectangles.drawing.textbook import table_panel, table_view
from rectangles.drawing.tiles import legend, tiling_panel
from rectangles.inspecting.inspection_record import bits_in_words
from rectangles.inspecting.result import Inspection
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile
from rectangles.tiling import Tiling


def inspection_scene(found: Inspection) -> Scene:
    """A small function shows its table, and anything else its tiles and its mask."""
    target, panels = found.mask, _panels(found)
    shows_errors = found.error.any.cell or target.function is None
    if _as_table(target):
        body = beside(
            panels["textbook"](), _errors_as_table(found, regroup=True) if shows_errors else None, gap=30
        )
    else:
        lower = beside(
            panels["mask"]() if "mask" in panels else None, panels["error"]() if shows_errors else None
        )
        body = below(tiles_scene(found.partition, target), lower, gap=20)
    tree = small_tree_panel(found.protocol, found.partition, found.coin) if found.protocol else None
    return headed(
        _title(found),
        _subtitle(found),
        *(label(f"False claim: {claim}", colour=palette.ALARM, bold=True) for claim in found.false_claims),
        beside(tree, body, gap=30),
    )


def _title(found: Inspection) -> str:
    name, function = found.distribution.name, found.mask.function
    if isinstance(found.mask, Mask) and function is None:
        return protocol_on(name, found.mask)
    return f"{name}: {function.name}" if function and function.name else name


def _subtitle(found: Inspection) -> str:
    sentences = [f"{by(found.mask.shape)} cells.", census(found.partition)]
    if found.distribution.coins.probabilities is not None:
        sentences.append(f"This coin has {_probability(found.distribution, found.coin)}.")
    if found.protocol:
        sentences.append(f"{bits_in_words(found).capitalize()}, in {counted(found.rounds or 0, 'round')}.")
        sentences.append(promises(found.protocol))
    else:
        sentences.append("The rectangles come from no tree.")
    return " ".join(sentences)


def _probability(distribution: Distribution, coin: int) -> str:
    return f"probability {real_number(float(distribution.probability(coin)))}"


def _as_table(target: Target) -> bool:
    return target.function is not None and len(target.shape) == 2 and max(target.shape) <= MOST_ROWS


def _panels(found: Inspection) -> dict[str, Callable[[], Scene]]:
    target, partition = found.mask, found.partition
    table = partial(table_panel, target, partition.rectangles, cover=partition.cover)
    panels: dict[str, Callable[[], Scene]] = {
        "textbook": table,
        "table": partial(table, regroup=False),
        **tile_panels(partition, target),
        "error": partial(profile_scene, found.error, target),
    }
    if found.protocol:
        panels["tree"] = partial(tree_panel, found.protocol, partition, found.coin)
    if isinstance(target, Mask):
        panels["mask"] = partial(_mask_scene, target, found.error)
    return panels


def _mask_scene(mask: Mask, error: ErrorProfile) -> Scene:
    """Of a tensor, the slice that the errors show."""
    view = View.labelled(mask.shape, 250, MOST_SHOWN, mask.labels)
    view = replace(view, sides=(*view.sides[:2], *error_view(error).sides[2:]))
    note = label(view.note.strip(), 10, palette.MUTED, width=270) if view.note else None
    return below(mask_panel(mask, view), mask_legend(), note, gap=8)


def _errors_as_table(found: Inspection, regroup: bool) -> Scene:
    """The chances of an error, on the table's rows and columns and in its order."""
    return profile_scene(found.error, found.mask, table_view(found.mask, found.partition, regroup))


def tree_and_tiles(protocol: Protocol | None, partition: Partition, coin: int, mask: Target) -> Scene:
    """What TikZ shows of a result."""
    tree = small_tree_panel(protocol, partition, coin) if protocol else None
    if _as_table(mask):
        return beside(tree, table_panel(mask, partition.rectangles, cover=partition.cover), gap=30)
    return beside(tree, tiles_scene(partition, mask, TIKZ_SHOWN), gap=30)


def distribution_scene(distribution: Distribution) -> Scene:
    """A few of its partitions."""
    drawn = dict(distribution.draws(4, seed=0))
    view = View.of(next(iter(drawn.values())).shape, 170)
    tilings = [Tiling.of(partition, view) for partition in drawn.values()]
    panels = []
    for tiling, (coin, partition) in zip(tilings, drawn.items(), strict=True):
        chance = None if distribution.coins.probabilities is None else _probability(distribution, coin)
        panels.append(tiling_panel(tiling, counted(len(partition.tiles), "tile"), chance))
    subtitle = f"{len(panels)} of its {counted(distribution.size, 'partition')}.{view.note}"
    panels += [tiling_panel(tiling.regrouped(), "Regrouped") for tiling in tilings]
    return headed(
        f"Distribution {distribution.name}", subtitle, in_rows(panels, len(tilings)), legend(*tilings)
    )


@picture_of.register
def _(found: Inspection) -> Picture:
    run = (found.protocol, found.partition, found.coin)
    return Picture(
        lambda: below(*map(inspection_scene, (found, *found.compared)), gap=30),
        lambda: tree_and_tiles(*run, found.mask),
        partial(tiled_diagram, *run, named=found.mask),
        _panels(found),
        beside={
            ("error", "table"): partial(_errors_as_table, found, regroup=False),
            ("error", "textbook"): partial(_errors_as_table, found, regroup=True),
        },
    )


@picture_of.register
def _(distribution: Distribution) -> Picture:
    return Picture(lambda: distribution_scene(distribution))
