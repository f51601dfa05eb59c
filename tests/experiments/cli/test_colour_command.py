import numpy as np
import pytest

PENTAGON = "p edge 6 5\ne 5 1\ne 2 3\ne 1 2\ne 3 4\ne 4 5\n"


@pytest.fixture
def pentagon(tmp_path):
    path = tmp_path / "pentagon.col"
    path.write_text(PENTAGON)
    return path


def is_proper(path, colouring):
    edges = [line.split()[1:3] for line in path.read_text().splitlines() if line.startswith("e ")]
    return all(colouring[int(u) - 1] != colouring[int(v) - 1] for u, v in edges)


@pytest.mark.parametrize("give_k", [False, True])
@pytest.mark.parametrize(("name", "n", "colours"), [("myciel3.col", 11, 4), ("R50_1g.col", 50, 3)])
def test_published_chromatic_numbers(protile, reference, name, n, colours, give_k):
    path = reference / "real" / name
    result = protile("colour", path, "--json", *(["-k", colours] if give_k else [])).json
    assert (result["colours"], result["cost"], len(result["colouring"])) == (colours, 0, n)
    assert len(set(result["colouring"])) == colours
    assert is_proper(path, result["colouring"])


def test_the_saved_factors_hold_the_colouring(protile, pentagon, tmp_path):
    result = protile("colour", pentagon, "--json", "--save", tmp_path / "out.npz").json
    saved = np.load(tmp_path / "out.npz")
    assert (saved["left"] * saved["right"].T).argmax(axis=1).tolist() == result["colouring"]
    assert is_proper(pentagon, result["colouring"])


def test_the_report_shows_each_round(protile, pentagon):
    outcome = protile("colour", pentagon, "-k", 2)
    assert outcome.status == 0
    assert "cost 1, 5 coloured" in outcome.out
    assert "Round 2" in outcome.out


def test_an_adjacency_matrix_takes_the_options_of_data_files(protile, tmp_path):
    np.savez(tmp_path / "two.npz", triangle=1 - np.eye(3), other=np.zeros((4, 4)))
    assert protile("colour", tmp_path / "two.npz", "--variable", "triangle", "--json").json["colours"] == 3


def test_refusals(protile, pentagon, tmp_path):
    assert protile("colour", tmp_path / "absent.col").refused("absent.col")
    assert protile("colour", pentagon, "-k", 0).refused("k must")
    assert protile("colour", pentagon, "--model", "boolean", "--save", tmp_path / "x.npz").refused("boolean")
    assert not (tmp_path / "x.npz").exists()


def test_the_readers_warnings_reach_the_user(protile, tmp_path):
    path = tmp_path / "miscounted.col"
    path.write_text("p edge 4 2\ne 1 2\ne 2 3\ne 3 4\n")
    assert protile("colour", path, "--json").json["warnings"] == ["the graph promises 2 edges, but lists 3"]
    assert "but lists 3" in protile("colour", path).out


def test_named_vertices_are_listed_by_name(protile, tmp_path):
    path = tmp_path / "path.csv"
    path.write_text(",Cy,Ada,Bo\nAda,0,0,1\nBo,1,1,0\nCy,0,0,1\n")
    done = protile("colour", path)
    assert done.says("Ada, Cy", "a header") and not done.says("Warning")


def test_a_list_of_edges_is_coloured_by_name(protile, tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("source,target\nAda,Bo\nCy,Bo\n")
    assert "Ada, Cy" in protile("colour", path).out
    path.write_text("year,who,whom\n2020,Ada,Bo\n2021,Cy,Bo\n2021,Cy,Ada\n2022,Bo,Ada\n")
    assert protile("colour", path, "--long", "who,whom", "--json").json["colours"] == 3
