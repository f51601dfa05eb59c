"""Wrong versions of the paper's reductions, its structural route and its recursions."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lowrank.colouring
import lowrank.recursion
import lowrank.structural
from lowrank.data.factored import Factored
from lowrank.recursion.span import Span
from tests.experiments.claims.wrong_versions.spoiling import (
    WrongVersions,
    verdict_under,
    wrap,
)

wrong = WrongVersions()


@wrong("independent-set", quick="independent-set")
def the_independent_set_has_5_vertices(patch):
    wrap(patch, lowrank.colouring, "independent_set", lambda original, *arguments: original(*arguments)[:5])


@wrong("approx-span", quick="approx-span")
def the_span_has_width_k(patch):
    patch.setattr("lowrank.recursion.in_span.span_width", lambda k, eps: k)


@wrong("approx-span", quick="approx-span")
def the_span_forgets_k(patch):
    patch.setattr("lowrank.recursion.in_span.span_width", lambda k, eps: math.ceil(1 / eps))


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


@pytest.mark.parametrize(("spoil", "name"), wrong.cases)
def test_a_wrong_version_stops_the_claim_holding(spoil, name, monkeypatch):
    assert verdict_under(spoil, name, monkeypatch) != "holds"
