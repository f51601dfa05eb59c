"""`verify`, `inspect` and `run`, as a user types them."""

import subprocess
import sys

import numpy as np
import pytest

from protocols import named_mask

VERIFY_KEYS = """format shape observed structure protocol k eps seed verdict one_sided one_rectangles
rank paper_rank mass missed leaked delta heuristic_cost comparison_cost opt_lower opt_upper
bound steps warnings"""


def test_the_demo_fits_one_screen(protile):
    done = protile("verify", "networkx:les_miserables", "--mask", "diagonal", "-k", 2)
    assert done.status == 0 and len(done.out.splitlines()) <= 25
    assert all(word in done.out for word in ("11932", "3350.43", "holds", "Theorem 1 is proved"))


def test_the_brain_file(protile, reference):
    brain = reference / "real/schaefer_200_mean_connectivity_matrix.csv"
    found = protile("verify", brain, "--mask", "diagonal", "-k", 3, "--json").json
    assert set(VERIFY_KEYS.split()) <= set(found) and len(found["steps"]) == 6
    assert (found["verdict"], found["paper_rank"]) == ("holds", 960)
    assert found["mass"] == pytest.approx(3547.7823, abs=1e-4) and found["rank"] <= 30
    assert 0.9 * found["opt_upper"] <= found["opt_lower"] <= found["opt_upper"] <= 154.62


def test_dropout_is_monotone(protile, reference):
    arguments = reference / "real/BtheB.csv", "--columns", "bdi.pre:bdi.8m", "--json"
    found = protile("verify", *arguments, "-k", 1).json
    assert (found["structure"], found["observed"]) == ("monotone", 380)
    assert protile("inspect", *arguments).json["structure"] == "monotone"


def test_a_failed_check_is_status_one(protile, tmp_path):
    data = np.zeros((64, 64))
    data[:8, :8] = 1
    np.save(tmp_path / "block.npy", data)
    done = protile(
        "verify", tmp_path / "block.npy", "--mask", "diagonal", "-k", 1, "--eps", 0.01, "--rank", 2
    )
    assert done.status == 1 and done.says("fails", "also misses")


def test_one_seed_saves_the_same_bytes(protile, tmp_path):
    for name, seed in (("a", 3), ("b", 3), ("c", 4)):
        protile(
            "verify",
            "--n",
            40,
            "--mask",
            "sparse:t=1",
            "-k",
            1,
            "--seed",
            seed,
            "--save",
            tmp_path / f"{name}.npz",
        )
    first, again, other = ((tmp_path / f"{name}.npz").read_bytes() for name in "abc")
    assert first == again != other
    with np.load(tmp_path / "a.npz") as saved:
        assert saved["format"] == 1 and saved["data"].shape == saved["mask"].shape == (40, 40)
        assert (saved["side0"].T.astype(int) @ saved["side1"] == 1).all()


def test_inspect_enumerates_the_diagonal(protile):
    found = protile("inspect", "diagonal", "--n", 64, "--eps", 0.25, "--json").json
    error = found["error"]
    assert (error["method"], error["false_one"]) == ("enumerated", 0) and 0 < error["false_zero"] <= 0.25
    assert (found["one_rectangles"], found["rectangles"], found["bits"]) == (4, 8, 3)


@pytest.mark.parametrize(
    "arguments", ["triangular --protocol gt", "not-disj", "diagonal --n 5 --order 3", "full --n 50"]
)
def test_inspect_draws_a_tree_and_tiles(protile, arguments):
    done = protile("inspect", *arguments.split(), "--eps", 0.5)
    assert done.status == 0 and "Tree" in done.out and "A A" in done.out


def test_a_shuffled_mask_file_is_recognized(protile, tmp_path):
    rng = np.random.default_rng(0)
    cells = named_mask("banded:p=4", (40, 40)).dense()[rng.permutation(40)][:, rng.permutation(40)]
    np.savetxt(tmp_path / "mask.csv", cells, fmt="%d", delimiter=",")
    assert protile("inspect", tmp_path / "mask.csv", "--json").json["structure"] == "banded"


def test_run_on_long_inputs(protile):
    x = 3**2500
    found = protile("run", "gt", x + 1, x, "--bits", 4096, "--eps", 0.05, "--json").json
    assert found["correct"] and found["bits"] == sum(m["bits"] for m in found["messages"]) < 2048
    assert protile("run", "eq", x, x, "--bits", 4096, "--eps", 0.05, "--json").json["bits"] < 16


def test_run_reads_as_a_dialogue(protile):
    out = protile("run", "eq", 5, 5, 4, "--eps", 0.001).out
    assert all(word in out for word in ("Alice", "Bob", "Carol", "8 x 8 x 8", "1 x 1 x 7", "which is right"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("verify nowhere.csv -k 1", "nowhere.csv"),
        ("verify empty.csv -k 1", "empty"),
        ("verify ragged.csv -k 1", "line 3"),
        ("verify holes.csv --mask diagonal -k 1", "(0, 1)"),
        ("verify holes.csv --mask wide.csv -k 1", "2 x 3"),
        ("verify holes.csv --n 5 -k 1", "--n"),
        ("verify --mask diagnoal -k 1", "diagnoal"),
        ("verify -k 0", "k must"),
        ("verify -k 1 --correlate", "--correlate"),
        ("bounds eq gt", "one mask"),
        ("run eq 1 2 --bits 21", "20 bits"),
        ("verify -k x", "-k"),
        ("verify", "-k"),
        ("verify -k 1 --eps 1", "eps"),
        ("verify -k 1 --eps nan", "eps"),
        ("verify -k 1 --seed -1", "seed"),
        ("verify -k 1 --rank 0", "rank"),
        ("verify -k 1 --n 0", "n must"),
        ("verify -k 1 --n 20000", "limit"),
        ("verify -k 1 --order 9", "order"),
        ("verify -k 1 --norm l7", "norm"),
        ("verify -k 1 --model psd", "psd"),
        ("verify -k 1 --project", "tensor"),
        ("verify -k 1 --protocol gossip", "gossip"),
        ("inspect diagonal --eps 0", "eps"),
        ("inspect nothing", "nothing"),
        ("inspect diagonal --n 4194305", "limit"),
    ],
)
def test_bad_input_gets_one_line_and_touches_nothing(protile, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    files = {
        "empty": "",
        "ragged": "1,2,3\n4,5,6\n7,8\n1,2,3\n",
        "holes": "1,NA\n3,4\n",
        "wide": "1,1,1\n1,0,1\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    (tmp_path / "out.npz").write_text("mine")
    done = protile(*line.split(), "--save", "out.npz")
    assert done.refused(cause), done
    assert (tmp_path / "out.npz").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gt 1", "inputs"),
        ("gt 1 2 3", "2 inputs"),
        ("gt 1 x", "'x'"),
        ("gt 9 1 --bits 3", "4 bits"),
        ("lt 1 2", "'lt'"),
        ("equal-or-far 011 0110", "no input 011"),
        ("eq 1 2 --bits 99999", "limit"),
    ],
)
def test_run_refuses(protile, line, cause):
    assert protile("run", *line.split()).refused(cause)


def test_a_closed_pipe_ends_quietly():
    program = (
        "import sys; from experiments.cli import main; sys.exit(main(['inspect', 'diagonal', '--n', '5']))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdout.close()
        assert child.stderr.read() == b""
    assert child.returncode == 141


def test_ctrl_c_ends_quietly(protile, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("experiments.verify.verify_setting", interrupt)
    done = protile("verify", "-k", 1, "--n", 8)
    assert (done.status, done.out, done.err.strip()) == (130, "", "")


@pytest.mark.parametrize(
    "line", ["run gt 9 4", "bounds neq --n 4", "colour networkx:petersen", "inspect gt --n 5"]
)
def test_save_and_plot_are_common_options(protile, tmp_path, line):
    assert protile(*line.split(), "--save", tmp_path / "a.npz", "--plot", tmp_path / "a.svg").status == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()
    with np.load(tmp_path / "a.npz") as saved:
        assert saved["format"] == 1 and len(saved) > 1


def test_saved_witnesses_rebuild_the_mask(protile, tmp_path):
    protile("bounds", "neq", "--n", 6, "--only", "boolean_rank", "--save", tmp_path / "a.npz")
    with np.load(tmp_path / "a.npz") as saved:
        assert saved["boolean_rank"].tolist() == [4, 4]
        assert (saved["boolean_rank_side0"].T @ saved["boolean_rank_side1"] == ~np.eye(6, dtype=bool)).all()


def test_a_completed_table_keeps_its_label_column_and_warns_of_stray_cells(protile, tmp_path):
    rows = [f"p{i},{i},{2 * i}" for i in range(1, 13)]
    for x, stray in ((5, False), (40, True)):
        (tmp_path / "in.csv").write_text("\n".join(["Patient,x,y", *rows, f"last,{x},NA"]))
        found = protile(
            "fit", tmp_path / "in.csv", "-k", 1, "--completed", tmp_path / "out.csv", "--json"
        ).json
        assert (tmp_path / "out.csv").read_text().startswith("Patient,x,y\np1,")
        assert any("far outside" in warning for warning in found["warnings"]) == stray


def test_version(protile):
    assert protile("--version").out.startswith("protile 0.")


def test_save_never_replaces_the_data(protile, tmp_path):
    np.savez(tmp_path / "data.npz", a=np.eye(5))
    before = (tmp_path / "data.npz").read_bytes()
    assert protile("verify", tmp_path / "data.npz", "-k", 1, "--save", tmp_path / "data.npz").refused("reads")
    assert (tmp_path / "data.npz").read_bytes() == before


@pytest.mark.parametrize(("k", "eps"), [("2", "0.25"), ("02", ".25"), ("+2", "25e-2")])
def test_a_number_may_be_written_in_any_usual_way(protile, k, eps):
    found = protile("verify", "--n", 40, "--mask", "diagonal", "-k", k, "--eps", eps, "--json").json
    assert (found["k"], found["eps"]) == (2, 0.25) and type(found["k"]) is int
    assert protile("verify", "-k", eps).refused("-k") and protile("verify", "-k", f"{k}x").refused("-k")
