"""A random labelled matrix, written in each layout with its rows or pairs shuffled, comes back."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.files import ReadOptions, read_table
from protocols.support.errors import InputError

WORDS = [
    "age",
    "Mood",
    "sleep quality",
    "x1",
    "x2",
    "y",
    "n",
    "M",
    "IQ",
    "Größe",
    "a_b",
    "t",
    "heart rate",
    "p",
]
SETTLES = {
    "--symmetric": {"symmetric": True},
    "--no-symmetric": {"symmetric": False},
    "--no-diagonal": {"diagonal": False},
    "--header": {"header": True},
    "--no-header": {"header": False},
    "--rows": {"rows": "1:"},
    "--columns": {"columns": "1:"},
    "--labels": {"labels": True},
    "--no-labels": {"labels": False},
}


def names(rng, count, kinds=("words", "ids", "count")):
    kind = rng.choice(kinds)
    pool = {"words": WORDS, "ids": range(1, 300), "years": range(1990, 2030)}.get(kind)
    if kind == "dates":
        pool = pd.date_range("2019-12-01", periods=99).astype(str)
    return [
        str(name)
        for name in (rng.choice(pool, count, replace=False) if kind != "count" else range(1, count + 1))
    ]


def symmetric(rng, kinds=("words", "ids", "count")):
    side = rng.integers(4, 9)
    scores = rng.normal(size=(30, side)) + rng.normal(size=(30, 1))
    labels = names(rng, side, kinds)
    return pd.DataFrame(np.corrcoef(scores.T).round(3), labels, labels)


def rectangle(rng):
    height, width = rng.integers(3, 8, 2)
    values = rng.integers(1, 900, (height, width)) / rng.choice([1, 8])
    kinds = ("words", "ids", "years", "dates")
    return pd.DataFrame(values, names(rng, height, kinds), names(rng, width, kinds))


def shuffled(rng, frame):
    return frame.iloc[rng.permutation(len(frame))]


def hollow(frame):
    return frame.where(~np.eye(len(frame), dtype=bool))


def triangle(rng, frame, diagonal):
    lower = np.tri(len(frame), k=diagonal - 1, dtype=bool)
    half = frame.where(lower if rng.integers(2) else lower.T)
    return half.dropna(how="all").dropna(how="all", axis=1)


def squeezed(text, end=""):
    """Without the empty cells, but for the corner."""
    return re.sub(",+", ",", re.sub(r"(?m),*$(?<!\n)(?<=.)", "", text)).replace("\n", end + "\n")


def pairs(rng):
    frame = hollow(symmetric(rng))
    cells = triangle(rng, frame, False).stack().dropna()
    lines = [f"{','.join(rng.permutation(pair))},{value}\n" for pair, value in cells.items()]
    return frame, "i,j,r\n" + "".join(rng.permutation(lines)), {"long": "i,j,r"}


def edges(rng):
    frame = hollow(symmetric(rng)).fillna(0)
    frame = frame.where((frame.abs() > 0.5) | (np.abs(np.subtract(*np.indices(frame.shape))) == 1), 0)
    cells = shuffled(rng, frame.where(np.tri(len(frame), dtype=bool) & (frame != 0)).stack().dropna())
    text = "source,target,weight\n" + cells.to_csv(header=False)
    return frame, text, {"long": "1,2,3", "absent": "zero", "symmetric": True}


def long(rng):
    frame = rectangle(rng)
    return frame, "r,c,v\n" + shuffled(rng, frame.stack()).to_csv(header=False), {"long": "r,c,v"}


def blank_triangle(rng):
    frame, diagonal = symmetric(rng), rng.integers(2)
    return frame if diagonal else hollow(frame), shuffled(rng, triangle(rng, frame, diagonal)).to_csv(), {}


def ragged_triangle(rng):
    frame, diagonal, labelled = symmetric(rng, ["words"]), *map(bool, rng.integers(2, size=2))
    text = triangle(rng, frame, diagonal).to_csv(header=labelled, index=labelled)
    text = squeezed(text if labelled else re.sub("(?m)^,+", "", text), rng.choice(["", ","]))
    return frame if diagonal else hollow(frame), text, {}


def paper(rng):
    frame, separator = symmetric(rng, ["words"]), rng.choice([",", "\t", ";", "  "])
    frame.index = frame.columns = [f"{number}. {name}" for number, name in enumerate(frame, 1)]
    extra = rng.integers(2)
    lines = [["Variable", *["M", "SD"] * extra, *map(str, range(1, len(frame) + 1))]]
    for place, (name, row) in enumerate(frame.iterrows()):
        cells = [f"{value:.3f}".replace("0.", ".") + "*" * rng.integers(3) for value in row.iloc[:place]]
        lines.append([name, *[f"{3 * rng.random():.2f}"] * 2 * extra, *cells, rng.choice(["-", "\u2014"])])
    return hollow(frame), "\n".join(map(separator.join, lines)) + "\nNote. *p < .05, **p < .01.", {}


def printout(rng):
    frame = symmetric(rng, ["words"])
    above = pd.DataFrame(rng.integers(1, 99, (3, len(frame))), ["MEAN", "STDDEV", "N"], frame.columns)
    header, *rows = pd.concat([above, shuffled(rng, frame)]).to_csv(sep="|").splitlines()
    return frame, "\n".join([header, "-" * 9 + "+" + "-" * 40, *rows]), {}


def pivot(rng):
    frame = rectangle(rng)
    cells = shuffled(rng, frame.stack().rename_axis(["row", "column"]).rename("v").reset_index())
    table = cells.pivot_table(
        ["v"] if rng.integers(2) else "v", "row", "column", rng.choice(["sum", "mean"]), margins=True
    )
    return frame, table.to_csv(), {}


def losses(rng):
    frame = rectangle(rng)
    frame = frame.where(np.add(*np.indices(frame.shape)) < max(frame.shape))
    text = shuffled(rng, frame).rename_axis(rng.choice(["", "year", "date"])).to_csv()
    return frame, text + rng.choice(["", "Source: a survey" + "," * frame.shape[1]]), {}


def outcome(path, frame, options):
    """Whether the matrix came back, by label where the file has labels; and what the reader said."""
    try:
        reading = read_table(path, ReadOptions(**options))
    except InputError as error:
        return False, str(error)
    found = pd.DataFrame(reading.table.values, *(labels and list(labels) for labels in reading.table.labels))
    same = found.shape == frame.shape
    if same and any(reading.table.labels):
        found = found.reindex_like(frame)
    return same and np.allclose(found, frame, equal_nan=True), " ".join(reading.warnings)


def comes_back(path, frame, options, tries=2):
    same, said = outcome(path, frame, options)
    named = [SETTLES[flag] for flag in re.findall("--[a-z-]+", said) if flag in SETTLES and tries]
    return same or any(comes_back(path, frame, options | option, tries - 1) for option in named)


@pytest.mark.parametrize(
    "layout", [pairs, edges, long, blank_triangle, ragged_triangle, paper, printout, pivot, losses]
)
@settings(max_examples=25)
@given(seed=st.integers(0, 2**32))
def test_the_matrix_comes_back_or_an_option_that_gives_it(tmp_path_factory, layout, seed):
    frame, text, options = layout(np.random.default_rng(seed))
    path = tmp_path_factory.getbasetemp() / "layout.csv"
    path.write_text(text, encoding="utf-8")
    assert comes_back(path, frame, options), (text, outcome(path, frame, options))
