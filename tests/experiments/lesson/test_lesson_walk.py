"""The lesson as a student takes it."""
# ruff: noqa: RUF001

import itertools
import re

import numpy as np
import pytest

SHAPE = (8, 8)
EXERCISES = {  # by step: a wrong answer, a word of its explanation, and the right answer
    1: [("ones", "1", "hidden ones cost nothing", "0,75")],
    2: [("crossed", "7", "Which term is dropped", "9")],
    3: [("swap", 1, "one piece", 2)],
    4: [("average-coin", 1, "one cell", 3)],
    5: [("rank", "36", "adds no rank", "15"), ("leak", 3, "never overlap", 1)],
    6: [("million", "3,000,000", "misses nothing", "300")],
    7: [("ceiling", "1/20", "fewer than 20", "10%")],
}


def the_problem(student):
    ruined, hidden = student.value("cost"), student.value("hidden")
    student.slide("pictureRank", 14)
    assert student.value("cost") < ruined / 10 and student.value("hidden") > hidden


def own_case(student):
    before = student.value("mass"), student.case()
    student.slide("brush", -3)
    student.stroke("easel", SHAPE, (0, 1), (0, 4))
    assert student.case()["data"][0][1:5] == [-3] * 4 and student.value("mass") != before[0]
    student.press("Undo")
    assert (student.value("mass"), student.case()) == before


def rectangles(student):
    student.press("Split")
    assert "Mark some of its rows" in student.text()
    student.stroke("board", SHAPE, (4, 0), (7, 0))
    student.press("Split")
    student.pick("speaker", 1)
    student.stroke("board", SHAPE, (5, 0), (5, 3))
    student.press("Split")
    assert [student.value(name) for name in ("bits", "tiles", "missedCells")] == [2, 1, 40]
    student.press("Undo")
    assert student.value("tiles") == 0
    student.press("Finish for me")
    assert [student.value(name) for name in ("bits", "tiles", "missedCells", "maskRank")] == [4, 8, 0, 8]
    assert re.search(r"Best known\s+4\s+8\s+0", student.text()) and student.find("#tree .leaf").count() == 16


def coins(student):
    student.press("Flip a coin")
    student.stroke("dealt", SHAPE, (2, 2))
    assert re.search("Row 2, column 2: Alice says .* They output 0, after 3 bits", student.text())
    student.press("Flip 1,000")
    assert student.value("eps") == 0.25 and student.value("average") == pytest.approx(0.25, abs=0.05)


def comparison(student):
    student.pick("source", "tree")
    for row in range(8):
        student.stroke("tiles", SHAPE, (row, (row + 1) % 8))
        assert student.value("rankAllowed") == row + 1
    student.pick("source", "coin")


def chain(student):
    for wrong, reply in [("inside + missed", "still speaking of L"), ("cost(H)", "Too much to hope for")]:
        student.use(student.page.get_by_role("button", name=wrong, exact=True))
        assert reply in student.text() and student.find("#chain li").count() == 1
    student.press("|Z − L|")
    student.press("No matrix of rank k′ costs less")
    assert "That is false" in student.text()
    for choice in [
        "Counting",
        "|Z − L̄|",
        "closer to Z",
        "inside +",
        "A cell lies",
        "+ missed",
        "On each",
        "ε ×",
        "We chose",
    ]:
        student.press(choice)
    if "unlucky" in student.text():
        student.press("Flip until")
    assert "Every link holds" in student.text()


def break_it(student):
    student.press("zeros")
    student.pick("budget", 1)
    student.slide("brush", 4)
    student.stroke("attack", SHAPE, (0, 1))
    student.slide("brush", 3)
    student.stroke("attack", SHAPE, (1, 0))
    assert student.value("excess") == pytest.approx(9 / 25)
    assert student.value("worst") == pytest.approx(0.5, abs=1e-4) and student.value("ceiling") >= 0.5


@pytest.mark.slow
@pytest.mark.parametrize(("width", "keyboard"), [(1920, False), (1920, True), (390, False)])
def test_the_whole_lesson(lesson, visit, width, keyboard):
    student = visit(lesson.html, width, keyboard)
    for step, task in enumerate([the_problem, own_case, rectangles, coins, comparison, chain, break_it], 1):
        assert not student.find(".exercise").count()
        task(student)
        for exercise, wrong, word, right in EXERCISES[step]:
            assert re.match(f"✗.*{word}", student.answer(exercise, wrong))
            assert student.answer(exercise, right).startswith("✓")
        before = student.text()
        assert student.page.evaluate("document.documentElement.scrollWidth") <= width
        student.press("Next:")
    student.use(student.find(".proof summary").first)
    assert "cost(L) ≤ OPT + ε × mass" in student.text() != before


@pytest.mark.slow
def test_a_link_carries_a_case_and_a_damaged_one_gets_a_sentence(lesson, visit):
    lecturer, student = visit(lesson.html), visit(lesson.html)
    lecturer.go(2)
    lecturer.pick("tool", "hide")
    lecturer.stroke("easel", SHAPE, (7, 0), (7, 3))
    case, link = lecturer.case(), lecturer.page.input_value("#link")
    student.page.goto("about:blank")
    student.page.goto(link)
    assert "case is open" in student.find("#notice").inner_text() and student.case() == case
    ending, ones = link[link.index("#") :], np.ones((2, 2))
    damaged = [ending[:-9], ending[:40] + "AAAA" + ending[44:], "#case=", "#case=%%%"]
    damaged += [
        student.link(ones, np.ones((2, 3))),
        student.link(2 * ones, ones),
        student.link(ones, ones, k=0),
    ]
    damaged += [student.link(ones, [["<b>"] * 2] * 2), student.link(np.ones((33, 2)), np.ones((33, 2)))]
    damaged += [
        student.link(ones, ones, splits=[{"node": node, "speaker": 0, "ones": [0, 1]}]) for node in (0, 5)
    ]
    for ending in damaged:
        assert "damaged" in student.follow(ending)
    assert student.case() == case


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mask", "data", "sentence"),
    [
        (np.zeros((5, 5)), np.ones((5, 5)), "Every cell is hidden"),
        (np.ones((5, 3)), np.ones((5, 3)), "No cell is hidden"),
        (1 - np.eye(5), np.zeros((5, 5)), "The data is zero"),
        (np.ones((1, 1)), np.ones((1, 1)), "No cell is hidden"),
    ],
)
def test_an_empty_case_gets_a_sentence_and_no_nan(lesson, visit, mask, data, sentence):
    student = visit(lesson.html)
    student.open_case(mask, data, k=2)
    for step in range(2, 8):
        student.go(step)
        student.press("Show it now")
        for label in {3: ["Mark half", "Split"], 4: ["Flip 100"], 5: ["Fit the next", "Fit all"]}.get(
            step, []
        ):
            student.press(label)
        assert sentence in student.text() and "NaN" not in student.page.inner_html("main")


@pytest.mark.slow
@pytest.mark.parametrize("width", [390, 1920])
def test_every_ready_case_fits_the_screen_and_fills_every_slot(default_lesson, visit, width):
    student = visit(default_lesson.html, width)
    for step in range(7, 1, -1):
        student.go(step)
        student.press("Show it now")
    for side, name in itertools.product((8, 32), ("scattered", "triangle", "full")):
        student.pick("maskSide", side)
        student.page.select_option("select", label=name)
        for step in range(2, 8):
            student.go(step)
            if step == 4:
                student.press("Flip 100")
            assert student.text() and student.page.evaluate("document.documentElement.scrollWidth") <= width
            assert not student.page.evaluate(
                "[...document.querySelectorAll('[data-show]:empty')].filter(e => e.checkVisibility()).length"
            )


@pytest.mark.slow
def test_it_works_in_a_notebooks_frame(lesson, visit):
    page = visit('<meta charset="utf-8">' + lesson._repr_html_()).page
    frame, height = page.frames[1], page.locator("iframe").evaluate("frame => frame.style.height")
    assert re.fullmatch(r"\d{3}px", height)
    frame.click("#step1 .locked button")
    frame.fill("#ones input", "3/4")
    frame.press("#ones input", "Enter")
    assert frame.is_visible("#ones .right") and "cannot save your work" in frame.inner_text("#case")
    frame.click("nav [value='8']")
    frame.fill("#draft-claim", "It is so.")
    with page.expect_download() as download:
        frame.click("[data-does=saveProof]")
    assert "It is so." in download.value.path().read_text("utf-8")
    frame.click("[data-does=printProof]")  # a frame that may not print logs an error
