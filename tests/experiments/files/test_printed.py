"""Tables as people print them: each gives the matrix that was meant, or names the option that does."""

import io
import itertools
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lowrank import fit
from protocols.support.errors import InputError

_ = np.nan
LOADINGS = np.array([0.9, 0.8, 0.7, 0.6, 0.5])
OFF = ~np.eye(5, dtype=bool)
R = np.where(OFF, np.outer(LOADINGS, LOADINGS).round(2), 1)

PAPER = """Table 1
Means, Standard Deviations, and Correlations

Variable;M;SD;1;2;3;4;5
1. Anxiety;3.21;0.82;\u2014
2. Low mood;2.9;1.1;.72**;\u2014
3. Stress;4.05;0.9;.63**;.56**;\u2014
4. Poor sleep quality;3.3;0.75;.54***;.48*;.42*;\u2014
5. Fatigue;2.5;1.2;.45*;.40\u2020;.35;.30;\u2014
Note. N = 200, *p < .05, **p < .01.
"""
PLAIN_PAPER = re.sub(r";[2-4]\.\d+;[\d.]+|;M;SD", "", PAPER)
STATA = """. correlate a b c d e
(obs=200)

             |        a        b        c        d        e
-------------+---------------------------------------------
           a |   1.0000
           b |   0.7200   1.0000
           c |   0.6300   0.5600   1.0000
           d |   0.5400   0.4800   0.4200   1.0000
           e |   0.4500   0.4000   0.3500   0.3000   1.0000
"""
SAS = "_TYPE_,_NAME_,a,b,c,d,e\nMEAN,,3,4,5,6,7\nSTD,,1.5,1,2,1,1\nN,,200,200,200,200,200\n" + "".join(
    f"CORR,{name},{','.join(map(str, row))}\n" for name, row in zip("abcde", R, strict=True)
)
SPSS = (
    "Correlations\n,,a,b,c,d,e\n"
    + "".join(
        f"{name},Pearson Correlation,{'**,'.join(map(str, row))}\n"
        f",Sig. (2-tailed){',.000' * 5}\n,N{',200' * 5}\n"
        for name, row in zip("abcde", R, strict=True)
    )
    + "**. Correlation is significant at the 0.01 level (2-tailed).\n"
)
FRAME = pd.DataFrame(R, list("abcde"), list("abcde"))


def padded(text, separator):
    width = max(line.count(";") for line in text.splitlines())
    return "".join(
        line.replace(";", separator) + separator * (width - line.count(";")) + "\n"
        for line in text.splitlines()
    )


PRINTED = {
    "no diagonal, rows b to e": ",a,b,c,d\nb,.72,,,\nc,.63,.56,,\nd,.54,.48,.42,\ne,.45,.40,.35,.30",
    "R's dist": "  a b c d\nb .72\nc .63 .56\nd .54 .48 .42\ne .45 .40 .35 .30",
    "no diagonal, ids": ",1,2,3,4\n2,.72\n3,.63,.56\n4,.54,.48,.42\n5,.45,.40,.35,.30",
    "no diagonal, all names": "a b c d e\na\nb .72\nc .63 .56\nd .54 .48 .42\ne .45 .40 .35 .30",
    "no diagonal, header only": "a,b,c,d,e\n.72\n.63,.56\n.54,.48,.42\n.45,.40,.35,.30",
    "no diagonal, upper": ",b,c,d,e\na,.72,.63,.54,.45\nb,,.56,.48,.40\nc,,,.42,.35\nd,,,,.30",
    "no diagonal, shrinking": "  b c d e\na .72 .63 .54 .45\nb .56 .48 .40\nc .42 .35\nd .30",
    "no diagonal, blank square": ",,,,\n.72,,,,\n.63,.56,,,\n.54,.48,.42,,\n.45,.40,.35,.30,",
    "last commas": "1,\n.72,1,\n.63,.56,1,\n.54,.48,.42,1,\n.45,.40,.35,.30,1,",
    "last commas but one": "1,\n.72,1,\n.63,.56,1,\n.54,.48,.42,1,\n.45,.40,.35,.30,1",
    "shrinking": "1 .72 .63 .54 .45\n1 .56 .48 .40\n1 .42 .35\n1 .30\n1",
    "shrinking, last commas": "1,.72,.63,.54,.45,\n1,.56,.48,.40,\n1,.42,.35,\n1,.30,\n1,",
    "shrinking, named": ",a,b,c,d,e\na,1,.72,.63,.54,.45\nb,1,.56,.48,.40\nc,1,.42,.35\nd,1,.30\ne,1",
    **{
        f"{name}, {how}": lay_out(paper)
        for name, paper in (("paper", PLAIN_PAPER), ("paper with means", PAPER))
        for how, lay_out in {
            "tabs": lambda text: text.replace(";", "\t"),
            "spaces": lambda text: text.replace(";", " "),
            "commas": lambda text: text.replace(";", ","),
            "a sheet": lambda text: padded(text, ";"),
            "hyphens": lambda text: padded(text, ",").replace("\u2014", "-"),
            "reliabilities": lambda text: text.replace("\u2014", "(.85)"),
            "no last column": lambda text: text.replace(";5\n", "\n").replace(".30;\u2014", ".30"),
            "bracketed heads": lambda text: text.replace("1;2;3;4;5", "(1);(2);(3);(4);(5)"),
            "no diagonal": lambda text: text.replace(";5\n", "\n").replace(";\u2014", ""),
            "no diagonal, spaces": lambda text: text.replace(";\u2014", "").replace(";", "  "),
            "unnumbered": lambda text: re.sub(r"(?m)^\d\. ", "", text),
            "decimal commas": lambda text: re.sub(r"\.(?=\d)", ",", text),
        }.items()
    },
    "means below": PLAIN_PAPER.replace("Note", "M;3;4;5;6;7\nSD;1;1.5;2;1;1\nNote"),
    "dashes in a square": FRAME.where(OFF).to_csv(na_rep="-"),
    "dashes above": FRAME.where(np.tri(5, dtype=bool)).to_csv(na_rep="--"),
    "Stata": STATA,
    "Stata's boxes": STATA.replace("|", "\u2502").replace("-", "\u2500").replace("+", "\u253c"),
    "Stata's pwcorr": STATA.replace("1.0000\n", "1.0000\n             |\n").replace("00 ", "00* "),
    "paper with no corner": PLAIN_PAPER.replace("Variable", "").replace(";", "  "),
    "SAS": SAS,
    "SAS, printed": SAS.replace(",", "  "),
    "SPSS": SPSS,
    "SPSS, tabs": SPSS.replace(",", "\t"),
    "statistics above": re.sub(r"_TYPE_,_NAME_|CORR,", "", SAS).replace(",,", ","),
    "statistics above a triangle": "a b c d e\nMean 3 4 5 6 7\nStd Dev 1 2 1 2 1\nN 9 9 9 9 9\n"
    + STATA.split("-\n")[1],
    "Markdown": re.sub(r"(?m)^(.+)$", r"| \1 |", FRAME.to_csv(sep="|")).replace(
        "\n", "\n|:--|--:|--:|--:|--:|--:|\n", 1
    ),
    "pandas, printed": FRAME.rename(index={"b": "b and more"}).to_string(),
}


@pytest.mark.parametrize("form", PRINTED)
def test_a_printed_correlation_table(read, form):
    table = read(PRINTED[form]).table
    assert table.values.shape == (5, 5)
    assert_allclose(table.values[OFF], R[OFF])
    assert {*np.nan_to_num(np.diagonal(table.values), nan=1)} == {1}


def test_a_papers_table_names_its_columns_by_its_rows_and_is_fitted(read):
    reading = read(PAPER)
    assert reading.table.labels[1][:2] == ("1. Anxiety", "2. Low mood")
    assert fit(reading, "diagonal").cost < 1e-12
    assert (
        read(SAS).table.labels == read(SPSS).table.labels == read(STATA).table.labels == (tuple("abcde"),) * 2
    )
    assert read(STATA).warnings == ()
    assert read(SAS, rows="1:").table.values.shape == (8, 5)


@pytest.mark.parametrize(
    "text",
    [
        ".72\n.63 .56\n.54 .48 .42\n.45 .40 .35 .30",
        ".72,,,\n.63,.56,,\n.54,.48,.42,\n.45,.40,.35,.30",
        ".72 .63 .54 .45\n.56 .48 .40\n.42 .35\n.30",
        "b .72\nc .63 .56\nd .54 .48 .42\ne .45 .40 .35 .30",
    ],
)
def test_a_triangle_that_may_lack_its_diagonal(read, text):
    assert any("--no-diagonal" in warning for warning in read(text).warnings)
    assert_allclose(read(text, diagonal=False).table.values, np.where(OFF, R, _))


def test_statistics_with_no_names_above_correlations(read):
    text = re.sub(r"(?m)^\w+,\w*,", "", SAS)
    assert "--rows 4:" in read(text).warnings[0]
    assert_array_equal(read(text, rows="4:").table.values, R)


def test_years_that_are_asked_for_are_data(read):
    assert read("year,a,b\n2019,5,2\n2020,3,4", columns="year,b").table.values.tolist() == [
        [2019, 2],
        [2020, 4],
    ]


def test_correlations_of_correlations(read):
    assert "correlations" in read(FRAME.to_csv(), correlate=True).warnings[0]


def test_a_total_score_is_a_variable(read):
    assert_array_equal(
        read(FRAME.rename(index={"e": "Total"}, columns={"e": "Total"}).to_csv()).table.values, R
    )


def test_a_missing_pair_under_two_masks(protile, tmp_path):
    (tmp_path / "r.csv").write_text(FRAME.where(R != 0.56).to_csv())
    result = protile(
        "fit", tmp_path / "r.csv", "-k", 1, "--mask", "diagonal", "--mask", "missing", "--json"
    ).json
    assert (result["observed"], result["cost"] < 1e-12) == (18, True)


@pytest.mark.parametrize("ids", ["12345", "ebdac", ("10", "9", "200", "7", "31")])
def test_pairs_give_both_axes_all_the_ids(read, ids):
    lines = [f"{ids[i]},{ids[j]},{R[i, j]}\n" for i, j in itertools.combinations(range(5), 2)]
    text = "i,j,r\n" + "".join(np.random.default_rng(0).permutation(lines))
    reading = read(text, long="i,j,r", symmetric=True)
    found = pd.DataFrame(reading.table.values, *map(list, reading.table.labels))
    assert_allclose(found.loc[list(ids), list(ids)], np.where(OFF, R, _))
    assert reading.warnings == ()
    assert "--symmetric" in read(text, long="i,j,r").warnings[0]


SALES = pd.DataFrame(
    itertools.product(["north", "south", "west"], [2019, 2020], ["x", "y", "z"], [1, 2], range(2)),
    columns=["region", "year", "item", "half", "shop"],
).assign(sold=np.random.default_rng(0).integers(1, 99, 72), paid=np.random.default_rng(1).random(72))[1:]


@pytest.mark.parametrize("index", ["region", "year", ["region", "item"], ["region", "year"]], ids=str)
@pytest.mark.parametrize("columns", ["item", "year", "half", ["item", "half"], ["year", "half"]], ids=str)
@pytest.mark.parametrize("values", ["sold", ["paid"], ["sold", "paid"]], ids=str)
def test_a_pivot_table_gives_its_inner_table(read, index, columns, values):
    if {*np.ravel(index)} & {*np.ravel(columns)}:
        return
    inner = SALES.pivot_table(values, index, columns)
    for margins in (False, True):
        reading = read(SALES.pivot_table(values, index, columns, margins=margins).to_csv())
        assert reading.table.values.shape == inner.shape
        assert_allclose(reading.table.values, inner)
        assert tuple(len(set(names)) for names in reading.table.labels) == inner.shape


@pytest.mark.parametrize("columns", ["item", "year"])
def test_a_pivot_table_in_other_forms(read, columns):
    inner = SALES.pivot_table(["sold", "paid"], "region", columns)
    book = io.BytesIO()
    SALES.pivot_table(["sold", "paid"], "region", columns, margins=True).to_excel(book)
    for content in (book.getvalue(), inner.rename_axis(None).to_csv()):
        assert_allclose(read(content).table.values, inner)
    counts = pd.crosstab(SALES.region, SALES[columns], margins=True)
    assert_array_equal(read(counts.to_string()).table.values, counts.iloc[:-1, :-1])
    assert_array_equal(read(counts.to_csv(), rows="1:", columns="2:").table.values, counts)


@pytest.mark.parametrize("end", [",", ""])
@pytest.mark.parametrize("corner", ["", "year", "origin"])
def test_a_loss_triangle(read, end, corner):
    table = read(f"{corner},12,24,36\n2019,10,20,30\n2020,20,40{end}\n2021,30{end}{end}").table
    assert_array_equal(table.values, [[10, 20, 30], [20, 40, _], [30, _, _]])
    assert table.labels == (("2019", "2020", "2021"), ("12", "24", "36"))
    assert fit(table).cost < 1e-12


def test_retention_rates_are_no_correlations(read):
    table = read("cohort,m0,m1,m2\nJan,1,.8,.7\nFeb,1,.5,\nMar,1,,").table
    assert_array_equal(table.values, [[1, 0.8, 0.7], [1, 0.5, _], [1, _, _]])


@pytest.mark.parametrize(
    "note", ["Source: a survey,,", "Source: ONS, 2020,", ",,\nFigures are in millions of pounds,,"]
)
@pytest.mark.parametrize(
    "keys",
    ["year 2019 2020 2021", "Date 2020-03-01 2020-01-01 2020-02-01", "date 20200301 20200101 20200201"],
)
def test_dates_are_labels_and_a_source_is_no_row(read, keys, note):
    name, *labels = keys.split()
    table = read(f"{name},a,b\n{labels[0]},5,2\n{labels[1]},3,4\n{labels[2]},7,1\n{note}\n").table
    assert_array_equal(table.values, [[5, 2], [3, 4], [7, 1]])
    assert table.labels[0] == tuple(labels)


@pytest.mark.parametrize("text", ["year,a\n2019,5\n2019,3", "month,a\n7,5\n3,3", "Jahr,a\n2019,5\n2021,3"])
def test_a_column_that_may_be_dates_is_warned_of(read, text):
    assert "--labels" in read(text).warnings[0]


def test_dates_as_keys_are_sorted(read):
    text = "day,who,v\n2021-01-05,q,3\n2020-12-31,p,1\n2021-01-04,p,2\n"
    assert read(text, long="day,who,v").table.labels == (
        ("2020-12-31", "2021-01-04", "2021-01-05"),
        ("q", "p"),
    )
    assert "order" in read(re.sub(r"(\d+)-(\d+)-(\d+)", r"\3/\2/\1", text), long="day,who,v").warnings[0]


def test_an_edge_list(read):
    text, edges = (
        "source,target,weight\nc,a,2\nb,c,5\nd,d,1\n",
        {"long": "source,target,weight", "absent": "zero"},
    )
    directed = np.array([[0, 0, 0, 2], [5, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]])
    assert read(text, **edges).table.labels == (tuple("cbda"),) * 2
    assert_array_equal(read(text, **edges).table.values, directed)
    for listed in (text, text + "a,c,2\n"):
        assert_array_equal(
            read(listed, **edges, symmetric=True).table.values, np.maximum(directed, directed.T)
        )
    assert "--long" in read(text).warnings[0]
    with pytest.raises(InputError, match="lines 2 and 5"):
        read(text + "a,c,3\n", **edges, symmetric=True)
    with pytest.raises(InputError, match="--long"):
        read(text, absent="zero")
    assert_array_equal(
        read("ann tea\nbob rum\nann rum\n", long="1,2", absent="zero").table.values, [[1, 1], [0, 1]]
    )


def test_a_large_edge_list_stays_sparse(read):
    path = read("".join(f"{i} {i + 1}\n" for i in range(20_000)), long="1,2", absent="zero", symmetric=True)
    assert (path.table.values.shape, path.table.values.nnz) == ((20_001, 20_001), 40_000)


@pytest.mark.parametrize(
    "text", ["1\n.8 1\n.7 1\n.5 .4 .3 1", "1 2 3 4\n5 6 7\n1 2 3 4\n5 6\n", "a,b,c\n1,-,3\n4,5,6\n7,8,-"]
)
def test_what_is_nearly_a_triangle_is_refused(read, text):
    with pytest.raises(InputError, match=r"ragged|--missing"):
        read(text)
