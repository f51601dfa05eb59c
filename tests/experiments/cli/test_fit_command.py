import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.files import read_table
from lowrank import plant


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(",x,=1+1,[red]z\na,2,4,6\nb,5,10,15\n<c>,3,6,\n")
    return "t.csv"


def test_json_and_saved_arrays(protile, table):
    result = protile("fit", table, "-k", 1, "--json", "--save", "fit.npz").json
    expected = {"format": 1, "shape": [3, 3], "observed": 8, "model": "real", "k": 1, "warnings": []}
    assert expected.items() <= result.items()
    assert 0 <= result["opt_lower"] <= result["cost"] < 1e-20
    with np.load("fit.npz") as saved:
        assert {"format", "lower_side0", "lower_side1", "lower_weights"} <= set(saved)
        assert (saved["left"] @ saved["right"])[2, 2] == pytest.approx(9)


def test_the_completed_table_keeps_its_labels(protile, table):
    assert protile("fit", table, "-k", 1, "--completed", "out.csv").status == 0
    written = read_table("out.csv").table
    assert written.labels == (("a", "b", "<c>"), ("x", "=1+1", "[red]z"))
    assert written.values == pytest.approx(np.outer([2, 5, 3], [1, 2, 3]))
    assert pd.read_csv("out.csv").columns[2] == "'=1+1"


def test_new_rows(protile, table, tmp_path):
    (tmp_path / "new.csv").write_text(",[red]z,x,=1+1\nd,,10,20\ne,-3,-1,\n")
    result = protile("fit", table, "-k", 1, "--apply", "new.csv", "--applied", "out.csv", "--json").json
    assert (result["shape"], result["applied"]["shape"]) == ([3, 3], [2, 3])
    assert read_table("out.csv").table.values == pytest.approx(np.outer([10, -1], [1, 2, 3]))
    assert "New rows" in protile("fit", table, "-k", 1, "--apply", "new.csv").out


def test_a_range(protile, table):
    result = protile("fit", table, "-k", "1:3", "--json", "--save", "fits.npz").json
    assert [fit["k"] for fit in result["fits"]] == [1, 2, 3]
    with np.load("fits.npz") as saved:
        assert saved["k2_left"].shape == (3, 2)
    assert "at k = 3: " in protile("fit", table, "-k", "1:3").out


def test_a_tensor(protile, table):
    np.save("cube.npy", np.ones((3, 3, 3)))
    arguments = ("fit", "cube.npy", "--mask", "diagonal", "-k", 1, "--completed")
    assert protile(*arguments, "out.csv").refused(".npy")
    assert protile(*arguments, "out.npy").status == 0
    assert np.load("out.npy") == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-k 0", "k must"),
        ("-k two", "k must"),
        ("-k 3:1", "rising range"),
        ("-k 1:999999999999", "range of k"),
        ("-k 1:2 --completed out.csv", "one k"),
        ("-k 1 --applied out.csv", "--apply"),
        ("-k 1 --apply t.csv --correlate", "--correlate"),
        ("-k 1 --apply absent.csv --completed out.csv", "absent.csv"),
        ("-k 1 --completed t.csv", "already reads"),
        ("-k 1 --completed out.txt", ".csv"),
        ("-k 1 --completed out.csv --save nowhere/fit.npz", "no folder"),
        ("-k 1 --completed out.csv --model boolean", "0s and 1s"),
        ("-k 1 --shrink much --completed out.csv", "shrink must"),
        ("-k 1 --holdout 15 --completed out.csv", "holdout must"),
        ("-k 1 --plot p.svg --panel tree --completed out.csv", "residual"),
        ("-k 1 --model psd --norm l1", "fro"),
    ],
)
def test_refusals_touch_no_file(protile, table, tmp_path, arguments, cause):
    before = (tmp_path / table).read_bytes()
    assert protile("fit", table, *arguments.split()).refused(cause)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize("model", ["real", "psd"])
@pytest.mark.parametrize(("k", "published"), [(2, 0.24561084), (3, 0.02959618)])
def test_raw_scores_reach_the_least_squares_loadings_of_r(protile, reference, model, k, published):
    options = ("--correlate", "--mask", "diagonal", "--model", model, "--no-bound", "--json")
    assert protile("fit", reference / "real/test02.csv", "-k", k, *options).json["cost"] <= published + 1e-6


def test_the_heywood_case_of_burt(protile, reference):
    arguments = (
        "fit",
        reference / "real/Harman.Burt.csv",
        "--mask",
        "diagonal",
        "--model",
        "psd",
        "--no-bound",
    )
    assert "Heywood case" in protile(*arguments, "-k", 3).out
    assert "Heywood" not in protile(*arguments, "-k", 1).out


def test_completed_warns_with_both_figures_until_the_options_help(protile, reference, tmp_path):
    arguments = ("fit", reference / "real/airquality.csv", "-k", 2, "--no-bound", "--json")
    arguments += ("--completed", tmp_path / "filled.csv")
    warning = protile(*arguments).json["warnings"][0]
    error, baseline = map(float, re.findall(r"by ([\d.]+)", warning))
    assert error > 2 and 0.9 < baseline < 1.1 and "--standardize --shrink auto" in warning
    helped = protile(*arguments, "--standardize", "--shrink", "auto", "--holdout", 0.1).json
    assert helped["holdout"]["error"] < helped["holdout"]["baseline"] and not helped["warnings"]
    assert 60 < pd.read_csv(tmp_path / "filled.csv")["Solar.R"][4] < 300


def test_a_range_names_the_best_rank_and_what_the_bracket_is_about(protile, table):
    np.save("planted.npy", plant((14, 8), 2).data)
    options = ("--standardize", "--shrink", 0.1, "--holdout", 0.2, "--plot", "p.svg", "--panel", "holdout")
    text = " ".join(protile("fit", "planted.npy", "-k", "1:2", *options).out.split())
    assert "k = 2 predicts best" in text and "with no ridge, to the standardized columns" in text
    picture = Path("p.svg").read_text(encoding="utf-8")
    assert "column means" in picture and "OPT" not in picture
