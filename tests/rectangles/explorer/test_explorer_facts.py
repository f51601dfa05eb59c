"""What the explorer says, against runs of the protocol, the compiler, the error profile and NumPy."""

import json
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from protile import Distribution, best, compile_protocol, inspect, read_table, run
from protocols.canvas import palette
from protocols.protocol import inputs_at
from protocols.support.labels import index_name
from protocols.tree import player_name
from rectangles.drawing import exploring
from rectangles.explorer import shown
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
    monkeypatch.setattr(shown, "MOST_COINS", 5)
    found = inspect("diagonal", 700, eps=0.25, cell=(123, 698), coin=31337)
    reader, rectangle = explore(found), found.partition[123, 698]
    text = reader.text()
    assert "a sample of 512 \u00d7 512 of the 700 \u00d7 700 cells" in text and "holds only 5 of the" in text
    assert (reader.shown("cell"), reader.shown("coinName")) == ("(123, 698)", "31337")
    assert reader.shown("reachSize").startswith(" \u00d7 ".join(map(str, rectangle.shape)))
    assert all(set(map(int, a)) < set(b) for a, b in zip(reader.sides(), rectangle.sides, strict=True))
    reader.press("A coin that errs here")
    assert run(found.protocol, (123, 698), int(reader.shown("coinName"))).output == 0
    reader.follow("cell=0,698")
    assert reader.chance() == Fraction(int(found.error.wrong[0, 698]), found.error.total)


@pytest.mark.slow
def test_a_sampled_chance_has_the_reports_interval_and_the_luckiest_cells_hold_the_truth(
    explore, monkeypatch
):
    monkeypatch.setattr(shown, "MOST_COINS", 5)
    found = inspect("diagonal", 512, cell=(7, 300))
    reader, report = explore(found), " ".join(str(found).split())
    for row, column in (found.error.false_zero.cell, (7, 300)):
        reader.follow(f"cell={row},{column}")
        assert re.match(
            r"about .* interval .* to .*\)", words := reader.page.inner_text(".chance").split(": ")[1]
        )
        assert words.partition(", from")[0] in report
    # Each pair of different indices collides under the same share of the hashes.
    truth = float(found.distribution.false_zero)
    for offset in np.argsort(found.error.wrong, axis=None)[-4:]:
        reader.follow("cell={},{}".format(*divmod(offset, 512)))
        low, high = re.search(r"([\d.]+) (?:and|to) ([\d.]+)", reader.page.inner_text(".chance")).groups()
        assert float(low) < 0.98 * truth < float(high) and found.error.chances.flat[offset] > 1.5 * truth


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
def test_any_budget_can_be_opened_and_another_beside_it(explore):
    curve = best("not-disj", n=8, tiles=range(2, 7))
    reader = explore(curve)
    page = reader.page
    for place, found in enumerate(curve):
        coins, opened = found.protocol.coins, reader.beside(place)
        wrong = [coin for coin in range(coins.size) if run(found.protocol, (5, 3), coin).output == 0]
        reader.follow("cell=5,3")
        page.locator("[data-does=openBudget]").nth(place).click()
        assert page.locator(".board:visible .name").all_inner_texts() == [f"{place + 2} tiles"]
        assert opened.chance() == sum(map(coins.probability, wrong))
        curve_picture, hard = page.locator(".picture:visible").all_text_contents()
        assert "Error in the worst cell" in curve_picture and f"distribution for {place + 2} tiles" in hard
    assert len(set(curve[3].protocol.coins.probabilities)) > 1
    page.get_by_label("Beside it").select_option("3 tiles")
    page.wait_for_url("**budget=6&beside=3*")
    page.reload()
    page.wait_for_selector("main:visible")
    assert page.locator(".board:visible .name").all_inner_texts() == ["3 tiles", "6 tiles"]


def test_a_page_without_room_for_every_budget_says_how_to_get_another(monkeypatch):
    monkeypatch.setattr(exploring, "_MOST_OPENED", 4)
    html = best("triangular", n=6, tiles=range(1, 6)).explore().html
    assert "4 of the 5 budgets" in html and "such as tiles=3." in html
