"""Files that format 1 wrote keep opening. The files in `stored/` are never written again."""

import csv
import shutil
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

STORED = Path(__file__).parent / "stored"
SWEPT_FILES = {
    "d.csv": "a,b,c,d,junk\n1,2,3,4,9\n2,4,6,8,0\n3,6,gone,12,9\n4,8,12,17,0\n",
    "m.csv": "0,1,1,1\n1,1,1,1\n1,1,0,1\n1,1,1,1\n",
    "mine.py": "from protocols import inequality\ndef mine(n): return inequality(n, 0.5)\n",
    "grid.toml": """
        data = "d.csv"
        drop = "junk"
        missing = [["gone", "?"]]
        mask = ["m.csv", "diagonal"]
        protocol = ["auto", "mine.py:mine"]
        norm = ["fro", "l1"]
        rank = 2
        k = 1
    """,
}
"""What each release swept to write its table `sweep-*.csv`."""


@pytest.mark.parametrize("release", ["0.1.0-first", "0.1.0-second", "0.2.0"])
def test_the_sweep_of_every_release_resumes_whole(protile, tmp_path, release):
    for name, text in SWEPT_FILES.items():
        (tmp_path / name).write_bytes(text.encode())
    stored = STORED / f"sweep-{release}.csv"
    table = Path(shutil.copy(stored, tmp_path / "grid.csv"))
    shown = "--y", "matching_rank", "--y", "baseline_bound", "--table", tmp_path / "t.md"
    outcome = protile("sweep", tmp_path / "grid.toml", *shown)
    assert outcome.says("8 already in the table", "baseline_bound has no value in 8 of 8 runs")
    assert table.read_bytes() == stored.read_bytes()
    # The first releases did not seek this rank, so their empty cells do not say that it is large.
    assert release == "0.2.0" or outcome.says("matching_rank has no value in 8 of 8 runs")


def test_a_format_1_sweep_resumes_with_nothing_to_do(protile, tmp_path):
    table = Path(shutil.copy(STORED / "format1.csv", tmp_path))
    assert protile("sweep", STORED / "format1.toml", "--out", table).status == 0
    assert table.read_bytes() == (STORED / "format1.csv").read_bytes()


def test_a_format_1_sweep_grows_and_keeps_every_cell(protile, tmp_path):
    table = Path(shutil.copy(STORED / "format1.csv", tmp_path))
    more = "--set", 'instance = ["planted", "crossed"]', "--workers", 1, "--json"
    assert protile("sweep", STORED / "format1.toml", "--out", table, *more).json["resumed"] == 2
    before, now = (
        {row["run"]: row for row in csv.DictReader(path.read_text("utf-8").splitlines())}
        for path in (STORED / "format1.csv", table)
    )
    assert all(row.items() <= now[run].items() for run, row in before.items())
    expected = {("planted", ""), ("crossed", version("protile"))}
    assert len(now) == 4 and {(row["instance"], row["version"]) for row in now.values()} == expected


def test_format_1_arrays_are_still_written_and_still_read(protile, tmp_path):
    old = STORED / "format1.npz"
    again = protile("verify", f"{old}:data", "--mask", f"{old}:mask", "-k", 1, "--eps", 0.3, "--json").json
    protile("verify", "--n", 12, "--mask", "diagonal", "-k", 1, "--eps", 0.3, "--save", tmp_path / "new.npz")
    with np.load(old) as before, np.load(tmp_path / "new.npz") as now:
        assert np.isclose(again["mass"], (before["data"][before["mask"]] ** 2).sum())
        for name in before:
            assert (now[name].dtype, now[name].ndim) == (before[name].dtype, before[name].ndim)
