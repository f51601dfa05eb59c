"""Theorem 4, in which tiles overlap: the bound must be just what the links add up to."""

import numpy as np
import pytest

from lowrank import verify
from lowrank.proof.theorem import Terms, on_a_cover, one_sided_chain, with_third_term
from rectangles import Distribution, Partition, Rectangle


@pytest.mark.parametrize("overlap", [1, 2, 5])
@pytest.mark.parametrize("eps2", [0, 0.25])
def test_where_every_link_is_tight_the_cost_meets_the_bound_exactly(overlap, eps2):
    """A leaked cell may count once for each tile on it, so the worst coin leaks all that it is allowed."""
    mass, eps1, witness_cost, witness_hidden = 1000, 0.125, 7, 40
    allowed = eps1 * mass + eps2 * witness_hidden
    missed, leaked = (0, allowed) if eps2 else (allowed, 0)
    inside = overlap * (witness_cost + leaked)
    cost = inside + missed
    terms = Terms(mass, missed, 3, 3, cost, cost, cost, inside, witness_cost, leaked, witness_hidden)
    chain = one_sided_chain(terms, eps1)
    if eps2:
        chain = with_third_term(chain, terms, eps2)
    chain = on_a_cover(chain, overlap, two_sided=bool(eps2))
    links = chain.good_coin, chain.heuristic_wins, chain.comparison_splits, chain.tiles_beat_witness
    assert all(link.lhs == link.rhs for link in links)
    assert chain.bound(witness_cost) == cost


def test_the_bound_of_a_two_sided_cover_is_recomputed_from_the_saved_arrays():
    n, eps2 = 12, 1 / 8
    rows, mask = np.arange(n), np.ones((n, n), dtype=bool)
    mask[0, 0] = False
    data = np.ones((n, n))
    data[3, 5] = data[7, 2] = 0
    honest = Partition((n, n), [Rectangle((rows[1:], rows), 1), Rectangle((rows, rows[1:]), 1)], cover=True)
    leaky = Partition((n, n), [Rectangle((rows, rows), 1)] * 2, cover=True)
    covers = Distribution("covers", 2, [honest, leaky].__getitem__, 0, eps2, (1 - eps2, eps2))
    result = verify(data, mask, protocol=covers, model="boolean")
    saved = result.arrays()
    witness = saved["witness_left"] @ saved["witness_right"] > 0
    cost, hidden = np.sum(witness[mask] != data[mask]), np.sum(witness[~mask])
    assert (result.verdict, result.overlap, cost, hidden) == ("holds", 2, 2, 1)
    assert result.bound == 2 * (cost + eps2 * hidden)
