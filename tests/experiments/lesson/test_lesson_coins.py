"""Coins in the lesson: their probabilities, their limit, and what is said of them."""

import re

import numpy as np
import pytest

from experiments.lesson import page as lesson_page
from experiments.lesson import teach
from protocols import ALICE, BOB, Coins, Output, Protocol, Send


def mostly_right(coins):
    """On the 4 x 4 diagonal it is exact if the coin is true, and misses every cell otherwise."""
    exact = Send(ALICE, lambda x: x, 4, lambda x: Send(BOB, lambda y: y != x, 2, Output))
    return Protocol(lambda coin: exact if coin else Output(0), coins, false_zero=0.1)


@pytest.mark.slow
def test_the_rates_follow_the_coins_probabilities(visit):
    protocol = mostly_right(Coins.of([True, False, False], probabilities=[0.9, 0.1, 0]))
    student = visit(teach("diagonal", 4, protocol=protocol).html)
    student.go(4)
    for _ in range(3):
        student.press("Flip 1,000")
    assert student.value("average") == pytest.approx(0.1, abs=0.025)  # 4.5 standard deviations
    assert "the page draws from" not in student.text()


@pytest.mark.slow
def test_the_best_protocol_is_taught_with_the_error_that_it_declares():
    (ready,) = teach("banded:p=2", 6, protocol="best").data["masks"]
    held = ready["protocol"]
    covered = np.zeros((6, 6))
    for tree, chance in zip(held["trees"], held["chances"], strict=True):
        for node in tree:  # a node lists only the side that differs from its parent's
            for side in ("rows", "columns"):
                node[side] = node[side] if side in node else tree[node["parent"]][side]
            if node.get("output") == 1:
                covered[np.ix_(node["rows"], node["columns"])] += chance
    assert len(set(held["chances"])) > 1
    assert np.abs(ready["ones"] - covered).max() == pytest.approx(held["eps"]) and held["eps"] <= 0.25


def test_coins_that_do_not_all_fit_are_sampled_by_their_probabilities(monkeypatch):
    coins = Coins.of([True] + [False] * 999, probabilities=[0.9001] + [0.0001] * 999)
    monkeypatch.setattr(lesson_page, "MAX_BYTES", len(teach("diagonal", 4).html.encode()) + 40000)
    held = teach("diagonal", 4, protocol=mostly_right(coins)).data["masks"][0]["protocol"]
    exact = [len(tree) > 1 for tree in held["trees"]]
    assert 20 < held["sampled"] < 999 and np.average(exact, weights=held["chances"]) > 0.7


@pytest.mark.slow
def test_the_count_stops_at_its_limit_and_a_cells_rate_can_be_read(lesson, visit):
    student = visit(lesson.html)
    student.open_case(np.tri(32), np.ones((32, 32)), buckets=8)
    student.go(4)
    student.press("Flip a coin")
    assert student.value("average") == pytest.approx(student.value("missed") / student.value("mass"))
    for _ in range(10):
        student.press("Flip 1,000")
    assert "10,000 coins, which is as many" in student.text()
    assert student.page.get_by_role("button", name="Flip a coin").is_disabled()
    student.stroke("rates", (32, 32), (20, 3))  # it is missed if one of the rows 0 to 2 joins its bucket
    rate = int(re.search(r"Row 20, column 3: (\d+)%", student.text())[1])
    assert rate == pytest.approx(100 * (1 - (7 / 8) ** 3), abs=2.5)
    student.press("Start the count again")
    assert "After 0 coins" in student.text()


@pytest.mark.slow
def test_the_chain_opens_on_numbers_that_say_something(lesson, visit):
    student = visit(lesson.html)
    student.go(6)
    student.press("Show it now")
    for ready in lesson.data["masks"]:
        student.page.select_option("select", label=ready["name"])
        assert student.value("side0") > 1e-3 * student.value("side5") and "False with" not in student.text()
    student.page.select_option("select", label="diagonal")
    student.pick("source", "rows")
    student.press("Use fewer tiles")
    assert student.value("side0") > 1


@pytest.mark.slow
def test_no_good_coin_is_promised_of_a_protocol_made_for_other_data(visit):
    student = visit(teach("diagonal", 8, protocol="adaptive").html)
    student.go(4)
    student.press("ones")
    student.press("Flip a coin")
    for step in (4, 5, 6):
        student.go(step)
        student.press("Show it now")
        assert "unlucky" in student.text()
        assert not re.search("some coin is good|By averaging|Flip until", student.text())
    student.press("Use buckets instead")
    assert "By averaging, there is one" in student.text()
