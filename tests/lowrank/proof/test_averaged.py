import json
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from lowrank import plant, verify
from lowrank.proof.averaged import verify_averaged
from protocols import InputError, named_mask
from rectangles import Distribution, Partition, Rectangle
from rectangles.measures import bounds

BLOCKS = "blocks:sizes=20+20+20"


def best(**options):
    return bounds(BLOCKS, only="public_coin_partition_bound", **options).public_coin_partition_bound.witness


def broken(result):
    return {link.name for link in result.certificate.broken}


@pytest.mark.parametrize("one_sided", [True, False])
@pytest.mark.parametrize(("k", "eps"), [(1, 0.1), (2, 0.25), (4, 0.1)])
def test_the_chain_holds_at_the_expected_rank(k, eps, one_sided):
    distribution, planted = best(eps=eps, one_sided=one_sided), plant((60, 60), k, seed=k)
    result = verify_averaged(planted, BLOCKS, distribution, k)
    counts = [len(distribution.partition(number).ones) for number in range(distribution.size)]
    assert result.rank == math.ceil(k * np.dot(distribution.probabilities, counts))
    assert (result.verdict, result.proved) == ("holds", one_sided)
    assert result.opt_lower <= result.opt_upper

    mask = named_mask(BLOCKS, (60, 60)).dense()
    left, spectrum, right = np.linalg.svd(planted.data * mask)
    heuristic = left[:, : result.rank] * spectrum[: result.rank] @ right[: result.rank]
    found = json.loads(json.dumps(result.to_json(), allow_nan=False))
    assert found["heuristic_cost"] == pytest.approx(np.sum(((planted.data - heuristic) * mask) ** 2))


def test_the_rank_may_be_below_that_of_every_partition_that_is_good():
    """Nine times in ten all is told, and otherwise nothing: only the average is both good and small."""
    exact = bounds(BLOCKS, only="partition_number").partition_number.witness
    silent = Partition((60, 60), [Rectangle((np.arange(60), np.arange(60)), 0)])
    chances = Fraction(9, 10), Fraction(1, 10)
    distribution = Distribution("lazy", 2, [exact, silent].__getitem__, 0.1, 0, chances)
    result = verify_averaged(plant((60, 60), 4), BLOCKS, distribution, 4)
    assert (result.verdict, result.rank, 4 * len(exact.ones)) == ("holds", 11, 12)


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_an_understated_error_fails_at_any_scale(scale):
    data = plant((60, 60), 2).data * scale
    assert verify_averaged(data, BLOCKS, best(), 2).verdict == "holds"
    understated = replace(best(one_sided=True), false_zero=0.01)
    assert broken(verify_averaged(data, BLOCKS, understated, 2)) >= {"false zero", "average coin"}
    assert "false one" in broken(verify_averaged(data, BLOCKS, replace(best(), false_one=0), 2))


@pytest.mark.parametrize(
    ("declared", "verdict"), [(0, "fails"), (Fraction(1, 10**500), "fails"), (Fraction(1, 10**400), "holds")]
)
def test_a_leak_too_rare_for_a_float_gets_the_verdict_that_verify_gives(declared, verdict):
    exact = bounds(BLOCKS, only="partition_number").partition_number.witness
    leaky = Partition((60, 60), [Rectangle((np.arange(60), np.arange(60)), 1)])
    rare = Fraction(1, 10**400)
    distribution = Distribution("leaky", 2, [exact, leaky].__getitem__, 0, declared, (1 - rare, rare))
    data = plant((60, 60), 1)
    for result in (verify_averaged(data, BLOCKS, distribution), verify(data, BLOCKS, protocol=distribution)):
        assert result.verdict == verdict
        assert all(link.lhs > link.rhs for link in result.certificate.broken)


def test_an_understated_error_of_any_kind_fails_as_it_does_in_verify():
    honest, data = best(one_sided=True), plant((60, 60), 1)
    understated = replace(honest, error=honest.false_zero / 2)
    assert broken(verify(data, BLOCKS, protocol=understated)) == {"declared error"}
    assert broken(verify_averaged(data, BLOCKS, understated)) == {"wrong output"}


def test_a_rank_that_fits_anything_and_zero_data_are_vacuous():
    assert verify_averaged(plant((60, 60), 25), BLOCKS, best(one_sided=True), 25).verdict == "vacuous"
    assert verify_averaged(np.zeros((60, 60)), BLOCKS, best(), 1).verdict == "vacuous"
    noise = np.random.default_rng(0).standard_normal((60, 60))
    assert "mass" in verify_averaged(noise, BLOCKS, best(eps=0.3), 1).certificate.vacuous_because


def test_what_is_no_distribution_over_tilings_is_refused():
    data, good = plant((60, 60), 1), best()
    doubled = Partition((60, 60), good.partition(0).rectangles * 2)
    for bad, words in [
        (replace(good, partition=lambda _: doubled), "overlap"),
        (Distribution("many", 2**40, lambda _: good.partition(0)), "at most"),
        (Distribution("short", 2, [good.partition(0)].__getitem__), "partition 1.*IndexError"),
        (bounds("eq", shape=(2, 2)).public_coin_partition_bound.witness, "2 x 2"),
    ]:
        with pytest.raises(InputError, match=words):
            verify_averaged(data, BLOCKS, bad)


def test_a_narrow_numpy_rank_does_not_overflow():
    result = verify_averaged(plant((60, 60), 2), BLOCKS, best(one_sided=True), np.int8(100))
    assert (result.rank, result.verdict) == (270, "vacuous")
