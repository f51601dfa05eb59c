"""A page says all that the terminal says, and tells a stranger what it shows."""

import re
from collections import Counter

import pytest

pytestmark = pytest.mark.slow

RAIN = """town,Jan,Feb,Mar,Apr,May,Jun
Bergen,NA,190,170,114,106,132
Leeds,61,NA,52,53,55,60
Lyon,47,44,NA,75,91,120
Porto,147,110,96,NA,90,46
Turin,47,47,53,98,NA,88
York,50,41,45,50,47,NA
"""
CROSSED = "verify --mask diagonal --instance crossed -k 1 --eps 1/3"
COMMANDS = {
    "holds": f"{CROSSED} --n 12",
    "vacuous": "verify --mask diagonal --n 6 -k 2 --eps 1/3 --protocol paper",
    "fails": f"{CROSSED} --n 12 --eps 0.1 --rank 1",
    "two-sided": "best eq --n 6 --tiles 3 --two-sided",
    "any data from": "best triangular --n 6 --tiles 2:6",
    "ceiling": "worst diagonal --n 6 -k 1 --rank 2",
}


def squeezed(text):
    return " ".join(text.split())


def lines_of(report):
    """A report's rows, each with its wrapped lines joined, and cut into its columns."""
    rows = re.split(r"\n(?! {6,}[^\d\s])", report)
    return [re.split(r" {2,}", re.sub(r"\n +", " ", row).strip()) for row in rows]


@pytest.fixture
def visit(protile, tab, tmp_path, monkeypatch):
    """Run a command with a page for its plot. Gives the terminal's report, and the page on a phone."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        report = protile(*words, "--plot", "plot.html").out
        page = tab((tmp_path / "plot.html").read_text("utf-8"), width=390)
        page.wait_for_selector("main:visible")
        return report, page

    return run


@pytest.mark.parametrize("case", COMMANDS)
def test_every_sentence_and_figure_of_the_report_is_on_the_page(visit, case):
    report, page = visit(*COMMANDS[case].split())
    assert case in report and "Start here." in page.inner_text("#guide")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.set_viewport_size({"width": 1280, "height": 720})
    said = squeezed(" ".join(page.locator(".summary").all_inner_texts()))
    assert [text for row in lines_of(report) for text in row if squeezed(text) not in said] == []
    # The page adds no word to the report but those on its buttons, and leaves none out.
    buttons = " ".join(page.locator(".summary button").all_inner_texts())
    assert Counter(said.split()) == Counter(f"{report} {buttons}".split())


def test_the_first_screen_tells_a_stranger_what_was_run_and_how_to_read_it(visit, tmp_path):
    (tmp_path / "<b>rain.csv").write_text(RAIN)
    report, page = visit("inspect", "<b>rain.csv", "--protocol", "paper", "--eps", "1/2")
    page.set_viewport_size({"width": 1280, "height": 720})
    parts = page.locator("header, #headline, #guide")
    assert max(box["y"] + box["height"] for box in (part.bounding_box() for part in parts.all())) < 360
    assert page.locator(".tiles canvas").first.bounding_box()["y"] < 600
    first_screen = squeezed(" ".join(parts.all_inner_texts()))
    for words in ("protile inspect", "<b>rain.csv", "Warning", "Alice and Bob", "A coin is", "dark cell is"):
        assert words in first_screen
    assert "Start here. Point at a cell" in first_screen
    said = squeezed(page.inner_text("body"))
    assert all(text in said for row in lines_of(report.partition("\n\n")[0]) for text in row)
    marks = page.locator(".legend .key:visible i").evaluate_all("all => all.map((one) => one.className)")
    assert set(marks) == {"tile", "hidden", "missed", "ring", "picked", "bar", "tick", "scale"}
