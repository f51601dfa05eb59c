"""The page of `verify`, against NumPy: its links, its tiles, their fits, and the cells that it misses."""

import numpy as np
import pytest

from lowrank.drawing import exploring
from protile import verify
from protocols.canvas import palette
from rectangles.tiling import tile_name

pytestmark = pytest.mark.slow

DATA = np.random.default_rng(0).normal(size=(12, 12)) * np.arange(1, 13)[:, None]


@pytest.fixture(scope="module")
def proved():
    return verify(DATA, "diagonal", 1, eps=0.34, protocol="paper")


def number_in(text):
    return float(text.replace(",", "").replace("\u2212", "-"))


def tile_errors(result):
    return [np.sum(np.linalg.svd(DATA[one.index])[1][1:] ** 2) for one in result.evidence.partition.ones]


@pytest.mark.parametrize("scale", [1, 1e-100])
def test_a_tile_shows_its_fit_and_its_share_of_inside(explore, scale):
    result = verify(scale * DATA, "diagonal", 1, eps=0.34, protocol="paper")
    reader, errors = explore(result), tile_errors(result)
    for one, error in zip(result.evidence.partition.ones, errors, strict=True):
        left, values, right = np.linalg.svd(DATA[one.index])
        row, column = one.sides[0][-1], one.sides[1][2]
        reader.follow(f"cell={row},{column}")
        value, fit = DATA[row, column], left[-1, 0] * values[0] * right[0, 2]
        shown = np.array(list(map(number_in, reader.values()))) / scale
        assert shown == pytest.approx([value, fit, value - fit], abs=1e-4)
        assert number_in(reader.shown("tileError")) / scale**2 == pytest.approx(error, rel=1e-5)
        assert float(reader.shown("share")[:-1]) == pytest.approx(100 * error / sum(errors), abs=0.1)


def test_a_tensors_fit_is_shown_in_the_cells_own_slice(explore):
    data = np.random.default_rng(0).normal(size=(5, 5, 5))
    result = verify(data, "diagonal", 1, eps=0.5, protocol="paper")
    reader, comparison = explore(result), result.evidence.comparison.matrix.dense()
    for one in result.evidence.partition.ones:
        cell = tuple(int(side[-1]) for side in one.sides)
        reader.follow(f"cell={','.join(map(str, cell))}")
        shown = list(map(number_in, reader.values()[:2]))
        assert shown == pytest.approx([data[cell], comparison[cell]], abs=1e-4)


def test_the_tiles_are_listed_by_their_error_and_the_verified_coin_is_marked(explore, proved):
    reader, errors = explore(proved), tile_errors(proved)
    rows = [row.split() for row in reader.board.locator(".ledger tbody tr").all_inner_texts()]
    order = np.argsort(errors)[::-1]
    assert [row[0] for row in rows] == list(map(tile_name, order))
    assert [float(row[2]) for row in rows] == pytest.approx(np.take(errors, order), rel=1e-5)
    assert reader.board.locator("tfoot").inner_text().split() == ["Sum:", "inside", f"{sum(errors):.6g}"]
    assert "verified" in reader.board.locator(".coin").inner_text()
    for way_back in ("The verified coin", "Show that coin", f"Show tile {rows[-1][0]}"):
        reader.press("Next coin")
        assert "verified" not in reader.board.locator(".coin").inner_text()
        assert "Difference" not in reader.text()
        reader.press(way_back)
        assert reader.shown("coinName") == str(proved.coin) and "Difference" in reader.text()
    assert reader.shown("reachTitle") == f"Tile {rows[-1][0]}"


def test_the_links_lead_to_the_missed_cells_the_leaked_cells_and_the_tiles(explore):
    result = verify(np.tile(DATA, (2, 2))[:16, :16], "triangular", 1, eps=0.5, protocol="gt-one-round")
    reader, observed = explore(result), np.tri(16, dtype=bool)
    in_tiles = result.evidence.partition.output().astype(bool)
    missed, leaked = observed & ~in_tiles, in_tiles & ~observed
    assert f"{missed.sum()} missed cells" in reader.text() and f"{leaked.sum()} leaked cells" in reader.text()
    links = reader.page.locator("[data-section=links] tr")
    buttons = [link.get_by_role("button").all_inner_texts() for link in links.all()]
    assert buttons == [["missed", "leaked"], ["tiles"], [], [], ["missed", "tiles"], ["leaked", "tiles"], []]
    strong = [palette.SERIES[1], palette.ALARM, palette.HIDDEN, *palette.TILES]
    for name, cells in {"missed": missed, "leaked": leaked, "tiles": in_tiles}.items():
        reader.press("Next coin")
        links.get_by_role("button", name=name).first.click()
        assert cells.any() and (np.isin(reader.fills((16, 16)), strong) == cells).all()
        assert reader.in_view(".tiles")
    reader.press("Show all")
    assert (np.isin(reader.fills((16, 16)), strong) == ~missed).all()


def test_a_tiles_pictures_can_be_enlarged_and_pointed_at_and_the_difference_has_its_own_scale(explore):
    data = np.outer(np.arange(1, 13), np.arange(2, 14)) + 1e-4 * DATA
    result = verify(data, "diagonal", 1, eps=0.34, protocol="paper")
    reader, tile = explore(result), result.evidence.partition.ones[1]
    reader.press("Show tile B")
    small = reader.board.locator(".reach .residual canvas").bounding_box()
    largest = np.abs(data - result.evidence.comparison.matrix.dense())[tile.index].max()
    assert (
        largest / 2
        < number_in(reader.board.locator(".reach .residual .legend").inner_text()[1:])
        < 1.1 * largest
    )
    reader.press("Enlarge")
    dialog = reader.page.get_by_role("dialog")
    assert dialog.locator("figcaption").all_inner_texts() == ["Z", "Rank-1 fit", "Difference"]
    canvas = dialog.locator(".residual canvas")
    box = canvas.bounding_box()
    assert box["width"] > 3 * small["width"]
    canvas.hover(position={"x": box["width"] - 3, "y": 3})
    row, column = tile.sides[0][0], tile.sides[1][-1]
    assert reader.shown("largeValues").startswith(f"Cell ({row}, {column}): Z is {data[row, column]:.6g},")
    reader.press("Close")
    assert not dialog.is_visible()


def test_an_enlarged_tile_closes_in_a_notebooks_frame(tab, proved):
    page = tab(f'<!doctype html><link rel="icon" href="data:,">{proved.explore()._repr_html_()}')
    frame = page.frame_locator("iframe")
    frame.get_by_role("button", name="Enlarge").click()
    frame.get_by_role("button", name="Close").click()
    assert not frame.get_by_role("dialog").is_visible()


@pytest.mark.parametrize(
    ("room", "written"),
    [(10**6, ["249,623,000", "249,623,456.75", "0.1"]), (0, ["2.49623E8", "2.49623E8", "0.1"])],
)
def test_a_value_shows_no_digit_that_is_not_the_datas(explore, monkeypatch, room, written):
    monkeypatch.setattr(exploring, "_MOST_EXACT_BYTES", room)
    data = 1e8 * DATA
    data[0, 1:4] = 249_623_000, 249_623_456.75, 0.1
    reader = explore(verify(data, "diagonal", 1, protocol="exact"))
    for column, text in enumerate(written, start=1):
        reader.follow(f"cell=0,{column}")
        assert reader.values()[0] == text
