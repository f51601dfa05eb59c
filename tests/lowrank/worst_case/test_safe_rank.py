"""Multipliers, caps and the safe rank, through `worst`. Each figure is redone from the saved arrays."""

import json
import pickle

import numpy as np
import pytest

from lowrank import verify, worst
from lowrank.worst_case.multipliers import finding
from protocols import ALICE, BOB, InputError, Output, Protocol, Send, named_mask
from rectangles import best
from tests.lowrank.instances.test_hard_data import shuffled
from tests.lowrank.worst_case.oracles import ceiling_from, floor_from
from tests.lowrank.worst_case.test_worst import redone, worst_miss


@pytest.fixture
def briefly(monkeypatch):
    monkeypatch.setattr(finding, "_MOST_COINS", 30)


def says(case, words):
    return words in " ".join(str(case).split())


def check(case):
    """Everything that a case says, against its arrays."""
    saved, terms = case.arrays(), case.rank // case.k
    witness, observed = saved["witness_left"] @ saved["witness_right"], saved["mask"]
    hidden = np.square(witness[~observed]).sum() / np.square(saved["data"][observed]).sum()
    assert case.witness_hidden == pytest.approx(hidden)
    assert case.hidden_mass is None or hidden <= case.hidden_mass * (1 + 1e-12)
    assert case.excess == pytest.approx(redone(saved), abs=1e-9)
    assert case.excess <= case.ceiling + 1e-12 and case.ceiling <= case.protocol_ceiling
    by_one_multiplier = case.ceiling < case.protocol_ceiling and case.rank % case.k == 0
    assert ("multiplier_left" in saved) == by_one_multiplier
    if by_one_multiplier:
        assert saved["multiplier_left"].shape[1:] == (len(observed), terms)
        assert case.ceiling == pytest.approx(ceiling_from(saved, case.hidden_mass), rel=1e-4)
    assert ("certificate" in saved) == (case.floor is not None)
    if case.floor is not None:
        assert case.ceiling >= case.floor == pytest.approx(floor_from(saved, terms), abs=1e-8)
    json.dumps(case.to_json(), allow_nan=False)
    return case


def test_a_multiplier_beats_the_best_protocol_on_a_band(briefly):
    case = check(worst(shuffled("banded:p=2", 12), 1, 5, starts=1))
    assert case.floor < case.ceiling < 0.6 * case.protocol_ceiling and case.no_multiplier is None
    assert case.closable == pytest.approx(case.ceiling - case.floor)
    (partitions,) = case.distributions
    assert float(worst_miss(partitions, case.mask.dense(), 5)) == pytest.approx(case.protocol_ceiling)
    assert pickle.loads(pickle.dumps(case)).arrays().keys() == case.arrays().keys()


@pytest.mark.slow
def test_empty_and_equal_rows_and_columns_change_nothing(briefly):
    band = named_mask("banded:p=2", (10, 10)).dense()
    padded = np.pad(band[[*range(10), 3, 3]][:, [*range(10), 0]], ((0, 1), (0, 1)))
    plain, wider = (check(worst(cells, 1, 5, starts=1)) for cells in (band, padded))
    assert (wider.ceiling, wider.floor) == pytest.approx((plain.ceiling, plain.floor))


@pytest.mark.slow
@pytest.mark.parametrize("turned", [False, True])
def test_a_row_and_a_column_with_many_hidden_cells_take_one_term(briefly, turned):
    cells = named_mask("banded:p=2", (18, 19)).dense().copy()
    cells[3, ::2] = cells[::2, 13] = False
    case = check(worst(cells.T if turned else cells, 1, 8, starts=1))
    assert case.ceiling < 0.75 * case.protocol_ceiling


def test_the_mask_itself_is_a_multiplier():
    cells = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]], dtype=bool)
    case = check(worst(cells, 1, 3, starts=1))  # It has rank 3, and no partition into 3 tiles.
    assert case.ceiling == 0 < case.protocol_ceiling and "the mask itself" in case.reason
    assert worst(cells, 1, 2, starts=1).ceiling > 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_on_random_masks_ranks_and_caps(briefly, seed):
    rng = np.random.default_rng(seed)
    cells = rng.random(rng.integers(9, 16, 2)) > rng.choice([0.1, 0.2, 0.5])
    k, cap = int(rng.integers(1, 4)), [None, None, 0.05, 1, 300][seed % 5]
    rank = int(rng.integers(1, 9))
    case = check(worst(cells, k, rank, hidden_mass=cap, starts=2, seed=seed))
    assert case.ceiling <= worst(cells, k, rank, starts=0).ceiling
    assert cap is None or case.floor is case.closable is None


# The figures of an independent prototype at k = 1: the ceiling, the floor and the excess.
KNOWN = [
    ("banded:p=3", 32, 6, None, 0.234, 0.197, 0.064),
    ("banded:p=3", 32, 12, None, 0.069, 0.063, 0.028),
    ("banded2d:p=2", 36, 12, None, 0.114, 0.107, 0.045),
    ("toeplitz:p=7", 32, 4, None, 0.126, 0.125, 0.044),
    ("triangular", 32, 8, 10, 0.348, None, 0.072),
    ("not-disj", 32, 8, 1, 0.127, None, 0.061),
    ("diagonal", 32, 8, 0.1, 0.052, None, 0.020),
]


@pytest.mark.slow
@pytest.mark.parametrize(("mask", "n", "rank", "cap", "ceiling", "floor", "excess"), KNOWN)
def test_the_known_figures_are_reached_in_a_shuffled_mask(mask, n, rank, cap, ceiling, floor, excess):
    case = check(worst(shuffled(mask, n), 1, rank, hidden_mass=cap))
    assert case.ceiling <= 1.05 * ceiling and case.excess >= 0.9 * excess
    assert floor is None or (case.floor >= 0.9 * floor and case.ceiling <= 1.25 * case.floor)


@pytest.mark.slow
def test_the_safe_rank_of_a_band():
    answer = check(worst("banded:p=3", 1, eps=0.1, n=32, starts=4))
    assert answer.ceiling <= 0.1 < answer.unsafe_excess
    assert 5 <= answer.unsafe_rank < answer.rank <= 11 < answer.protocol_rank <= 21


@pytest.mark.parametrize(("mask", "k"), [("diagonal", 1), ("diagonal", 3), ("gt", 2), ("banded:p=2", 2)])
@pytest.mark.parametrize("cap", [None, 0.5])
def test_the_safe_rank_is_the_first_of_a_range_and_the_unsafe_data_is_real(mask, k, cap):
    options = {"n": 16 // min(k, 2), "starts": 0, "hidden_mass": cap}
    answer, curve = check(worst(mask, k, eps=0.15, **options)), worst(mask, k, range(1, 9), **options)
    assert (
        answer.rank
        == answer.protocol_rank
        == min(case.rank for case in curve if case.ceiling <= 0.15 + 1e-16)
    )
    assert answer.to_json().items() >= curve[answer.rank].to_json().items()
    assert answer.unsafe_rank == max((case.rank for case in curve if case.excess > 0.15), default=None)
    assert float(str(answer).split("excess above ")[1].split(",")[0]) <= 0.15
    if answer.unsafe_rank:
        saved = answer.arrays()
        saved |= {name.removeprefix("unsafe_"): saved[name] for name in saved if name.startswith("unsafe_")}
        assert redone(saved) == pytest.approx(answer.unsafe_excess)
        assert f"Rank {answer.rank} is safe for all data, and rank {answer.unsafe_rank} is not" in str(answer)


def test_a_rank_that_the_singular_values_make_safe_says_so():
    assert says(worst("eq", 1, eps=0.25, n=8, starts=0), "nothing of the mask's pattern")
    assert "pattern" not in str(worst("diagonal", 1, eps=0.25, starts=0))


def test_a_huge_witness_is_named_and_a_cap_removes_it():
    free, capped = (check(worst("triangular", 1, 4, n=16, starts=0, hidden_mass=cap)) for cap in (None, 0.5))
    assert free.witness_hidden > 1e100 and "hidden_mass=1" in str(free)
    assert capped.excess < 0.1 and "huge" not in str(capped)
    # A two-sided protocol now counts, with both its errors.
    (partitions,) = capped.distributions
    assert partitions.false_one and capped.ceiling < free.ceiling
    assert capped.ceiling == pytest.approx(float(partitions.false_zero + partitions.false_one / 2))


def test_a_cap_of_zero_and_a_mask_with_no_hidden_cell_make_rank_k_safe():
    assert check(worst("diagonal", 2, eps=0.1, n=12, hidden_mass=0, starts=1)).rank == 2
    for cap in (None, 1):
        answer = check(worst("full", 2, eps=0.1, n=6, hidden_mass=cap))
        assert (answer.rank, answer.ceiling, answer.unsafe_rank) == (2, 0, 1)


def test_an_eps_just_below_1_gives_rank_1():
    assert worst("diagonal", 2, eps=1 - 1e-16, n=6, starts=0, hidden_mass=np.float32(2)).rank == 1


def test_above_the_size_limit_the_protocols_answer_and_say_so(monkeypatch):
    monkeypatch.setattr(finding, "_WORK", 10**5)
    case = worst("banded:p=2", 1, 4, n=12, starts=1)
    assert case.ceiling == case.protocol_ceiling and "size limit" in str(case)


def test_the_ceiling_does_not_jump_just_past_the_size_limit(monkeypatch):
    monkeypatch.setattr(finding, "_WORK", 24 * 6**2 * (24 * 24 + 2 * 48 * 6))  # up to rank 6
    within, past = (worst("banded:p=3", 1, rank, n=24, starts=1) for rank in (6, 7))
    assert past.ceiling == within.ceiling < past.protocol_ceiling
    check(past)


def test_a_given_protocol_is_measured_and_not_believed():
    found = best("not-disj", n=16, tiles=5)
    case = worst("not-disj", 1, 5, n=16, starts=0, protocol=found)
    assert case.ceiling == pytest.approx(float(found.error)) and says(case, "no protocol found proves less")
    on_a_chord = worst("banded:p=2", 2, 5, n=16, starts=0, protocol=best("banded:p=2", n=16, tiles=3))
    assert on_a_chord.ceiling < worst("banded:p=2", 2, 5, n=16, starts=0).ceiling
    assert not says(on_a_chord, "passed over")
    assert verify(case.planted, case.mask, 1, protocol=case.distributions[0]).verdict != "fails"

    def parity(_):
        return Send(ALICE, lambda x: x % 2, 2, lambda bit: Send(BOB, lambda y: y % 2 != bit, 2, Output))

    lied_to = worst("diagonal", 1, 2, n=8, starts=0, protocol=Protocol(parity, false_zero=0.01))
    assert lied_to.ceiling == worst("diagonal", 1, 2, n=8, starts=0).ceiling and "declares" in str(lied_to)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "give rank= for the worst case at a rank, or eps= for the safe rank$"),
        ({"rank": 2, "eps": 0.1}, "not both"),
        ({"eps": 0}, "eps must"),
        *(({"rank": 2, "hidden_mass": cap}, "finite number") for cap in (-1, np.inf, np.nan, "1", 10**400)),
    ],
)
def test_a_bad_question_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        worst("diagonal", 1, **options)
