"""`--coin`, `--cell`, `--compare` and `--save FILE.csv` of `protile inspect`, and a fraction as `--eps`."""

import csv

import numpy as np
import pytest

SMALL = ("inspect", "diagonal", "--n", 6, "--eps", "1/3")


def test_the_report_names_the_coin_that_gives_it_again(protile):
    drawn = protile(*SMALL, "--seed", 3, "--json").json["coin"]
    report = protile(*SMALL, "--seed", 3).out
    assert f"Tree, for coin {drawn}\n" in report
    assert protile(*SMALL, "--coin", drawn).out == report != protile(*SMALL, "--coin", 0).out


def test_the_coins_listed_for_a_cell_are_those_that_miss_it(protile):
    cell = protile(*SMALL, "--cell", "1,4", "--json").json["cell"]
    assert cell["error"] == len(cell["erring_coins"]) / cell["coins"] > 0
    right = next(coin for coin in range(cell["coins"]) if coin not in cell["erring_coins"])
    assert protile(*SMALL, "--cell", "1,4", "--coin", cell["erring_coins"][-1]).says(
        "0, which is wrong (missed)"
    )
    shown = protile(*SMALL, "--cell", "1,4", "--coin", right, "--json").json["cell"]
    assert shown["output"] == 1 and 1 in shown["rectangle"][0] and 4 in shown["rectangle"][1]
    assert [message["speaker"] for message in shown["messages"]] == ["Alice", "Bob"]


def test_a_compared_protocol_gets_its_own_report_and_its_false_claim_counts(protile, tmp_path):
    both = protile(*SMALL, "--cell", "1,4", "--compare", "exact", "--json").json
    alone = protile(*SMALL, "--cell", "1,4", "--protocol", "exact", "--json").json
    assert [other | {"warnings": []} for other in both["compared"]] == [alone]
    (tmp_path / "lazy.py").write_text("from protile import Output\ndef lazy():\n    return Output(1)\n")
    done = protile(*SMALL, "--compare", "exact", "--compare", f"{tmp_path / 'lazy.py'}:lazy")
    assert done.status == 1 and done.says("False claims 0 0 1")


def test_the_table_holds_the_arrays_and_labels_stay_text(protile, tmp_path):
    data = tmp_path / "data.csv"
    data.write_text('name,=1+1,"a,b",c\n<script>,NA,2,3\n@x,4,NA,6\ny,7,8,9.5\n')
    for name in ("tiles.csv", "tiles.npz"):
        assert protile("inspect", data, "--protocol", "exact", "--save", tmp_path / name).status == 0
    with (tmp_path / "tiles.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["rectangle", "output", "axis", "index", "label"]
    assert {row["label"] for row in rows} == {"<script>", "'@x", "y", "'=1+1", "a,b", "c"}
    with np.load(tmp_path / "tiles.npz") as saved:
        wanted = [
            (number, saved["labels"][number], axis, index)
            for axis in range(2)
            for number, index in np.argwhere(saved[f"side{axis}"])
        ]
    assert [tuple(map(int, list(row.values())[:4])) for row in rows] == sorted(wanted)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--coin", 42], "numbered 0 to 41"),
        (["--coin", -1], "at least 0"),
        (["--protocol", "exact", "--coin", 1], "flips no coins"),
        (["--cell", "6,0"], "no row 6"),
        (["--cell", "1,2,3"], "each of the 2 axes"),
        (["--compare", "exct"], "exct"),
        (["--eps", "1/0"], "such as 1/3"),
        (["--eps", "4/3"], "between 0 and 1"),
    ],
)
def test_a_bad_question_is_refused_and_nothing_is_written(protile, tmp_path, options, cause):
    assert protile(*SMALL, *options, "--save", tmp_path / "tiles.csv").refused(cause)
    assert list(tmp_path.iterdir()) == []


def test_a_fraction_is_taken_exactly_by_other_commands_too(protile):
    assert protile("run", "neq", 1, 2, "--bits", 8, "--eps", "1/49", "--json").json["error"] == 1 / 49
    assert (
        protile("verify", "--n", 16, "--mask", "diagonal", "-k", 1, "--eps", "1/3", "--json").json["eps"]
        == 1 / 3
    )
    found = protile("bounds", "eq", "--n", 2, "--eps", "1/3", "--only", "partition_bound", "--json").json
    assert len(found["partition_bound"]["fraction"]) <= 5
