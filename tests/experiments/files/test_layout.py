"""Headers, labels, triangles, the long form, and the guesses that must be said aloud."""

import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from protocols.support.errors import InputError

_ = np.nan
SQUARE = [[5, 2], [3, 4]]
CORRELATIONS = [[1, 0.8, 0.7], [0.8, 1, 0.5], [0.7, 0.5, 1]]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (",1\n1,0", [[_, 1], [1, 0]]),
        ("1,\n2,\n,3\n,4", [[1, _], [2, _], [_, 3], [_, 4]]),
        ("0,5,7\n0,3,\n2,,", [[0, 5, 7], [0, 3, _], [2, _, _]]),
        (",2,3\n2,,6\n3,6,", [[_, 2, 3], [2, _, 6], [3, 6, _]]),
        ("0 1 0\n1 1 1\n0 1 1", [[0, 1, 0], [1, 1, 1], [0, 1, 1]]),
        ("#N/A,1\n1,0", [[_, 1], [1, 0]]),
        ("NA,NA\n1,2", [[_, _], [1, 2]]),
        ("1,2,3", [[1, 2, 3]]),
        ("4\n2\n3", [[4], [2], [3]]),
        ("a\n4\n2", [[4], [2]]),
        ("1,inf\n-Inf,2", [[1, np.inf], [-np.inf, 2]]),
        ('"a" "b"\n"1" 5 2\n"2" 3 4', SQUARE),
        ('"a" "b"\n"17" 5 2\n"4" 3 4', SQUARE),
        ('"1981" "1982"\n"1" 5 2\n"2" 3 4', SQUARE),
        ('"","1","2"\n"1",5,2\n"2",3,4', SQUARE),
        ("a\tb\np\t5\t2\nq\t3\t4", SQUARE),
        ("a,b,\np,5,2,\nq,3,4,", SQUARE),
        ("a,b\n5,2,\n3,4,", SQUARE),
        ("a,b,\n5,2\n3,4", SQUARE),
        (",0,1\n0,5,2\n1,3,4", SQUARE),
        (",1990,1991\np,5,2\nq,3,4", SQUARE),
        (",Unnamed: 0,a,b\n0,0,5,2\n1,1,3,4", SQUARE),
        ("a,b,rownames\n5,2,1\n3,4,2", SQUARE),
        ("#,a,b\n1,5,2\n2,3,4", SQUARE),
        ("#OTU ID\ta\tb\np\t5\t2\nq\t3\t4", SQUARE),
        ("%fat,b\n5,2\n3,4", SQUARE),
        ("name,a,b\n#1,5,2\n#2,3,4", SQUARE),
        ("x,y\n5,2\n3,4", SQUARE),
        ("rownames,a,b\n,5,2\n,3,4", SQUARE),
        ("a,r,s\n5,some,remark\n3,,", [[5], [3]]),
        ('"y","n",NA\n"n",NA,"y"', [[1, 0, _], [0, _, 1]]),
        ("     [,1] [,2]\n[1,]    5    2\n[2,]    3    4", SQUARE),
        (",,\nname,a,b\n,,\np,5,2\n,,\nq,3,4\n,,", SQUARE),
        ("Year,2024,\nname,a,b\np,5,2\nq,3,4", SQUARE),
        ("sex,a,b\nF,5,2\nM,3,4", SQUARE),
        ("a,smokes,b\n5,yes,2\n3,no,4", SQUARE),
        ('name,a,b\n"two\nlines",5,2\n"p, ""q""",3,4', SQUARE),
        ("name,a,b\np,,\nq,3,4", [[_, _], [3, 4]]),
        ("a,b,c\n5,,2\n3,,4", [[5, _, 2], [3, _, 4]]),
    ],
)
def test_plain_cases_need_no_warning(read, text, values):
    reading = read(text)
    assert_array_equal(reading.table.values, values)
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("text", "values", "warning"),
    [
        ("1 2 3\n2 4 6\n3 6 NA", [[1, 2, 3], [2, 4, 6], [3, 6, _]], "looks like row numbers.*--labels"),
        ("t,a\n1,7\n2,5\n3,9", [[1, 7], [2, 5], [3, 9]], "t looks like row numbers"),
        ("1,0,1\n2,1,1\n3,1,0\n4,0,0", [[0, 1], [1, 1], [1, 0], [0, 0]], "row labels.*--no-labels"),
        ("id,a,b\n17,5,2\n4,3,4", SQUARE, "--no-labels"),
        ("1,2,\n2,4,\n,,", [[1, 2, _], [2, 4, _], [_, _, _]], "line 3 holds separators alone"),
        (",\n5,2\n3,4", [[_, _], *SQUARE], "line 1 holds separators alone"),
        ("a\tb\n5\t2\n\t\n3\t4", [[5, 2], [_, _], [3, 4]], "line 3 holds separators alone"),
        ("5,2,\n3,4,", SQUARE, "column 3 is empty and was left out"),
        ("Title,\n,\n5,2\n3,4", SQUARE, "skipped as a title"),
        ("p,,\nq,3,4", [[_, _], [3, 4]], "not as a title"),
        ("My matrix\n1.5 2 3\n4 5 6", [[1.5, 2, 3], [4, 5, 6]], "skipped as a title"),
        ("a b\n1 5 2\n2 3 4", SQUARE, "--no-header"),
        ("0,1,2\n.5,.25,.5\n.1,.2,.3", [[0.5, 0.25, 0.5], [0.1, 0.2, 0.3]], "header.*--no-header"),
        ("0,1,2\n7,5,9\n4,4,4", [[0, 1, 2], [7, 5, 9], [4, 4, 4]], "as data.*--header"),
        ("1990,1991\n5,2\n3,4", SQUARE, "--no-header"),
        ("country,1990,1991\np,5,2\nq,3,4", SQUARE, "--no-header"),
        ("origin,12,24\n1981,5,2\n1982,3,4", SQUARE, "--no-header"),
        ("a,b\n-,-\n5,2\n3,4", SQUARE, "line 2.*was skipped"),
        ("a,b\nkg,cm\n5,2\n3,4", SQUARE, r"line 2 \(kg cm\) was skipped"),
        ("a,b,c\n5,low,2\n3,7,4\n1,high,1", [*SQUARE, [1, 1]], "b was left out.*'low'"),
        ("3,7\n1,5\n2,9", [[3, 7], [1, 5], [2, 9]], "row numbers.*--labels"),
        (
            "11,7\n12,5\n14,9\n15,1\n19,1",
            [[11, 7], [12, 5], [14, 9], [15, 1], [19, 1]],
            "row numbers.*--labels",
        ),
        (",b,a\na,5,2\nb,3,4", SQUARE, "same names in different orders"),
        ("011\n101", [[0, 1, 1], [1, 0, 1]], "each digit"),
        ("5,2\n#7,7\n3,4", SQUARE, "line 2.*skipped as a comment"),
        ("name,a,b\np,5,2\n#q,3,4", SQUARE, "line 3.*read as a row"),
        ("name,a,b\np,5,2\nq,3,4\nTotal,8,6", SQUARE, "left out.*Total.*--rows"),
        ("name,a,b\np,5,2\nq,3,4\nTotal,1,1", [*SQUARE, [1, 1]], "Total.*read as data"),
    ],
)
def test_a_guess_is_said_aloud(read, text, values, warning):
    reading = read(text)
    assert_array_equal(reading.table.values, values)
    assert any(re.search(warning, said) for said in reading.warnings), reading.warnings


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("1,7\n2,5\n3,9", {"labels": True}, [[7], [5], [9]]),
        ("id,a\n1,7\n2,5\n3,9", {"labels": False}, [[1, 7], [2, 5], [3, 9]]),
        ("7,9\n5,2\n3,4", {"header": True}, SQUARE),
        ("1990,1991\n5,2", {"header": False}, [[1990, 1991], [5, 2]]),
        (",0,1\n0,5,2", {"header": False}, [[_, 0, 1], [0, 5, 2]]),
        ("a b\n7 5 2\n3 3 4", {"header": True}, SQUARE),
        ("a b\n7 5 2\n3 3 4", {"header": False}, [[7, 5, 2], [3, 3, 4]]),
        ("5:2\n3:4", {"separator": ":"}, SQUARE),
        ("5,2,\n3,4,", {"columns": "1:"}, [[5, 2, _], [3, 4, _]]),
        ("a,b,c\n2,x,5\n4,1,3", {"columns": "c, a"}, SQUARE),
        ("a,b,c\n5,x,2\n3,1,4", {"drop": "B"}, SQUARE),
        ("a,b,c\n9,5,2\n9,3,4", {"columns": "b:c"}, SQUARE),
        ("9,5,2\n9,3,4", {"columns": "2:3"}, SQUARE),
        ('a,"b,c",d:e,f\n5,0,0,2\n3,0,0,4', {"drop": '"b,c",d:e'}, SQUARE),
        ("a,smokes\n5,yes\n3,no", {"columns": "a,smokes"}, [[5, 1], [3, 0]]),
    ],
)
def test_an_option_settles_it(read, text, options, values):
    reading = read(text, **options)
    assert_array_equal(reading.table.values, values)
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": "agee"}, "no column 'agee'; did you mean 'age'"),
        ({"drop": "9"}, "no column '9'; the columns are age"),
        ({"columns": "size:age"}, "backwards"),
        ({"drop": "age:size"}, "no column"),
        ({"columns": "b"}, "2 columns are named"),
        ({"columns": "kind"}, "'x' is not a number"),
        ({"columns": ","}, "names no column"),
        ({"long": "age,size"}, "three different columns"),
    ],
)
def test_bad_selections(read, options, words):
    with pytest.raises(InputError, match=words):
        read("age,b,b,kind,size\n5,2,1,x,7\n3,4,1,x,7\n", **options)


def test_the_header_that_numpy_writes_as_a_comment(read):
    assert read("# a b\n5 2\n3 4\n").table.labels == (None, ("a", "b"))
    assert read("# made by: me\n5 2 1\n3 4 1\n").table.labels == (None, None)


@pytest.mark.parametrize(
    "text",
    [
        "1\n.8 1\n.7 .5 1",
        "Correlations\n1\n.8,1\n.7,.5,1",
        "1,\n.8,1,\n.7,.5,1,",
        "1\n0,8;1\n0,7;0,5;1",
        "a,b,c\n1\n.8,1\n.7,.5,1",
        "a 1\nb .8 1\nc .7 .5 1",
        "a b c\na 1\nb .8 1\nc .7 .5 1",
        ",a,b,c\na,1\nb,.8,1\nc,.7,.5,1",
        ",a,b,c\na,1,,\nb,.8,1,\nc,.7,.5,1",
        "1,,\n.8,1,\n.7,.5,1",
        "1,.8,.7\n,1,.5\n,,1",
    ],
)
def test_one_triangle_of_a_symmetric_matrix(read, text):
    assert_array_equal(read(text).table.values, CORRELATIONS)


def test_other_triangles(read):
    without_diagonal = read(",a,b,c\na\nb,.8\nc,.7,.5").table.values
    assert_array_equal(without_diagonal, np.where(np.eye(3), _, CORRELATIONS))
    assert_array_equal(read("1\n.8 1\n.7 .5 1", columns="3").table.values, [[0.7], [0.5], [1]])
    dropout = "9,,\n8,4,\n7,5,2"
    assert np.isnan(read(dropout).table.values).sum() == 3
    assert "--symmetric" in read(dropout).warnings[0]
    assert_array_equal(read(dropout, symmetric=True).table.values, [[9, 8, 7], [8, 4, 5], [7, 5, 2]])
    assert np.isnan(read("1\n.8 1\n.7 .5 1", symmetric=False).table.values).sum() == 3
    with pytest.raises(InputError, match=r"\(0, 1\) and \(1, 0\)"):
        read("5,2\n3,4", symmetric=True)
    assert_array_equal(read("a b c\nb 1\nc 2 3\nd 4 5 6").table.values[0], [_, 1, 2, 4])


def test_the_long_form(read):
    table = read("v,year,who\n4,10,p\n0,9,q\n7,9.0,p\nNA,11,q\n", long="who,year,v").table
    assert_array_equal(table.values, [[7, 4, _], [0, _, _]])
    assert table.labels == (("p", "q"), ("9", "10", "11"))
    tensor = read("0 0 0 5\n1 1 1 6\n", long="1,2,3,4").table.values
    assert (tensor.shape, tensor[0, 0, 0], tensor[1, 1, 1], np.isnan(tensor).sum()) == ((2, 2, 2), 5, 6, 6)


def test_pairs_of_one_set_of_names_keep_their_diagonal(read):
    both_ways = read("a,b,1\na,c,2\nb,a,3\nb,c,4\nc,a,5\nc,b,6", long="1,2,3").table
    assert_array_equal(both_ways.values, [[_, 1, 2], [3, _, 4], [5, 6, _]])
    one_way = read("a,b,1\na,c,2\nb,c,4", long="1,2,3", symmetric=True).table
    assert_array_equal(one_way.values, [[_, 1, 2], [1, _, 4], [2, 4, _]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("r,c,v\np,u,1\nq,u,2\np,u,3", r"lines 2 and 4 both give the cell \(p, u\)"),
        ("r,c,v\np,u,1\nq,,2", "line 3 has nothing in c"),
        ("r,c,v\np,u,1\nq,u,two\nq,w,3", "'two' is not a number"),
    ],
)
def test_bad_long_forms(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text, long="r,c,v")
