"""What the explorer says, against runs of the protocol, the compiler, the error profile and NumPy."""

import json
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from protile import Distribution, best, compile_protocol, inspect, read_table, run, verify
from protocols.canvas import palette
from protocols.protocol import inputs_at
from protocols.support.labels import index_name
from protocols.tree import player_name
from rectangles.explorer import boards
from rectangles.tiling import tile_name

CASES = {
    "band": lambda: inspect("banded:p=2", 12, eps=0.5, protocol="paper"),
    "two-sided": lambda: inspect("triangular", 16, eps=0.5, protocol="gt-one-round"),
    "median": lambda: inspect("median"),
    "cover": lambda: inspect("neq", 8, protocol="neq-guess"),
    "tensor": lambda: inspect("diagonal", 5, order=3, eps=0.5, protocol="paper"),
}


def content_of(result):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', result.explore().html)[1])


def number_in(text):
    return float(text.replace(",", "").replace("\u2212", "-"))


def check_cell(reader, found, cell, coin):
    protocol, target = found.protocol, found.mask
    talk = run(protocol, inputs_at(protocol, cell), coin)
    heard = [(who.split()[0], said.partition(":")[0]) for who, said in reader.conversation()]
    assert heard == [(player_name(step.speaker), str(step.message)) for step in talk.steps]
    assert re.match(rf"Output {talk.output}, after {talk.bits} bits?: ", reader.shown("outcome"))
    assert ("wrong" in reader.shown("outcome")) != target.right(talk.output)[cell]
    partition = compile_protocol(protocol, target.shape, coin)
    (rectangle,) = (one for one in partition if one.path == talk.path)
    names = [[index_name(target, axis, index) for index in side] for axis, side in enumerate(rectangle.sides)]
    assert [[name.partition(" #")[0] for name in side] for side in reader.sides()] == names
    tiles = partition.tiles
    title = f"Tile {tile_name(tiles.index(rectangle))}" if rectangle in tiles else "Rectangle"
    assert reader.shown("reachTitle") == title
    if protocol.coins.size > 1:
        assert reader.chance() == Fraction(int(found.error.wrong[cell]), found.error.total)


def check_random_cells(reader, found, count):
    rng, shape = np.random.default_rng(0), found.mask.shape
    for _ in range(count):
        cell, coin = tuple(map(int, rng.integers(shape))), int(rng.integers(found.distribution.size))
        reader.follow(f"cell={','.join(map(str, (0, 0, *cell[2:])))}&order=given&coin={coin}")
        reader.canvas.click(position=reader.position(cell, shape))
        check_cell(reader, found, cell, coin)
    assert "cannot show" not in reader.text()


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_random_cells_and_coins_are_as_the_library_has_them(explore, name):
    found = CASES[name]()
    check_random_cells(explore(found), found, 8)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*missing cells as the mask")
def test_the_missing_cells_of_a_real_table(explore, reference):
    found = inspect(read_table(reference / "real/house-votes-84.data"))
    check_random_cells(explore(found), found, 8)


@pytest.mark.slow
def test_each_cell_has_the_colour_of_its_run(explore):
    found = CASES["two-sided"]()
    reader, ones, kinds = explore(found), np.asarray(found.mask), set()
    reader.follow(f"coin={found.error.false_one.coin}&cell=0,0")
    partition = found.distribution.partition(found.error.false_one.coin)
    fills = reader.fills(ones.shape)
    for cell in np.ndindex(ones.shape):
        rectangle = partition[cell]
        tile = palette.tile_colour(partition.ones.index(rectangle)) if rectangle.label else None
        wanted = [[palette.HIDDEN, palette.ALARM], [palette.PAPER, tile]][ones[cell]][rectangle.label]
        assert fills[cell] == wanted
        kinds.add((ones[cell], rectangle.label))
    assert len(kinds) == 4


@pytest.mark.slow
def test_unequal_coins_add_up_by_their_probabilities_without_a_tree(explore):
    partitions = inspect("diagonal", 4, eps=0.5).distribution.partition
    missing = [coin for coin in range(20) if partitions(coin)[0, 1].label == 0]
    right = next(coin for coin in range(20) if coin not in missing)
    chosen = [partitions(coin) for coin in (missing[0], right, missing[1])]
    mixture = Distribution("mixture", 3, chosen.__getitem__, 1, 0, [0.1, 0.7, 0.2])
    reader = explore(inspect("diagonal", 4, protocol=mixture, cell=(0, 1), coin=0))
    assert reader.chance() == Fraction(3, 10) and reader.conversation() == []
    reader.board.get_by_label("coins so far").check()
    for probability, so_far in [("10%", "10%"), ("70%", "10%"), ("20%", "30%")]:
        assert reader.shown("coinNote").endswith(probability) and reader.shown("soFar").endswith(f"{so_far}.")
        reader.press("Next coin")
    assert "This page holds" not in reader.text()


@pytest.mark.slow
def test_a_sample_of_the_cells_and_coins_keeps_the_true_sizes_and_the_measured_chances(explore, monkeypatch):
    monkeypatch.setattr(boards, "MOST_COINS", 5)
    found = inspect("diagonal", 700, eps=0.25, cell=(123, 698), coin=31337)
    reader, rectangle = explore(found), found.partition[123, 698]
    text = reader.text()
    assert "a sample of 512 \u00d7 512 of the 700 \u00d7 700 cells" in text and "holds only 5 of the" in text
    assert (reader.shown("cell"), reader.shown("coinName")) == ("(123, 698)", "31337")
    assert reader.shown("reachSize").startswith(" \u00d7 ".join(map(str, rectangle.shape)))
    assert all(set(map(int, a)) < set(b) for a, b in zip(reader.sides(), rectangle.sides, strict=True))
    assert reader.chance() == Fraction(int(found.error.wrong[123, 698]), found.error.total)
    reader.press("A coin that errs here")
    assert run(found.protocol, (123, 698), int(reader.shown("coinName"))).output == 0


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 1e-100])
def test_a_tile_shows_its_fit_and_its_share_of_inside(explore, scale):
    data = np.random.default_rng(0).normal(size=(12, 12)) * np.arange(1, 13)[:, None]
    result = verify(scale * data, "diagonal", 1, eps=0.34, protocol="paper")
    reader, ones = explore(result), result.evidence.partition.ones
    decompositions = [np.linalg.svd(data[one.index]) for one in ones]
    errors = [np.sum(values[1:] ** 2) for _, values, _ in decompositions]
    for number, (one, (left, values, right)) in enumerate(zip(ones, decompositions, strict=True)):
        row, column = one.sides[0][-1], one.sides[1][2]
        reader.follow(f"cell={row},{column}")
        numbers = re.findall(r"-?\d[\d.E-]*\d", reader.shown("values").replace("\u2212", "-"))
        wanted = np.array([data[row, column], left[-1, 0] * values[0] * right[0, 2]])
        assert np.array(numbers, float) / scale == pytest.approx(wanted, rel=1e-3)
        assert number_in(reader.shown("tileError")) / scale**2 == pytest.approx(errors[number], rel=1e-3)
        assert float(reader.shown("share")[:-1]) == pytest.approx(100 * errors[number] / sum(errors), abs=0.1)
    reader.press("Next coin")
    assert "Its data" not in reader.text()
    reader.press("Show that coin")
    assert "Its data" in reader.text()


@pytest.mark.slow
def test_a_tensors_fit_is_shown_in_the_cells_own_slice(explore):
    data = np.random.default_rng(0).normal(size=(5, 5, 5))
    result = verify(data, "diagonal", 1, eps=0.5, protocol="paper")
    reader, comparison = explore(result), result.evidence.comparison.matrix.dense()
    for one in result.evidence.partition.ones:
        cell = tuple(int(side[-1]) for side in one.sides)
        reader.follow(f"cell={','.join(map(str, cell))}")
        shown = re.fullmatch(r"This cell: (.*), fitted as (.*)\.", reader.shown("values")).groups()
        assert list(map(number_in, shown)) == pytest.approx([data[cell], comparison[cell]], rel=1e-3)


@pytest.mark.slow
def test_labels_stay_text(explore):
    labels = ["</script><script>document.title = 'run'</script>", "<img src=x>", "a_b% &amp;", "=1+1"]
    found = inspect(pd.DataFrame(1 - np.eye(4), labels, labels), protocol="exact", cell=labels[:2])
    reader = explore(found)
    assert reader.shown("cell") == f"({labels[0]}, {labels[1]})"
    assert reader.sides() == [labels[:1], labels[1:]]
    reader.page.get_by_label("Find a row or column").fill("<")
    assert "<img src=x>" in reader.page.inner_text("#matches")
    assert reader.page.title() != "run" and reader.page.locator("img").count() == 0


def test_one_result_gives_one_page_which_holds_every_coin_if_it_can():
    first, second = (inspect("diagonal", 6, eps=0.5) for _ in range(2))
    assert first.explore().html == second.explore().html
    (board,) = content_of(first)["boards"]
    assert board["names"] == list(map(str, range(42))) and board["complete"] and board["exact"]


def test_a_coin_of_probability_zero_is_left_out_and_the_others_keep_their_weights():
    partitions = inspect("diagonal", 4, eps=0.5).distribution.partition
    mixture = Distribution("mixture", 4, partitions, 1, 0, [0.125, 0, 0.125, 0.75])
    (board,) = content_of(inspect("diagonal", 4, protocol=mixture))["boards"]
    assert (board["names"], board["weights"]) == (["0", "2", "3"], [0.125, 0.125, 0.75]) and board["exact"]


def test_html_is_the_explorer_unless_a_panel_is_named(protile, tmp_path):
    for command in (["inspect", "diagonal", "--n", 4], ["verify", "--mask", "diagonal", "--n", 4, "-k", 1]):
        protile(*command, "--plot", tmp_path / "page.html")
        protile(*command, "--plot", tmp_path / "still.html", "--panel", "tiles")
        assert "<canvas" in (tmp_path / "page.html").read_text("utf-8")
        assert "<script" not in (tmp_path / "still.html").read_text("utf-8")


@pytest.mark.slow
def test_the_best_protocols_of_several_budgets_stand_side_by_side(explore):
    curve = best("not-disj", n=8, tiles=range(2, 4))
    first = explore(curve)
    for reader, found in zip((first, first.beside()), curve, strict=True):
        coins = found.protocol.coins
        wrong = [coin for coin in range(coins.size) if run(found.protocol, (5, 3), coin).output == 0]
        reader.follow("cell=5,3")
        assert reader.chance() == sum(map(coins.probability, wrong))
    assert len(set(coins.probabilities)) > 1 and wrong
