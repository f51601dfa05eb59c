"""What the student writes: answers to the exercises, and the proof of step 8."""

import re

import pytest

pytestmark = pytest.mark.slow

NAME = "Zoë <b>/ 李"
LONG = "\n".join(f"Sentence {number} of the <i>chain</i>, with ε." for number in range(90))


@pytest.mark.parametrize(("step", "exercise", "right"), [(2, "crossed", "9"), (4, "average-coin", 3)])
def test_a_reply_goes_when_the_answer_changes(lesson, visit, step, exercise, right):
    student = visit(lesson.html)
    student.go(step)
    student.press("Show it now")
    for _ in range(2):
        assert "Right" in student.answer(exercise, right)
        if isinstance(right, str):
            student.find(f"#{exercise} input").press("1")
        else:
            student.find(f"#{exercise} [value='1']").check()
        student.pick("k", 2)  # which draws the step again
        assert not student.find(f"#{exercise} [data-reply]").count()


def test_what_is_written_at_the_blackboard_is_kept(lesson, visit):
    student = visit(lesson.html)
    other_tab = visit(lesson.html, same_browser=True)
    for writer, box in [(student, "#draft-claim"), (other_tab, "#draft-chain")]:
        writer.go(8)
        writer.find(box).press_sequentially(f"<b>{box}")
    student.page.reload()
    for box in ("#draft-claim", "#draft-chain"):
        assert student.find(box).input_value() == f"<b>{box}"
    assert student.find("textarea").count() == student.find(".proof summary").count() == 7
    assert "cost(L) ≤ OPT" not in student.text()


def written(student):
    student.go(8)
    student.page.get_by_label("Your name").fill(NAME)
    student.find("#draft-chain").fill(LONG)
    student.page.reload()
    assert not student.find("nav .done").count() and "1 of 7 answered" in student.text()
    student.find("#draft-chain").evaluate("box => { box.style.height = '60px' }")  # as its handle does
    return student


def test_the_proof_is_printed_whole_with_the_name_and_without_our_answers(lesson, visit):
    student = written(visit(lesson.html))
    student.find(".proof summary").first.click()
    student.page.evaluate("() => { window.print = () => { window.printed = true } }")  # no dialogue opens
    student.press("Print my proof")
    assert student.page.evaluate("window.printed")
    assert student.find("nav .done b").all_inner_texts() == ["8"]
    student.page.emulate_media(media="print")
    text = student.text()
    assert NAME in text and LONG in text and text.count("(no answer)") == 6 and "OPT + ε" not in text
    assert not student.find("textarea").count() and not student.find("button").count()
    assert len(re.findall(rb"/Type /Page\b", student.page.pdf())) >= 3


def test_the_proof_is_saved_whole_with_the_name(lesson, visit):
    student = written(visit(lesson.html))
    with student.page.expect_download() as download:
        student.press("Save it as text")
    text = download.value.path().read_text("utf-8")
    assert download.value.suggested_filename == "proof-Zoë-b-李.txt"
    assert f"Name: {NAME}\n" in text and f"6. What is the chain?\n\n{LONG}\n" in text
    assert student.find("nav .done b").all_inner_texts() == ["8"]


def test_the_last_answer_earns_the_tick(lesson, visit):
    student = visit(lesson.html)
    student.go(8)
    for box in student.find("textarea").all():
        assert not student.find("nav .done").count()
        box.fill("So it is.")
    student.page.reload()
    assert student.find("nav .done b").all_inner_texts() == ["8"]
