"""Questions about one coin and one cell, against runs of the protocol."""

import itertools
import pickle
import re
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import protile
from protile import ALICE, BOB, Coins, InputError, Output, Partition, Protocol, Rectangle, Send, inspect, run


def bit_test(probabilities):
    """Inequality on four inputs, by comparing one of the two bits."""

    def tree(place):
        return Send(ALICE, lambda x: x >> place & 1, 2, lambda bit: Send(BOB, differs(place, bit), 2, Output))

    def differs(place, bit):
        return lambda y: y >> place & 1 != bit

    return Protocol(tree, Coins.of([0, 1], probabilities), false_zero=0.9)


@pytest.mark.parametrize(
    ("mask", "options"),
    [
        ("diagonal", {"n": 5, "eps": 0.5}),
        ("diagonal", {"n": 3, "order": 3, "eps": 0.5, "protocol": "paper"}),
        ("neq", {"n": 4, "protocol": "neq-guess"}),
    ],
)
def test_a_cell_is_what_its_runs_say(mask, options):
    first = inspect(mask, **options)
    protocol, ones = first.protocol, np.asarray(first.mask)
    coins = range(protocol.coins.size)
    for cell in list(np.ndindex(ones.shape))[::5]:
        found = inspect(first.mask, protocol=protocol, coin=coins[-1], cell=cell)
        talk = run(protocol, cell, coins[-1])
        erring = tuple(coin for coin in coins if run(protocol, cell, coin).output != ones[cell])
        assert (found.cell.output, found.cell.rectangle.path) == (talk.output, talk.path)
        assert found.cell.erring_coins == erring
        assert found.cell.probability == Fraction(len(erring), len(coins))
        assert found.cell["error"] == pytest.approx(first.error.chances[cell])


def test_each_coin_counts_by_its_probability():
    protocol = bit_test([0.1, 0.9])
    chances = [inspect("diagonal", 4, protocol=protocol, cell=(0, y)).cell.probability for y in range(4)]
    assert chances == [0, Fraction(9, 10), Fraction(1, 10), 0]


def test_a_sampled_chance_has_an_interval_that_holds_the_truth():
    protocol = protile.repeat(bit_test([0.1, 0.9]), 16, rule="any")
    cell = inspect("diagonal", 4, protocol=protocol, cell=(0, 1)).cell
    assert cell.method == "sampled" and cell.interval[0] < 0.9**16 < cell.interval[1] < 0.25
    assert all(run(protocol, (0, 1), coin).output == 0 for coin in cell.erring_coins[:20])


def test_partitions_without_a_tree_have_no_messages():
    corner = Partition((2, 2), [Rectangle(([0], [1]))], cover=True)
    found = inspect("diagonal", 2, protocol=corner, cell=(1, 0), compare="exact")
    assert (found.cell.messages, found.cell.rectangle, found.cell.error) == (None, None, 1)
    assert found.compared[0].cell.correct and pickle.loads(pickle.dumps(found)).to_json() == found.to_json()


def labelled(rows, columns):
    return pd.DataFrame(1 - np.eye(len(rows), len(columns), dtype=int), rows, columns)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        (("Smith, Ann", "2020"), (1, 0)),
        ("Smith, Ann,2021", (1, 1)),
        ("(Smith, Ann, 2021)", (1, 1)),
        ('"Smith", "Ann,2020"', (0, 2)),
        ((2, 2021), (2, 1)),
    ],
)
def test_a_cell_is_named_by_its_labels(name, cell):
    mask = labelled(["Smith", "Smith, Ann", "Jones"], ["2020", "2021", "Ann,2020"])
    assert inspect(mask, cell=name).cell.index == cell


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Smith, Ann,2020", "may be .* double quotes"),
        ("Jnes,2020", "no row Jnes: did you mean Jones"),
        (("Jones", 1), "no column 1"),
        ("Jones", "each of the 2 axes"),
        (7, "must be a tuple"),
    ],
)
def test_a_name_that_fits_no_one_cell_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        inspect(labelled(["Smith", "Smith, Ann", "Jones"], ["2020", "2021", "Ann,2020"]), cell=name)


def test_the_inputs_of_a_function_name_its_cells():
    found = inspect("median", cell=({1, 4}, frozenset({2, 3, 4})))
    assert found.cell.output == 3 and found.cell.transcript.inputs == ({1, 4}, {2, 3, 4})


@pytest.mark.parametrize(("mask", "protocol"), [("banded:p=2", "paper"), ("neq", "neq-guess")])
def test_indexing_a_partition_gives_the_rectangle_of_a_run(mask, protocol):
    found = inspect(mask, 4, eps=0.5, protocol=protocol)
    for cell in itertools.product(range(4), repeat=2):
        assert found.partition[cell].path == run(found.protocol, cell, found.coin).path
        assert found.partition.cover or sum(cell in rectangle for rectangle in found.partition) == 1
    for bad in [(4, 0), (-1, 0), (0, 0, 0), 0, ("a", 0)]:
        assert bad not in found.partition[0, 0]
        with pytest.raises(InputError):
            found.partition[bad]


def test_the_manuals_recipe_passes_only_a_protocol_within_the_budget(tmp_path):
    manual = (Path(__file__).parents[3] / "docs/inspect.md").read_text("utf-8")
    recipe = {}
    exec(re.search(r"```python\n((?:(?!```).)*submissions.*?)```", manual, re.S)[1], recipe)
    made = {
        "hashed": "negate(inequality(n, 0.25))",
        "long": "equality(n)",
        "careless": "negate(inequality(n, 0.5))",
        "lying": "Protocol(lambda _: Output(0))",
    }
    for name, protocol in made.items():
        (file := tmp_path / f"{name}.py").write_text(
            f"from protile import *\nprotocol = lambda n: {protocol}"
        )
        with nullcontext() if name == "hashed" else pytest.raises(AssertionError):
            recipe["test_equality_is_within_the_budget"](file)
