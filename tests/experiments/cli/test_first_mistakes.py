"""What a newcomer types first gets an answer that says what to type instead."""

import pytest

from lowrank import verify, worst
from protocols import InputError
from rectangles import converse, inspect

WITHOUT_DATA = [("inspect",), ("worst", "-k", 1, "--rank", 1, "--starts", 0)]


@pytest.mark.parametrize("command", WITHOUT_DATA)
def test_a_side_that_contradicts_a_file_names_the_option(protile, tmp_path, command):
    path = tmp_path / "mask.csv"
    path.write_text("1,1,0\n1,1,1\n0,1,1\n", encoding="utf-8")
    assert protile(*command, path, "--n", 4).refused("is 3 x 3, so it cannot go with --n 4")
    assert protile(*command, path, "--n", 3).says("mask.csv: 3 x 3")


@pytest.mark.parametrize("command", [*WITHOUT_DATA, ("bounds",)])
def test_the_mask_missing_needs_data(protile, command):
    assert protile(*command, "missing").refused("no data is given")


def test_a_mask_in_place_of_the_data(protile):
    assert protile("verify", "banded:p=4", "-k", 1).refused("write --mask banded:p=4")


def test_a_call_without_data_or_with_a_file_name():
    with pytest.raises(InputError, match="name an instance"):
        verify(mask="diagonal", k=1, n=30)
    with pytest.raises(InputError, match="read_table"):
        worst("mask.csv", k=1, rank=1)


def test_results_print_as_one_line():
    assert (
        repr(inspect("eq", n=4, protocol="exact")) == "<exact on 4 x 4: 3 bits, 8 rectangles, 0 false claims>"
    )
    assert repr(converse("gt-deterministic", (9, 4))) == "<gt-deterministic: output 1 after 5 bits>"
