"""The lesson under a finger, in a window as wide as a phone's."""

import numpy as np
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

SHAPE = (8, 8)


def finger(student, *moments, on="#easel canvas"):
    """Touch an element. Each moment lists where the fingers are, in shares of its width and height."""
    (part := student.find(on)).scroll_into_view_if_needed()
    box, screen = part.bounding_box(), student.page.context.new_cdp_session(student.page)
    down = 0
    for fingers in [*moments, []]:
        kind = "End" if not fingers else "Start" if len(fingers) > down else "Move"
        points = [
            {"x": box["x"] + across * box["width"], "y": box["y"] + along * box["height"], "id": number}
            for number, (across, along) in enumerate(fingers)
        ]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        down = len(fingers)


def test_a_finger_taps_and_scrolls_and_paints_a_stroke_only_when_asked_to(lesson, visit):
    student = visit(lesson.html, 390)
    student.open_case(np.ones(SHAPE), np.zeros(SHAPE))
    drag = [[(0.05, along)] for along in (0.95, 0.6, 0.05)]
    expected = np.zeros(SHAPE)
    finger(student, [(0.3, 0.05)])
    expected[0, 2] = 9
    before = student.page.evaluate("scrollY")
    finger(student, *drag)
    assert student.page.evaluate("scrollY") > before and student.case()["data"] == expected.tolist()
    student.find(".finger input").check()
    finger(student, *drag)
    expected[:, 0] = 9
    assert student.case()["data"] == expected.tolist()


@pytest.mark.parametrize("finger_paints", [False, True])
def test_a_pinch_paints_nothing(lesson, visit, finger_paints):
    student = visit(lesson.html, 390)
    student.go(2)
    student.find(".finger input").set_checked(finger_paints)
    before = student.value("mass")
    finger(student, [(0.4, 0.6)], *[[(0.4 - gap, 0.6), (0.6 + gap, 0.4)] for gap in (0, 0.1, 0.2, 0.3)])
    assert student.value("mass") == before and student.find("[data-does=undo]").is_disabled()


@pytest.mark.parametrize("finger_paints", [False, True])
def test_a_touch_that_stops_a_flick_paints_nothing(lesson, visit, finger_paints):
    """The browser reports such a touch as a pointer that goes down and up, and sends no click."""
    student = visit(lesson.html, 390)
    student.go(2)
    student.find(".finger input").set_checked(finger_paints)
    before = student.case()
    student.page.evaluate("addEventListener('touchend', (e) => e.preventDefault(), { once: true })")
    finger(student, [(0.3, 0.05)])
    assert student.case() == before
    finger(student, [(0.3, 0.2)])
    expect(student.find("[data-does=undo]")).to_be_enabled()
    assert np.argwhere(np.not_equal(student.case()["data"], before["data"])).tolist() == [[1, 2]]


def test_a_scroll_that_starts_on_a_slider_leaves_it_alone(lesson, visit):
    student = visit(lesson.html, 390)
    student.go(4)
    student.press("Show it now")
    student.page.evaluate("scrollTo(0, 0)")
    slider = student.find(selector := "[data-sets=buckets]")
    finger(student, *[[(0.95 - drift / 100, 0.5 - drift)] for drift in (0, 0.2, 1, 3, 6)], on=selector)
    assert student.page.evaluate("scrollY") > 0 and slider.input_value() == "4"
    assert student.value("buckets") == 4 and student.find("[data-does=undo]").is_disabled()
    student.page.reload()  # which ends the scroll
    finger(student, *[[(across, 0.5)] for across in (0.35, 0.5, 0.7, 0.99)], on=selector)
    expect(slider).to_have_value("8")
    student.page.wait_for_timeout(200)  # the page has come to rest
    finger(student, [(0.01, 0.5)], on=selector)
    expect(slider).to_have_value("2")
    assert student.value("buckets") == 2
    moving = "Object.defineProperty(new Event('scroll'), 'timeStamp', { value: 1e12 })"
    student.page.evaluate(f"dispatchEvent({moving})")  # the page still moves when the next finger lands
    finger(student, [(0.99, 0.5)], on=selector)
    assert student.case()["buckets"] == 2
