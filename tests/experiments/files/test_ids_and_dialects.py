"""Ids that look like numbers, periods that are no ISO dates, and the dialect of a written table."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from experiments.files import ReadOptions, read_table, write_table
from lowrank import fit

IDS = "{},a,b,c\n04013,1,2,3\n01001,2,4,6\n12469,3,6,\n09001,4,8,12\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("title", ["id", "fips", "county"])
def test_ids_with_a_leading_zero_are_labels_and_are_written_back(protile, saved, tmp_path, title):
    out = tmp_path / "out.csv"
    found = json.loads(protile("fit", saved(IDS.format(title)), "-k", 1, "--completed", out, "--json").out)
    assert found["shape"] == [4, 3] and found["cost"] < 1e-12
    assert out.read_text().splitlines()[4].startswith("09001,")


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("a,zip,b\n1.5,14013,2\n2.5,01001,4\n0.5,12469,7\n", "--drop"),
        ("name,zip,a,b\nx,14013,2,1\ny,01001,4,1\nz,,7,2\n", "--drop"),
        ("fips,a,b\n14013,1,2\n01001,2,4\n01001,7,6\n", "--labels"),
        ("14013,01001,12469\n1,2,3\n2,4,6\n", "--header"),
    ],
)
def test_ids_that_stay_data_get_a_warning(saved, text, remedy):
    assert remedy in " ".join(read_table(saved(text)).warnings)


@pytest.mark.parametrize(
    "text", ["007,012,003\n001,120,045\n030,002,011\n", "0,0.05,1\n0.5,0.01,0\n3,1.02,2\n"]
)
def test_numbers_of_a_fixed_width_are_data(saved, text):
    reading = read_table(saved(text))
    assert reading.table.values.shape == (3, 3) and not reading.warnings


def panel(periods):
    """The first unit lacks the middle period, so the order in which they first appear is wrong."""
    first, middle, last = periods
    return f"unit,t,y\nA,{first},1\nA,{last},3\nB,{first},2\nB,{middle},4\nB,{last},6\n"


@pytest.mark.parametrize(
    "periods",
    [
        ("2019m9", "2019m12", "2020m1"),
        ("2019q4", "2020q1", "2020q2"),
        ("2020w9", "2020w10", "2021w1"),
        ("2019h2", "2020h1", "2020h2"),
        ("2019:Q4", "2020:Q1", "2020:Q2"),
    ],
)
def test_periods_that_start_with_their_year_are_put_in_time_order(saved, periods):
    assert read_table(saved(panel(periods)), ReadOptions(long="unit,t,y")).table.labels[1] == periods


@pytest.mark.parametrize(
    "form", ["01{}2020", "01{}2020 10:00:00", "01{}2020:10:00", "{}2020", "2020-{}", "{} 2020"]
)
def test_other_dates_get_a_warning(saved, form):
    text = panel([form.format(month) for month in ("jan", "FEB", "mar")])
    assert "keep the file's order" in " ".join(read_table(saved(text), ReadOptions(long="unit,t,y")).warnings)


@pytest.mark.parametrize(
    ("start", "separator", "decimal", "encoding", "newline"),
    [
        ("\ufeff", ";", ",", "utf-8", "\r\n"),
        ("", ";", ",", "cp1252", "\r\n"),
        ("sep=;\n", ";", ".", "utf-8", "\n"),
        ("\ufeff", "\t", ",", "utf-16-le", "\r\n"),
        ("", ",", ",", "utf-8", "\n"),
        ("", ",", ".", "utf-8", "\n"),
    ],
)
def test_a_completed_table_keeps_its_dialect(protile, saved, start, separator, decimal, encoding, newline):
    whole = pd.DataFrame(
        np.outer([1.5, 3, -4.5], [1, 2.5, 3]), ["Zürich", "St. Gallen", "Genève"], list("abc")
    )
    form = {"sep": separator, "decimal": decimal}
    text = whole.mask(whole == -13.5).to_csv(lineterminator=newline, **form)
    out = saved("", "out.csv")
    assert protile("fit", saved((start + text).encode(encoding)), "-k", 1, "--completed", out).status == 0
    written = out.read_bytes().decode(encoding)
    assert written.startswith(start) and written.count(newline) == (start + text).count(newline)
    back = pd.read_csv(io.StringIO(written.removeprefix(start)), index_col=0, **form)
    pd.testing.assert_frame_equal(back, whole, check_names=False)
    assert read_table(out).dialect == read_table(out.with_name("data.csv")).dialect


def test_the_ending_and_the_labels_come_before_the_dialect(saved, tmp_path):
    dialect = read_table(saved("sep=;\nä;b\n1,5;2\n".encode("cp1252"))).dialect
    write_table(tmp_path / "out.tsv", pd.DataFrame({"ж": [0.5], "b": [2]}), dialect=dialect)
    assert (tmp_path / "out.tsv").read_bytes() == "\ufeffж\tb\n0,5\t2,0\n".encode()
    write_table(tmp_path / "out.csv", [[0.5, 2]], dialect=read_table(saved("1 2\n3 4\n")).dialect)
    assert (tmp_path / "out.csv").read_text() == "0.5,2.0\n"


def test_a_signed_number_is_no_formula(tmp_path):
    frame, path = pd.DataFrame(np.eye(3), ["-1", "+2", "-1+2"], ["-1", "+2", "-0.5"]), tmp_path / "out.csv"
    write_table(path, frame)
    assert [line.split(",")[0] for line in path.read_text().splitlines()[1:]] == ["-1", "+2", "'-1+2"]
    assert read_table(path).table.labels == (tuple(frame.index), tuple(frame.columns))
    write_table(path, frame.iloc[:, :2].reset_index(drop=True))
    assert "--header" in " ".join(read_table(path).warnings)
    assert read_table(path, ReadOptions(header=True)).table.labels[1] == ("-1", "+2")


def test_a_table_of_treatments_is_called_reversed(protile, tmp_path):
    rng, treated = np.random.default_rng(0), np.zeros((39, 31))
    treated[2, 19:] = 1
    np.savetxt(tmp_path / "treated.csv", treated, "%d", ",")
    np.savetxt(tmp_path / "sales.csv", sales := 1 + rng.random((39, 31)), delimiter=",")
    for command in ("fit", "verify"):
        run = protile(command, tmp_path / "sales.csv", "--mask", tmp_path / "treated.csv", "-k", 1, "--json")
        [warning] = [one for one in json.loads(run.out)["warnings"] if "reversed" in one]
        assert "12 of 1,209" in warning and "1 means observed" in warning
    thin = rng.random((39, 31)) < 0.15
    for data, mask in ((sales, 1 - treated), (sales, thin), (np.where(treated, sales, np.nan), treated)):
        assert "reversed" not in " ".join(fit(data, mask, bound=False, starts=1).warnings)
