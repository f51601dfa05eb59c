"""The count of a Greater-Than tree by its states, against a walk of every node."""

from fractions import Fraction

import pytest

from protocols import Output, ProtocolError, greater_than, run
from protocols.library.greater import COMPARERS, noisy
from protocols.library.greater.distance import far_on_grid, far_on_line
from protocols.library.greater.leaves import count_leaves, count_reduction, first_length_below_n
from protocols.tree import bits_for
from rectangles import compile_protocol


def walked(node):
    if isinstance(node, Output):
        return 1 - node.label, node.label, 0
    zeros, ones, bits = zip(*(walked(node.then(message)) for message in range(node.size)), strict=True)
    return sum(zeros), sum(ones), bits_for(node.size) + max(bits)


def last_tree(protocol):
    return protocol.tree(protocol.coins[protocol.coins.size - 1])


@pytest.mark.parametrize("name", COMPARERS)
@pytest.mark.parametrize("n", [1, 2, 4, 7])
def test_the_count_equals_a_full_walk(name, n):
    protocol = COMPARERS[name](n, 0.4)
    assert count_leaves(protocol) == walked(last_tree(protocol))


@pytest.mark.parametrize("length", [2, 3, 5, 6, 7, 8, 11])
def test_it_equals_a_full_walk_that_has_steps_to_go_back(length, monkeypatch):
    monkeypatch.setattr(noisy, "_BUCKETS", 2)
    monkeypatch.setattr(noisy, "_steps_needed", lambda *_: (4, Fraction(1, 2)))
    for protocol in (greater_than(2**length, 0.5), COMPARERS["gt-search"](2**length, 0.99)):
        assert count_leaves(protocol) == walked(last_tree(protocol))


@pytest.mark.parametrize(
    "reduction",
    [lambda compare: far_on_line(3, 1, 0.5, compare), lambda compare: far_on_grid(1, 2, 0.5, compare)],
)
@pytest.mark.parametrize("name", ["gt", "gt-deterministic"])
def test_a_reduction_is_counted_as_a_walk_of_its_whole_tree_counts_it(reduction, name):
    assert count_reduction(reduction, COMPARERS[name]) == walked(last_tree(reduction(COMPARERS[name])))


@pytest.mark.parametrize(("n", "eps"), [(16, 0.1), (17, 0.2), (32, 0.2)])
def test_no_coin_compiles_to_more_rectangles(n, eps):
    protocol = greater_than(n, eps)
    counted = count_leaves(protocol)
    assert counted.ones <= protocol.one_leaves and counted.bits <= protocol.bits
    for coin in protocol.coins.draws(20, 0):
        partition = compile_protocol(protocol, (n, n), coin)
        assert len(partition.ones) <= counted.ones and len(partition) <= counted.zeros + counted.ones


def test_no_run_on_4096_bits_is_longer_than_the_count_says():
    protocol, x = greater_than(2**4096, 0.1), 3**2584
    most = count_leaves(protocol).bits
    assert 0.8 * most <= max(run(protocol, (x, x ^ 1 << place), 5**500).bits for place in (0, 2000)) <= most


def test_the_count_never_falls_as_the_inputs_grow():
    counts = [count_leaves(greater_than(2**length, 0.2)).ones for length in range(1, 41)]
    assert counts == sorted(counts)


@pytest.mark.parametrize(
    "rank", [lambda b: b**4, lambda b: 1, lambda b: 2**b, lambda b: 2 ** (b // 7 * 5 + 6)]
)
def test_the_first_length_below_n_equals_a_scan(rank):
    good = (b for b in range(1, 101) if all(rank(c) < 2**c for c in range(b, 101)))
    assert first_length_below_n(rank, 100) == next(good, None)


def test_a_tree_with_no_small_state_is_refused():
    with pytest.raises(ProtocolError, match="nodes of different shapes"):
        count_leaves(COMPARERS["gt-deterministic"](2**4096, 0.1))
