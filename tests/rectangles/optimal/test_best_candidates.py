"""`best` loses to no protocol that it has or is given, and believes none of the user's."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from protocols import (
    ALICE,
    BOB,
    Coins,
    Function,
    InputError,
    Output,
    Protocol,
    Send,
    named_mask,
)
from protocols.combinators import swap_players
from rectangles import Distribution, best, compile_protocol, error_profile, recognize
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.closed_forms import closed_forms
from rectangles.synthesis.game.lower import Lower
from rectangles.synthesis.game.products import block_families
from rectangles.synthesis.game.upper import Upper
from tests.rectangles.measures.measuring_tools import seeds
from tests.rectangles.optimal import oracles

slow = pytest.mark.slow
NAMED = ["diagonal", "triangular", "banded:p=2", "eq", "sparse:t=2", "gt", "toeplitz:p=5", "not-disj"]


def grid(*sides, seed=0):
    """Points of a grid, hidden when they share a coordinate, with the rows and columns shuffled."""
    points, rng = np.indices(sides).reshape(len(sides), -1), np.random.default_rng(seed)
    return rng.permutation(rng.permutation((points[:, :, None] != points[:, None]).all(axis=0)), axis=1)


def built_in_protocols(mask):
    for eps in (0.6, 0.5, 0.34, 0.25, 0.1):
        made = (build() for build in mask.protocols(eps).values())
        yield from (protocol for protocol in made if not protocol.nondeterministic)


@pytest.mark.parametrize("seed", seeds(quick=1, slow=12))
def test_a_budget_of_tiles_errs_no_more_than_eps_did_or_a_built_in_does(seed):
    rng = np.random.default_rng(seed)
    mask = named_mask(NAMED[seed], (12, 12)) if seed < 8 else recognize(rng.random((11, 12)) < 0.8)
    modes = {"one_sided": seed % 2 == 0, "one_way": seed % 3 == 2}
    fewest = best(mask, eps=0.34, **modes)
    within = best(mask, tiles=fewest.tiles, **modes)
    assert within.error <= fewest.error <= 0.34
    for protocol in built_in_protocols(mask) if not modes["one_way"] else ():
        if protocol.one_leaves <= fewest.tiles and (protocol.one_sided or not modes["one_sided"]):
            assert within.error <= protocol.any_error, protocol.name


@pytest.mark.parametrize("name", ["triangular", "banded:p=300"])
def test_past_the_search_every_built_in_is_matched_within_its_tiles_and_its_bits(name):
    mask = named_mask(name, (2100, 2100))
    upper = Upper(Lower(Board.of(mask)), seed=0)
    for eps in (0.3, 0.07):
        protocol = mask.protocols(eps)["gt-one-round"]()
        for amount, unit in ((protocol.one_leaves, "tiles"), (protocol.bits, "bits")):
            found = upper.candidates(Budget(amount, unit, one_sided=False))
            assert min(one.error for one in found) <= protocol.any_error
    one_way = upper.candidates(Budget(400, one_sided=False, one_way=True))
    assert all(one.basis == "formula" for one in one_way)


@slow
def test_the_large_triangle_within_the_tiles_of_its_built_in_protocol():
    found = best("triangular", n=1024, tiles=203, one_sided=False)
    assert found.error <= Fraction(1, 10) and found.method == "the built-in protocol gt-one-round"


@slow
def test_one_more_row_moves_neither_bound_by_a_tenth():
    before, after = (best("triangular", n=n, tiles=16, one_sided=False) for n in (362, 363))
    assert before.error <= 0.276 and before.error_lower >= 0.111
    assert after.error <= 1.1 * before.error and after.error_lower >= 0.9 * before.error_lower


@pytest.mark.parametrize("sides", [(16, 16), (4, 50), (5, 6, 7)])
def test_the_families_of_a_shuffled_grid_are_its_coordinates(sides):
    board = Board.of(recognize(grid(*sides)))
    families = block_families(board, 1)
    assert sorted(rows.max() + 1 for rows, _ in families) == list(sides)
    hidden = np.logical_or.reduce([rows[:, None] == columns for rows, columns in families])
    assert np.array_equal(hidden, ~board.observed)


@pytest.mark.parametrize(("tiles", "label"), [(2, 1), (4, 1), (4, 0), pytest.param(9, 1, marks=slow)])
def test_a_product_errs_no_more_than_its_formula_where_some_points_lie_in_no_block(tiles, label):
    cells = np.pad(grid(4, 4)[1:], (0, 1), constant_values=True) == label
    board = Board.of(recognize(cells))
    forms = closed_forms(board, Budget(tiles, one_sided=False), lambda label: block_families(board, label))
    product = next(form for form in forms if "product" in form.source.name)
    measured = error_profile(product.protocol, cells)
    assert measured.method == "enumerated" and measured.any.probability <= product.error
    assert (measured.false_one if label else measured.false_zero).probability == 0
    assert len(compile_protocol(product.protocol, cells.shape).ones) <= product.tiles <= tiles + 1 - label


@slow
@pytest.mark.parametrize(
    ("side", "tiles", "error"), [(16, 16, Fraction(9, 25)), (20, 25, Fraction(105, 361))]
)
def test_a_grid_gets_the_product_of_its_two_tests(side, tiles, error):
    found = best(grid(side, side), tiles=tiles)
    assert found.error == error and "product" in found.method
    assert error_profile(found.protocol, found.mask).false_one.probability == 0


def halves(n=6, **declared):
    """Bob says whether he is in the other half of a random split. It misses a cell 2/5 of the time."""

    def tree(half):
        return Send(
            ALICE, lambda x: x in half, 2, lambda hers: Send(BOB, lambda y: (y in half) != hers, 2, Output)
        )

    return Protocol(tree, Coins.of(list(combinations(range(n), n // 2))), name="halves", **declared)


@pytest.mark.parametrize("budget", [{"tiles": 2}, {"bits": 2}, {"eps": 0.25}])
def test_a_protocol_that_declares_too_little_is_measured(budget):
    liar = halves(false_zero=0.01, one_leaves=1, bits=1)
    found, alone = best("diagonal", n=6, protocol=liar, **budget), best("diagonal", n=6, **budget)
    assert (found.tiles, found.error) == (alone.tiles, alone.error)
    (standing,) = found.compared
    assert (standing.tiles, standing.error) == (2, Fraction(2, 5))
    assert "less than it makes" in standing.sentence and standing.sentence in " ".join(str(found).split())


def test_a_given_protocol_wins_where_nothing_else_is_as_good():
    same_half = Function(lambda x, y: "ab"[x // 10 == y // 10] if x != y else None, range(20), range(20))
    with pytest.raises(InputError, match="beyond 8 x 8"):
        best(same_half, bits=2)

    def answer(hers):
        return Send(BOB, lambda y: y // 10 == hers, 2, lambda same: Output("ab"[same]))

    found = best(same_half, bits=2, protocol=Protocol(Send(ALICE, lambda x: x // 10, 2, answer), name="mine"))
    assert found.error == 0 and found.method == "the given protocol mine" and found.compared[0].won
    assert "rank" not in str(found).lower()


def test_a_protocol_that_cannot_take_part_is_named_and_passed_over():
    always = Protocol(Output(1), name="always")
    countless = replace(halves(), coins=Coins(10**30, lambda number: (0, 1, 2)))
    treeless = Distribution("bare", 1, lambda _: compile_protocol(halves(), (6, 6)))
    reasons = {
        "past the budget of 2": "exact",
        "wrong side": always,
        "too many to enumerate": countless,
        "guesses": "neq-guess",
        "no tree": treeless,
        "not one-way": swap_players(halves()),
    }
    found = best("diagonal", n=6, tiles=2, one_way=True, protocol=list(reasons.values()))
    assert found.error == Fraction(2, 5)
    for reason, standing in zip(reasons, found.compared, strict=True):
        assert standing.passed_over and not standing.won and reason in standing.sentence


def test_a_one_way_protocol_pays_for_bobs_answer_even_where_he_is_silent():
    rows_alone = Protocol(Send(ALICE, lambda x: x, 2, Output))
    found = best([[0, 0], [1, 1]], bits=1, one_way=True, protocol=rows_alone)
    assert found.compared[0].passed_over and found.error == found.error_lower == 1


def promise(cells):
    """-1 stands for a cell outside the promise."""
    return Function(lambda x, y: None if cells[x, y] < 0 else cells[x, y], *map(range, cells.shape))


@pytest.mark.parametrize("seed", seeds(quick=1, slow=8))
def test_a_certificate_for_a_promise_never_passes_the_least_error_of_all_protocols(seed):
    cells = np.random.default_rng(seed).choice([-1, 0, 1], (4, 4), p=[0.25, 0.4, 0.35])
    lower = Lower(Board.of(promise(cells)))
    for tiles in (1, 2):
        wrong = (oracles.outputs_within_tiles(cells.shape, tiles) != cells) & (cells >= 0)
        found = lower.least_error(Budget(tiles, one_sided=False), reached=Fraction(1))
        assert found.error <= oracles.least_error(wrong) + 1e-9
        if found.error:
            hard = found.proof.hard_on(np.arange(4), np.arange(4))
            assert not hard[cells < 0].any() and (wrong * hard).sum(axis=(1, 2)).min() >= found.error


def test_unique_disjointness_on_four_bits_has_both_bounds():
    common = np.bitwise_count(np.arange(16)[:, None] & np.arange(16))
    found = best(promise(np.choose(np.minimum(common, 2), [1, 0, -1])), bits=3)
    assert 0.15 < found.error_lower < found.error < 0.22 and found.vacuous is None
    saved = found.arrays()
    found.check(saved)
    assert error_profile(found).any.probability == found.error
    with pytest.raises(InputError, match="outside the promise"):
        found.check(saved | {"hard": np.where(common > 1, 1e-3, saved["hard"])})
