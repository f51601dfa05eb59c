import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lowrank.colouring import (
    check_colouring,
    check_independent_set,
    colour,
    graph_problem,
    independent_set,
    read_colours,
)
from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.models.real import Real
from protocols.support.errors import InputError


def proper(graph, colours):
    of = dict(zip(graph, colours, strict=True))
    return all(of[u] != of[v] or of[u] < 0 for u, v in graph.edges)


def broken(certificate):
    return {link.name for link in certificate.broken}


def hidden_colouring(n, k, degree, seed):
    graph = nx.fast_gnp_random_graph(n, degree / n * k / (k - 1), seed)
    graph.remove_edges_from([(u, v) for u, v in graph.edges if (u - v) % k == 0])
    return graph


@pytest.mark.parametrize("seed", range(8))
def test_the_chromatic_number_of_small_graphs(seed):
    graph = nx.gnp_random_graph(7, 0.5, seed)
    least = next(
        k for k in range(1, 8) if any(proper(graph, c) for c in itertools.product(range(k), repeat=7))
    )
    found = colour(graph)
    assert (found.colours, found.cost) == (least, 0)
    assert proper(graph, found.colouring)
    assert len(found.clique) <= least
    assert all(graph.has_edge(u, v) for u, v in itertools.combinations(found.clique, 2))


def test_local_search_finds_a_hidden_colouring_that_greedy_misses():
    graph = hidden_colouring(150, 4, 14, seed=1)
    assert max(nx.greedy_color(graph, "DSATUR").values()) >= 4
    found = colour(graph, 4)
    assert (found.colours, found.cost) == (4, 0)
    assert found.colouring.tolist() == read_colours(graph, found.rounds[0].factors).tolist()


@pytest.mark.parametrize("model", ["binary", "nonnegative", "real"])
def test_too_small_a_rank_repeats_on_the_rows_that_err(model):
    graph = nx.gnp_random_graph(20, 0.4, 0)
    found = colour(graph, 2, model=model)
    identity, counted = graph_problem(graph)
    assert found.cost == pytest.approx(((identity - found.rounds[0].factors.dense())[counted] ** 2).sum())
    assert found.cost > 0
    assert sum(done.coloured for done in found.rounds) == 20
    assert found.colouring.min() == 0
    assert proper(graph, found.colouring)
    assert not check_colouring(graph, found).broken


@given(st.integers(0, 10**6), st.integers(1, 4), st.booleans())
def test_whatever_is_read_off_is_proper(seed, k, binary):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(14, 0.2, seed)
    left, right = (rng.random((2, 14, k)) < 0.4) if binary else rng.random((2, 14, k)) ** 4
    if not binary:
        left /= (left * right).sum(axis=1, keepdims=True)
    assert proper(graph, read_colours(graph, Factored((left, right))))


def test_theorem_35_with_a_solver_that_errs_on_a_quarter_of_the_rows():
    def solver(identity, counted, k):
        factor = colour(counted & (identity == 0), k).rounds[0].factors.left.copy()
        factor[: len(factor) // 4] = 0
        return Factored((factor, factor))

    graph = nx.cycle_graph(256)
    found = colour(graph, 3, solver=solver)
    assert [len(done.vertices) for done in found.rounds] == [256, 64, 16, 4, 1]
    certificate = check_colouring(graph, found)
    assert (certificate.verdict, certificate.conclusion.rhs) == ("holds", 15)


def test_theorem_35_with_non_negative_factors_that_have_no_exact_zero():
    graph, rng = hidden_colouring(60, 3, 6, seed=0), np.random.default_rng(0)
    sizes = rng.uniform(0.7, 1.4, 3)
    left, right = np.eye(3)[np.arange(60) % 3] + 0.001 * rng.random((2, 60, 3))
    found = colour(graph, 3, model="nonnegative", solver=lambda *_: Factored((left * sizes, right / sizes)))
    assert found.colouring.tolist() == (np.arange(60) % 3).tolist()
    assert check_colouring(graph, found).verdict == "holds"


def test_the_colouring_checker_rejects_wrong_answers():
    graph = nx.petersen_graph()
    found = colour(graph, 3)
    assert check_colouring(graph, found).verdict == "holds"
    assert broken(check_colouring(graph, replace(found, colouring=found.colouring % 2))) == {"proper"}
    assert broken(check_colouring(graph, replace(found, colouring=np.arange(10)))) == {"few colours"}
    assert "few rounds" in broken(check_colouring(graph, replace(found, rounds=found.rounds * 2)))


@pytest.mark.parametrize("graph", [nx.complete_graph(5), nx.empty_graph(5), nx.empty_graph(1)])
def test_graphs_on_which_the_theorem_says_nothing(graph):
    assert check_colouring(graph, colour(graph)).verdict == "vacuous"


@pytest.fixture(scope="module")
def bipartite():
    return nx.bipartite.random_graph(700, 500, 0.01, seed=0)


def test_lemma_36_on_a_perturbed_factorization_in_a_skew_basis(bipartite):
    rng = np.random.default_rng(0)
    left, right = np.eye(2)[(np.arange(1200) >= 700).astype(int)] + 0.01 * rng.normal(size=(2, 1200, 2))
    skew = np.array([[30.0, 29.0], [-1.0, -0.9]])
    answer = Factored((left @ skew, right @ np.linalg.inv(skew).T))
    chosen = independent_set(bipartite, answer)
    assert len(chosen) >= 700
    assert bipartite.subgraph(chosen).number_of_edges() == 0
    certificate = check_independent_set(bipartite, answer, chosen)
    c, residual = abs(answer.dense()).max(), (np.eye(1200) - answer.dense())[graph_problem(bipartite)[1]]
    promised = (1200 - 16 * c**2 * (residual**2).sum()) / (2 * np.sqrt(np.pi) * 128 * c)
    assert certificate.verdict == "holds"
    assert certificate.conclusion.lhs == pytest.approx(promised)
    assert broken(check_independent_set(bipartite, answer, chosen[:1])) == {"large"}
    assert broken(check_independent_set(bipartite, answer, range(1200))) == {"independent"}


def test_lemma_36_is_vacuous_on_a_small_graph_and_on_a_tiny_matrix(bipartite):
    graph = nx.cycle_graph(40)
    answer = colour(graph, 2).rounds[0].factors
    assert check_independent_set(graph, answer, independent_set(graph, answer)).verdict == "vacuous"
    tiny = Factored((np.full((1200, 1), 1e-3),) * 2)
    assert check_independent_set(bipartite, tiny, independent_set(bipartite, tiny)).verdict == "vacuous"


def test_the_general_real_solver_rounds_to_an_independent_set():
    graph = nx.cycle_graph(30)
    answer = Real().fit(as_problem(*graph_problem(graph)), 3, np.random.default_rng(0))
    chosen = independent_set(graph, answer)
    assert len(chosen) >= 3
    assert graph.subgraph(chosen).number_of_edges() == 0


def test_theorem_37(bipartite):
    found = colour(bipartite, 2, model="real")
    assert found.colours == 2
    assert proper(bipartite, found.colouring)
    assert check_colouring(bipartite, found).verdict == "holds"
    assert broken(check_colouring(bipartite, replace(found, colouring=np.arange(1200)))) == {"few colours"}


def test_directions_weights_and_repeats_are_dropped():
    graph = nx.MultiDiGraph([("a", "b", {"weight": 0}), ("b", "c"), ("b", "c"), ("c", "a", {"weight": "x"})])
    assert colour(graph).colours == 3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: colour(nx.Graph([("a", "a")])), "'a' is joined to itself"),
        (lambda: colour(nx.Graph()), "no vertices"),
        (lambda: colour(np.ones((2, 3))), "square"),
        (lambda: colour([[0, np.nan], [1, 0]]), "missing"),
        (lambda: colour(nx.path_graph(3), 0), "k must"),
        (lambda: colour(nx.path_graph(3), model="psd"), "unknown model"),
        (lambda: colour(nx.path_graph(3), 2, solver=lambda *_: Factored.zeros((3, 3), 2)), "colours none"),
        (lambda: read_colours(nx.path_graph(2), Factored((-np.eye(2),) * 2)), "non-negative"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_nan_is_no_colour_although_it_differs_from_its_neighbours():
    graph = nx.petersen_graph()
    with pytest.raises(InputError, match="whole numbers"):
        check_colouring(graph, replace(colour(graph), colouring=np.full(10, np.nan)))


def test_a_narrow_numpy_rank_does_not_overflow():
    assert colour(nx.cycle_graph(151), np.int8(3)).colours == 3
