"""Masks to measure, and a check of every witness with nothing but NumPy."""

import json
from itertools import combinations

import numpy as np
import pytest

from rectangles.measures import bounds
from rectangles.measures.brackets import MEASURES

COUNTS = MEASURES[:7]
PROGRAMS = MEASURES[7:9]
RANDOMIZED = MEASURES[9:]


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def random_mask(seed, least, most):
    rng = np.random.default_rng(seed)
    return rng.random(rng.integers(least, most + 1, size=2)) < rng.uniform(0.25, 0.8)


def values(result):
    assert all(bracket.exact and bracket.status == "exact" for bracket in result.brackets.values()), result
    return {name: bracket.lower for name, bracket in result.brackets.items()}


def check_witnesses(cells, found):
    """Hold each witness in the JSON to its bound, with nothing but NumPy."""

    def paint(rectangles, label=None):
        depth = np.zeros(cells.shape)
        for rows, columns, *more in rectangles:
            if label is None or more[0] == label:
                depth[np.ix_(rows, columns)] += more[1] if len(more) > 1 else 1
        return depth

    allowed = np.where(cells | (not found["one_sided"]), found["eps"], 0) + 1e-12
    for name in set(MEASURES[1:]) & found.keys():
        lower, upper, witness = (found[name].get(key) for key in ("lower", "upper", "witness"))
        assert lower <= upper
        if name == "fooling_set":
            assert len(witness) == lower and all(cells[i, j] for i, j in witness)
            assert not any(cells[i, b] and cells[a, j] for (i, j), (a, b) in combinations(witness, 2))
        elif name == "boolean_rank":
            assert len(witness) == upper and np.array_equal(paint(witness) > 0, cells)
        elif name == "binary_rank":
            assert len(witness) == upper and np.array_equal(paint(witness), cells)
        elif name == "partition_number":
            assert (
                len(witness) == upper and (paint(witness) == 1).all() and (paint(witness, 1) == cells).all()
            )
        elif name == "deterministic":
            leaves = [[node["rows"], node["columns"], node["output"]] for node in witness if "output" in node]
            assert (paint(leaves) == 1).all() and (paint(leaves, 1) == cells).all()
            assert max(len(node["path"]) for node in witness) == upper
        elif name in RANDOMIZED and witness is not None:
            said_one = np.zeros(cells.shape)
            for coin in witness:
                leaves = [
                    [node["rows"], node["columns"], node["output"]]
                    for node in coin["nodes"]
                    if "output" in node
                ]
                assert (paint(leaves) == 1).all()
                said_one += coin["probability"] * paint(leaves, 1)
            assert (abs(said_one - cells) <= allowed).all()
        elif name == "discrepancy":
            assert abs((2 * cells - 1)[np.ix_(*witness)].sum()) / cells.size == pytest.approx(lower)
        elif witness is not None:
            if name == "public_coin_partition_bound":
                assert all((paint(member["rectangles"]) == 1).all() for member in witness)
                witness = [[*r, member["probability"]] for member in witness for r in member["rectangles"]]
            assert min(r[3] for r in witness) > 0 and sum(r[3] for r in witness) == pytest.approx(upper)
            assert np.allclose(paint(witness), 1) and (abs(paint(witness, 1) - cells) <= allowed).all()


def measured(cells, **options):
    result = bounds(cells, **options)
    check_witnesses(cells, json.loads(json.dumps(result.to_json(), allow_nan=False)))
    return result


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
