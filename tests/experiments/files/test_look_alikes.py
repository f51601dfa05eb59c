"""Labels, margins and lists that look like data: the matrix comes back, or an option that gives it."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from experiments.files import ReadOptions, read_graph
from protocols.support.errors import InputError

_ = np.nan
A = np.array([[1, 8, 2], [2, 4, 1], [12, 0, 3], [5, 4, 6]])
R = [[_, 0.7, 0.6], [0.7, _, 0.5], [0.6, 0.5, _]]
BODY = "p,1,8,2\nq,2,4,1\nr,12,0,3\ns,5,4,6\n"
FRAME = pd.DataFrame(A, [*"pqrs"], [*"abc"])
LEVELS = pd.MultiIndex.from_product([["u", "v"], [10, 20]])
SUMMED = FRAME.assign(Everyone=FRAME.sum(axis=1))


def sheet(frame):
    frame.to_excel(stream := io.BytesIO())
    return stream.getvalue()


PLAIN = {
    "years that fall": ("country,2021,2020,2019\n" + BODY, A),
    "numbers in a level of the index": (FRAME.set_axis(LEVELS).to_csv(), A),
    "the same in a sheet": (sheet(FRAME.set_axis(LEVELS)), A),
    "numbers in a level of the header": (FRAME.set_axis(LEVELS).T.to_csv(), A.T),
    "Excel's pivot table": (
        "Sum of x,Column Labels,,,\nRow Labels,7,3,9,Grand Total\n" + SUMMED.to_csv(header=False),
        A,
    ),
    "numbered variables": (",,1,2,3\n1,Age,-,,\n2,Pay,.7*,-,\n3,Rest,.6,.5,-\n", R),
    "reliabilities in front": (",CR,AVE,a,b,c\na,.9,.7,-,,\nb,.8,.6,.7,-,\nc,.8,.6,.6,.5,-\n", R),
    "hashtags": ("tag,kind,a,b,c\n" + re.sub(r"(?m)^(\w)", r"#\1,some", BODY), A),
}


@pytest.mark.parametrize("form", PLAIN)
def test_the_matrix_comes_back(read, form):
    content, values = PLAIN[form]
    assert_array_equal(read(content).table.values, values)


SETTLED = {
    "ids as a header": ("user,31,27,102\n" + BODY, {"header": True}, A),
    "wavelengths that fall": ("sample,4.5,3.5,2.5\n" + BODY, {"header": True}, A),
    "a last column of years": (FRAME.assign(year=[2020, 2019] * 2).to_csv(), {"drop": "year"}, A),
    "ids that repeat": (FRAME.set_axis([7, 7, 9, 9]).to_csv(index_label="id"), {"labels": True}, A),
    "a named level": (FRAME.set_axis(LEVELS.set_names(["site", "dose"])).to_csv(), {"drop": "dose"}, A),
    "a margin of any name": (SUMMED.to_csv(), {"columns": "a:c"}, A),
    "a row of means": (FRAME.to_csv() + "Mittel,5,4,3\n", {"rows": "p:s"}, A),
    "a row of sums with no label": (FRAME.to_csv() + ",20,16,12\n", {"rows": "p:s"}, A),
    "a line with the size": ("4\n" + BODY, {"rows": "2:"}, A),
    "some ids with a hash": (FRAME.set_axis(["#7", "#8", 9, 10]).to_csv(), {"labels": True}, A),
    "three pairs": ("i,j,r\na,b,.7\na,c,.6\nb,c,.5\n", {"long": "i,j,r", "symmetric": True}, R),
    "pairs with more columns": (
        "i,j,r,p,n\n1,2,.7,.1,90\n1,3,.6,.2,80\n2,3,.5,.1,90\n",
        {"long": "i,j,r", "symmetric": True},
        R,
    ),
    "cells after row numbers": (
        FRAME.stack().reset_index(name="v").to_csv(),
        {"long": "level_0,level_1,v"},
        A,
    ),
    "a stacked frame": (FRAME.stack().to_csv(), {"long": "1,2,3"}, A),
    "the same with names": (
        FRAME.stack().rename_axis(["row", "column"]).to_csv(),
        {"header": True, "long": "1,2,3"},
        A,
    ),
}


@pytest.mark.parametrize("form", SETTLED)
def test_the_option_that_is_named_gives_the_matrix(read, form):
    text, options, values = SETTLED[form]
    first, *others = options
    try:
        said = " ".join(read(text, **{name: options[name] for name in others if name == "long"}).warnings)
    except InputError as error:
        said = str(error)
    assert f"--{first}" in said
    assert_array_equal(read(text, **options).table.values, values)


def test_zeros_for_a_blank_triangle(read):
    text = "1,0,0\n.7,1,0\n.6,.5,1\n"
    with pytest.raises(InputError, match="--missing 0"):
        read(text, symmetric=True)
    assert_array_equal(read(text, symmetric=True, missing="0").table.values, np.nan_to_num(R, nan=1))


@pytest.mark.parametrize("cell", ["10\u00b2", ".72\u00b9"])
def test_a_raised_digit_is_no_digit(read, cell):
    with pytest.raises(InputError, match="not a number"):
        read(f"a,b\n5,2\n3,{cell}\n7,1\n")


def test_times_of_day(read):
    text = "t,s,v\n2020-01-01 {},a,2\n2020-01-01 {},a,1\n"
    assert read(text.format("10:00:00.5", "10:00:00.25"), long="t,s,v").table.values.tolist() == [[1], [2]]
    assert "order" in read(text.format("1:00 PM", "9:00 AM"), long="t,s,v").warnings[0]


def edges_of(path, **options):
    reading = read_graph(path, ReadOptions(**options))
    ends = (sorted(reading.names[end - 1].lstrip("#") for end in edge) for edge in reading.graph.edges)
    return sorted(map("".join, ends)), " ".join(reading.warnings)


@pytest.mark.parametrize(
    "text",
    [
        ",source,target\n0,5,6\n1,6,7\n2,7,8\n",
        '"","V1","V2"\n"1",5,6\n"2",6,7\n"3",7,8\n',
        '"V1" "V2"\n"1" 5 6\n"2" 6 7\n"3" 7 8\n',
        "id,u,v\n1,5,6\n2,6,7\n3,7,8\n",
        "weight,source,target\n1,5,6\n2,6,7\n3,7,8\n",
        "5 6 1\n6 5 2\n6 7 1\n6 7 4\n7 8 1\n",
        "5 6 1\n6 7 1\n7 8 1\n5 8 0\n",
        "#5,#6\n#6,#7\n#7,#8\n",
        "#source target\n5 6\n6 7\n# end\n7 8\n",
    ],
)
def test_the_ends_of_edges_are_found(tmp_path, text):
    (tmp_path / "edges").write_text(text)
    assert edges_of(tmp_path / "edges") == (["56", "67", "78"], "")


@pytest.mark.parametrize(
    ("text", "edges"), [("u,v\na,b\nb,c\n", ["ab", "bc"]), ("4 3\n0 1\n1 2\n2 3\n", ["01", "12", "23"])]
)
def test_a_first_line_that_may_be_no_edge(tmp_path, text, edges):
    (tmp_path / "edges").write_text(text)
    assert "--header" in edges_of(tmp_path / "edges")[1]
    assert edges_of(tmp_path / "edges", header=True) == (edges, "")
