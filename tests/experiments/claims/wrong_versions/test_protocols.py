"""Protocols that give wrong answers, send too much, or have too many rectangles."""

import math
from dataclasses import replace

import pytest

from experiments.claims import check_paper
from protocols import ALICE, Output, Send, map_inputs
from protocols.hashing import Hash
from protocols.library import equal, nondeterministic
from protocols.library.greater import COMPARERS, distance
from protocols.masks import bands, sparse
from tests.experiments.claims.wrong_versions.spoiling import (
    WrongVersions,
    verdict_under,
    wrap,
)

wrong = WrongVersions()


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


@wrong("sparse tensor-sparse")
def the_buckets_grow_as_the_square_of_the_zeros(patch):
    wrap(patch, sparse, "avoids", lambda original, zeros, n, eps: original(zeros, n, eps / zeros.shape[1]))


@pytest.mark.parametrize(("spoil", "name"), wrong.cases)
def test_a_wrong_version_stops_the_claim_holding(spoil, name, monkeypatch):
    assert verdict_under(spoil, name, monkeypatch) != "holds"


@pytest.mark.slow
def test_a_rank_above_the_side_is_a_failure_and_no_crash(monkeypatch):
    wrap(monkeypatch, equal, "buckets_for", lambda original, n, eps: original(n, eps**2))
    assert check_paper("tensor-diagonal", quick=True).verdict == "fails"
