"""One table, saved in many ways, is one matrix."""

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from experiments.files import ReadOptions, read_table, read_text
from protocols.support.errors import InputError

_ = np.nan
VALUES = np.array([[1.5, -2, 0], [4, _, 6.25e-7], [7, 8, 1000.125]])
ROWS, COLUMNS = ("Zoë", "Item 2", "René"), ("age", "y", "size 3")
CLEAN = "name,age,y,size 3\nZoë,1.5,-2,0\nItem 2,4,NA,6.25e-7\nRené,7,8,1000.125\n"
BARE = "1.5,-2,0\n4,NA,6.25e-7\n7,8,1000.125\n"


def joined(text, separator, cell=lambda cell: cell):
    return "".join(separator.join(map(cell, line.split(","))) + "\n" for line in text.splitlines())


def quoted(cell):
    return f'"{cell}"' if " " in cell else cell


FORMS = {
    "as it is": lambda text: text,
    "semicolons": lambda text: joined(text, ";"),
    "tabs": lambda text: joined(text, "\t"),
    "bars": lambda text: joined(text, " | "),
    "spaces": lambda text: joined(text, " ", quoted),
    "aligned": lambda text: joined(text, " ", lambda cell: quoted(cell).rjust(12)),
    "padded": lambda text: joined(text, ",", lambda cell: f"  {cell} "),
    "comma and tab": lambda text: joined(text, ",\t"),
    "all quoted": lambda text: joined(text, ",", lambda cell: f'"{cell}"'),
    "quoted and padded": lambda text: joined(text, " , ", lambda cell: f'"{cell}"'),
    "decimal commas": lambda text: joined(text, ";").replace(".", ","),
    "decimal commas, tabs": lambda text: joined(text, "\t").replace(".", ","),
    "decimal commas, spaces": lambda text: joined(text, " ", quoted).replace(".", ","),
    "decimal commas, quoted": lambda t: joined(
        t, ",", lambda c: f'"{c}"'.replace(".", ",") if "." in c else c
    ),
    "thousands": lambda text: text.replace("1000.125", '"1,000.125"'),
    "thousands by points": lambda text: joined(text, ";").replace(".", ",").replace("1000", "1.000"),
    "typographic minus": lambda text: text.replace("-2", "\u22122"),
    "Fortran's exponent": lambda text: text.replace("e-7", "D-07"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n  \n"),
    "last separators": lambda text: text.replace("\n", ",\n"),
    "title": lambda text: "Results of 2024\n\n" + text,
    "padded title": lambda text: "Results,,,\n,,,\n" + text if "name" in text else "Results,,\n" + text,
    "comments": lambda text: '# one, "two\n% 3\n' + text + "# the end\n",
    "footnote": lambda text: text + "\nSource: a survey\n",
    "Excel's hint": lambda text: "sep=;\n" + joined(text, ";"),
    "Markdown fence": lambda text: f"```csv\n{text}```\n",
    "decomposed accents": lambda text: text.replace("é", "e\u0301"),
    "a stray byte": lambda text: (
        text.replace("Zoë", "Zo\udceb").encode(errors="surrogateescape") + "# éé".encode()
    ),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{
        f"missing as {token!r}": lambda text, token=token: text.replace("NA", token)
        for token in ("", " ", "na", "NaN", "NAN", "?", ".", "#N/A", "#n/a")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(read, form):
    labelled, bare = read(FORMS[form](CLEAN)).table, read(FORMS[form](BARE))
    assert_array_equal(labelled.values, VALUES)
    assert labelled.labels == (ROWS, COLUMNS)
    assert_array_equal(bare.table.values, VALUES)
    assert bare.table.labels == (None, None)


def test_the_notes_say_what_was_read(read):
    reading = read("id;kind;a;b\n1;x;1,5;\n2;z;3;4\n3;x;5;6\n")
    assert reading.warnings == ()
    assert reading.notes == (
        *("3 x 2", "separated by semicolons", "decimal commas", "a header"),
        *("row labels from id", "left out kind", "1 missing cell"),
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Größe", "Zoë", "naïve café")),
        ("cp1252", ("Vaë Vîlî", "Soçbâdé", "Dätô")),
        ("cp1251", ("Возраст", "Температура", "Давление")),
        ("cp1253", ("Ηλικία", "Θερμοκρασία", "Πίεση")),
    ],
)
def test_a_code_page_is_guessed_aloud(read, encoding, names):
    raw = (",".join(names) + "\n5,2,3\n").encode(encoding)
    guessed, told = read(raw), read(raw, encoding=encoding)
    assert guessed.table.labels[1] == told.table.labels[1] == names
    assert "--encoding" in guessed.warnings[0]
    assert not told.warnings


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode("utf-16")))))
    assert_array_equal(read_table("-").table.values, VALUES)


def test_any_text_is_decoded(tmp_path):
    (tmp_path / "sweep.toml").write_bytes(codecs.BOM_UTF16_BE + 'k = 2\r\nmask = "é"\r'.encode("utf-16-be"))
    assert read_text(tmp_path / "sweep.toml") == 'k = 2\nmask = "é"\n'


@pytest.mark.parametrize(
    ("true", "false"), [("1", "0"), ("TRUE", "FALSE"), ("y", "n"), ("T", "F"), ("Yes", "no")]
)
@pytest.mark.parametrize("header", ["", "x,y,n\n"])
def test_truth_values(read, true, false, header):
    text = header + "+,-,+\n+,+,?\n-,+,+\n".replace("+", true).replace("-", false)
    assert_array_equal(read(text).table.values, [[1, 0, 1], [1, 1, _], [0, 1, 1]])


def test_missing_adds_tokens(read):
    values = read("a,b\n-999.0,2\n3,Unknown\n5,6\n", missing=["-999", "unknown"]).table.values
    assert_array_equal(values, [[_, 2], [3, _], [5, 6]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("\n \n", "empty"),
        ("# nothing\n", "empty"),
        (",,\n,,\n", "empty"),
        ("a,b\n", "no numbers"),
        ("x,y\n", "no numbers"),
        ("a,b,c\n5,1 kg,2\n3,2 kg,4", "'1 kg' is not a number"),
        ("a,b,c\n-,-,3\n4,5,6", "'-' is not a number"),
        ("-,-,3\n4,5,6", "'-' is not a number.*--missing"),
        ("1,2,3\n4,5\n", "ragged: line 2 has 2 cells"),
        ("1,2\n3,4,5\n", "ragged: line 1 has 2 cells"),
        ("1\n3,4\n", "ragged"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "ragged: line 3"),
        ("a,b,c\n1,2\n3,4\n", "ragged|header"),
        ("p,1\nq,1,2,3\nr,4,5,6\n", "ragged: line 1"),
        ("a,b\n1,2\n3,about 4\n5,6\n", r"line 3, column 2 \(b\): 'about 4'.*--missing"),
        ("a,b\n1,oops\n3,4\n5,6\n", "line 2, column 2"),
        ("1,oops,3\n4,5,6\n7,8,9\n", "line 1 has 'oops'.*--header"),
        ("1,2\n#DIV/0!,4\n5,6\n", "line 2, column 1"),
        ("1,2\n3,1_0\n5,6\n", "'1_0' is not a number"),
        ("1,2\n3,4\na,b\n5,6\n", "line 3"),
        ("1,2\n3,4+2j\n", "complex"),
        ("1+2i,2\n3+1i,4\n", "complex"),
        ("(1+2j) (1+0j)\n(3+0j) (4+2j)\n", "complex"),
        ("1,234;2\n3;4,567\n", "1,234 may have.*--decimal"),
        ("1,5;2,5\n3,5;4.5\n5,5;6,5\n", "4.5 does not fit.*--decimal"),
        ('1,2,a\n3,4,"b\n5,6,c\n', "quote that opens on line 2"),
        ('1,2,"a\n3,4,b\n5,6,"c\n', "quote that opens on line 1"),
        ("1,2\n3,\x004\n", "line 2 holds a NUL"),
        ("My matrix\n3 1 2\n5 4 4\n", "--header.*--no-header"),
        ("<!DOCTYPE html>\n<p>1,2", "web page"),
        (gzip.compress(BARE.encode(), mtime=0)[:-9], "damaged"),
        (codecs.BOM_UTF16_LE + b"1", "not valid utf-16"),
    ],
)
def test_bad_text_is_refused_by_its_cause(read, text, words):
    with pytest.raises(InputError, match=f"table.csv: .*({words})"):
        read(text)


def test_an_option_settles_the_decimal_mark(read):
    text = "1,234;2\n3;4,567\n"
    assert_array_equal(read(text, decimal="comma").table.values, [[1.234, 2], [3, 4.567]])
    assert_array_equal(read(text, decimal="point").table.values, [[1234, 2], [3, 4567]])
    assert "--decimal comma" in read("1.234;2\n3;4\n").warnings[0]


@pytest.mark.parametrize(
    "bad", [{"separator": "ab"}, {"decimal": ";"}, {"encoding": "rot13"}, {"variable": "X"}]
)
def test_bad_options_are_named(read, bad):
    with pytest.raises(InputError, match=f"--{next(iter(bad))}"):
        read(BARE, **bad)


def test_paths_that_are_no_files(tmp_path):
    for path, cause in ((tmp_path / "absent.csv", "no such file"), (tmp_path, "is a directory")):
        with pytest.raises(InputError, match=cause):
            read_table(path)


@settings(max_examples=25)
@given(
    st.integers(0, 2**32), st.integers(2, 7), st.integers(2, 7), st.sampled_from(["real", "whole", "mask"])
)
def test_what_pandas_saves_is_read_back_or_warned_of(tmp_path_factory, seed, height, width, kind):
    rng, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "pandas.csv"
    values = rng.normal(size=(height, width)) if kind == "real" else rng.integers(9, size=(height, width))
    frame = pd.DataFrame(values % 2 if kind == "mask" else values)
    named = frame.rename(columns="c{}".format, index="r{}".format)
    for saved, index, separator in itertools.product((frame, named), (True, False), ",;\t"):
        header = index or saved is named
        saved.to_csv(
            path, sep=separator, index=index, header=header, decimal="," if separator == ";" else "."
        )
        reading = read_table(path, ReadOptions())
        assert np.array_equal(reading.table.values, frame) or (reading.warnings and not header)


@pytest.mark.parametrize("name", ["BtheB.csv", "Harman.Burt.csv", "airquality.csv", "house-votes-84.data"])
def test_published_tables_saved_again(read, reference, name):
    text = (reference / "real" / name).read_text(encoding="utf-8")
    table = read(text).table
    for form, save in FORMS.items():
        # These would change labels and names as well as numbers, or leave an empty cell with no trace.
        if not any(
            word in form for word in ("spaces", "aligned", "decimal", "thousands", "minus", "padded title")
        ):
            again = read(save(text)).table
            assert_array_equal(again.values, table.values, err_msg=form)
            assert again.labels == table.labels, form
