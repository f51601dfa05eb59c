"""Each way in which a student could lose work, tried in the browser."""
# ruff: noqa: RUF001

import json

import numpy as np
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

SHAPE = (8, 8)
DIAGONAL = 1 - np.eye(8, dtype=int)
LINK_OF_VERSION_0_1 = (
    "#case=eJxtkt1uwjAMRt8l164Upz9QXqXqRTZyMXUrE4UrxLvPpiF8HVZUKT0-TmwrN_cTl8kdhsET4xppYPJvZMMyAVZIYUAy25"
    "AH-0eEjSO5Y7xELYypUktzq6Ab0f26LYGVvdaTrFdmWkhOq1YL_mivX25dQIBULgf1Guq1RBkck1t-v78ui5R6c_PpmNzBK0txSu"
    "fH_jQnjTbUUke78U5Pj00vUA1OMJ3tObXpMBiNaeA9rWm0YHSmgXXswOBXHTLGmt6739s2GL1pBJygNxVsjNlUGlSCqWDzXJtKh0"
    "pjKtKyvJSP6-eU9JGIdI6zPpz7H8PZ8Pg"
)


def paint(student, row=0, shape=SHAPE):
    """Paint four cells of a row in step 2, and give the case."""
    student.go(2)
    student.slide("brush", -7)
    student.stroke("easel", shape, (row, 4), (row, 7))
    case = student.case()
    assert case["data"][row][4:8] == [-7] * 4
    return case


def test_work_survives_a_reload_with_its_undo_and_redo(lesson, visit):
    student = visit(lesson.html)
    opening = student.case()
    first, second = paint(student, 0), paint(student, 1)
    assert "Write a number" in student.answer("crossed", "nine")
    student.answer("crossed", "16")
    student.press("Undo")
    student.page.reload()
    assert student.case() == first and "keeps the larger" in student.text()
    student.press("Undo")
    assert student.case() == opening and student.find("[data-does=undo]").is_disabled()
    student.page.reload()
    student.page.keyboard.press("Control+Shift+Z")
    student.press("Redo")
    assert student.case() == second and student.find("[data-does=redo]").is_disabled()


def test_a_classmates_link_is_kept_apart(lesson, visit):
    student = visit(lesson.html)
    own = paint(student)
    student.open_case(np.tri(8), np.ones(SHAPE))
    changed = paint(student, 7)
    student.open_case(np.tri(8), np.eye(8))
    student.page.reload()
    assert "borrowed: link 2" in student.text() and student.case()["data"] == np.eye(8).tolist()
    assert visit(lesson.html, same_browser=True).case() == own
    student.press("Back to my own case")
    assert student.case() == own
    student.press("link 1")
    assert student.case() == changed


def test_a_link_in_a_second_tab_leaves_the_first_alone(lesson, visit):
    first = visit(lesson.html)
    own = paint(first)
    second = visit(lesson.html, same_browser=True)
    second.open_case(np.tri(5), np.ones((5, 5)))
    first.page.reload()
    assert first.case() == own and "borrowed" not in first.text()


@pytest.mark.parametrize("asleep", [False, True])
def test_an_older_tab_overwrites_nothing(lesson, visit, asleep):
    """A tab that is asleep is not told of the other tab's changes."""
    deafness = "<script>addEventListener('storage', (e) => e.stopImmediatePropagation(), true)</script>"
    older = visit(lesson.html.replace("<body>", "<body>" + deafness) if asleep else lesson.html)
    newer = visit(lesson.html, same_browser=True)
    painted = paint(newer)
    newer.answer("crossed", "9")
    older.press("Show it now")
    older.answer("ones", "3/4")
    newer.page.reload()
    assert newer.case() == painted and "✓ Right" in newer.text()
    both = paint(older, 1)
    assert both["data"][0] == painted["data"][0]
    expect(newer.find("[data-show=mass]").first).to_have_attribute("data-value", f"{older.value('mass'):g}")
    assert newer.case() == both


def test_erasing_asks_first(lesson, visit):
    student = visit(lesson.html)
    opening, painted = student.case(), paint(student)
    student.press("Erase my work")
    student.page.keyboard.press("Enter")  # the focus is on the safe answer
    assert "Erase all" not in student.text()
    student.press("Erase my work")
    student.page.reload()
    assert student.case() == painted
    other_tab = visit(lesson.html, same_browser=True)
    student.press("Erase my work")
    student.press("Yes, erase")
    other_tab.go(3)
    student.page.reload()
    assert not student.find(".exercise").count() and student.case() == other_tab.case() == opening


def test_the_computers_data_is_borrowed(lesson, visit):
    student = visit(lesson.html)
    own = paint(student)
    student.go(7)
    student.press("Show the computer")
    student.stroke("attack", SHAPE, (7, 0))
    changed = student.case()
    student.press("Show the computer")
    student.page.reload()
    assert student.value("excess") == pytest.approx(student.value("worst"), abs=1e-4)
    student.press("the computer’s data 1")
    assert student.case() == changed
    student.press("Back to my own case")
    assert student.case() == own


def test_another_size_or_mask_keeps_the_painting(default_lesson, visit):
    student = visit(default_lesson.html)
    student.go(2)
    student.pick("tool", "hide")
    student.stroke("easel", SHAPE, (7, 0))
    student.pick("tool", "data")
    small = paint(student)
    student.go(4)
    student.pick("maskSide", 32)
    large = paint(student, shape=(32, 32))
    student.page.select_option("select", label="band")
    student.page.reload()
    student.page.select_option("select", label="diagonal")
    assert student.case() == large
    student.pick("maskSide", 8)
    assert student.case() == small
    student.page.select_option("select", label="diagonal")
    assert student.case() == small | {"mask": DIAGONAL.tolist()}
    student.press("Undo")
    assert student.case() == small


def test_a_link_shows_its_case_with_its_rank_and_never_goes_stale(lesson, visit):
    lecturer, student = visit(lesson.html), visit(lesson.html)
    lecturer.go(7)
    lecturer.pick("budget", 4)
    lecturer.case()
    student.go(8)
    student.follow("#" + lecturer.page.input_value("#link").partition("#")[2])
    assert student.find("#easel").count()
    student.go(7)
    assert student.value("rank") == 4
    lecturer.stroke("attack", SHAPE, (0, 1))
    assert lecturer.page.input_value("#link") == ""


def test_a_link_pasted_from_a_sentence_opens(lesson, visit):
    student = visit(lesson.html)
    student.case()
    for rank, sentence in enumerate(["{}.", "(see {}), and try it", "<{}>", "“{}”. ", " {} "], 1):
        link = "file:///lesson.html" + student.link(DIAGONAL, np.tri(8), rank=rank).rstrip("=")
        student.page.fill("#link", sentence.format(link))
        if rank % 2:
            student.press("Open this link")
        else:
            student.page.keyboard.press("Enter")
        expect(student.find("#case .cases b")).to_contain_text(f"link {rank}")
        assert student.case() == student.unpacked(link) | {"budget": 2}


def test_the_default_lesson_saves_under_the_name_that_it_was_released_with(default_lesson):
    assert default_lesson.data["id"] == "f01d41572cc2893e"


def test_a_link_of_the_first_release_opens_whole(default_lesson, visit):
    student = visit(default_lesson.html)
    assert "case is open" in student.follow(LINK_OF_VERSION_0_1)
    assert student.case() == student.unpacked(LINK_OF_VERSION_0_1) | {"budget": 2}


def test_the_released_link_and_storage_open_whole(default_lesson, visit, reference):
    released = reference.parent / "released"
    storage = json.loads((released / "5aec011-lesson-storage.json").read_text("utf-8"))
    saved = {key.partition("/")[2]: json.loads(text) for key, text in storage.items()}
    record = saved[f"case {saved['own']}"]
    page = visit("<!doctype html><link rel=icon href=data:,>").page
    page.evaluate("storage => { Object.assign(localStorage, storage) }", storage)
    student = visit(default_lesson.html, same_browser=True)
    assert student.find("#draft-claim").input_value() == saved["drafts"]["draft-claim"]
    assert not student.find("#notice").count() and student.find("nav .done b").all_inner_texts() == ["2"]
    case = student.case()
    assert len(case) == 7 and case.items() <= record.items()
    student.go(2)
    assert student.find("#crossed input").input_value() == "16" and "keeps the larger" in student.text()
    student.press("Undo")
    assert "4 cells of the data" in student.text() and student.case() == case | record["past"][0]["values"]
    link = (released / "4985690-lesson-link.txt").read_text("utf-8").strip()
    assert "case is open" in student.follow(link)
    assert student.case() == student.unpacked(link) | {"budget": 2}


def test_work_saved_by_the_first_release_is_brought_over(lesson, visit):
    mask = DIAGONAL.copy()
    mask[3, :3] = 0
    splits = [{"node": 0, "speaker": 0, "ones": [1, 2]}]
    case = {"mask": mask.tolist(), "data": np.tri(8).tolist(), "k": 2, "splits": splits}
    case |= {"buckets": 3, "rank": 5, "budget": 4}
    progress = {"step": 2, "done": [1, 2], "answers": {"crossed": "16"}, "pictureRank": 9, "flips": 100}
    progress |= {"source": "coin", "fitted": [], "placed": 3, "theirs": False}
    other_lesson = case | {"mask": [[1, 0]], "data": [[5, 6]], "splits": []}
    old = {"5bfbfb33f469aaba": case | progress, "0" * 16: other_lesson | progress, "f" * 16: {"mask": 1}}
    page = visit("<!doctype html><link rel=icon href=data:,>").page
    for name, work in old.items():
        page.evaluate("([k, v]) => localStorage.setItem(k, v)", [f"protile-lesson-{name}", json.dumps(work)])
    student = visit(lesson.html, same_browser=True)
    assert student.case() == case and "keeps the larger" in student.text()
    painted = paint(student)
    student.page.reload()
    assert student.case() == painted
    student.go(4)
    assert "After 100 coins" in student.text()
    student.press("earlier work 1")
    assert student.case() == other_lesson


def test_damage_to_one_part_of_the_saved_work_spares_the_rest(lesson, visit):
    student = visit(lesson.html)
    painted = paint(student)
    for name in ("answers", "case link 1"):
        key = f"protile-lesson-{lesson.data['id']}/{name}"
        student.page.evaluate("key => localStorage.setItem(key, '{\"mask\": 1}')", key)
    student.page.reload()
    assert "could not be read" in student.text() and student.case() == painted


def test_a_full_storage_is_announced(lesson, visit):
    student = visit(lesson.html)
    student.page.evaluate("""() => {
        for (let length = 2 ** 23; length >= 1; length /= 2)
            try { localStorage.setItem(`${length}`, "x".repeat(length)) } catch {}
    }""")
    paint(student)
    assert "cannot save your work" in student.text()
