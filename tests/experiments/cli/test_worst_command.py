import html

import numpy as np
import pytest

from lowrank.worst_case.ceiling import Ceiling
from lowrank.worst_case.ceilings import Ceilings
from tests.lowrank.instances.test_hard_data import shuffled
from tests.lowrank.worst_case.test_worst import redone

QUICK = ("-k", 1, "--starts", 0)


def test_a_mask_file_gives_json_and_arrays_that_redo_the_excess(protile, tmp_path):
    np.savetxt(tmp_path / "mask.csv", shuffled("diagonal"), fmt="%d", delimiter=",")
    found = protile(
        "worst", tmp_path / "mask.csv", *QUICK, "--rank", 4, "--json", "--save", tmp_path / "w.npz"
    ).json
    assert [found[key] for key in ("format", "shape", "structure", "k", "rank")] == [
        1,
        [32, 32],
        "diagonal",
        1,
        4,
    ]
    assert found["ceiling"] == pytest.approx(7 / 31)
    assert (
        found["excess"]
        == pytest.approx(redone(np.load(tmp_path / "w.npz")))
        == pytest.approx(2 / 45, rel=1e-4)
    )


def test_a_range_gives_lists_and_stacked_arrays(protile, tmp_path):
    found = protile(
        "worst", "gt", "--n", 5, *QUICK, "--rank", "2:4", "--json", "--save", tmp_path / "w.npz"
    ).json
    saved = np.load(tmp_path / "w.npz")
    assert (found["rank"], found["ceiling"]) == ([2, 3, 4], [0.5, 0.25, 0])
    for place, excess in enumerate(found["excess"]):
        one = {
            name: saved[name] if name == "mask" else saved[name][place] for name in set(saved) - {"format"}
        }
        assert redone(one) == pytest.approx(excess, abs=1e-12)


def test_the_report_rounds_outwards(protile):
    assert "between 0.044443 and 0.22581" in protile("worst", "diagonal", *QUICK, "--rank", 4).out
    assert "never worse" in protile("worst", "toeplitz:p=3", *QUICK, "--rank", 3).out


def test_an_excess_above_the_ceiling_fails(protile, monkeypatch):
    monkeypatch.setattr(Ceilings, "at", lambda *_: Ceiling(0.04, "a wrong proof"))
    outcome = protile("worst", "diagonal", *QUICK, "--rank", 4)
    assert outcome.status == 1 and "fails" in outcome.out


@pytest.mark.parametrize(("rank", "words"), [("4", "Heuristic of rank 4"), ("1:14", "rank of the heuristic")])
def test_the_picture_shows_the_data_and_both_ends(protile, tmp_path, rank, words):
    protile("worst", "diagonal", "--n", 24, *QUICK, "--rank", rank, "--plot", tmp_path / "w.svg")
    picture = (tmp_path / "w.svg").read_text(encoding="utf-8")
    assert words in picture and "Worst data at rank" in picture and "ceiling" in picture


def test_bad_input_is_refused(protile, tmp_path):
    assert protile("worst", "diagonal", *QUICK, "--rank", "5:2").refused("rising range")
    assert protile("worst", "diagonal", *QUICK, "--rank", "0:2").refused("the rank must")
    assert protile("worst", "diagnal", *QUICK, "--rank", 2).refused("did you mean diagonal")
    assert protile("worst", "median", *QUICK, "--rank", 2).refused("only a total function")
    files = ("--save", tmp_path / "w.npz", "--plot", tmp_path / "w.svg", "--panel", "tree")
    assert protile("worst", "diagonal", *QUICK, "--rank", 2, *files).refused("no panel 'tree'")
    assert not list(tmp_path.iterdir())


def test_eps_and_a_cap_are_options(protile):
    found = protile("worst", "diagonal", *QUICK, "--eps", "1/10", "--hidden-mass", 2, "--json").json
    assert [found[key] for key in ("rank", "protocol_rank", "unsafe_rank", "hidden_mass")] == [8, 8, 1, 2]
    assert "--hidden-mass 1" in protile("worst", "triangular", *QUICK, "--rank", 4).out
    assert protile("worst", "diagonal", *QUICK, "--rank", 2, "--eps", 0.1).refused("not both")
    assert protile("worst", "diagonal", *QUICK).refused("--rank for the worst case")
    for cap in ("-1", "inf"):
        assert protile("worst", "diagonal", *QUICK, "--rank", 2, "--hidden-mass", cap).refused(
            "--hidden-mass"
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "words"),
    [
        (("--rank", "4:5"), ["protocols alone", "floor: no multiplier", "worst data found"]),
        (("--eps", 0.2), ["A multiplier", "A partition's outputs", "Data that defeats rank"]),
    ],
)
def test_the_pictures_show_the_multiplier_and_the_floor(protile, tmp_path, question, words):
    protile("worst", "banded:p=2", "--n", 10, "-k", 1, "--starts", 1, *question, "--plot", tmp_path / "w.svg")
    picture = html.unescape((tmp_path / "w.svg").read_text(encoding="utf-8"))
    assert [one for one in words if one not in picture] == []
