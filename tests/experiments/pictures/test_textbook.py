"""The textbook's table, read back from the marks that it is drawn with."""

import itertools
import shutil
import subprocess

import pytest

from experiments.plots import write_plot
from protocols import Function, InputError
from protocols.canvas import palette
from protocols.canvas.scene import Box, Text
from protocols.support.labels import shown
from rectangles import converse, inspect
from rectangles.drawing.textbook import table_panel
from rectangles.tiling import tile_name

LARGER = Function(max, "abcd", "cab", name="larger")


def holds(box, x, y):
    return box.x < x < box.x + box.width and box.y < y < box.y + box.height


def read(scene, function):
    """For each pair of inputs: the words in its cell, the name of the outline around it, and if it is red."""
    marks = list(scene.marks())
    texts, boxes = ([mark for mark in marks if isinstance(mark, kind)] for kind in (Text, Box))
    frame, outlines = boxes[0], [box for box in boxes if box.edge == palette.INK]
    rows = {t.text: t.y for t in texts if t.x < frame.x and t.align == "right"}
    columns = {t.text: t.x for t in texts if t.y < frame.y and t.size == 10}
    width = frame.width / function.shape[1]
    for x, y in itertools.product(*function.inputs):
        across, down = columns[shown(y)], rows[shown(x)]
        words = [
            t.text for t in texts if t.size == 10 and abs(t.x - across) < width / 2 and abs(t.y - down) < 5
        ]
        [outline] = [box for box in outlines if holds(box, across, down)]
        [name] = [t.text for t in texts if t.size < 10 and holds(outline, t.x, t.y)]
        yield x, y, words, name, any(box.fill == palette.ALARM and holds(box, across, down) for box in boxes)


@pytest.mark.parametrize("regroup", [False, True])
@pytest.mark.parametrize("given", [LARGER, "median", "karchmer-wigderson", "equal-or-far"], ids=str)
def test_each_cell_shows_its_outputs_inside_its_rectangle(given, regroup):
    found = inspect(given)
    function, tiles = found.mask.function, found.partition.tiles
    for x, y, words, name, red in read(
        table_panel(function, found.partition.rectangles, regroup=regroup), function
    ):
        right = function.f(x, y)
        right = right if function.relation or right is None else [int(right) if right in (0, 1) else right]
        talk = converse(found.protocol, (x, y)).transcript
        assert words == (["*"] if right is None else list(map(str, right)))
        assert red == (right is not None and talk.output not in right)
        named = [tile_name(number) for number, tile in enumerate(tiles) if tile.path == talk.path]
        assert [name] == named or (name.islower() and not named and talk.output == 0)


def test_a_large_table_is_sampled_but_keeps_a_marked_cell():
    scene = table_panel(Function(lambda x, y: x > y, range(500), range(40)), marked=[(333, 7)])
    texts = [mark.text for mark in scene.marks() if isinstance(mark, Text)]
    assert "333" in texts and any("sample" in text for text in texts)
    assert sum(isinstance(mark, Box) and mark.edge == palette.ACCENT for mark in scene.marks()) == 1


def test_every_panel_draws_alone():
    for result in (
        inspect("gt", 5),
        inspect("diagonal", 3, order=3),
        inspect("not-disj", 4),
        inspect(LARGER),
    ):
        assert all("tikzpicture" in result.tikz(panel) for panel in result._picture().panels)
    talk = converse("gt", (9, 4))
    assert all(
        "tikzpicture" in talk.tikz(panel) for panel in ("conversation", "tree", "rectangle", "textbook")
    )
    with pytest.raises(InputError, match="did you mean textbook"):
        talk.figure("texbook")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_table_compiles_with_any_labels(tmp_path):
    labels = [r"\input{x}", "a_b%", "{$}", "é中"]
    write_plot(tmp_path / "t.tex", inspect(Function(max, labels, labels)), "textbook")
    subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "t.pdf").stat().st_size > 1000
