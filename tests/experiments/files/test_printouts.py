"""What R, pandas and Stata print for tables of other sizes, and labels that look like numbers."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from protocols.support.errors import InputError


def correlations(size):
    names = ["mpg", "cyl", "y", "hp", "drat", "wt", "qsec", "vs", *(f"x{i}" for i in range(size))][:size]
    data = np.random.default_rng(size).normal(size=(30, size))
    return pd.DataFrame(data, columns=names).corr().round(2)


def stata(frame, under):
    lines = ["(obs=74)"]
    for left in range(0, len(frame), 7):
        names = "".join(f"{name:>9}" for name in frame.columns[left : left + 7])
        lines += ["", f"{'|':>14}{names}", f"{'-' * 13}+{'-' * len(names)}"]
        for row in range(left, len(frame)):
            cells = frame.iloc[row, left : min(left + 7, row + 1)]
            lines.append(f"{frame.index[row]:>12} |" + "".join(f"{cell:9.4f}" for cell in cells))
            lines += [f"{'|':>14}" + f"{text:>9}" * (len(cells) - (text != "74")) for text in under]
    return "\n".join(lines) + "\n"


PRINTOUTS = {
    "R": lambda frame: "\n".join(frame.iloc[:, j : j + 4].to_string() for j in range(0, len(frame), 4)),
    "pandas": lambda frame: frame.to_string(line_width=40),
    "correlate": lambda frame: stata(frame, []),
    "pwcorr, sig": lambda frame: stata(frame, ["0.0312", ""]),
    "pwcorr, sig obs": lambda frame: stata(frame, ["0.0312", "74", ""]),
}


@pytest.mark.parametrize("size", [3, 8, 9, 16])
@pytest.mark.parametrize("program", PRINTOUTS)
def test_a_folded_printout_is_one_table(read, program, size):
    frame = correlations(size)
    reading = read(PRINTOUTS[program](frame))
    assert_allclose(reading.table.values, frame)
    assert reading.table.labels == (tuple(frame),) * 2
    assert len(reading.warnings) == program.startswith("pwcorr")


def test_two_tables_are_not_taken_for_panels(read):
    frame = correlations(4)
    for other in (frame, frame.add_prefix("z").iloc[::-1]):
        with pytest.raises(InputError):
            read(f"{frame.to_string()}\n{other.to_string()}\n")


@pytest.mark.parametrize("index", ["k", ["group", "k"]])
def test_a_margin_shows_that_numbers_are_labels(read, index):
    cells = pd.DataFrame(itertools.product([3, 7], [5, 8, 9], ["hi", "lo"]), columns=["group", "k", "level"])
    cells["v"] = np.random.default_rng(0).random(12)
    text = cells.pivot_table("v", index, "level", margins=True).to_csv()
    assert_allclose(read(text).table.values, cells.pivot_table("v", index, "level"))


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("sex,0,1\na,5.5,4\nb,3,2\nc,7,1\n", "--header"),
        ("0,1\n.5,.2\n.3,.9\n.1,.4\n", "--header"),
        ("when,a,b\n20230901,63,84\n20231001,13,95\n20231101,69,19\n", "--labels"),
    ],
)
def test_a_few_numbers_that_are_labels_get_a_warning(read, text, option):
    assert option in read(text).warnings[0]
    assert read(text, **{option[2:]: True}).table.values.shape == (3, 2)


def test_two_years_head_a_mask(read):
    assert read("1990,1991\n1,0\n0,0\n1,1\n").table.labels[1] == ("1990", "1991")


@pytest.mark.parametrize("end", ["", ","])
def test_three_variables_without_the_last_column(read, end):
    text = f"Variable,M,SD,1,2\n1. Age,31,8,-{end}\n2. Pay,4.5,2,.3*,-\n3. Rest,7,1,.2,-.4\n"
    assert_array_equal(
        read(text).table.values, [[np.nan, 0.3, 0.2], [0.3, np.nan, -0.4], [0.2, -0.4, np.nan]]
    )


def test_ids_that_are_equal_as_numbers_stay_apart(read):
    table = read("from,to,w\n1.1,1.2,5\n1.10,1.3,7\n", long="1,2,3", absent="zero", symmetric=True).table
    assert table.labels[0] == ("1.1", "1.10", "1.2", "1.3")
    assert_array_equal(table.values[:2, 2:], [[5, 0], [0, 7]])


@pytest.mark.parametrize("form", ["%b-%y", "%B %Y", "%m/%Y", "%d %b %Y", '"%b %d, %Y"'])
def test_dates_that_are_not_sorted_get_a_warning(read, form):
    dates = pd.to_datetime(["2024-02-01", "2023-12-01"]).strftime(form)
    assert "YYYY-MM-DD" in read(f"d,s,v\n{dates[0]},a,1\n{dates[1]},a,2\n", long="d,s,v").warnings[0]
