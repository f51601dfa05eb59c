"""Files that format 1 wrote keep opening. The files in `stored/` are never written again."""

import csv
import shutil
from importlib.metadata import version
from pathlib import Path

import numpy as np

STORED = Path(__file__).parent / "stored"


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
