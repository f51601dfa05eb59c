"""Wrong heuristics, comparison matrices, solvers and bounds in the proof of the main theorem."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import lowrank.proof.comparison
from lowrank import Link
from lowrank.data.factored import Factored
from lowrank.models.binary import Binary
from lowrank.models.nonnegative import Nonnegative
from lowrank.models.real import Real
from lowrank.proof.prover import Prover
from lowrank.solvers import projection
from tests.experiments.claims.wrong_versions.spoiling import (
    BOOLEANS,
    CHAINS,
    TENSORS,
    WrongVersions,
    verdict_under,
    wrap,
)

wrong = WrongVersions()


def replace_the_heuristic(patch, by):
    def evidence(original, prover, attempt):
        found, lower = original(prover, attempt)
        return replace(found, heuristic=by(found)), lower

    wrap(patch, Prover, "evidence", evidence)


@wrong(CHAINS, quick="toeplitz")
def the_heuristic_has_rank_k(patch):
    replace_the_heuristic(
        patch, lambda e: e.model.approximate(e.problem.values, e.k, np.random.default_rng(0))
    )


@wrong(CHAINS, quick="sparse")
def the_heuristic_is_the_comparison_matrix(patch):
    replace_the_heuristic(patch, lambda e: e.comparison.matrix)


@wrong(f"{CHAINS} binary nonnegative", quick="blocks")
def the_heuristic_is_the_witness(patch):
    replace_the_heuristic(patch, lambda e: e.witness)


@wrong(f"{CHAINS} binary nonnegative", quick="block-sparse")
def the_heuristic_is_zero(patch):
    replace_the_heuristic(patch, lambda e: Factored.zeros(e.problem.shape, boolean=e.model.boolean))


@wrong(f"blocks any-norm {TENSORS} {BOOLEANS}")
def the_heuristic_has_one_term_too_few(patch):
    wrap(
        patch,
        Prover,
        "heuristic",
        lambda original, prover, rank, rest: original(prover, max(0, rank - 1), rest),
    )


@wrong(CHAINS)
def the_heuristic_forgets_k(patch):
    wrap(patch, Prover, "heuristic", lambda f, prover, rank, rest: f(prover, rank // prover.k, rest))


@wrong("one-sided toeplitz")
def the_heuristic_is_shrunk(patch):
    replace_the_heuristic(patch, lambda e: Factored((0.2 * e.heuristic.left, e.heuristic.right.T)))


@wrong("blocks")
def the_heuristic_has_one_term_too_many(patch):
    wrap(patch, Real, "approximate", lambda f, s, v, k, rng, start=None: f(s, v, k + (not start), rng, start))


@wrong("blocks binary nonnegative boolean-blocks")
def the_comparison_matrix_forgets_a_tile(patch):
    def assemble(original, tiles, partition, model):
        empty = Factored.zeros(tiles[0].shape, tiles[0].rank, model.boolean)
        return original((empty, *tiles[1:]), partition, model)

    wrap(patch, lowrank.proof.comparison, "assemble", assemble)


@wrong("binary nonnegative", quick="binary nonnegative")
def no_solver_runs(patch):
    def fit(model, problem, k, rng, start=None, thorough=False):
        return start or Factored.zeros(problem.shape, k)

    for model in (Binary, Nonnegative):
        patch.setattr(model, "fit", fit)


@wrong("binary nonnegative")
def no_solver_runs_on_a_rectangle(patch):
    for model in (Binary, Nonnegative):
        wrap(patch, model, "approximate", lambda f, s, v, k, rng, start=None: start or f(s, v, k, rng))


@wrong("two-sided any-norm")
def the_bound_has_half_of_the_third_term(patch):
    wrap(patch, import_module("lowrank.proof.verify"), "measure", lambda f, e: f(replace(e, eps2=e.eps2 / 2)))


@wrong("one-sided")
def the_lower_bound_is_one_percent_too_high(patch):
    def evidence(original, prover, attempt):
        found, lower = original(prover, attempt)
        return replace(found, opt_lower=1.01 * found.opt_lower), lower

    wrap(patch, Prover, "evidence", evidence)


@wrong("diagonal tensor-diagonal")
def the_first_coin_is_called_good(patch):
    patch.setattr("lowrank.proof.theorem.missed_mass", lambda *_: 0.0)
    patch.setattr("lowrank.proof.coin.missed_mass", lambda *_: 0.0)


@wrong("toeplitz neq structural lrpd-approx bounded-factors")
def every_link_holds(patch):
    wrap(
        patch, Link, "at_most", lambda original, *sides, **rest: replace(original(*sides, **rest), holds=True)
    )


@wrong("tensor")
def the_projection_keeps_half_of_the_directions(patch):
    wrap(patch, projection, "_widths", lambda original, shape, k, eps: original(shape, max(1, k // 2), eps))


@wrong(TENSORS)
def the_projection_forgets_eps(patch):
    wrap(patch, projection, "_widths", lambda original, shape, k, eps: original(shape, k, 1))


@pytest.mark.parametrize(("spoil", "name"), wrong.cases)
def test_a_wrong_version_stops_the_claim_holding(spoil, name, monkeypatch):
    assert verdict_under(spoil, name, monkeypatch) != "holds"
