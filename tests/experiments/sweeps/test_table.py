import csv
import errno
import io
import os
from contextlib import closing
from xml.etree import ElementTree

import pytest

from experiments.plots import write_plot
from experiments.sweeps import Sweep, sweep
from experiments.sweeps.results_table import ResultsTable
from lowrank import verify
from protocols import InputError

GRID = {"mask": ["diagonal", "banded2d:p=2"], "n": 24, "k": 1, "eps": [0.5, 0.25]}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "table.csv"
    return sweep(GRID, path, workers=1), path.read_bytes()


def saved_as(table, edit=lambda cell: cell, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(map(edit, row) for row in csv.reader(io.StringIO(table.decode())))
    return text.getvalue().encode(encoding)


def test_a_row_holds_every_scalar_that_verify_gives(finished):
    direct = verify(mask="diagonal", instance="planted", n=24, eps=0.25).to_json()
    scalars = {name: value for name, value in direct.items() if not isinstance(value, list | dict)}
    assert {name: finished[0].rows[1][name] for name in scalars} == pytest.approx(scalars)


def test_a_run_that_cannot_finish_is_recorded(finished):
    assert [row["verdict"] for row in finished[0].rows] == ["holds", "holds", "error", "error"]
    assert "perfect square" in finished[0].rows[2]["error"]
    assert finished[0].axes == ("mask", "eps")


def test_a_table_cut_at_any_byte_keeps_its_whole_rows(finished, tmp_path):
    table, path = finished[1].replace(b"diagonal", "diagonál".encode()), tmp_path / "table.csv"
    ends = [index for index, byte in enumerate(table) if byte == ord("\n")]
    near = [*ends, table.rindex("á".encode())]
    for cut in {*range(0, len(table), 23), *(end + step for end in near for step in (-1, 0, 1))}:
        path.write_bytes(table[:cut])
        whole = sum(end <= cut for end in ends[1:])
        with closing(ResultsTable(path, [])) as ledger:
            assert len(ledger.rows) == whole
        assert path.read_bytes() == table[: ends[whole] + 1]


def test_resuming_runs_only_what_is_missing(finished, tmp_path):
    header, first, second, third, fourth = finished[1].splitlines(keepends=True)
    (tmp_path / "table.csv").write_bytes(header + fourth + first + second[:70])
    result = sweep(GRID, tmp_path / "table.csv", workers=1)
    assert result.resumed == 2 and result.rows == finished[0].rows
    assert (tmp_path / "table.csv").read_bytes() == header + first + second + third + fourth


@pytest.mark.parametrize(
    "save",
    [
        lambda table: table.rstrip(),
        lambda table: saved_as(table, encoding="utf-8-sig").rstrip(),
        lambda table: saved_as(table, encoding="utf-16", delimiter="\t", quoting=csv.QUOTE_ALL),
        lambda table: saved_as(table, lambda c: c.replace(".", ",").replace("true", "TRUE"), delimiter=";"),
        lambda table: b"sep=,\n" + table.replace(b"\n", b",,\n,,\n"),
    ],
)
def test_a_table_saved_by_a_spreadsheet_resumes(finished, tmp_path, save):
    (tmp_path / "table.csv").write_bytes(save(finished[1]))
    assert sweep(GRID, tmp_path / "table.csv").resumed == 4
    assert (tmp_path / "table.csv").read_bytes() == finished[1]


def test_a_users_column_and_the_rows_of_another_grid_are_kept(finished, tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(finished[1].replace(b"\n", b",note\n"))
    result = sweep(GRID | {"mask": "banded2d:p=2"}, path, workers=1, retry=True)
    assert (result.resumed, result.others) == (0, 2)
    assert [row["note"] for row in csv.DictReader(io.StringIO(path.read_text()))] == ["note"] * 4


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda table: b"name,height\nx,3", "not the table of a sweep"),
        (lambda table: b"\x00\x01\x02\x03\xff", "left as it is"),
        (lambda table: table.replace(b",1,r", b",2,r"), "line 2 is in format '2'"),
        (lambda table: table + b"Total,4\n", "line 6 has no hash"),
        (lambda table: table.replace(b",552,", b',"1,552",'), "plain whole number"),
        (lambda table: table + table.splitlines()[1].replace(b"holds", b"fails") + b"\n", "other values"),
    ],
)
def test_a_file_that_is_not_understood_is_left_alone(finished, tmp_path, spoil, words):
    path = tmp_path / "table.csv"
    path.write_bytes(spoil(finished[1]))
    with pytest.raises(InputError, match=words):
        sweep(GRID, path)
    assert path.read_bytes() == spoil(finished[1])


def test_one_sweep_holds_a_table_at_a_time(finished, tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(finished[1])
    with closing(ResultsTable(path, [])), pytest.raises(InputError, match="another sweep"):
        sweep(GRID, path)
    assert path.read_bytes() == finished[1] and sweep(GRID, path).resumed == 4


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_an_old_lock_file_is_no_sweep_on_a_file_system_without_locks(finished, tmp_path, monkeypatch, number):
    def flock(*arguments):
        raise OSError(number, os.strerror(number))

    path = tmp_path / "table.csv"
    path.write_bytes(finished[1])
    sweep(GRID, path)
    assert (tmp_path / ".table.csv.lock").exists()
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    with closing(ResultsTable(path, [])), pytest.raises(InputError, match=r"delete .*\.table\.csv\.busy"):
        sweep(GRID, path)
    assert sweep(GRID, path).resumed == 4


def test_a_table_replaced_midway_stops_the_sweep(finished, tmp_path):
    with (
        closing(ResultsTable(tmp_path / "table.csv", [])) as ledger,
        pytest.raises(InputError, match="moved"),
    ):
        (tmp_path / "table.csv").rename(tmp_path / "moved.csv")
        ledger.append(dict(finished[0].rows[0]))


def test_the_command(protile, finished, tmp_path):
    grid = tmp_path / "table.toml"
    grid.write_text("mask = ['diagonal', 'banded2d:p=2']\nn = 24\nk = 1\neps = [0.5, 0.25]")
    (tmp_path / "table.csv").write_bytes(finished[1])
    outcome = protile("sweep", grid)
    assert outcome.status == 1 and outcome.says("2 holds, 2 error")
    assert protile("sweep", grid, "--json").json["rows"] == [dict(row) for row in finished[0].rows]
    assert protile("sweep", grid, "--out", grid).refused(".csv")
    assert protile("sweep", grid, "--workers", 0).refused("workers")
    assert protile("sweep", grid, "--scheduler", "").refused("address")
    grid.write_text("mask = 'diagonal'\nn = 24\nk = 1\neps = 0.5")
    assert protile("sweep", grid).status == 0


@pytest.mark.parametrize("rows", [slice(None), slice(1), slice(0, None, 2), slice(2, None)])
def test_the_picture_keeps_text_as_text_whatever_varies(finished, tmp_path, rows):
    hostile = tuple(dict(row) | {"mask": f"$<b>{row['mask']}$"} for row in finished[0].rows[rows])
    write_plot(tmp_path / "plot.svg", Sweep(hostile))
    text = " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert ("$<b>diagonal$" in text) == ("mask" in Sweep(hostile).axes) and "mathdefault" not in text
    assert ("ended in an error" in text) == any(row["verdict"] == "error" for row in hostile)


def test_files_and_their_options(tmp_path):
    (tmp_path / "data.csv").write_text("a,b,c,d,junk\n1,2,3,4,9\n2,4,6,8,0\n3,6,gone,12,9\n4,8,12,16,0\n")
    (tmp_path / "mask.csv").write_text("0,1,1,1\n1,1,1,1\n1,1,0,1\n1,1,1,1\n")
    (tmp_path / "grid.toml").write_text(
        "data = 'data.csv'\ndrop = 'junk'\nmissing = 'gone'\nmask = ['mask.csv', 'diagonal']\nk = 1"
    )
    rows = sweep(tmp_path / "grid.toml", workers=1).rows
    assert [(row["data"], row["drop"], row["observed"]) for row in rows] == [
        ("data.csv", "junk", n) for n in (14, 12)
    ]
    assert rows[0]["mass"] == 900 - 1 - 81
