"""Protocols that err more often than they declare."""

from dataclasses import replace
from importlib import import_module

import pytest

from lowrank.instances import examples
from protocols.gallery import small_sets
from protocols.library.greater import distance, noisy
from protocols.masks import bands, monotone, sparse
from tests.experiments.claims.wrong_versions.spoiling import WrongVersions, verdict_under, wrap

wrong = WrongVersions()


@wrong("gt")
def greater_than_errs_50_times_as_often_as_it_declares(patch):
    def steps_needed(original, depth, slip, eps):
        steps, error = original(depth, slip, 50 * eps)
        return steps, error / 50

    wrap(patch, noisy, "_steps_needed", steps_needed)


@wrong("sparse block-sparse tensor-sparse")
def each_zero_may_err_with_all_of_eps(patch):
    def avoids(original, zeros, n, eps):
        protocol = original(zeros, n, min(0.99, eps * zeros.shape[1]))
        return replace(protocol, false_zero=min(protocol.false_zero, eps))

    wrap(patch, sparse, "avoids", avoids)


@wrong("two-sided monotone")
def one_round_errs_twice_as_often_as_it_declares(patch):
    one_round = import_module("protocols.library.greater.one_round")
    wrap(patch, one_round, "collision", lambda original, *rest: original(*rest) / 2)


@wrong("small-sets")
def the_sets_are_hashed_into_half_as_many_buckets(patch):
    wrap(patch, small_sets, "buckets_for", lambda original, *rest, **options: original(*rest, **options) // 2)
    wrap(patch, small_sets, "collision", lambda original, *rest: original(*rest) / 2)


def declare_on_the_grid(patch, error_of):
    """`error_of(sign, final)` adds up the errors of the comparison for a sign and of the last one."""

    def far_on_grid(original, side, p, eps, comparer):
        parts = comparer(side, eps / 3), comparer(2 * side + p, eps / 3)
        error = error_of(*(max(part.false_zero, part.false_one) for part in parts))
        return replace(original(side, p, eps, comparer), false_zero=error, false_one=error)

    for module in (bands, distance):
        wrap(patch, module, "far_on_grid", far_on_grid)


@wrong("banded2d", quick="banded2d")
def the_grid_declares_only_its_last_comparison(patch):
    declare_on_the_grid(patch, lambda sign, final: final)


@wrong("banded2d")
def the_grid_declares_only_one_of_its_signs(patch):
    declare_on_the_grid(patch, lambda sign, final: sign + final)


@wrong("banded banded2d monotone")
def the_mask_declares_less_than_the_reduction_that_it_uses(patch):
    def halved(original, *arguments):
        protocol = original(*arguments)
        return replace(protocol, false_one=protocol.false_one / 2)

    wrap(patch, bands, "far_on_line", halved)
    wrap(patch, bands, "far_on_grid", halved)
    wrap(patch, monotone, "through_keys", halved)


@wrong("banded")
def either_declares_the_larger_false_one_and_not_their_sum(patch):
    def either(original, first, second):
        return replace(original(first, second), false_one=max(first.false_one, second.false_one))

    wrap(patch, distance, "either", either)


@wrong("banded")
def negation_keeps_each_error_on_its_side(patch):
    def negate(original, protocol):
        return replace(original(protocol), false_zero=protocol.false_zero, false_one=protocol.false_one)

    wrap(patch, distance, "negate", negate)


@wrong("two-sided tensor")
def either_declares_three_quarters_of_its_false_ones(patch):
    def either(original, first, second):
        protocol = original(first, second)
        return replace(protocol, false_one=0.75 * protocol.false_one)

    wrap(patch, examples, "either", either)


@wrong("block-sparse tensor-sparse banded")
def alice_declares_the_error_of_one_zero(patch):
    def avoids(original, zeros, n, eps):
        protocol = original(zeros, n, eps)
        return replace(protocol, false_zero=protocol.false_zero / zeros.shape[1])

    wrap(patch, sparse, "avoids", avoids)


@wrong("gt")
def greater_than_declares_four_fifths_of_its_error(patch):
    def steps_needed(original, *arguments):
        steps, error = original(*arguments)
        return steps, error * 4 / 5

    wrap(patch, noisy, "_steps_needed", steps_needed)


@pytest.mark.parametrize(("spoil", "name"), wrong.cases)
def test_a_wrong_version_stops_the_claim_holding(spoil, name, monkeypatch):
    assert verdict_under(spoil, name, monkeypatch) != "holds"
