"""Using the explorer by mouse, keyboard and finger, and keeping a view in the address."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from protile import inspect, run

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def hashed():
    return inspect("diagonal", 10, eps=0.34, cell=(2, 7), compare="exact")


def axis_labels(reader):
    return [
        reader.board.locator(f".tiles .axis.{name} > span").all_text_contents()
        for name in ("rows", "columns")
    ]


def test_pointing_follows_a_cell_in_both_protocols_and_only_a_click_keeps_it(explore, hashed):
    reader = explore(hashed)
    other = reader.beside()
    other.canvas.hover(position=other.position((4, 1), (10, 10)))
    assert reader.shown("cell") == other.shown("cell") == "(4, 1)"
    assert other.conversation()[0] == ("Alice", "4")
    reader.page.mouse.move(0, 0)
    assert reader.shown("cell") == other.shown("cell") == "(2, 7)"


def test_the_erring_coins_are_met_in_turn_and_playing_adds_them_up(explore):
    found = inspect("diagonal", 4, eps=0.5, cell=(0, 1), coin=19)
    reader, met = explore(found), []
    for _ in found.cell.erring_coins:
        reader.press("A coin that errs here")
        met.append(int(reader.shown("coinName")))
        assert "missed" in reader.shown("outcome")
    assert sorted(met) == [coin for coin in range(20) if run(found.protocol, (0, 1), coin).output == 0]

    def picture():
        return reader.board.locator(".errors canvas").evaluate("canvas => canvas.toDataURL()")

    measured = picture()
    reader.follow("coin=16&running")
    assert picture() != measured
    reader.press("▶ Play")
    expect(reader.board.locator("[data-show=soFar]")).to_contain_text(
        "20 coins of 20, this cell has 40%", timeout=30000
    )
    assert picture() == measured and "Play" in reader.shown("play")


def test_a_node_shows_its_inputs_and_folds(explore, hashed):
    reader = explore(hashed)
    tree = reader.board.locator(".tree")
    tree.get_by_role("button", name="Bob").nth(1).click()
    rows = [str(x) for x in range(10) if run(hashed.protocol, (x, 0), hashed.coin).path[0] == 1]
    assert reader.sides() == [rows, list("0123456789")]
    assert tree.locator(".leaf").count() == 6
    tree.get_by_role("button", name="Fold 2 branches").first.click()
    assert tree.locator(".leaf").count() == 4
    wide = explore(inspect("diagonal", 40, protocol="exact", cell=(30, 0))).board.locator(".tree")
    assert wide.locator(".lit > .edge").all_inner_texts() == ["30", "1: yes"]
    wide.get_by_role("button", name="28 more").click()
    assert wide.get_by_role("button", name="Bob").count() == 24


def test_regrouping_and_zooming_show_the_same_cells_with_their_labels(explore):
    names = [f"town {number}" for number in range(60)]
    found = inspect(pd.DataFrame(1 - np.eye(60), names, names), eps=0.5, protocol="exact")
    reader = explore(found)
    reader.page.get_by_label("Find a row or column").fill("N 47")
    reader.page.keyboard.press("Enter")
    assert reader.shown("cell").startswith("(town 47,") and "town 47" in axis_labels(reader)[0]
    before = axis_labels(reader)
    reader.canvas.scroll_into_view_if_needed()
    box = reader.canvas.bounding_box()
    reader.page.mouse.move(box["x"] + 50, box["y"] + 50)
    reader.page.mouse.down()
    reader.page.mouse.move(box["x"] + 50, box["y"] + 50 + 5 * box["height"] / 30, steps=2)
    reader.page.mouse.up()
    assert axis_labels(reader)[0][5:] == before[0][:-5] and reader.shown("cell").startswith("(town 47,")

    found = inspect("diagonal", 10, eps=0.34)
    reader = explore(found)
    reader.page.get_by_label("Regrouped").check()
    rows, columns = axis_labels(reader)
    messages = [run(found.protocol, (int(row), 0), found.coin).path[0] for row in rows]
    assert messages == sorted(messages) and rows == columns and sorted(rows) == list("0123456789")
    reader.press("Zoom in")
    rows, columns = axis_labels(reader)
    reader.canvas.click(position=reader.position((1, 3), (5, 5)))
    assert reader.shown("cell") == f"({rows[1]}, {columns[3]})"


def test_the_address_holds_the_view_and_a_damaged_one_gets_a_sentence(explore, hashed):
    reader = explore(hashed)
    reader.press("Next coin")
    reader.page.get_by_label("Regrouped").check()
    reader.press("Zoom in")
    reader.board.get_by_label("coins so far").check()
    reader.press("tile B")
    reader.press("Fold 2 branches")
    reader.page.wait_for_url("**folds=*")
    seen = reader.text()
    reader.page.reload()
    reader.page.wait_for_selector("main:visible")
    assert reader.text() == seen
    reader.follow("cell=99,1&coin=<b>&node=1e9&zoom=3&corner=x&folds=1&order=odd")
    assert (
        "cannot show a part of the address: cell=99,1" in reader.text() and reader.shown("cell") == "(2, 7)"
    )


def test_the_keyboard_reaches_everything(explore):
    found = inspect("diagonal", 8, order=3, eps=0.5, protocol="paper", cell=(1, 2, 3), coin=5)
    reader, stops = explore(found), []
    for _ in range(60):
        reader.page.keyboard.press("Tab")
        stops.append(
            reader.page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText")
        )
    assert {"Zoom in", "Next coin", "A coin that errs here", "tile A", "Fold 2 branches"} <= set(stops)
    reader.canvas.focus()
    for key in ("ArrowDown", "Shift+ArrowRight", "PageDown", "+"):
        reader.page.keyboard.press(key)
    reader.page.get_by_label("Slice").press("ArrowRight")
    assert (reader.shown("cell"), reader.shown("coinName")) == ("(2, 7, 4)", "6")
    assert "slice 4" in reader.shown("tilesTitle") and axis_labels(reader)[1] == list("4567")


def test_a_finger_picks_a_cell_and_the_page_fits_a_phone(explore, hashed):
    reader = explore(hashed, width=390)
    reader.canvas.evaluate("canvas => canvas.scrollIntoView({ block: 'end' })")
    assert not reader.in_view(".talk")
    reader.canvas.tap(position=reader.position((8, 3), (10, 10)))
    assert reader.shown("cell") == "(8, 3)" and reader.in_view(".talk")
    assert reader.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_it_works_in_a_notebooks_frame(tab, hashed):
    page = tab(f'<!doctype html><link rel="icon" href="data:,">{hashed.explore()._repr_html_()}')
    frame = page.frame_locator("iframe")
    page.set_viewport_size({"width": 1000, "height": 100})  # as an editor's window for one output begins
    assert page.locator("iframe").bounding_box()["height"] > 600
    page.set_viewport_size({"width": 1000, "height": 1000})
    frame.get_by_role("button", name="Next coin").click()
    expect(frame.locator("[data-show=coinName]")).to_have_text(str(hashed.coin + 1))
    page.wait_for_timeout(500)  # by now it would have failed to write its address


def test_a_finger_scrolls_the_page_until_the_grid_is_zoomed_and_then_drags_it(explore, hashed):
    reader = explore(hashed, width=390)
    fingers = reader.page.context.new_cdp_session(reader.page)

    def swipe_up():
        """Gives how far the page was scrolled before."""
        reader.canvas.scroll_into_view_if_needed()
        box, scrolled = reader.canvas.bounding_box(), reader.page.evaluate("scrollY")
        for kind, share in [("Start", 0.9), ("Move", 0.7), ("Move", 0.5), ("End", None)]:
            points = [{"x": box["x"] + 50, "y": box["y"] + share * box["height"]}] if share else []
            fingers.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        return scrolled

    reader.press("Zoom in")
    scrolled = swipe_up()
    expect(reader.board.locator(".tiles .axis.rows > span")).to_have_text(list("23456"))
    assert reader.page.evaluate("scrollY") == scrolled
    reader.press("Zoom out")
    reader.page.wait_for_function("before => scrollY > before", arg=swipe_up())
    assert reader.shown("cell") == "(2, 7)"
