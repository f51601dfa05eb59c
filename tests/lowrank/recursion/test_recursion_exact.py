import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.sparse import csr_array

from lowrank.recursion import ExactDecomposition, check_exact, decompose_exactly, exact
from lowrank.recursion.polynomials import CaseBudget, System, UndecidedError, pieces
from protocols.support.errors import InputError

HEYWOOD = [[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]]


def fractions(rng, *shape):
    tops = rng.integers(1, 10, shape) * rng.choice([-1, 1], shape)
    return np.frompyfunc(Fraction, 2, 1)(tops.astype(object), rng.integers(1, 6, shape).astype(object))


def planted(n, k, psd, seed, awkward=False):
    rng = np.random.default_rng(seed)
    left, right = fractions(rng, n, k), fractions(rng, n, k)
    if awkward:
        for factor in (left, right):
            factor[:3] = 0
            factor[4:8] = factor[3]
            factor[9, 0] = factor[12, -1] = 0
    low_rank = left @ (left if psd else right).T
    return low_rank + np.diag(abs(fractions(rng, n))), sympy.Matrix(low_rank)


def broken(certificate):
    return {link.name for link in certificate.broken}


@pytest.mark.parametrize("awkward", [False, True])
@pytest.mark.parametrize("psd", [False, True])
@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_planted_decomposition_comes_back(k, psd, awkward):
    data, low_rank = planted(16, k, psd, seed=k, awkward=awkward)
    found = decompose_exactly(data, k, psd=psd)
    assert found.low_rank == low_rank
    assert check_exact(data, found).verdict == "holds"


@pytest.mark.parametrize("psd", [False, True])
@pytest.mark.parametrize("k", [1, 2])
def test_one_changed_cell_leaves_no_decomposition(k, psd):
    data, _ = planted(16, k, psd, seed=5)
    data[2, 13] += Fraction(1, 10**30)
    if psd:
        data[13, 2] = data[2, 13]
    found = decompose_exactly(data, k, psd=psd)
    assert found.status == "none"
    rows, columns = map(list, found.minor)
    free = sympy.Matrix(data) + sympy.diag(*sympy.symbols("x:16"))
    assert sympy.expand(free[rows, columns].det()).is_nonzero
    assert check_exact(data, found).verdict == "vacuous"


@given(st.data(), st.sampled_from([3, 4, 5, 7, 16]), st.integers(1, 2), st.booleans())
def test_sparse_planted_factors_are_never_called_impossible(draws, n, k, psd):
    cells = st.lists(st.sampled_from([0, 0, 0, 1, -1, 2]), min_size=n * k, max_size=n * k)
    left, right = (np.reshape(draws.draw(cells), (n, k)) for _ in range(2))
    data = left @ (left if psd else right).T + np.diag(np.arange(n) % 2)
    found = decompose_exactly(data, k, psd=psd)
    assert found.status == "found"
    assert not check_exact(data, found).broken


@pytest.mark.slow
@pytest.mark.parametrize("k", [1, 2, 3])
def test_random_inputs_are_all_decided(k):
    rng = np.random.default_rng(k)
    for trial in range(200):
        n, psd, spoiled = rng.choice([3, 4, 5, 6, 7, 8, 16]), bool(trial % 2), trial % 4 > 1
        left, right = rng.integers(-3, 4, (2, n, k)) * (
            rng.random((2, n, k)) < rng.choice([0.15, 0.3, 0.6, 1])
        )
        data = left @ (left if psd else right).T + np.diag(rng.integers(0, 3, n))
        data[0, -1] += spoiled
        data[-1, 0] += spoiled and psd
        found = decompose_exactly(data, k, psd=psd)
        assert found.status in (("found", "none") if spoiled else ("found",))
        assert not check_exact(data, found).broken


def spread(block, n=16):
    data = np.zeros((n, n), dtype=int)
    where = np.linspace(0, n - 1, len(block)).astype(int)
    data[np.ix_(where, where)] = block
    return data


def discriminant(block):
    """For 4 x 4 and k = 2, SymPy's own Groebner basis of all 3-minors ends in a quadratic."""
    x = sympy.symbols("x:4")
    free = sympy.Matrix(block) + sympy.diag(*x)
    triples = list(map(list, itertools.combinations(range(4), 3)))
    last = sympy.groebner([free[r, c].det() for r in triples for c in triples], *x, order="lex").exprs[-1]
    return sympy.discriminant(last, x[3])


def test_real_algebraic_numbers_where_needed_and_never_complex_ones():
    seen = set()
    for seed in range(4, 10):
        rng = np.random.default_rng(seed)
        block = rng.integers(1, 9, (4, 4)) * rng.choice([-1, 1], (4, 4)) * (1 - np.eye(4, dtype=int))
        square = discriminant(block)
        data = spread(block)
        found = decompose_exactly(data, 2)
        assert found.status == ("found" if square >= 0 else "none")
        if square >= 0:
            assert all(d.is_Rational for d in found.diagonal) == sympy.sqrt(square).is_Rational
            assert check_exact(data, found).verdict == "holds"
            assert np.linalg.matrix_rank(np.array(found.low_rank, dtype=float), tol=1e-9) == 2
        seen.add((found.status, sympy.sqrt(square).is_Rational))
    assert {("found", False), ("none", False)} <= seen


def test_an_infimum_of_zero_is_not_a_decomposition():
    assert decompose_exactly([[0, 1, 1], [1, 0, 0], [1, 0, 0]], 1).status == "none"


def test_a_heywood_case_is_real_but_not_psd():
    assert decompose_exactly(HEYWOOD, 1).low_rank[0, 0] == sympy.Rational(32, 25)
    assert decompose_exactly(HEYWOOD, 1, psd=True).status == "none"


@pytest.mark.parametrize(("corner", "status"), [(Fraction(9, 7), "found"), (Fraction(8, 7), "none")])
def test_a_family_that_touches_the_psd_region_in_one_point(corner, status):
    data = np.zeros((8, 8), dtype=object)
    data[np.ix_([0, 7], [0, 7])] = [[corner, 3], [3, 7]]
    data[np.ix_([2, 5], [2, 5])] = [[25, 10], [10, 4]]
    assert decompose_exactly(data, 2, psd=True).status == status


@pytest.mark.slow
@pytest.mark.parametrize("psd", [False, True])
def test_least_squares_finds_nothing_where_none_is_reported(psd):
    rng, statuses = np.random.default_rng(0), []
    for _ in range(60):
        data = rng.integers(-3, 4, (4, 4)) * (rng.random((4, 4)) < 0.7)
        data = data + data.T + np.diag(rng.integers(4, 12, 4)) if psd else data

        def residual(x, data=data):
            left, right = x.reshape(2, 4, 2)
            rest = data - left @ (left if psd else right).T
            np.fill_diagonal(rest, np.minimum(rest.diagonal(), 0) if psd else 0)
            return rest.ravel()

        statuses.append(decompose_exactly(data, 2, psd=psd).status)
        if statuses[-1] == "none":
            runs = (
                least_squares(residual, rng.normal(size=16), bounds=(-8, 8), max_nfev=80) for _ in range(4)
            )
            assert min(run.cost for run in runs) > 1e-10
    assert set(statuses) == {"found", "none"}


def test_running_out_of_cases_is_undecided_and_not_none(monkeypatch):
    monkeypatch.setattr(exact, "CASES_A_STEP", 1)
    found = decompose_exactly(HEYWOOD, 1)
    assert (found.status, found.low_rank) == ("undecided", None)
    assert "budget" in found.reason


def test_the_solver_admits_what_it_cannot_decide():
    ring, x, y = sympy.ring("x,y", sympy.QQ)
    with pytest.raises(UndecidedError):
        list(pieces(System(ring).given([x**2 + y**2 - 1]), CaseBudget(100)))
    crossing = System(ring).given([x**2 + y**2 - 3, x**2 - y**2 + 1])
    points = {tuple(map(p.field.to_sympy, p.point)) for p in pieces(crossing, CaseBudget(100))}
    assert points == set(itertools.product([1, -1], [sympy.sqrt(2), -sympy.sqrt(2)]))


@pytest.mark.parametrize("psd", [False, True])
def test_the_checker_rejects_wrong_answers(psd):
    data, low_rank = planted(8, 2, psd, seed=1)
    found = decompose_exactly(data, 2, psd=psd)
    nudge = sympy.diag(sympy.Rational(1, 10**40), *[0] * 7)
    moved = replace(found, diagonal=(found.diagonal[0] - nudge[0], *found.diagonal[1:]))
    assert broken(check_exact(data, moved)) == {"exact"}
    assert broken(check_exact(data, replace(moved, low_rank=found.low_rank + nudge))) == {"low rank"}
    denial = ExactDecomposition("none", 2, psd)
    assert check_exact(data, denial, witness=low_rank).verdict == "fails"
    assert check_exact(data, replace(denial, minor=((0, 1, 2), (3, 4, 5)))).verdict == "fails"
    assert check_exact(data, replace(denial, minor=((0, 1, 2), (0, 1, 2)))).verdict == "fails"


def test_the_checker_rejects_parts_that_are_not_psd():
    assert broken(check_exact(HEYWOOD, replace(decompose_exactly(HEYWOOD, 1), psd=True))) == {"D is PSD"}
    data = 2 * np.eye(4, dtype=int) - 1
    assert broken(check_exact(data, replace(decompose_exactly(data, 1), psd=True))) == {"L is PSD"}


@pytest.mark.parametrize("data", [np.eye(5), np.zeros((5, 5)), [[1, 2], [3, 4]], [[7]]])
def test_what_any_matrix_meets_is_vacuous(data):
    assert check_exact(data, decompose_exactly(data, 1)).verdict == "vacuous"


@pytest.mark.parametrize(
    "wrap",
    [np.array, pd.DataFrame, csr_array, sympy.Matrix, np.float32, lambda a: np.ma.array(a, mask=np.eye(3))],
)
def test_the_forms_that_data_takes(wrap):
    assert decompose_exactly(wrap([[0, 2, 3], [2, 0, 6], [3, 6, 0]]), 1).diagonal == (-1, -4, -9)


@pytest.mark.parametrize(
    ("data", "k", "psd", "words"),
    [
        (np.zeros((65, 65)), 1, False, "n = 64"),
        (np.eye(9), 5, False, "k = 4"),
        (np.eye(3), 0, False, "k must"),
        (np.ones((2, 3)), 1, False, "square"),
        ([[1, 2], [3]], 1, False, "square"),
        ([[1, np.nan], [3, 4]], 1, False, r"\(0, 1\)"),
        ([[1, 2j], [3, 4]], 1, False, r"\(0, 1\)"),
        ([[np.nan, 2], [2, 4]], 1, True, r"\(0, 0\)"),
        ([[1, 2], [3, 4]], 1, True, "symmetric"),
    ],
)
def test_refusals(data, k, psd, words):
    with pytest.raises(InputError, match=words):
        decompose_exactly(data, k, psd=psd)
