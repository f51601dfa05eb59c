import time
from dataclasses import replace

import numpy as np
import pytest

from experiments.bench import bench, processes, suite
from experiments.bench.results import MeasuredRow, Pair
from experiments.bench.timing import Setting, Side
from protocols.support.errors import InputError

ROWS = {row.name: row for row in suite.ROWS}


def takes_long(name):
    return name.startswith(("busy", "command-verify", "fill", "fit-tracks"))


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * takes_long(name)) for name in ROWS]
)
def test_both_sides_of_a_row_do_the_same_work(name):
    if ROWS[name].needs:
        pytest.importorskip(ROWS[name].needs[0])
    outcome = MeasuredRow(ROWS[name], ROWS[name].run(Setting(quick=True, threads=1)), quick=True)
    assert outcome.status == "measured"
    assert outcome.pair.ours.error == pytest.approx(
        outcome.pair.peer.error,
        rel={"sparse": 0.5, "fill": 0.15}.get(name, 0.03),  # These two compare unlike things.
    )


def test_json_and_choosing_rows(protile):
    result = protile("bench", "compile", "compile-eq", "--quick", "--threads", 1, "--json").json
    assert [row["name"] for row in result["rows"]] == ["compile-eq", "compile-gt", "compile-large"]
    first = result["rows"][0]
    assert first["speedup"] == first["peer"]["seconds"] / first["ours"]["seconds"]
    assert (result["format"], result["quick"], first["status"]) == (1, True, "measured")


def test_the_released_names_choose_their_rows():
    assert [row.name for row in suite._chosen(["verify", "heuristic", "sparse"])] == [
        "verify",
        "heuristic",
        "sparse",
        "sparse-heuristic",
    ]


def test_the_table_for_the_manual(protile):
    head, _, row, _, machine = protile("bench", "compile-eq", "--quick", "--markdown").out.splitlines()
    assert row.startswith("| `compile-eq` | compile EQ, n = 128 |") and row.count("|") == head.count("|")
    assert f"numpy {np.__version__}" in machine


def test_a_command_that_fails_is_not_timed():
    with processes._folder(Setting(quick=True)) as python, pytest.raises(RuntimeError, match="status 3"):
        python(["-c", "raise SystemExit(3)"], copies=2)()


def test_a_missing_peer_is_named_and_the_rest_goes_on(protile, monkeypatch):
    monkeypatch.setattr(suite, "find_spec", lambda _: None)
    outcome = protile("bench", "heuristic", "compile-eq", "--quick")
    assert outcome.status == 0
    assert "scikit-learn is not installed" in outcome.out and "protile[bench]" in outcome.out
    assert "compile EQ, n = 128" in outcome.out


def test_matrices_from_a_file(protile, tmp_path):
    (path := tmp_path / "ranks.jsonl").write_text('{"rows": ["110", "011", "101"]}\n')
    (row,) = protile("bench", "binary-rank", "--matrices", path, "--json").json["rows"]
    assert row["size"].startswith("1 matri") and row["ours"]["error"] == 0


def test_bad_input(protile):
    assert protile("bench", "fi").refused("unknown benchmark 'fi'", "fit-triangular")
    assert protile("bench", "--threads", 0).refused("threads")
    assert protile("bench", "--seed", -1).refused("seed")
    assert protile("bench", "--matrices", "absent.jsonl").refused("absent.jsonl")
    assert protile("bench", "--json", "--markdown").refused("--markdown")
    for name in ("names", "matrices", "progress"):
        with pytest.raises(InputError, match="unknown benchmark 7" if name == "names" else name):
            bench(**{name: 7})


def test_each_part_of_a_target_can_be_missed():
    peer = Side(seconds=1, cpu_seconds=1, peak_bytes=1, error=0.1)
    ours = replace(peer, seconds=2.9)

    def note(**changes):
        outcome = MeasuredRow(ROWS["compile-large"], Pair("", replace(ours, **changes), peer), quick=False)
        return outcome.note or outcome.status

    assert note() == "met"
    assert note(seconds=3.1) == "missed on time"
    assert note(error=0.1001, peak_bytes=10**9) == "missed on error and memory"
    assert ROWS["sparse"].misses(Pair("", replace(ours, peak_bytes=4), peer)) == []
    assert ROWS["sparse"].misses(Pair("", replace(ours, peak_bytes=6), peer)) == ["memory"]
    assert ROWS["fill"].misses(Pair("", replace(ours, seconds=99, error=0.104), peer)) == []
    assert ROWS["fill"].misses(Pair("", replace(ours, error=0.106), peer)) == ["error"]


def test_a_row_shows_the_ratios_of_its_target():
    pair = Pair("", ours=Side(8, 8, peak_bytes=30, error=0.09), peer=Side(2, 2, peak_bytes=10, error=0.1))
    assert ROWS["heuristic"].measured(pair) == "4x the time"
    assert ROWS["sparse"].measured(pair) == "4x the time, 3x the memory"
    assert ROWS["fill"].measured(pair) == "0.90x the error"


def test_the_first_call_is_traced_and_not_timed(monkeypatch):
    clock, durations = [0.0], iter([100, 3, 2, 4])
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    def work():
        clock[0] += next(durations)
        return np.ones(10**6)

    side = Setting().measure(work, len)
    assert (side.seconds, side.error) == (2, 10**6) and 8e6 <= side.peak_bytes < 9e6
