import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lowrank import instances, plant
from lowrank.data.inputs import as_problem
from lowrank.instances.rates import slope, working_ranks
from protocols import inequality, named_mask
from rectangles import compile_protocol, error_profile, recognize


def heuristic_cost(data, mask, rank):
    left, singular, right = np.linalg.svd(data * mask)
    return ((data - left[:, :rank] * singular[:rank] @ right[:rank])[mask] ** 2).sum()


@pytest.mark.parametrize("rank", [3, 8, 21])
def test_the_tight_block_meets_its_closed_form(rank):
    block, mask = instances.tight_block(50, rank), ~np.eye(50, dtype=bool)
    share = heuristic_cost(block.data, mask, rank) / (block.data[mask] ** 2).sum()
    assert share == pytest.approx(instances.tight_share(rank), rel=1e-5)
    assert as_problem(block.data, mask).cost(block.factors) < 1e-9


def test_the_identity_has_a_cheap_witness_with_finite_hidden_cells():
    planted = instances.identity(128)
    cost, hidden = as_problem(planted.data, "triangular").errors(planted.factors)
    assert cost < 1 and 1e200 < hidden < np.inf


@pytest.mark.parametrize(("shape", "model"), [((20, 20), "real"), ((20, 20), "binary"), ((9, 9, 9), "real")])
def test_an_ambush_puts_all_the_mass_where_the_coin_says_0(shape, model):
    mask = named_mask("diagonal", shape)
    partition = compile_protocol(inequality(shape[0], 0.5, len(shape)), shape, 5)
    planted = instances.ambush(plant(shape, 2, model=model), mask, partition)
    assert planted.data[mask.dense()].any()
    assert (
        not planted.data[partition.output()].any() and not planted.factors.dense()[partition.output()].any()
    )


def test_a_protocol_with_no_error_cannot_be_ambushed():
    planted, partition = plant((8, 8), 1), compile_protocol(inequality(8), (8, 8))
    assert instances.ambush(planted, named_mask("diagonal", (8, 8)), partition) is planted


def test_heavy_tails_and_half_noise():
    rng = np.random.default_rng(0)
    rows = np.sort((instances.heavy_tailed((200, 200), 2, rng).data ** 2).sum(axis=1))
    assert rows[-10:].sum() > rows.sum() / 2
    noisy = instances.noisy((200, 200), 2, rng)
    assert ((noisy.data - noisy.factors.dense()) ** 2).sum() / (noisy.data**2).sum() == pytest.approx(
        0.5, abs=0.02
    )


def test_the_composed_protocol_errs_on_both_sides_within_eps():
    mask, protocol = instances.blocks_but_their_diagonal((6, 6), 2, 0.5)
    profile = error_profile(protocol, recognize(mask))
    assert profile.method == "enumerated"
    assert 0 < profile.false_zero.probability <= 0.5 and 0 < profile.false_one.probability <= 0.5


def test_a_colourable_graph_has_no_edge_within_a_colour():
    tails, heads = np.nonzero(instances.colourable(300, 3, 4, np.random.default_rng(0)))
    assert (tails % 3 != heads % 3).all() and len(tails) / 300 == pytest.approx(4, abs=0.5)


@given(st.integers(0, 10**6), st.floats(0.001, 1.2))
def test_working_ranks_against_trying_each(seed, share):
    rng = np.random.default_rng(seed)
    data, mask = 3 + rng.normal(size=(7, 9)), rng.random((7, 9)) < 0.8
    data[2] = 0
    bound = share * (data[mask] ** 2).sum()
    works = [heuristic_cost(data, mask, rank) <= bound for rank in range(8)]
    safe = min(rank for rank in range(8) if all(works[rank:]))
    assert working_ranks(as_problem(data, mask), bound) == (works.index(True), safe)


def test_a_higher_rank_can_cost_more():
    problem = as_problem(instances.tight_block(14, 8).data, "diagonal")
    least, safe = working_ranks(problem, problem.mass() / 64)
    assert least == 1 and safe > 8


def test_a_cost_of_zero_has_no_slope():
    assert np.isnan(slope([1, 2], [1, 0]))
