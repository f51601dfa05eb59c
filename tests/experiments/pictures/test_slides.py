"""Pictures for a slide: nothing is cut, blank or unmarked, and neighbouring panels agree."""

from itertools import product

import numpy as np
import pytest

from lowrank import verify
from protocols import ALICE, BOB, Function, InputError, Output, Protocol, Send, named_mask, run
from protocols.canvas import palette
from protocols.canvas.grids import View, rgb, shades
from protocols.canvas.scene import Box, Pixels, Text
from rectangles import Distribution, Partition, Rectangle, inspect


def marks(result, kind, *panels):
    picture = result._picture()
    scene = picture.only(panels) if panels else picture.whole()
    return [mark for mark in scene.marks() if isinstance(mark, kind)]


def words(result, *panels):
    return [mark.text for mark in marks(result, Text, *panels)]


def axes(result, panel, *before):
    """The ticks of a panel's rows and of its columns, with its cells. Other panels may stand `before` it."""
    grid = marks(result, Pixels, *before, panel)[0]
    ticks = [text for text in marks(result, Text, *before, panel) if text.size == 9 and text.x > grid.x - 9]
    rows = [text.text for text in ticks if text.x < grid.x]
    return rows, [text.text for text in ticks if text.y > grid.y + grid.height], grid.colours


@pytest.mark.parametrize("n", [8, 24])
def test_a_regrouped_panel_names_its_rows_and_columns(n):
    rows, columns, colours = axes(inspect("diagonal", n, eps=0.25), "regrouped")
    assert sorted(map(int, rows)) == sorted(map(int, columns)) == list(range(n)) != list(map(int, columns))
    assert np.array_equal((colours == rgb(palette.HIDDEN)).all(axis=2), np.equal.outer(rows, columns))


@pytest.mark.parametrize(
    ("mask", "n", "protocol"), [("gt", 13, "exact"), ("eq", 40, "exact"), ("gt", 8, "paper")]
)
def test_the_tree_panel_has_every_leaf(mask, n, protocol):
    found = inspect(mask, n, protocol=protocol)
    assert sum(text.startswith("output") for text in words(found, "tree")) == len(found.partition) > 12
    assert found._picture().only("tree").height < 1000


def test_a_deep_tree_reaches_a_leaf_and_leaves_room_for_the_tiles():
    found = inspect("triangular", 16, protocol="paper")
    assert any(text.startswith("output 1 on") for text in words(found))
    assert marks(found, Pixels)[0].x < found._picture().whole().width / 3


def test_the_chances_beside_the_table_are_in_its_order():
    found = inspect("equal-or-far:n=3")
    rows, columns, colours = axes(found, "error", "textbook")
    assert rows + columns == [text for text in words(found, "textbook") if len(text) == 3]
    assert columns != axes(found, "error")[1]
    for (i, x), (j, y) in product(enumerate(rows), enumerate(columns)):
        apart = sum(a != b for a, b in zip(x, y, strict=True))  # one of 3 bits is compared
        wanted = [palette.PAPER, palette.SHADE, palette.RISING[-1], palette.PAPER][apart]
        assert (colours[i, j] == rgb(wanted)).all()


def test_a_promises_free_cells_are_marked_on_the_tiles():
    found = inspect("equal-or-far:n=3")
    colours = axes(found, "tiles")[2]
    plain = rgb(*palette.TILES, palette.SHADE, palette.ALARM)
    for x, y in product(range(8), repeat=2):
        assert (colours[x, y] == plain).all(axis=1).any() == ((x ^ y).bit_count() != 1)
    assert "outside the promise" in words(found, "tiles")


def test_a_panel_without_errors_says_so():
    assert "No errors" in words(inspect("gt", 8, protocol="exact"), "error")
    assert "No errors" not in words(inspect("diagonal", 8, eps=0.25), "error")


def test_a_tall_table_is_no_narrow_strip():
    view = View.of((435, 16), 250)
    assert view.cell[1] * 16 == pytest.approx(250) and len(set(View.of((20, 40)).cell)) == 1


def test_a_title_does_not_say_one_name_twice():
    assert words(inspect("sparse:t=1", 8, protocol="paper"))[0] == "The protocol for the sparse mask"


def test_a_tensor_says_how_many_slices_it_leaves_out():
    found = inspect("diagonal", 10, order=3, eps=0.5)
    assert "8 of the 10 slices" in words(found, "tiles")[0] and "one of 10" in words(found, "mask")[-1]
    assert "4 of the 10 slices" in words(named_mask("diagonal", (10, 10, 10)))[0]


@pytest.mark.parametrize("n", [5, 12])
def test_colour_follows_the_output(n):
    larger = Protocol(Send(ALICE, lambda x: x, n, lambda x: Send(BOB, lambda y: max(x, y), n, Output)))
    found = inspect(Function(max, range(n), range(n)), protocol=larger)
    colours = axes(found, "tiles")[2]
    pairs = {(run(larger, cell).output, bytes(colours[cell])) for cell in product(range(n), repeat=2)}
    assert len(pairs) == len({colour for _, colour in pairs}) == n
    for panel in ("textbook", "tree"):
        fills = {box.fill for box in marks(found, Box, panel)} - {None, palette.PAPER}
        assert fills == {f"#{colour.hex()}" for _, colour in pairs}


def test_a_distribution_is_drawn_without_a_tree_and_by_its_probabilities():
    def partition(coin):
        """It misses the cell (0, 1) on coin 0, and (1, 0) on coin 1."""
        cells = product(range(2), repeat=2)
        return Partition((2, 2), tuple(Rectangle(([i], [j]), int(i != j and j == coin)) for i, j in cells))

    mixture = Distribution("mixture", 2, partition, 0.8, 0, [0.8, 0.2])
    found = inspect("diagonal", 2, protocol=mixture)
    assert np.array_equal(axes(found, "error")[2], shades(np.array([[0, 1], [0.25, 0]]), palette.RISING))
    assert {"probability 0.8", "probability 0.2"} <= set(words(mixture))
    for result in (found, verify(np.ones((2, 2)), "diagonal", 1, protocol=mixture)):
        assert result.figure().axes and "tikzpicture" in result.tikz()
        with pytest.raises(InputError, match="no panel 'tree'"):
            result.figure("tree")
