"""The explorer's controls stay where they are, and do what a new user expects."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from protile import Distribution, inspect

pytestmark = pytest.mark.slow

COVERED = """controls => controls.filter((control) => {
    control.scrollIntoView({ block: "center" });
    const { x, y, width, height } = control.getBoundingClientRect();
    return !control.contains(document.elementFromPoint(x + width / 2, y + height / 2));
}).map((control) => control.outerHTML)"""


@pytest.fixture(scope="module")
def compared():
    """The second protocol has long conversations, and coins with long numbers."""
    return inspect("triangular", 16, eps=0.5, protocol="gt-one-round", compare="paper", coin=7)


@pytest.fixture(scope="module")
def towns():
    rows = ["New York", "York", "Zürich", "Washington, D.C.", "Łódź", "Yorkton"]
    return inspect(pd.DataFrame(1 - np.eye(6), rows, ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]), eps=0.5)


def test_a_slider_of_a_comparison_keeps_its_place_while_it_is_dragged(explore, compared):
    first = explore(compared, width=1280)
    mouse = first.page.mouse
    for reader in (first, first.beside()):
        slider = reader.board.get_by_role("slider", name="Coin")
        box, last = slider.bounding_box(), int(slider.get_attribute("max"))
        mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        mouse.down()
        for share in (0.03, 0.3, 0.6, 0.97):
            mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
            assert slider.bounding_box() == box
            assert int(slider.input_value()) / last == pytest.approx(share, abs=0.03)
        mouse.up()


def test_every_message_of_a_comparison_can_be_read(explore, compared):
    reader = explore(compared, width=1280).beside()
    reader.follow("cell=9,8")
    messages = reader.board.locator(".messages")
    assert len(reader.conversation()) >= 8
    assert messages.evaluate("list => list.scrollHeight <= list.clientHeight + 1")


def test_a_long_fraction_pushes_no_button_under_another(explore):
    partitions = inspect("diagonal", 4, eps=0.5).distribution.partition
    weights = np.array([999_983 - 19 * 47_111, *[47_111] * 19]) / 999_983
    mixture = Distribution("mixture", 20, partitions, 1, 0, list(weights))
    reader = explore(inspect("diagonal", 4, protocol=mixture, cell=(0, 1)), width=1280)
    assert "/999983" in reader.shown("chance")
    assert reader.board.locator(".right :is(button, input), .coins button").evaluate_all(COVERED) == []


def test_play_goes_on_from_the_coin_shown_and_the_address_keeps_up(explore, compared):
    reader = explore(compared)
    page = reader.page
    page.clock.install()
    reader.press("▶ Play")
    assert reader.shown("coinName") == "7"
    page.clock.run_for(9000)  # by now the coins follow each other far faster than the address may change
    page.clock.pause_at(page.evaluate("Date.now() / 1000 + 0.5"))
    coin, address = page.evaluate(
        "[document.querySelector('[data-show=coinName]').textContent, location.hash]"
    )
    assert 40 < int(coin) < 109 and 0 <= int(coin) - int(address.split("coin=")[1].split("&")[0]) <= 8


def test_search_takes_arrows_cells_and_plain_letters_and_closes_when_left(explore, towns):
    reader = explore(towns)
    page, field = reader.page, reader.page.get_by_role("combobox")
    for typed, keys, cell in [
        ("York,Feb", [], "(York, Feb)"),
        ("zurich", [], "(Zürich, Feb)"),
        ("york", ["ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp"], "(Yorkton, Feb)"),
        ("Washington, D.C.,may", [], "(Washington, D.C., May)"),
        ("(lodz, Jan)", [], "(Łódź, Jan)"),
    ]:
        field.fill(typed)
        for key in (*keys, "Enter"):
            field.press(key)
        assert reader.shown("cell") == cell
    field.fill("ju")
    page.get_by_role("option", name="Jun").click()
    assert reader.shown("cell") == "(Łódź, Jun)"
    field.fill("york")
    expect(page.get_by_role("option")).to_have_count(3)
    page.locator("h1").click()
    expect(page.get_by_role("option")).to_have_count(0)


def test_long_labels_that_differ_in_the_middle_can_be_told_apart(explore):
    rows = [f"Weather station {name} daily mean" for name in ("11", "12", "112", "north gate", "south gate")]
    columns = [f"{site}_sensor_{'x' * 20}{n}{'y' * 20}_kelvin" for site in ("roof", "yard") for n in (1, 2)]
    reader = explore(inspect(pd.DataFrame(1 - np.eye(5, 4), rows, columns), protocol="exact"))
    labels = reader.board.locator(".tiles .axis span span")
    shown = labels.all_inner_texts()
    assert shown[:5] == ["…11…", "…12…", "…112…", "…north gate…", "…south gate…"]
    assert len(set(shown[5:])) == 4 and shown[5].startswith("roof") and max(map(len, shown)) <= 22
    unclipped = """all => all.every((one) =>
        one.scrollWidth <= one.clientWidth + 1 && one.scrollHeight <= one.clientHeight + 1)"""
    assert labels.evaluate_all(unclipped)


def test_a_touch_that_stops_a_flick_picks_no_cell(explore, towns):
    reader = explore(towns, width=390)
    before, box = reader.shown("cell"), reader.canvas.bounding_box()
    touch = {"pointerId": 1, "pointerType": "touch", "clientX": box["x"] + 5, "clientY": box["y"] + 5}
    for kind in ("pointerdown", "pointerup"):
        reader.canvas.dispatch_event(kind, touch)
    assert reader.shown("cell") == before
    reader.canvas.dispatch_event("click")
    assert reader.shown("cell") == "(New York, Jan)" != before
