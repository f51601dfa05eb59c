"""The two partition bounds, which linear programs give."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from rectangles.measures import bounds
from rectangles.measures.tilings import tilings
from tests.rectangles.measures.brute_force import (
    labelled_partitions,
)
from tests.rectangles.measures.measuring_tools import PROGRAMS, measured, values


def test_there_are_43898_labelled_partitions_of_3_by_3():
    assert len(labelled_partitions((3, 3))[1]) == 43_898
    ways = {0: 1}
    for layer in reversed(tilings((3, 3)).layers):
        for state, _, after in zip(*layer, strict=True):
            ways[state] = ways.get(state, 0) + 2 * ways[after]
    assert ways[2**9 - 1] == 43_898


@pytest.mark.parametrize("eps", [1e-9, 1e-4, 1 / 3, Fraction(1, 3), np.float32(0.2), 0.999])
def test_the_programs_close_at_any_eps(eps):
    found = values(measured(~np.eye(4, dtype=bool), only=PROGRAMS, eps=eps))
    assert 1 <= found["partition_bound"] <= found["public_coin_partition_bound"] < 8


def test_a_symmetric_program_closes_with_a_witness():
    assert values(measured(~np.eye(8, dtype=bool), only="partition_bound"))["partition_bound"] == Fraction(
        73, 10
    )


def test_a_solver_that_lies_moves_no_bound_past_the_truth(monkeypatch):
    import scipy.optimize

    cells, rng = ~np.eye(4, dtype=bool), np.random.default_rng(0)
    truth = values(bounds(cells, only=PROGRAMS))

    def noisy(*arguments, **options):
        result = linprog(*arguments, **options)
        for part in (result.x, result.eqlin.marginals, result.ineqlin.marginals):
            part *= rng.uniform(0.9, 1.1, len(part))
        return result

    monkeypatch.setattr(scipy.optimize, "linprog", noisy)
    for name, bracket in measured(cells, only=PROGRAMS, time_limit=1).brackets.items():
        assert bracket.lower <= truth[name] <= bracket.upper


def test_hashing_bounds_a_mask_with_few_zeros_or_few_ones_a_line():
    """One zero a line, so 10 buckets err a tenth of the time, in 20 rectangles."""
    cells = ~np.eye(64, 50, dtype=bool)
    found = [
        bounds(table, only="partition_bound", one_sided=one_sided, time_limit=1e-9).partition_bound.upper
        for table in (cells, ~cells)
        for one_sided in (False, True)
    ]
    assert found[:3] == [20, 20, 20] and found[3] > 64


@pytest.mark.parametrize("side", [3, 16], ids=["from the program", "from a partition"])
def test_the_witness_of_the_partition_bound_is_a_tuple_of_pairs(side):
    found = bounds("gt", n=side, only="partition_bound", steps=50 if side == 3 else 1).partition_bound
    witness = found.witness
    assert isinstance(witness, tuple) and sum(weight for weight, _ in witness) == found.upper
    assert witness[:1] + witness[1:] == witness == tuple(witness) and len(witness + witness[:1]) > 2
    assert witness[-1] in witness and (witness.index(witness[1]), witness.count(witness[1])) == (1, 1)
    copy = pickle.loads(pickle.dumps(witness))
    assert [weight for weight, _ in copy] == witness.weights.tolist() and copy.value == float(found.upper)
    assert copy[0][1] is copy.rectangles[0]
