"""Shuffle the rows and columns of each labelled argument of each public call: the answer stays the same.

Each case is a function whose parameters name tables of `World`. It gives something that no order changes.
"""

import inspect
import zlib
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr

import protile
from lowrank import colouring, instances, recursion, structural
from protile import Factored, InputError, Planted

N = 6
LABELS = {"words": list("pqrstu"), "default": range(N), "years": range(2025, 2025 - N, -1)}


class World:
    """Tables that agree only if they are matched by label: `data` has rank 1 on the cells of `mask`."""

    def __init__(self, index):
        rng = np.random.default_rng(0)
        left, right = 1 + rng.random((2, N, 1))
        cells = np.tril(np.ones((N, N), dtype=bool), 1)
        cells[4, 1] = False
        edges = np.eye(N, k=1) + np.eye(N, k=-1)
        sides = np.eye(2)[[0, 1, 0, 1, 0, 1]]
        tables = {
            "mask": cells,
            "other": rng.random((N, N)) < 0.8,
            "answer": left @ right.T,
            "rival": (left + rng.random((N, 1))) @ right.T,
            "spiky": np.outer(3.0 ** np.arange(N), 3.0 ** np.arange(N)[::-1]),
            "data": np.where(cells, left @ right.T, 50),
            "square": left @ right.T + np.diag(rng.random(N)) + 0.1 * rng.random((N, N)),
            "weights": rng.integers(1, 50, (N, N)),
            "whole": np.outer(range(1, N + 1), range(2, N + 2)),
            "shifted": np.outer(range(1, N + 1), range(2, N + 2)) + np.diag(range(N)),
            "graph": edges,
            "colours": (sides * np.arange(1, N + 1)[:, None] > 1) @ sides.T,
        }
        self.tables = {name: pd.DataFrame(values, index, index) for name, values in tables.items()}
        self.tables["left"], self.tables["right"] = pd.DataFrame(left, index), pd.DataFrame(right, index)
        self.tables["vector"] = pd.Series(np.linspace(0.1, 1, N), index)
        mask = self.tables["mask"]
        self.exact = protile.inspect(mask, protocol="exact")
        self.bounds = protile.bounds(mask, only="partition_number,public_coin_partition_bound,deterministic")
        self.fitted = protile.fit(self.tables["data"], mask, bound=False)


world = cache(lambda labels: World(LABELS[labels]))


def sides(certificate):
    return [side for link in (*certificate.steps, certificate.conclusion) for side in (link.lhs, link.rhs)]


def error(source, mask):
    return protile.error_profile(source, mask).any.probability


def proved(result):
    return result.verdict == "fails", result.mass, result.opt_upper


def by_label(values, table):
    """The sum of the cells, each weighed by its labels."""
    labels = protile.recognize(np.isfinite(table) if isinstance(table, xr.DataArray) else table).labels
    rows, columns = ([zlib.crc32(name.encode()) % 97 for name in labels.spelled(axis)] for axis in (0, 1))
    if labels.dims == ("column", "row"):
        return np.square(columns) @ values.T @ rows
    return np.square(rows) @ values @ columns


def planted(data, left, right):
    made = Planted(data, Factored((left, right)))
    return np.count_nonzero(np.isclose(made.data, made.factors.dense()))


def swept(data, mask):
    [row] = protile.sweep({"data": data, "mask": mask, "k": 1}, workers=1).rows
    return row["mass"]


def ambushed(w, data, mask):
    coin = protile.inspect(w.tables["mask"] & w.tables["other"], protocol="exact").partition
    made = instances.ambush(Planted(data, Factored.zeros((N, N))), mask, coin)
    return made.data.sum()


def absent(shifted, whole):
    denial = recursion.ExactDecomposition("none", 1, False)
    return sides(recursion.check_exact(shifted, denial, whole))


CASES = {
    "recognize": lambda mask: by_label(protile.recognize(mask).dense(), mask),
    "inspect": lambda w, mask: protile.inspect(mask, protocol=w.exact.protocol).error.any.probability,
    "inspect, two masks": lambda mask, other: protile.inspect((mask, other), protocol="exact").mask.observed,
    "inspect, compare": lambda w, mask: (
        protile.inspect(mask, compare=w.exact.distribution).compared[0].error.any.probability
    ),
    "error_profile": lambda w, mask: error(w.exact.partition, mask),
    "compile_protocol": lambda w, mask: by_label(
        protile.compile_protocol(w.exact.protocol, protile.recognize(mask)).output(), mask
    ),
    "bounds": lambda mask: protile.bounds(mask, only="real_rank").real_rank.upper,
    "bounds, witnesses": lambda w, mask: [
        error(getattr(w.bounds, name).witness, mask)
        for name in ("partition_number", "public_coin_partition_bound", "deterministic")
    ],
    "best": lambda mask, weights: protile.best(mask, tiles=1, inputs=weights).error,
    "best, protocol": lambda w, mask: protile.best(mask, tiles=N, protocol=w.exact.protocol).error,
    # The search for multipliers ends at slightly different ceilings from different orders.
    "worst": lambda w, mask: (
        protile.worst(mask, 1, N - 1, protocol=w.exact.protocol, starts=1).protocol_ceiling
    ),
    "make_instance": lambda mask: protile.make_instance("crossed", mask, 1).data.shape,
    "teach": lambda w, mask: bool(protile.teach(mask, protocol=w.exact.protocol).html),
    "fit": lambda data, mask: protile.fit(data, mask, bound=False, starts=1).completed().sum(),
    "fit_ranks": lambda data, mask: protile.fit_ranks(data, mask, [1], bound=False, starts=1).fits[0].cost,
    "Fit.apply": lambda w, data, mask: w.fitted.apply(data, mask).completed().sum(),
    "Planted": planted,
    "verify": lambda w, data, mask: proved(protile.verify(data, mask, protocol=w.exact.protocol)),
    "verify_averaged": lambda w, data, mask: proved(protile.verify_averaged(data, mask, w.exact.partition)),
    "sweep": swept,
    "ambush": ambushed,
    "colour": lambda graph: protile.colour(graph).colours,
    "graph_problem": lambda graph: colouring.graph_problem(graph)[1].sum(),
    "independent_set": lambda graph, colours: len(colouring.independent_set(graph, colours)),
    "check_independent_set": lambda graph, colours: sides(
        colouring.check_independent_set(graph, colours, [])
    ),
    "heavy_rows": lambda spiky, mask: len(structural.heavy_rows(spiky, mask, 0.9)),
    "check_heavy_rows": lambda spiky, mask: sides(structural.check_heavy_rows(spiky, mask, 0.5, [])),
    "reweight": lambda spiky: np.sort(structural.reweight(spiky, 0.5)),
    "check_reweighting": lambda spiky, vector: sides(structural.check_reweighting(spiky, 0.5, vector)),
    "structural_route": lambda data, mask, rival: sides(
        structural.check_bicriteria(data, mask, structural.structural_route(data, mask, 1, witness=rival))
    ),
    "compare_routes": lambda data, mask: structural.compare_routes(data, mask, 1).structural.comparison_cost,
    "decompose": lambda shifted: recursion.decompose(shifted, 1).cost,
    "decompose_exactly": lambda shifted: sorted(map(float, recursion.decompose_exactly(shifted, 1).diagonal)),
    "check_exact": absent,
    "check_approximate": lambda square, answer, rival: sides(
        recursion.check_approximate(square, 1, 1e-6, rival, witness=answer)
    ),
    "fit_in_span": lambda square, vector: np.square(
        recursion.fit_in_span(square, vector, [], 1, 0.1).dense()
    ).sum(),
    "check_span": lambda square, vector, answer, rival: sides(
        recursion.check_span(square, vector, [], 1, 1e-6, rival, witness=answer)
    ),
    "differing_cells": lambda answer, rival: len(recursion.differing_cells(answer, rival, 0.9)),
    "check_sparse_difference": lambda square, answer, rival: sides(
        recursion.check_sparse_difference(square, answer, rival, 0.5, [])
    ),
    "bounded_factors": lambda data: np.square(recursion.bounded_factors(data, 1).dense()).sum(),
    "check_bounded_factors": lambda data, answer: sides(recursion.check_bounded_factors(data, 1, answer))[:4],
}
SLOW = {"sweep", "teach", "decompose_exactly", "check_exact", "worst"}
PAIRED = {"square", "shifted", "whole"}
"""Row i and column i of these are one thing, so a table whose two orders differ is refused."""


def test_every_call_that_takes_a_table_has_a_case():
    # These also take a result, whose arrays have no labels, or are tried inside another case.
    elsewhere = {"check_bicriteria", "check_colouring", "read_colours"}
    takers = {
        name
        for module in (protile, colouring, instances, recursion, structural)
        for name in module.__all__
        if inspect.isfunction(call := getattr(module, name))
        and {"data", "mask", "matrix", "graph", "cells", "first"} & inspect.signature(call).parameters.keys()
    }
    assert takers - {"both", "either"} - elsewhere <= CASES.keys()


def held_in(container, table, rng):
    if container == "pandas" or table.ndim == 1 or table.shape != (N, N):
        return table
    if container == "arrow":
        return pa.Table.from_pandas(table)
    array = xr.DataArray(table, dims=("row", "column"))
    return array.drop_indexes("row") if rng.random() < 0.5 else array


def shuffled(table, rng, alike):
    """Other orders of a table: of its rows alone, and of both axes."""
    rows = rng.permutation(N) if rng.random() < 0.7 else slice(None, None, -1)
    if alike:
        return [table.iloc[rows, rows]]
    if table.ndim == 1:
        return [table.iloc[rows]]
    return [table.iloc[rows], table.iloc[rng.permutation(N), rng.permutation(table.shape[1])]]


def trials():
    for name in CASES:
        yield pytest.param(name, "default", "pandas", marks=pytest.mark.slow if name in SLOW else ())
        if name not in SLOW:
            for form in (("words", "pandas"), ("words", "xarray"), ("years", "arrow")):
                yield pytest.param(name, *form, marks=pytest.mark.slow)


@pytest.mark.parametrize(("name", "labels", "container"), list(trials()))
def test_the_order_of_a_labelled_argument_changes_nothing(name, labels, container):
    rng, w = np.random.default_rng(zlib.crc32(f"{name} {labels} {container}".encode())), world(labels)
    parameters = inspect.signature(CASES[name]).parameters
    tables = {key: w.tables[key] for key in parameters if key != "w"}

    def answer(**changed):
        given = {key: held_in(container, table, rng) for key, table in (tables | changed).items()}
        return np.array(CASES[name](**given, **({"w": w} if "w" in parameters else {})), dtype=float)

    expected = answer()
    for key, table in tables.items():
        for moved in shuffled(table, rng, alike=key in PAIRED):
            assert answer(**{key: moved}) == pytest.approx(expected, rel=1e-6, abs=1e-7), key
        if key in PAIRED:
            with pytest.raises(InputError, match="different orders"):
                answer(**{key: table.iloc[::-1]})
