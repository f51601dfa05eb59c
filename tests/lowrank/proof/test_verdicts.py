"""When a run may say `holds`, `vacuous` or `fails`."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from lowrank import Factored, plant, verify
from lowrank.instances import make_instance
from lowrank.proof.averaged import verify_averaged
from lowrank.proof.verdict import certify
from protocols import ALICE, BOB, Coins, Output, Protocol, Send, inequality, named_mask
from rectangles import Distribution, Partition, Rectangle
from rectangles.synthesis.adaptive import adaptive
from rectangles.synthesis.resolver import as_mask
from rectangles.vacuity import enough_for_anything, why_vacuous


def why(result):
    assert result.verdict == "vacuous"
    return result.certificate.vacuous_because


def broken(result):
    return {link.name for link in result.certificate.broken}


class TestEachRowOfTheTable:
    @pytest.mark.parametrize(
        ("shape", "k", "words"),
        [((21, 21), 2, "singular values"), ((33, 33), 3, "singular values"), ((3, 3, 3), 1, "free numbers")],
    )
    def test_small_diagonals(self, shape, k, words):
        assert words in why(verify(plant(shape, k), "diagonal", k, protocol="paper"))

    @pytest.mark.parametrize("kind", [{}, {"real": False}, {"frobenius": False}])
    def test_the_zero_matrix(self, kind):
        mask = named_mask("diagonal", (500, 500))
        assert "zero matrix" in why_vacuous(mask, 1, 3e-200, 3e-200, **kind)
        assert why_vacuous(mask, 1, 2.99e-200, 3e-200, **kind) is None

    @pytest.mark.parametrize("shape", [(20, 20), (20, 90), (90, 20)])
    def test_the_share_of_the_top_singular_values(self, shape):
        mask = named_mask("neq", shape)
        assert "singular values" in why_vacuous(mask, 18, 0.1)
        assert why_vacuous(mask, 18, 0.0999) is why_vacuous(mask, 17, 0.1) is None
        assert why_vacuous(mask, 18, 0.1, real=False, tiled=True) is None

    @pytest.mark.parametrize("kind", [{"norm": "l1"}, {"norm": "l0"}, {"model": "boolean"}])
    def test_the_share_of_the_heaviest_rows_in_any_norm(self, kind):
        """Copying r of these 8 equal rows leaves 1 - r/8 of the mass, and the bound is a quarter of it."""
        cells = np.eye(8)
        source = Distribution(
            "rows", 1, lambda _: verify(cells, cells, protocol="exact").evidence.partition, 0.25
        )
        six, five = (verify(cells, cells, protocol=source, rank=rank, **kind) for rank in (6, 5))
        assert "6 of 8 rows or columns" in why(six) and five.verdict == "fails"

    def test_the_share_of_the_heaviest_fibres(self):
        cells = np.zeros((20, 20, 20))
        cells[:2, :, :5] = 1
        assert "9 of 10 fibres" in why_vacuous(as_mask(cells), 9, 0.1)
        assert why_vacuous(as_mask(cells), 9, 0.0999) is None

    def test_that_share_is_sharp(self):
        """Equal singular values meet the bound at the first vacuous rank, and miss it one below."""
        data = make_instance("identity", "triangular", 1, shape=(20, 20), rank=18)  # OPT is 0
        results = [verify(data, "triangular", 1, protocol="adaptive", rank=rank) for rank in range(15, 20)]
        for result in results:
            assert (result.verdict == "vacuous") == (result.heuristic_cost <= result.bound * (1 + 1e-9))
        assert {result.verdict for result in results} == {"vacuous", "fails"}

    def test_empty_rows_and_columns_add_no_singular_values(self):
        cells = np.pad(1 - np.eye(21), (0, 40))
        assert "20 of 21" in why(verify(plant((61, 61), 2), cells, 2, rank=20))

    def test_the_lines_that_hold_the_ones(self):
        frame = np.minimum(*np.ogrid[:40, :40]) < 2
        assert "rank 4 already fits" in why(verify(plant((40, 40), 1), frame, 1, protocol="exact", rank=4))
        assert verify(plant((40, 40), 1), frame, 1, protocol="exact", rank=3).verdict == "holds"

    def test_the_lines_of_a_mask_too_large_to_build(self):
        mask = named_mask("blocks:sizes=99997+3", (10**5, 10**5))
        assert [enough_for_anything(mask, rank) for rank in (5, 6, 7)] == [None, 6, 6]

    @given(arrays(bool, (4, 5)), st.integers(0, 3))
    def test_the_lines_by_brute_force(self, cells, rank):
        subsets = (list(rows) for size in range(5) for rows in combinations(range(4), size))
        fewest = min(len(rows) + np.delete(cells, rows, 0).any(axis=0).sum() for rows in subsets)
        assert enough_for_anything(as_mask(cells), rank) == (fewest if fewest <= rank else None)

    def test_the_fibres_that_hold_the_ones(self):
        cells = np.zeros((9, 9, 9))
        cells[:2, :, :2] = 1
        assert "rank 4 already fits" in why_vacuous(as_mask(cells), 4)
        assert why_vacuous(as_mask(cells), 3) is None

    def test_the_free_numbers_of_a_tensor(self):
        mask = named_mask("diagonal", (4, 4, 4))  # 64 cells, and 10 free numbers a term
        assert "70 free numbers" in why_vacuous(mask, 7, frobenius=False)
        assert why_vacuous(mask, 6) is why_vacuous(mask, 7, real=False) is None

    def test_auto_passes_over_what_the_singular_values_make_vacuous(self):
        data = plant((21, 21), 2).data * np.where(np.arange(21) < 3, 30, 1)[:, None]
        result = verify(data, "diagonal", 2)
        assert (result.verdict, result.distribution.name) == ("holds", "adaptive")
        assert "singular values" in result.passed_over[0]

    def test_the_averaged_chain(self):
        def averaged(side):
            halves = np.arange(side // 2), np.arange(side // 2, side)
            tiles = [Rectangle((halves[a], halves[b]), int(a != b)) for a in (0, 1) for b in (0, 1)]
            source = Distribution("halves", 1, lambda _: Partition((side, side), tiles), 0.25)
            return verify_averaged(plant((side, side), 3), f"blocks:size={side // 2}", source, 3)

        assert "singular values" in why(averaged(8)) and averaged(10).verdict == "holds"


def rare(coins, good, false_zero):
    """Under two blocks: `good` coins in 1,001 tell all, and each of the others misses half of the ones."""

    def tree(coin):
        told = (0, 1) if coin % 1001 < good else (coin % 2,)
        return Send(
            ALICE, lambda x: x // 6, 2, lambda a: Send(BOB, lambda y: y // 6 != a and a in told, 2, Output)
        )

    return Protocol(tree, Coins(coins, lambda number: number), false_zero=false_zero)


class TestFailsNeedsAProof:
    ONES, MASK, HONEST = np.ones((12, 12)), "blocks:size=6", Fraction(500, 1001)

    @pytest.mark.parametrize("seed", range(3))
    def test_a_rare_good_coin_is_found_where_the_coins_can_be_listed(self, seed):
        protocol = rare(1001, 1, self.HONEST)
        result = verify(self.ONES, self.MASK, protocol=protocol, eps=0.5, seed=seed)
        assert (result.verdict, result.coin, result.missed) == ("holds", 0, 0)

    def test_a_sample_without_a_good_coin_shows_nothing(self):
        protocol = rare(1001 * 2**60, 1, self.HONEST)
        for source in (protocol, Distribution.of(protocol, (12, 12))):
            result = verify(self.ONES, self.MASK, protocol=source, eps=0.5, seed=1)
            assert "none of the 200 coins" in why(result) and not result.steps[0].holds

    def test_it_still_excuses_no_other_link(self):
        protocol = rare(1001 * 2**60, 1, self.HONEST)
        e = verify(self.ONES, self.MASK, protocol=protocol, eps=0.5, seed=1).evidence
        assert certify(e).unsettled
        spoiled = replace(e, comparison=replace(e.comparison, matrix=Factored.zeros((12, 12))))
        assert [link.name for link in certify(spoiled).broken] == ["comparison splits"]

    def test_no_good_coin_among_all_is_a_proof(self):
        result = verify(self.ONES, self.MASK, protocol=rare(101, 0, self.HONEST), eps=0.5)
        assert broken(result) == {"declared error", "good coin", "conclusion"} and result.tries == 101

    def test_a_sample_that_refutes_the_declared_error_is_one_too(self):
        result = verify(self.ONES, self.MASK, protocol=rare(2**60, 0, 0.1))
        assert {"declared error", "good coin"} <= broken(result)

    def test_a_chosen_rank_fails_only_if_it_misses_whatever_opt_is(self):
        data = np.random.default_rng(0).standard_normal((30, 30))
        low, between, high = (verify(data, "triangular", 2, rank=rank) for rank in (1, 2, 5))
        assert between.opt_lower + 0.1 * between.mass < between.heuristic_cost < between.witness_bound
        found = [(result.verdict, result.proved) for result in (low, between, high)]
        assert found == [("fails", False), ("holds", False), ("holds", True)]

    def test_a_protocol_made_for_other_weights_promised_nothing(self):
        made = adaptive(named_mask("triangular", (40, 40)), 0.2)
        assert "other weights" in why(verify(np.eye(40), "triangular", protocol=made, eps=0.2))

    def test_a_hidden_cell_under_two_rectangles_leaks_once(self):
        whole = Rectangle((np.arange(30), np.arange(30)), 1)
        source = Distribution("twice", 1, lambda _: Partition((30, 30), [whole] * 2, cover=True), 0, 1)
        result = verify(np.ones((30, 30)), "diagonal", model="boolean", protocol=source)
        assert (result.verdict, result.leaked) == ("holds", 30)


def test_a_chosen_rank_does_not_hide_that_a_protocol_breaks_its_word():
    honest = inequality(12, 0.25)
    for protocol, warned in ((honest, False), (replace(honest, false_zero=0.01), True)):
        result = verify(plant((12, 12), 1), "diagonal", 1, eps=0.25, protocol=protocol, rank=2)
        assert any("more often than it declares" in warning for warning in result.warnings) == warned


def test_data_that_a_norm_overlooks_is_not_called_zero():
    result = verify(np.ones((6, 6)), "diagonal", 1, norm=lambda x: np.maximum(x - 2, 0))
    assert result.verdict == "vacuous" and not any("zero" in warning for warning in result.warnings)
