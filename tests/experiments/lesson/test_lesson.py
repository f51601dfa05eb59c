"""`teach`: what it offers, a lecturer's own material, and what it refuses."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from experiments.lesson import page as lesson_page
from experiments.lesson import teach
from lowrank import verify
from protocols import ALICE, BOB, InputError, Output, Protocol, Send, inequality, named_mask, run

HOSTILE = '</script><script>document.title = "a_b%"</script>'
SHORTENED = "</scrip…cript>"
SETS = f"""
from itertools import combinations
from protocols import *

pairs = [frozenset(pair) for pair in combinations(range(5), 2)]
differ = Function(lambda x, y: x != y, pairs, pairs, name="is Zoë's x <> y?")

def tell():
    def answer(hers):
        return Send(BOB, lambda y: y != pairs[hers], 2, Output, {HOSTILE!r})

    return Send(ALICE, pairs.index, len(pairs), answer, {HOSTILE!r})
"""


def assert_opens_with_hard_data(lesson, ks):
    for ready in lesson.data["masks"]:
        for k in ks if ready["name"] != "full" else ():
            result = verify(np.array(ready["opening"][k]["data"]), np.array(ready["ones"]), k, eps=0.25)
            assert result.least_rank > k, (ready["name"], len(ready["ones"]), k)


def test_rank_k_is_not_enough_for_the_opening_data(lesson):
    assert_opens_with_hard_data(lesson, [1])


@pytest.mark.slow
def test_rank_k_is_not_enough_at_any_size_or_k(default_lesson):
    assert len(default_lesson.data["masks"]) == 18 and len(default_lesson.html.encode()) < 2 * 10**6
    assert_opens_with_hard_data(default_lesson, [1, 2])


@pytest.mark.slow
@pytest.mark.parametrize(
    "mask", ["toeplitz:p=3", "monotone", "not-disj", "ip", "gt", "block-sparse:t=1,size=3"]
)
def test_a_lecturers_mask_opens_with_hard_data_too(mask):
    assert_opens_with_hard_data(teach(mask, seed=3), [1])


def test_no_term_is_used_before_it_is_defined(lesson):
    """The headings may name what their step is about to explain. Step 2 ends with a line for later."""
    text = lesson.html[lesson.html.index("<main>") : lesson.html.index("</main>")]
    text = re.sub(r'<h2.*?</h2>|<p class="(onward|readout later)".*?</p>', "", text, flags=re.S)
    text = re.sub("<[^>]*>", " ", re.sub("<dfn[^>]*>", "§", text))
    terms = re.findall(r"<dfn[^>]*>(.*?)</dfn>", lesson.html)
    assert {"protocol", "rectangle", "tile", "coin", "mass", "OPT", "ε", "inside", "excess"} <= set(terms)
    for term in terms:
        first = re.search(rf"(?<!\w){re.escape(term.removesuffix('s'))}s?(?!\w)", text)
        assert text[first.start() - 1] == "§", text[first.start() - 60 : first.end() + 40]


def test_one_seed_gives_one_page():
    assert len({teach("diagonal", 4, protocol=inequality(4, 0.5), seed=s).html for s in (1, 1, 2)}) == 2


def test_a_large_mask_is_sampled_so_that_a_rare_hidden_cell_shows():
    data = np.ones((200, 40))
    data[101, 4] = np.nan
    (ready,) = teach(data).data["masks"]
    (row,), (column,) = np.nonzero(np.array(ready["ones"]) == 0)
    assert (ready["labels"][0][row], ready["labels"][1][column]) == ("101", "4")
    assert np.shape(ready["ones"]) == (32, 32) and ready["sampled_from"] == "200 x 40"


def test_a_page_holds_only_as_many_coins_as_there_is_room_for(monkeypatch):
    whole = teach("diagonal", 8, protocol=inequality(8, 0.5))
    monkeypatch.setattr(lesson_page, "MAX_BYTES", len(whole.html.encode()) - 1)
    held = teach("diagonal", 8, protocol=inequality(8, 0.5)).data["masks"][0]["protocol"]
    assert 0 < held["sampled"] == len(held["trees"]) < len(whole.data["masks"][0]["protocol"]["trees"]) == 110


def test_labels_are_shown_and_stay_text(protile, visit, tmp_path):
    names = [HOSTILE, "a_b%", "=1+1", "Zoë"]
    pd.DataFrame(np.where(np.eye(4), np.nan, 2.5), names, names).to_csv(tmp_path / "data.csv")
    done = protile("teach", "--mask", tmp_path / "data.csv", "--out", out := tmp_path / "mine.html")
    assert done.says(f"Read {tmp_path / 'data.csv'}") and re.search("Warning .*4 missing cells", done.out)
    student = visit(out.read_text(encoding="utf-8"), 390)
    student.go(3)
    assert student.page.locator("#board .axis > span").all_text_contents() == [SHORTENED, *names[1:]] * 2
    assert (
        student.page.title() != "a_b%"
        and student.page.evaluate("document.documentElement.scrollWidth") <= 390
    )


@pytest.mark.slow
def test_long_labels_neither_overlap_nor_shrink(visit):
    names = [f"Congressional district {number}" for number in range(32)]
    student = visit(teach(pd.DataFrame(np.where(np.eye(32), np.nan, 1), names, names)).html, 390)
    student.go(2)
    student.page.screenshot()  # which waits for the page to be drawn
    for axis, start, length in [("rows", "y", "height"), ("columns", "x", "width")]:
        labels = student.find(f"#easel .axis.{axis} > span > span")
        boxes = [label.bounding_box() for label in labels.all()]
        assert len(set(labels.all_text_contents())) == len(boxes) >= 8
        assert all(a[start] + 10 <= a[start] + a[length] <= b[start] for a, b in pairwise(boxes))


@pytest.mark.slow
def test_a_lecturers_function_and_protocol_are_taught(protile, visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sets.py").write_text(SETS, encoding="utf-8")
    assert "tell" in protile("teach", "--mask", "sets.py:differ", "--protocol", "sets.py:tell").out
    student = visit((tmp_path / "lesson.html").read_text(encoding="utf-8"))
    student.go(4)
    student.press("Flip a coin")
    student.stroke("dealt", (10, 10), (1, 2))
    assert student.page.locator("option:checked").all_text_contents() == ["is Zoë's x <> y?"]
    assert f"Row {{0, 2}}, column {{0, 3}}: Alice says 1 ({HOSTILE}). Bob says 1" in student.text()
    assert student.page.title() != "a_b%"


@pytest.mark.slow
def test_a_two_sided_protocol_is_replayed_and_its_chain_has_a_third_term(visit):
    mask = named_mask("triangular", (16, 16))
    protocol = mask.protocols(0.5)["gt-one-round"]()
    student = visit(teach(mask, protocol="gt-one-round", eps=0.5).html)
    student.go(4)
    student.press("ones")
    student.press("Flip a coin")
    coins = range(protocol.coins.size)  # those that explain all that the page has said
    for cell in [(15, 3), (2, 9), (7, 7)]:
        student.stroke("dealt", mask.shape, cell)
        said = tuple(map(int, re.findall(r"says (\d+)", student.find("[data-show=talk]").inner_text())))
        coins = [coin for coin in coins if run(protocol, cell, coin).path == said]
        talk = run(protocol, cell, coins[0])
        assert f"They output {talk.output}, after {talk.bits} bits" in student.text()
    for step, said in [(4, "and leaks"), (5, "may hold hidden cells")]:
        student.go(step)
        student.press("Show it now")
        assert said in student.text() and "only observed cells" not in student.text()
    student.go(6)
    student.press("Show it now")
    if "unlucky" in student.text():
        student.press("Flip until")
    assert "hidden(H)" in student.find("#chain").inner_text() and "False with" not in student.text()
    errors = float(protocol.false_zero), float(protocol.false_one)
    assert student.value("side5") == pytest.approx(errors[0] * 136 + errors[1] * 120, rel=1e-3)  # H is ones


def test_a_protocol_that_breaks_its_word_is_not_taught():
    liar = Protocol(lambda _: Send(ALICE, lambda x: 0, 1, lambda _: Send(BOB, lambda y: 1, 2, Output)))
    with pytest.raises(InputError, match="no proof to teach"):
        teach("diagonal", 4, protocol=liar)
    with pytest.raises(InputError, match="needs a matrix"):
        teach(np.ones((2, 2, 2)))
    with pytest.raises(InputError, match="protocol"):
        teach(protocol=3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--mask", "diagnal"), "unknown mask"),
        (("--protocol", "nope", "--n", 4), "no protocol"),
        (("--protocol", "neq-guess", "--n", 4), "guesses"),
        (("--n", 5000), "1,024"),
        (("--n", 1), "hides every cell"),
        (("--mask", "full"), "hides no cell"),
        (("--eps", 2), "eps"),
        (("--out", "lesson.txt"), ".html"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(protile, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert protile("teach", *arguments).refused(cause)
    assert not list(tmp_path.iterdir())
