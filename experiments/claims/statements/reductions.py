"""The reductions from colouring. A graph becomes A = I, with the diagonal and the edges observed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from experiments.claims.audit import cells
from experiments.claims.claim import Case, Effort, Finding, claim, recomputed
from lowrank import colouring as graphs
from lowrank import instances
from lowrank.checks.certificate import Link
from lowrank.data.factored import Factored
from protocols.support.arrays import Bools, Floats

HARDNESS = ["Conjecture 32, and so the hardness itself: only the reduction is checked.", "The running time."]


def _cost(graph: Floats, answer: Factored) -> float:
    identity = np.eye(len(graph))
    return float(np.square((cells(answer) - identity) * (graph + identity)).sum())


def _coloured(name: str, graph: Floats, found: graphs.Colouring, most: int, part: str) -> Case:
    """The checker's bound grows if the solver does badly, so it is held to `most`, the claim's own."""
    colours, certificate = found.colouring, graphs.check_colouring(graph, found)
    data, observed = graphs.graph_problem(graph)
    identity = np.eye(len(graph))
    strays = int((data != identity).sum() + (observed != graph + identity).sum())
    clashes = int((graph * (colours[:, None] == colours)).sum())
    cost = _cost(graph, found.rounds[0].factors)
    premises = (
        Link.at_most("the instance", strays, 0, formula="cells that differ from (I, I + edges) <= 0"),
        Link.at_most("proper, recomputed", clashes, 0, formula="edges within a colour <= 0"),
        Link.equal("cost recomputed", found.cost, cost, len(graph), "cost = NumPy's"),
        Link.at_most("the promised bound", certificate.conclusion.rhs, most, formula="bound <= the claim's"),
    )
    fewer = replace(found, colouring=np.maximum(colours, 1))
    neighbours = {"Two of the colours can always be merged.": graphs.check_colouring(graph, fewer)}
    if len(found.rounds) > 1 and found.model != "real":
        once = replace(found, colouring=graphs.read_colours(graph, found.rounds[0].factors))
        neighbours["One factorization is enough, even if it errs."] = graphs.check_colouring(graph, once)
    certificate = recomputed(certificate, len(set(colours)), certificate.conclusion.rhs, *premises)
    return Case(name, certificate, part, neighbours=neighbours)


@claim("Theorem 35", untested=HARDNESS)
def colouring(effort: Effort) -> Iterator[Finding]:
    """Cheap binary or non-negative factors of (I, W) colour the graph with few colours.

    For a 3-colourable graph, binary or non-negative factors of rank k' and cost 0 give a proper colouring
    with k' colours. Binary factors of cost eps n colour all but eps n vertices, so that repeating gives
    k' (log n / log(1/eps) + 1) colours. So no fast algorithm reaches a small k', if Conjecture 32 is true.
    """
    n = 120 * effort.size
    graph, name = instances.colourable(n, 3, 4, effort.rng("graph")), f"3-colourable, {n} vertices"
    for model in ("binary", "nonnegative"):
        found = graphs.colour(graph, 3, model=model, seed=effort.seed)
        yield _coloured(f"{name}, {model} factors", graph, found, 3, model)

    def careless(data: Floats, mask: Bools, k: int) -> Factored:
        """An answer of cost n/4, as the theorem allows, so that the reduction must recurse."""
        factor = graphs.colour(mask & (data == 0), k, seed=effort.seed).rounds[0].factors.left.copy()
        factor[: len(factor) // 4] = 0
        return Factored((factor, factor))

    def smudged(data: Floats, mask: Bools, k: int) -> Factored:
        """Non-negative factors with no exact zero, in which every eighth row takes the wrong colour."""
        rng, good = effort.rng("smudge"), careless(data, mask, k).left
        factor = good + 0.01 * rng.random(good.shape)
        factor[7::8] = np.roll(factor[7::8], 1, axis=1)
        scales = np.geomspace(1e-3, 1e3, factor.shape[1])
        return Factored((factor * scales, factor / scales))

    found = graphs.colour(graph, 4, seed=effort.seed, solver=careless)
    most = 4 * math.floor(math.log(n, 4) + 1)
    yield _coloured(f"{name}, a quarter of the rows wrong", graph, found, most, "repeating")
    colours = graphs.read_colours(graph, smudged(*graphs.graph_problem(graph), 3))
    clashes = int((graph * (colours[:, None] == colours))[colours >= 0].sum())
    yield Link.at_most("rows that err get no colour", clashes, 0, formula="edges within a colour <= 0")
    yield Link.at_most("other rows get one", n / 4, int((colours >= 0).sum()), formula="n/4 <= coloured")
    for own_columns in (0, 1, 2, 10):
        yield _at_the_threshold(own_columns)


def _at_the_threshold(own_columns: int) -> Link:
    """Two neighbours that choose one column of the factors, while they err as little as they can.

    Each spreads its weight evenly over the shared column and over columns of its own. Both then err by
    2 / (k + 3), on the edge and on the diagonal, so any looser threshold gives them one colour.
    """
    k = 2 * own_columns + 1
    weights = np.zeros((2, k))
    weights[0, : own_columns + 1] = weights[1, own_columns:] = 2 / (k + 3)
    weights[:, own_columns] *= 1.001  # This breaks the tie in favour of the shared column.
    first, second = graphs.read_colours(1 - np.eye(2), Factored((np.sqrt(weights),) * 2))
    clashes = int(first == second and first >= 0)
    return Link.at_most("the threshold of a colour", clashes, 0, formula=f"edges within one <= 0, at k = {k}")


def _rounded(effort: Effort, name: str, graph: Floats, answer: Factored) -> Case:
    n, k = len(graph), answer.rank
    chosen = graphs.independent_set(graph, answer, effort.seed)
    ck = k * max(1, np.abs(cells(answer)).max())
    promised = (n - 4 * ck**2 * _cost(graph, answer)) / (k * math.sqrt(math.pi) * (8 * math.sqrt(ck)) ** k)
    premises = (
        Link.at_most("independent, recomputed", graph[np.ix_(chosen, chosen)].sum(), 0, formula="edges <= 0"),
    )
    outside = np.flatnonzero(graph[chosen].any(axis=0))[:1]
    beyond = {
        "A set just below the lemma's size meets it too.": chosen[: math.ceil(promised) - 1],
        "The set stays independent with a neighbour added.": [*chosen, *outside],
    }
    certificate = graphs.check_independent_set(graph, answer, chosen)
    return Case(
        name,
        recomputed(certificate, promised, len(set(chosen)), *premises),
        "Lemma 36",
        neighbours={
            text: graphs.check_independent_set(graph, answer, other) for text, other in beyond.items()
        },
    )


@claim("Lemma 36, Theorem 37", untested=[*HARDNESS, "The cited rounding: one by cones stands in for it."])
def independent_set(effort: Effort) -> Iterator[Finding]:
    """A cheap real fit of (I, W) rounds to a large independent set, and so a colouring.

    Let L have rank k', cost at most eps n, and no cell above c >= 1. Then an independent set of
    (1 - 4 (ck')^2 eps) n / (k' sqrt(pi) (8 sqrt(ck'))^k') vertices can be found. Removing such sets in turn
    colours the graph, so no fast algorithm reaches a small k', if Conjecture 32 is true.
    """
    n, rng = 600 + 200 * effort.size, effort.rng("graph")
    graph, name = instances.colourable(n, 2, 5, rng), f"bipartite, {n:,} vertices"
    left, right = np.eye(2)[np.arange(n) % 2] + 0.01 * rng.standard_normal((2, n, 2))
    case = _rounded(effort, f"{name}, noisy factors", graph, Factored((left, right)))
    yield case
    # The lemma asks for only a few vertices here, where a cone should hold a whole side of the graph.
    yield Link.at_most(
        "a cone holds a side", 0.45 * n, case.certificate.conclusion.rhs, formula="0.45 n <= size"
    )
    few = instances.colourable(n, 2, 0.05, rng)
    yield _rounded(effort, f"few edges, {n:,} vertices, L all ones", few, Factored((np.ones((n, 1)),) * 2))
    found = graphs.colour(graph, 2, model="real", seed=effort.seed)
    yield _coloured(name, graph, found, n - 1, "Theorem 37")
    yield Link.at_most("a side at a time", found.colours, 4, formula="colours of a bipartite graph <= 4")
