"""Data and masks through the command line, and other people's files as they were published."""

import numpy as np
import pytest

from experiments.files import ReadOptions, read_graph, read_table
from experiments.files.loading import load
from lowrank.data.inputs import as_problem
from lowrank.data.labels import label_warnings
from protocols.support.errors import InputError

DATA = "name,a,b,c\np,1,2,3\nq,4,5,6\nr,7,8,9\n"


@pytest.mark.parametrize(
    ("mask", "by_position"),
    [
        ("1 1 0\n1 1 1\n0 0 1", False),
        (",c,a,b\nr,y,n,n\np,n,y,y\nq,y,y,y", False),
        ('"","V1","V2","V3"\n"1",TRUE,TRUE,FALSE\n"2",TRUE,TRUE,TRUE\n"3",FALSE,FALSE,TRUE', True),
        (",C,A,B\nr,y,n,n\np,n,y,y\nq,y,y,y", False),
        (",0,1,2\n0,1,1,0\n1,1,1,1\n2,0,0,1", True),
    ],
)
def test_a_mask_file_hides_the_same_cells(tmp_path, mask, by_position):
    (tmp_path / "data").write_text(DATA)
    (tmp_path / "mask").write_text(mask)
    loaded = load(str(tmp_path / "data"), str(tmp_path / "mask"), ReadOptions())
    problem = as_problem(loaded.table, loaded.mask)
    assert problem.values.tolist() == [[1, 2, 0], [4, 5, 6], [0, 0, 9]]
    assert any("by position" in warning for warning in label_warnings(problem.labels)) == by_position


def test_a_mask_is_a_name_or_a_file(tmp_path):
    assert load(None, "banded:p=3", ReadOptions()).mask == "banded:p=3"
    np.savez(tmp_path / "both.npz", data=np.ones((2, 2)), mask=np.eye(2))
    assert load(None, f"{tmp_path / 'both.npz'}:mask", ReadOptions()).mask.values.tolist() == [[1, 0], [0, 1]]
    with pytest.raises(InputError, match=r"did you mean diagonal.*no such file.*toeplitz"):
        load(None, "diagnoal", ReadOptions())


def test_the_options_and_warnings_reach_a_command(protile, tmp_path):
    (tmp_path / "data").write_text("1;2;x;3\n2;4;x;-9\n3;6;x;9,5\n")
    result = protile("fit", tmp_path / "data", "-k", 1, "--drop", 3, "--missing", -9, "--json").json
    assert (result["shape"], result["observed"]) == ([3, 3], 8)
    assert any("looks like row numbers" in warning for warning in result["warnings"])
    assert protile("fit", tmp_path / "data", "-k", 1, "--labels", "--json").json["shape"] == [3, 2]
    assert protile("verify", "-", "--mask", "-", "-k", 1).refused("both")
    assert protile("verify", "--mask", "diagonal", "-k", 1, "--correlate").refused("--correlate")


@pytest.mark.parametrize(
    ("name", "options", "shape", "missing"),
    [
        ("Harman74.cor.csv", {"drop": "center,n.obs"}, (24, 24), 0),
        ("Harman.Burt.csv", {}, (8, 8), 0),
        ("BtheB.csv", {}, (100, 5), 120),
        ("airquality.csv", {}, (153, 6), 44),
        ("test02.csv", {"correlate": True}, (10, 10), 0),
        ("schaefer_200_mean_connectivity_matrix.csv", {}, (200, 200), 0),
        ("raa.csv", {"long": "origin,development,values"}, (10, 10), 45),
        ("house-votes-84.data", {}, (435, 16), 392),
        ("brod.mat", {}, (10, 11, 8), 0),
    ],
)
def test_published_tables(reference, name, options, shape, missing):
    reading = read_table(reference / "real" / name, ReadOptions(**options))
    assert (reading.table.values.shape, np.isnan(reading.table.values).sum()) == (shape, missing)
    assert reading.warnings == ()


def test_published_values(reference):
    def table(name, **options):
        return read_table(reference / "real" / name, ReadOptions(**options)).table

    def mass(data):
        return (as_problem(data, "diagonal").values ** 2).sum()

    assert mass(table("Harman74.cor.csv", drop="center,n.obs")) == pytest.approx(58.567778)
    assert mass(table("schaefer_200_mean_connectivity_matrix.csv")) == pytest.approx(3547.7823)
    assert (table("BtheB.csv").values == 0).sum() == 18
    assert np.isnan(table("house-votes-84.data").values[248]).all()
    assert table("karate.mtx").values.sum() == 156
    assert (table("brod.mat").values ** 2).sum() == 5445
    assert "--long" in read_table(reference / "real" / "raa.csv").warnings[0]
    graph = read_graph(reference / "real" / "R50_1g.col").graph
    assert (len(graph), graph.number_of_edges(), graph.degree[29]) == (50, 108, 0)


@pytest.mark.parametrize("title", ["", "person"])
def test_row_labels_in_the_last_column_still_pair_rows_with_columns(tmp_path, title):
    path = tmp_path / "path.csv"
    path.write_text(f"c,a,b,{title}\n0,0,1,a\n1,1,0,b\n0,0,1,c\n")
    reading = read_table(path)
    assert reading.table.labels == (("a", "b", "c"), ("c", "a", "b"))
    assert "different orders" in reading.warnings[0]
    assert sorted(read_graph(path).graph.edges) == [(1, 2), (2, 3)]


def test_a_named_column_of_other_text_is_no_row_label(tmp_path):
    path = tmp_path / "scores.csv"
    path.write_text("a,b,remark\n0.5,1,good\n2,3,poor\n")
    assert read_table(path).table.labels == (None, ("a", "b"))


@pytest.mark.parametrize(
    "output", ["inspect --plot a.svg", "inspect --plot a.tex", "inspect --plot a.html", "teach --out a.html"]
)
def test_the_labels_of_a_mask_file_reach_its_pictures(protile, tmp_path, output):
    (tmp_path / "mask.csv").write_text(",oak,elm,yew\nAdaline,0,1,1\nBoris,1,0,1\nCyrus,1,1,0\n")
    command, flag, name = output.split()
    mask = ["--mask"] * (command == "teach")
    assert protile(command, *mask, tmp_path / "mask.csv", flag, tmp_path / name).status == 0
    assert "Boris" in (tmp_path / name).read_text(encoding="utf-8")
