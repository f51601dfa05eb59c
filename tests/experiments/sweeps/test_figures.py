"""No run vanishes from a plot, and a table holds the plot's figures."""

import csv
import shutil
import statistics
import subprocess
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.lines import Line2D

from experiments.sweeps import Sweep
from experiments.sweeps.pooling import pooled, reading
from protocols import InputError

MISS = {
    "k": 1,
    "verdict": "holds",
    "rank": 10,
    "heuristic_cost": 2.0,
    "opt_upper": 1.0,
    "matching_rank": None,
}
ROWS = (
    *(MISS | {"n": 8, "seed": seed, "matching_rank": rank} for seed, rank in enumerate([9, 2, 3])),
    *(MISS | {"n": 16, "seed": seed, "matching_rank": rank} for seed, rank in enumerate([4, None, 7])),
    *(MISS | {"n": 32, "seed": seed, "matching_rank": rank} for seed, rank in enumerate([None, 5, None])),
    MISS | {"n": 64, "seed": 0, "verdict": "error", "rank": None, "heuristic_cost": None, "opt_upper": None},
    MISS | {"n": 64, "seed": 1, "version": "0.1.0"},
)
LABELS = ["a_b%", "[x]", "*y* | <script>", "=1+1", "\\input{z} & $#^~", "中--é"]


def marks(panel):
    """Where each kind of mark stands."""
    found = {}
    for line in panel.findobj(Line2D):
        if line.axes is panel and (line.get_linestyle() == "None" or not line.get_clip_on()):
            found.setdefault(line.get_marker(), []).extend(map(tuple, line.get_xydata().tolist()))
    return found


def test_every_run_is_marked_and_counted():
    plot = Sweep(ROWS).plot(y="matching_rank")
    figure = plot.figure()
    found = marks(figure.axes[0])
    assert found["o"] == [(8, 9), (8, 2), (8, 3), (16, 4), (16, 7), (32, 5)]
    assert found["^"] == [(16, 10), (32, 10), (32, 10)]
    assert [x for x, _ in found["x"] + found["d"]] == [64, 64]
    assert {"above k'", "ended in an error", "no value"} <= {t.get_text() for t in figure.legends[0].texts}
    assert plot.gaps() == [
        "1 of 11 runs ended in an error",
        "matching_rank is above k' in 3 of 11 runs; the key rank looks further",
        "matching_rank has no value in 1 of 11 runs",
    ]


def test_a_run_with_no_place_on_either_axis_is_marked_too():
    found = marks(Sweep(ROWS).plot(x="matching_rank", y="heuristic_cost").figure().axes[0])
    assert {mark: len(found[mark]) for mark in "o>xd"} == {"o": 6, ">": 3, "x": 1, "d": 1}


@pytest.mark.parametrize(
    "change",
    [
        {"norm": "l1"},
        {"model": "boolean"},
        {"shape": "4 x 4 x 4"},
        {"version": None},
        {"heuristic_cost": 0.0},
    ],
)
def test_a_rank_that_was_not_sought_is_not_above_anything(change):
    assert reading(MISS, "matching_rank/k").relation == "above"
    assert reading(MISS, "k/matching_rank") is None
    assert reading(MISS | change, "matching_rank") is None


@given(st.lists(st.tuples(st.integers(1, 5), st.booleans()), min_size=1, max_size=5))
def test_a_pooled_figure_is_true_whatever_the_unknown_ranks_are(runs):
    rows = [MISS | {"rank": rank, "matching_rank": rank if is_known else None} for rank, is_known in runs]
    found = pooled(rows, "matching_rank")
    for ranks in product(*([rank] if is_known else [rank + 1, 99] for rank, is_known in runs)):
        for said, true in zip(
            (found.least, found.median, found.most),
            (min(ranks), statistics.median(ranks), max(ranks)),
            strict=True,
        ):
            holds = {"": true == said.number, "above": true > said.number, "at least": true >= said.number}
            assert holds[said.relation]


def test_a_table_gives_the_medians_with_their_range():
    plot = Sweep(ROWS).plot(y="matching_rank")
    assert plot.table("md").splitlines() == [
        "| side n | rank that matches the witness | runs | of which |",
        "| --- | ---: | ---: | --- |",
        "| 8 | 3 (2 to 9) | 3 |  |",
        "| 16 | 7 (4 to above 10) | 3 | 1 above k' |",
        "| 32 | above 10 (5 to above 10) | 3 | 2 above k' |",
        "| 64 | none | 2 | 1 with an error, 1 with no value |",
    ]
    lines = list(csv.DictReader(plot.table("csv").splitlines()))
    assert [line["matching_rank"] for line in lines] == ["3", "7", "above 10", ""]
    assert [(line["matching_rank_min"], line["errors"]) for line in lines[::3]] == [("2", "0"), ("", "1")]
    with pytest.raises(InputError, match="md, tex, csv"):
        plot.table("html")


def test_several_columns_share_a_plot_and_a_table():
    plot = Sweep(ROWS[:6]).plot(y=["matching_rank", "rank"])
    [panel] = plot.figure().axes
    medians = [line.get_ydata().tolist() for line in panel.lines if line.get_linestyle() != "None"]
    assert medians == [[3, 7], [10, 10]] and panel.get_ylabel() == "rank"
    assert plot.table().splitlines()[2] == "| 8 | 3 (2 to 9) | 10 | 3 |  |"


def test_a_table_has_room_for_what_the_picture_lacks():
    plot = Sweep(tuple(ROWS[0] | {"mask": f"m{i}"} for i in range(13))).plot("n", "rank", facet="mask")
    assert plot.overflow() == ["the first 12 of 13 panels"] and len(plot.table("csv").splitlines()) == 14


def test_masks_of_one_family_stand_at_their_parameter():
    rows = tuple(ROWS[0] | {"mask": f"banded:p={p}", "rank": 2 * p} for p in (8, 2, 3))
    [panel] = Sweep(rows).plot(y="rank").figure().axes
    assert panel.lines[0].get_xydata().tolist() == [[2, 4], [3, 6], [8, 16]]


def labelled():
    return Sweep(tuple(row | {"mask": label} for label in LABELS for row in ROWS)).plot(y="matching_rank")


def test_users_text_stays_text_in_markdown_and_csv():
    from markdown_it import MarkdownIt

    tokens = MarkdownIt("js-default", {"html": True}).parse(labelled().table("md"))
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for cell in cells for child in cell} == {"text"}
    assert [cell[0].content for cell in cells[5::20]] == LABELS
    first_cells = [line[0] for line in csv.reader(labelled().table("csv").splitlines())]
    assert first_cells[1::4] == [f"'{label}" if label[0] == "=" else label for label in LABELS]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles(tmp_path):
    (tmp_path / "table.tex").write_text(labelled().table("tex"), encoding="ascii")
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    (tmp_path / "paper.tex").write_text(paper)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert r"a\_b\% & 8 & 3 (2 to 9) & 3 &" in (tmp_path / "table.tex").read_text()
