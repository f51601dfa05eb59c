"""Put wrong mathematics into the product, and see that the claims which speak of it stop holding."""

import math
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import lowrank.colouring
import lowrank.proof.comparison
import lowrank.recursion
import lowrank.structural
from experiments.claims import check_paper
from experiments.claims.checking import CLAIMS
from lowrank import Link
from lowrank.data.factored import Factored
from lowrank.models.binary import Binary
from lowrank.models.nonnegative import Nonnegative
from lowrank.models.real import Real
from lowrank.proof.evidence import Prover
from lowrank.recursion.span import Span
from lowrank.solvers import projection
from protocols import ALICE, Output, Send, map_inputs
from protocols.gallery import small_sets
from protocols.hashing import Hash
from protocols.library import equal, nondeterministic
from protocols.library.greater import COMPARERS, distance, noisy
from protocols.masks import bands, sparse

TENSORS = "tensor tensor-diagonal tensor-sparse"
BOOLEANS = "boolean boolean-blocks boolean-disj"
MATRICES = (
    "one-sided two-sided diagonal blocks sparse block-sparse toeplitz banded banded2d monotone small-sets"
)
CHAINS = f"{MATRICES} any-norm {TENSORS} {BOOLEANS}"
WRONG_VERSIONS = []


def wrong(claims, quick=""):
    """Register a wrong version with the claims that it must stop. All but the `quick` ones are slow."""

    def register(spoil):
        for name in claims.split():
            marks = () if name in quick.split() else pytest.mark.slow
            WRONG_VERSIONS.append(pytest.param(spoil, name, id=f"{spoil.__name__}-{name}", marks=marks))

    return register


def wrap(patch, owner, name, spoilt):
    """Replace a function by `spoilt(original, *arguments)`."""
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments, **options: spoilt(original, *arguments, **options))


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


def shift_the_band(patch, by):
    for module in (bands, distance):
        for name in ("far_on_line", "far_on_grid"):
            wrap(patch, module, name, lambda f, n, p, eps, comparer: f(n, p + by, eps, comparer))


@wrong("banded banded2d")
def the_band_protocol_is_one_too_wide(patch):
    shift_the_band(patch, 1)


@wrong("banded banded2d")
def the_band_protocol_is_one_too_narrow(patch):
    shift_the_band(patch, -1)


@wrong("gt banded banded2d monotone")
def greater_than_is_off_by_one(patch):
    build = COMPARERS["gt"]
    patch.setitem(
        COMPARERS, "gt", lambda n, eps: map_inputs(build(n + 1, eps), lambda x: x + 1, None, vectorized=True)
    )


@wrong("gt banded banded2d monotone", quick="gt monotone")
def greater_than_sends_x(patch):
    patch.setitem(COMPARERS, "gt", COMPARERS["gt-deterministic"])


@wrong("gt")
def greater_than_errs_50_times_as_often_as_it_declares(patch):
    def steps_needed(original, depth, slip, eps):
        steps, error = original(depth, slip, 50 * eps)
        return steps, error / 50

    wrap(patch, noisy, "_steps_needed", steps_needed)


@wrong("gt banded banded2d monotone")
def greater_than_searches_in_log_squared_bits(patch):
    patch.setitem(COMPARERS, "gt", COMPARERS["gt-search"])


@wrong("gt")
def greater_than_adds_log_squared_bits(patch):
    build = COMPARERS["gt"]

    def padded(n, eps):
        protocol, extra = build(n, eps), math.ceil(math.log2(math.log2(n))) ** 2

        def tree(coin):
            return Send(ALICE, lambda x: 0 * x, 2**extra, lambda _: protocol.tree(coin))

        return replace(protocol, tree=tree, bits=protocol.bits + extra)

    patch.setitem(COMPARERS, "gt", padded)


@wrong("eq eq-mod-p blocks", quick="eq eq-mod-p")
def the_hash_uses_half_of_its_buckets(patch):
    wrap(patch, Hash, "__call__", lambda original, h, x: original(h, x) // 2)


@wrong("neq disj boolean-disj", quick="neq disj")
def every_guess_is_accepted(patch):
    patch.setattr("protocols.library.nondeterministic.Output", lambda label: Output(1))


@wrong("independent-set", quick="independent-set")
def the_independent_set_has_5_vertices(patch):
    wrap(patch, lowrank.colouring, "independent_set", lambda original, *arguments: original(*arguments)[:5])


@wrong("approx-span", quick="approx-span")
def the_span_has_width_k(patch):
    patch.setattr("lowrank.recursion.in_span.span_width", lambda k, eps: k)


@wrong("approx-span", quick="approx-span")
def the_span_forgets_k(patch):
    patch.setattr("lowrank.recursion.in_span.span_width", lambda k, eps: math.ceil(1 / eps))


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


@wrong("lrpd-exact fa-exact", quick="fa-exact")
def the_answer_is_always_yes(patch):
    def yes(original, data, k, psd=False):
        return replace(original(data, k, psd=psd), status="found")

    wrap(patch, lowrank.recursion, "decompose_exactly", yes)


@wrong("lrpd-exact fa-exact")
def where_there_is_no_decomposition_the_data_is_its_own(patch):
    def merge(original, matrix, *arguments):
        try:
            return original(matrix, *arguments)
        except lowrank.recursion.exact._NoneExistsError:
            return list(matrix.diagonal())

    wrap(patch, lowrank.recursion.exact, "_merge", merge)


@wrong("eq")
def the_hash_skips_one_bit_of_a_long_input(patch):
    wrap(patch, Hash, "__call__", lambda original, h, x: original(h, x & ~(1 << 11)))


@wrong("eq-mod-p")
def the_residues_are_taken_modulo_twice_p(patch):
    def spoilt(original, protocol, first, second, **options):
        p = next(x for x in range(1, 100) if first(x) == 0)
        return original(protocol, lambda x: x % (2 * p), lambda y: y % (2 * p), **options)

    wrap(patch, equal, "map_inputs", spoilt)


@wrong("disj")
def no_guess_names_the_last_place(patch):
    wrap(patch, nondeterministic, "_guess_bits", lambda f, name, places, bobs: f(name, places - 1, bobs))


@wrong("sparse block-sparse tensor-sparse")
def alice_forgets_her_last_zero(patch):
    wrap(patch, sparse, "avoids", lambda original, zeros, n, eps: original(zeros[:, :-1], n, eps))


@wrong("sparse block-sparse tensor-sparse")
def each_zero_may_err_with_all_of_eps(patch):
    def avoids(original, zeros, n, eps):
        protocol = original(zeros, n, min(0.99, eps * zeros.shape[1]))
        return replace(protocol, false_zero=min(protocol.false_zero, eps))

    wrap(patch, sparse, "avoids", avoids)


@wrong("sparse tensor-sparse")
def the_buckets_grow_as_the_square_of_the_zeros(patch):
    wrap(patch, sparse, "avoids", lambda original, zeros, n, eps: original(zeros, n, eps / zeros.shape[1]))


@wrong("two-sided monotone")
def one_round_errs_twice_as_often_as_it_declares(patch):
    one_round = import_module("protocols.library.greater.one_round")
    wrap(patch, one_round, "collision", lambda original, *rest: original(*rest) / 2)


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


@wrong("colouring", quick="colouring")
def the_colour_is_read_from_one_factor(patch):
    def read_colours(original, graph, answer):
        return np.where(original(graph, answer) < 0, -1, answer.left.argmax(axis=1))

    wrap(patch, lowrank.colouring, "read_colours", read_colours)


@wrong("lrpd-exact")
def a_cell_that_no_minor_exposes_is_kept(patch):
    def complete(original, matrix, known, *rest):
        if (found := original(matrix, known, *rest)) is None:
            raise lowrank.recursion.exact._NoneExistsError(range(matrix.rows), None)
        return found

    wrap(patch, lowrank.recursion.exact, "complete", complete)


@wrong("colouring")
def rows_that_err_by_less_than_one_get_a_colour(patch):
    patch.setattr("lowrank.colouring.extraction.tolerance", lambda answer: 1.0)


@wrong("structural")
def the_heavy_rows_forget_t(patch):
    def heavy_rows(matrix, mask, eps):
        return np.flatnonzero(lowrank.structural.reweight(matrix, eps) < 1)

    patch.setattr(lowrank.structural, "heavy_rows", heavy_rows)


@wrong("structural-bicriteria")
def the_structural_rank_is_halved(patch):
    wrap(patch, lowrank.structural.bicriteria, "paper_rank", lambda original, *rest: original(*rest) // 2)


@wrong("structural-bicriteria")
def the_structural_rank_forgets_k(patch):
    wrap(patch, lowrank.structural.bicriteria, "paper_rank", lambda f, problem, k, eps: f(problem, 1, eps))


@wrong("lrpd-approx fa-approx")
def the_merge_opens_no_cell(patch):
    wrap(patch, Span, "minimize", lambda _, span, k, starts, psd=False: Factored.zeros(span.target.shape, k))


@wrong("lrpd-approx")
def the_differing_cell_is_always_the_first(patch):
    patch.setattr(lowrank.recursion, "differing_cells", lambda *_: np.array([0]))


@wrong("fa-approx")
def factor_analysis_allows_a_negative_diagonal(patch):
    for name in ("best_diagonal", "split_cost"):
        wrap(
            patch,
            lowrank.recursion.approximate,
            name,
            lambda f, values, answer, psd: f(values, answer, False),
        )


@wrong("bounded-factors")
def the_factors_may_be_twice_as_large(patch):
    wrap(
        patch, lowrank.recursion.small_factors, "_entry_limit", lambda original, values: 2 * original(values)
    )


@wrong("small-sets")
def the_sets_are_hashed_into_half_as_many_buckets(patch):
    wrap(patch, small_sets, "buckets_for", lambda original, *rest, **options: original(*rest, **options) // 2)
    wrap(patch, small_sets, "collision", lambda original, *rest: original(*rest) / 2)


@pytest.mark.parametrize(("spoil", "name"), WRONG_VERSIONS)
def test_a_wrong_version_stops_the_claim_holding(spoil, name, monkeypatch):
    spoil(monkeypatch)
    claim = CLAIMS[name]

    def until_false(effort):
        """One false link settles the verdict, so the cases after it need not run."""
        for found in claim.definition(effort):
            yield found
            if getattr(found, "verdict", None) == "fails" or getattr(found, "holds", True) is False:
                return

    monkeypatch.setitem(CLAIMS, name, replace(claim, definition=until_false))
    assert check_paper(name, quick=True).verdict != "holds"


@pytest.mark.slow
def test_a_rank_above_the_side_is_a_failure_and_no_crash(monkeypatch):
    wrap(monkeypatch, equal, "buckets_for", lambda original, n, eps: original(n, eps**2))
    assert check_paper("tensor-diagonal", quick=True).verdict == "fails"
