"""One history of edits, tried in the browser."""

import numpy as np
import pytest

pytestmark = pytest.mark.slow

SHAPE = (8, 8)


def undone(student):
    """Undo all that can be undone, and give what the page says each time."""
    said = []
    while student.find("#case [data-does=undo]").is_enabled():
        student.press("Undo")
        said.append(student.find("#notice .value").inner_text())
    return said


def test_undo_takes_back_the_last_edit_shows_its_step_and_says_so(lesson, visit):
    student = visit(lesson.html)
    cases = [student.case()]
    edits = [
        (2, lambda: student.stroke("easel", SHAPE, (0, 4), (0, 7)), "the change to 4 cells of the data"),
        (3, lambda: (student.press("Mark half"), student.press("Split")), "1 split of your tree"),
        (4, lambda: student.slide("buckets", 7), "the change of buckets from 4 to 7"),
        (6, lambda: student.pick("k", 2), "the change of k from 1 to 2"),
        (3, lambda: student.press("Clear"), "the clearing of your tree"),
        (7, lambda: student.stroke("attack", SHAPE, (3, 0)), "the change to 1 cell of the data"),
    ]
    for step, make, _ in edits:
        student.go(step)
        make()
        cases.append(student.case())
    student.go(5)
    for (step, _, words), before in zip(edits[::-1], cases[-2::-1], strict=True):
        student.press("Undo")
        assert f"Undid {words}, in step {step}." in student.text() and student.find(f"#step{step}").count()
        assert student.case() == before
    for (step, _, words), after in zip(edits, cases[1:], strict=True):
        student.go(1)
        student.page.keyboard.press("Control+y")
        assert f"Redid {words}, in step {step}." in student.text() and student.find(f"#step{step}").count()
        assert student.case() == after


def test_a_new_edit_ends_what_could_be_redone(lesson, visit):
    student = visit(lesson.html)
    student.go(3)
    student.press("Finish for me")
    student.press("Undo")
    student.pick("k", 2)
    assert student.find("#case [data-does=redo]").is_disabled()


def test_a_long_drag_of_a_slider_is_one_edit(lesson, visit):
    student = visit(lesson.html)
    student.go(2)
    student.stroke("easel", SHAPE, (0, 4))
    student.go(4)
    box, mouse = student.find("[data-sets=buckets]").bounding_box(), student.page.mouse
    left, right, middle = box["x"] + 1, box["x"] + box["width"] - 1, box["y"] + box["height"] / 2
    mouse.move(left, middle)
    mouse.down()
    for x in [right, left] * 9 + [right]:  # 114 changes, which is more than a history holds
        mouse.move(x, middle, steps=6)
    mouse.up()
    student.slide("buckets", 3)
    for _ in range(3):
        student.page.keyboard.down("ArrowRight")  # a key that is held repeats
    assert undone(student) == [
        "Undid the change of buckets from 3 to 6, in step 4.",
        "Undid the change of buckets from 8 to 3, in step 4.",
        "Undid the change of buckets from 4 to 8, in step 4.",
        "Undid the change to 1 cell of the data, in step 2.",
    ]


def test_a_double_click_is_one_edit_and_a_change_of_nothing_is_none(lesson, visit):
    student = visit(lesson.html)
    student.go(2)
    student.find("[data-does=readyData][value='\"zeros\"']").dblclick()
    student.find("#easel canvas").dblclick(position={"x": 5, "y": 5})
    student.stroke("easel", SHAPE, (0, 0), (0, 2))  # its first cell is painted already
    student.stroke("easel", SHAPE, (0, 1))
    box, mouse = student.find("#easel canvas").bounding_box(), student.page.mouse
    for slip in (-2, 2):  # the hand slips into the next cell between the two clicks
        mouse.click(box["x"] + box["width"] / 2 + slip, box["y"] + box["height"] * 0.95)
    student.go(3)
    student.press("Mark half")
    student.find("[data-does=split]").dblclick()
    assert not student.find("#notice").count()
    split, slipped, stroke, cell, _ = undone(student)
    assert "1 split" in split and "2 cells" in slipped and "2 cells" in stroke and "1 cell " in cell


def test_choosing_the_mask_that_was_painted_over_says_what_became_of_the_painting(lesson, visit):
    student = visit(lesson.html)
    student.go(2)
    student.pick("tool", "hide")
    student.stroke("easel", SHAPE, (7, 0), (7, 2))
    painted = student.case()
    student.page.select_option("select", label="band")
    student.page.select_option("select", label="diagonal")
    assert "the mask that you painted from “diagonal”" in student.text() and student.case() == painted
    student.page.select_option("select", label="diagonal")
    assert "has replaced the one that you painted. Undo brings yours back." in student.text()
    assert student.case()["mask"] == (1 - np.eye(8)).tolist()
    student.press("Undo")
    assert "3 cells of the mask" in student.text() and student.case() == painted
