import json
import signal
import subprocess
import sys
import time

import pytest

from rectangles.measures.brackets import MEASURES
from rectangles.measures.search import BracketSearch


@pytest.fixture
def domino(tmp_path):
    path = tmp_path / "[bold]domino.csv"
    path.write_text("1,1,0\n1,1,1\n0,1,1\n")
    return path


def test_json_has_one_line_a_mask_and_every_measure(protile, domino):
    first, second = map(json.loads, protile("bounds", domino, "eq", "--n", 4, "--json").out.splitlines())
    assert (first["format"], first["mask"], second["mask"]) == (1, str(domino), "eq")
    assert [first[name]["upper"] for name in MEASURES[:6]] == [3, 2, 2, 3, 5, 3]
    assert sorted(first["boolean_rank"]["witness"]) == [[[0, 1], [0, 1]], [[1, 2], [1, 2]]]
    assert all(second[name]["lower"] == second[name]["upper"] for name in MEASURES)
    assert second["discrepancy"]["fraction"] == "1/2"


def test_only_and_the_side_of_the_error(protile):
    arguments = ("bounds", "blocks:sizes=2+3+4", "--only", "partition-bound", "--eps", 0.25, "--json")
    two, one = protile(*arguments).json, protile(*arguments, "--one-sided").json
    assert two.keys() & set(MEASURES) == {"partition_bound"} and two["reduced"] == [3, 3]
    assert two["partition_bound"]["upper"] < one["partition_bound"]["lower"]


def test_the_report_tells_values_from_brackets(protile, domino):
    done = protile("bounds", domino, "ip", "--only", "discrepancy,public_coin_partition_bound", "--n", 16)
    assert done.says("[bold]domino.csv")
    assert "7/64 ~ 0.10938  exact" in done.out and " to 25  out of reach" in done.out


def test_the_averaged_chain(protile):
    arguments = ("bounds", "blocks:sizes=20+20+20", "-k", 2, "--one-sided", "--only", "real_rank")
    averaged = protile(*arguments, "--json").json["averaged"]
    assert (averaged["verdict"], averaged["rank"], averaged["proved"]) == ("holds", 6, True)
    assert "holds. Proved on this input." in protile(*arguments).out


def test_bad_input_is_refused_before_anything_is_printed(protile, domino, tmp_path):
    (tmp_path / "two.csv").write_text("1,2\n0,1\n")
    assert protile("bounds", domino, tmp_path / "two.csv").refused("two.csv", "holds 2")
    assert protile("bounds", domino, "nothing").refused("unknown mask")
    assert protile("bounds", "eq", "--only", "rank").refused("unknown measure")
    assert protile("bounds", "eq", "--time-limit", 0).refused("time limit")
    assert protile("bounds", "eq", "--eps", 1).refused("eps")
    assert protile("bounds", "eq", "-k", 0).refused("k must")
    assert protile("bounds", "eq", "--n", 10**5).refused("limit")


def test_ctrl_c_prints_the_brackets_so_far_and_skips_the_other_masks(protile, monkeypatch):
    def interrupted(search):
        raise KeyboardInterrupt

    monkeypatch.setattr(BracketSearch, "step", interrupted)
    outcome = protile("bounds", "ip", "eq", "--json")
    assert outcome.status == 130 and json.loads(outcome.out)["real_rank"]["status"] == "interrupted"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_a_real_ctrl_c_inside_the_solvers():
    program = (
        "import signal, sys; signal.signal(2, signal.default_int_handler); from experiments.cli import main"
    )
    arguments = ["bounds", "eq", "banded:p=2", "--n", "26", "--only", "boolean_rank", "--json"]
    command = [sys.executable, "-uc", f"{program}; sys.exit(main())", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (130, "")
    assert json.loads(out)["boolean_rank"]["status"] == "interrupted"


def test_the_report_says_what_was_read(protile, tmp_path):
    path = tmp_path / "mask.csv"
    path.write_text("name,group,a,b\nAda,x,1,0\nBo,x,0,1\nCy,z,1,1\n")
    assert protile("bounds", path, "--only", "real_rank").says("left out group")


def test_a_relation_from_the_gallery_and_a_function_from_a_file(protile, tmp_path):
    (tmp_path / "f.py").write_text(
        "def larger(x, y):\n    print('hello')\n    return max(x, y)\n", encoding="utf-8"
    )
    outcome = protile("bounds", "karchmer-wigderson", f"{tmp_path / 'f.py'}:larger", "--n", 4, "--json")
    game, larger = map(json.loads, outcome.out.splitlines())
    assert game["deterministic"]["lower"] == 4 and "real_rank" in game["not_applicable"]
    assert larger["partition_number"]["upper"] == 7
    assert "Not applicable  real_rank" in protile("bounds", "karchmer-wigderson").out
    assert protile("bounds", "eq", "median", "--only", "discrepancy").refused("has only partition_number")
    assert protile("bounds", "median", "-k", 1).refused("only a total function")


@pytest.mark.parametrize(
    ("panel", "title"),
    [
        ("fooling-set", "A fooling set of 2 cells"),
        ("cover", "A cover of the ones by 2 rectangles"),
        ("binary-rank", "A partition of the ones into 3 rectangles"),
        ("partition", "A partition into 5 rectangles"),
        ("protocol", "a protocol of 3 bits"),
        ("tree", "is my input"),
    ],
)
def test_each_witness_has_a_panel_with_the_labels(protile, tmp_path, panel, title):
    (tmp_path / "m.csv").write_text("name,p,q,r\n<Ada>,1,1,0\nBo,1,1,1\nCy,0,1,1\n", encoding="utf-8")
    protile("bounds", tmp_path / "m.csv", "--steps", 20, "--plot", tmp_path / "m.svg", "--panel", panel)
    picture = (tmp_path / "m.svg").read_text(encoding="utf-8")
    assert title in picture and "<Ada>" not in picture and (panel == "tree" or "&lt;Ada&gt;" in picture)
