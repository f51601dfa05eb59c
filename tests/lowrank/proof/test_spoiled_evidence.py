"""Each link and each premise can fail."""

from dataclasses import replace

import numpy as np
import pytest

from lowrank import Factored, plant, verify
from lowrank.proof.verdict import certify
from protocols import inequality, named_mask
from rectangles import Distribution, Partition


def broken(certificate):
    return {link.name for link in certificate.broken}


class TestTheCheckerCanFail:
    @pytest.fixture(scope="class")
    @staticmethod
    def evidence():
        result = verify(plant((40, 40), 2), "diagonal", 2, eps=0.25)
        assert result.verdict == "holds"
        return result.evidence

    def test_below_the_theorems_rank(self):
        data = np.zeros((64, 64))
        data[:8, :8] = 1
        result = verify(data, "diagonal", 1, eps=0.01, rank=2)
        assert result.verdict == "fails" and broken(result.certificate) == {"conclusion"}
        assert verify(data, "diagonal", 1, eps=0.01, rank=8).verdict == "holds"

    def test_a_protocol_that_understates_its_error(self):
        liar = replace(inequality(40, 0.5), false_zero=0.05)
        assert {"good coin", "declared error"} <= broken(
            verify(plant((40, 40), 1), "diagonal", 1, protocol=liar).certificate
        )

    def test_a_liar_with_a_lucky_coin(self):
        data = np.zeros((12, 12))
        data[0, 1] = 1
        liar = replace(inequality(12, 0.5), false_zero=0.05)
        assert broken(verify(data, "diagonal", 1, protocol=liar).certificate) == {"declared error"}

    def test_a_false_claim_of_one_sidedness(self, evidence):
        wider = replace(evidence.problem, mask=named_mask("banded:p=2", (40, 40)))
        assert "one-sided" in broken(certify(replace(evidence, problem=wider)))

    def test_overlapping_rectangles(self, evidence):
        doubled = Partition((40, 40), (*evidence.partition, evidence.partition.ones[0]))
        source = Distribution("doubled", 1, lambda _: doubled, false_zero=0.25)
        result = verify(evidence.problem.values, "diagonal", 2, protocol=source)
        assert "disjoint rectangles" in broken(result.certificate)
        assert "overlap" in result.certificate.broken[0].formula

    def test_a_cover_passed_off_in_the_real_model(self, evidence):
        doubled = Partition((40, 40), (*evidence.partition, evidence.partition.ones[0]), cover=True)
        source = Distribution("doubled", 1, lambda _: doubled, false_zero=0.25)
        assert "disjoint rectangles" in broken(
            verify(evidence.problem.values, "diagonal", 2, protocol=source).certificate
        )

    def test_a_spoiled_comparison_matrix(self, evidence):
        left, right = evidence.comparison.matrix.factors
        for factors, name in [
            ((1.01 * left, right), "comparison splits"),
            ((np.tile(left, 2) / 2, np.tile(right, 2)), "comparison rank"),
        ]:
            spoiled = replace(evidence.comparison, matrix=Factored(factors))
            assert broken(certify(replace(evidence, comparison=spoiled))) == {name}

    def test_spoiled_tiles(self, evidence):
        tiles = tuple(Factored((tile.left / 2, tile.right.T)) for tile in evidence.comparison.tiles)
        spoiled = replace(evidence, comparison=replace(evidence.comparison, tiles=tiles))
        assert "tiles beat witness" in broken(certify(spoiled))

    def test_a_weak_or_cheating_heuristic(self, evidence):
        assert "heuristic wins" in broken(certify(replace(evidence, heuristic=Factored.zeros((40, 40)))))
        whole = Factored((evidence.problem.values, np.eye(40)))
        assert broken(certify(replace(evidence, heuristic=whole))) == {"heuristic rank"}
        assert "witness rank" in broken(certify(replace(evidence, witness=whole)))

    def test_a_lower_bound_that_is_none(self, evidence):
        assert broken(certify(replace(evidence, opt_lower=2 * evidence.opt_lower))) == {"bracket"}

    def test_a_weak_solver_in_another_norm_is_vacuous(self):
        e = verify(plant((30, 30), 1, norm="l1"), "diagonal", 1, eps=0.2, norm="l1").evidence
        halved = Factored((e.heuristic.left / 2, e.heuristic.right.T))
        certificate = certify(replace(e, heuristic=halved))
        assert certificate.verdict == "vacuous" and "Delta" in certificate.vacuous_because
