import numpy as np
import pytest

from tests.rectangles.optimal import oracles


def test_a_mask_file_gives_json_and_arrays_that_redo_both_ends(protile, tmp_path):
    cells = np.random.default_rng(0).permutation(~np.eye(6, dtype=bool))
    np.savetxt(tmp_path / "mask.csv", cells, fmt="%d", delimiter=",")
    found = protile(
        "best", tmp_path / "mask.csv", "--eps", "1/5", "--json", "--save", tmp_path / "b.npz"
    ).json
    keys = ("shape", "structure", "one_sided", "tiles", "tiles_lower", "bits", "error", "error_lower")
    assert [found[key] for key in keys] == [[6, 6], "diagonal", True, 3, 3, 3, 0.2, 0.2]
    saved = dict(np.load(tmp_path / "b.npz"))
    assert oracles.error_from(saved, cells, True) == (pytest.approx(0.2), 3)
    assert saved["certificate_tiles"] == 2 and oracles.lower_end_from(saved, cells, True) == pytest.approx(
        0.4
    )
    assert len(saved["probabilities"]) == found["coins"]


def test_the_report_says_what_follows(protile):
    one_sided = protile("best", "diagonal", "--n", 12, "--eps", 0.25)
    assert one_sided.says("Rank 4 k is safe for all data", "From k = 3 on", "worst --eps 0.25")
    trivial = protile("best", "triangular", "--n", 8, "--eps", 0.25, "--one-way")
    assert trivial.says("vacuous", "top 6 of 8 singular values", "holds for all protocols")
    assert not trivial.says("is safe")
    two_sided = protile("best", "eq", "--n", 4, "--bits", 2, "--two-sided")
    assert two_sided.says("exactly 3/13", "third term", "not safe")


def test_a_range_gives_points_and_draws_the_curve_with_the_papers_protocol(protile, tmp_path):
    found = protile(
        "best", "diagonal", "--n", 4, "--tiles", "0:4", "--json", "--plot", tmp_path / "b.svg"
    ).json
    assert [point["error_fraction"] for point in found["points"]] == ["1", "2/3", "1/3", "1/6", "0"]
    drawn = (tmp_path / "b.svg").read_text()
    assert "Hard distribution" in drawn and "diamonds: the paper" in drawn


@pytest.mark.slow
def test_past_the_size_limit_of_the_search_the_report_says_so(protile, tmp_path):
    outcome = protile("best", "banded:p=2", "--n", 3000, "--tiles", 50, "--save", tmp_path / "b.npz")
    assert outcome.says("too large for the search", "too many to save")


def test_inspect_points_to_best_where_it_falls_back_on_adaptive(protile):
    assert protile("inspect", "banded:p=3", "--n", 32).says("--protocol best")
    assert not protile("inspect", "diagonal", "--n", 12, "--eps", 0.5).says("--protocol best")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--tiles", 2, "--eps", 0.1), "one budget"),
        (("--bits", "3:1"), "rising range"),
        (("--tiles", "-1"), "at least 0"),
    ],
)
def test_a_bad_budget_gets_one_line(protile, options, cause):
    assert protile("best", "diagonal", *options).refused(cause)


def test_the_report_never_rounds_eps_and_a_range_of_bits_names_the_tiles(protile):
    assert protile("best", "triangular", "--n", 3, "--eps", "0.6666666").says(
        "an error of at most 0.6666666 in"
    )
    assert protile("best", "diagonal", "--n", 4, "--eps", "1/3").says("an error of at most 1/3 in every cell")
    assert protile("best", "diagonal", "--n", 4, "--bits", "2:3").says("bits tiles lower bound")


def test_a_protocol_from_a_file_is_measured_and_compared(protile, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from protocols import ALICE, BOB, Output, Send\n"
        "def parity():\n"
        "    return Send(ALICE, lambda x: x % 2, 2, lambda x: Send(BOB, lambda y: y % 2 != x, 2, Output))\n"
    )
    options = ("--n", 4, "--tiles", 2, "--protocol", f"{tmp_path / 'mine.py'}:parity", "--protocol", "exact")
    assert protile("best", "diagonal", *options).says(
        "parity has 2 tiles and an error of 1", "past the budget"
    )
    first, second = protile("best", "diagonal", *options, "--json").json["compared"]
    assert (first["error"], first["won"], second["passed_over"]) == (1, False, True)
    assert protile("best", "diagonal", "--protocol", "nonesuch").refused("no protocol 'nonesuch'")
