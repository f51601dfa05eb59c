"""Files appear whole or not at all, and read back as they were written."""

import csv
import io
import os
import time

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from experiments.files import check_writable, csv_text, read_table, save_arrays, write_atomically, write_table
from protocols.support.errors import InputError
from rectangles.inputs.table import Table

LABELS = (
    "=1+1",
    "+x",
    "-2",
    "@SUM(A1)",
    "'=1",
    "'tis",
    "<script>",
    "a_b%",
    'a,"b"',
    "two\nlines",
    "NA",
    "7",
    "#1",
)
VALUES = np.random.default_rng(0).normal(size=(len(LABELS),) * 2) * 1e-100
VALUES[0], VALUES[:, -1] = np.nan, np.nan


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, fault):
    def fail(_):
        raise fault

    write_atomically(tmp_path / "out", "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_atomically(tmp_path / "out", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_link_and_a_mode_survive(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", b"new")
    assert (tmp_path / "real").read_bytes() == b"new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.txt", "must end in .npz"),
        ("none/a.npz", "no folder"),
        ("folder.npz", "is a folder"),
        ("a" * 300 + ".npz", "too long"),
    ],
)
def test_a_bad_target_is_refused_beforehand(tmp_path, name, words):
    (tmp_path / "folder.npz").mkdir()
    with pytest.raises(InputError, match=words):
        check_writable(tmp_path / name, (".npz",))


def test_the_same_arrays_give_the_same_bytes(tmp_path, monkeypatch):
    save_arrays(tmp_path / "a.npz", {"left": VALUES, "side0": VALUES > 0})
    monkeypatch.setattr(time, "time", lambda: 1e9)
    save_arrays(tmp_path / "b.npz", {"side0": VALUES > 0, "left": np.asfortranarray(VALUES)})
    assert (tmp_path / "a.npz").read_bytes() == (tmp_path / "b.npz").read_bytes()
    with np.load(tmp_path / "a.npz", allow_pickle=False) as arrays:
        assert arrays["format"] == 1
        assert_array_equal(arrays["left"], VALUES)
        assert arrays["side0"].dtype == bool


def test_no_label_starts_like_a_formula():
    labels, numbers = csv.reader(
        io.StringIO(csv_text([[*LABELS, " =1", "\t=1", "a\r=1"], [-1.5, None, np.nan]]))
    )
    assert len(labels) == len(LABELS) + 3
    signed = [label for label in labels if label.lstrip().startswith(tuple("=+-@"))]
    assert all(label.lstrip("+-").isdigit() for label in signed)
    assert numbers == ["-1.5", "", ""]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".npy"])
@pytest.mark.parametrize("labels", [(LABELS, LABELS), (None, LABELS), (LABELS, None), (None, None)])
def test_a_table_reads_back(tmp_path, suffix, labels):
    write_table(tmp_path / f"table{suffix}", Table(VALUES, labels))
    table = read_table(tmp_path / f"table{suffix}").table
    assert_array_equal(table.values, VALUES)
    assert suffix == ".npy" or all(
        ours in (None, read) for ours, read in zip(labels, table.labels, strict=True)
    )


def test_a_tensor_is_no_csv(tmp_path):
    with pytest.raises(InputError, match=r"needs \.npy"):
        write_table(tmp_path / "table.csv", np.ones((2, 2, 2)))
    assert not list(tmp_path.iterdir())
