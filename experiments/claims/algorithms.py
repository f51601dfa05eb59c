"""The results that use no protocol: the reductions, the structural route and the recursions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from experiments.claims.claim import Case, Effort, Finding, claim
from lowrank import colouring as graphs
from lowrank import instances, recursion
from lowrank import structural as rows
from lowrank.data.factored import Factored
from lowrank.instances.planted import Planted, plant
from protocols.arrays import Bools, Floats


@claim("Theorem 35", "Cheap binary or non-negative factors of (I, W) colour the graph with few colours.")
def colouring(effort: Effort) -> Iterator[Finding]:
    n = 120 * effort.size
    graph = instances.colourable(n, 3, 4, effort.rng("graph"))

    def careless(data: Floats, mask: Bools, k: int) -> Factored:
        """An answer of cost n/4, as the theorem allows, so that the reduction must recurse."""
        factor = graphs.colour(mask & (data == 0), k, seed=effort.seed).rounds[0].factors.left.copy()
        factor[: len(factor) // 4] = 0
        return Factored((factor, factor))

    for model, solver in (("binary", None), ("nonnegative", None), ("binary", careless)):
        found = graphs.colour(graph, 4 if solver else 3, model=model, seed=effort.seed, solver=solver)
        name = f"3-colourable, {n} vertices, {model} factors" + ", a quarter of the rows wrong" * bool(solver)
        yield Case(name, graphs.check_colouring(graph, found), model)


@claim(
    "Lemma 36, Theorem 37",
    "A cheap real fit of (I, W) rounds to a large independent set, and so a colouring.",
)
def independent_set(effort: Effort) -> Iterator[Finding]:
    n, rng = 800 + 400 * effort.size, effort.rng("graph")
    graph = instances.colourable(n, 2, 5, rng)
    left, right = np.eye(2)[np.arange(n) % 2] + 0.01 * rng.standard_normal((2, n, 2))
    answer = Factored((left, right))
    chosen = graphs.independent_set(graph, answer, effort.seed)
    name = f"bipartite, {n:,} vertices"
    yield Case(f"{name}, noisy factors", graphs.check_independent_set(graph, answer, chosen), "Lemma 36")
    found = graphs.colour(graph, 2, model="real", seed=effort.seed)
    yield Case(name, graphs.check_colouring(graph, found), "Theorem 37")


def _matrices(effort: Effort, k: int) -> Iterator[tuple[str, Planted]]:
    shape = (128 * effort.size,) * 2
    size = f"{shape[0]} x {shape[1]}"
    yield f"planted, {size}, k = {k}", plant(shape, k, seed=effort.seed)
    yield f"heavy-tailed, {size}, k = {k}", instances.heavy_tailed(shape, k, effort.rng("tails"))
    yield f"half noise, {size}, k = {k}", instances.noisy(shape, k, effort.rng("noise"))
    yield f"power law, {size}, k = 1", instances.power_law(shape)


@claim("Theorem 39, Claim 40", "Outside tk/eps rows, a rank-k matrix has little mass on sparse hidden cells.")
def structural(effort: Effort) -> Iterator[Finding]:
    for name, planted in _matrices(effort, 2):
        matrix = planted.factors
        weights = rows.reweight(matrix, 0.05)
        yield Case(f"{name}, beta = 0.05", rows.check_reweighting(matrix, 0.05, weights), "Claim 40")
        for mask in ("diagonal", "banded:p=2"):
            certificate = rows.check_heavy_rows(matrix, mask, 0.2, rows.heavy_rows(matrix, mask, 0.2))
            yield Case(f"{name}, {mask}, eps = 0.2", certificate, "Theorem 39")


@claim("Theorem 41", "For t hidden cells a column, rank 6kt/eps is enough, with no protocol.")
def structural_bicriteria(effort: Effort) -> Iterator[Finding]:
    for name, planted in _matrices(effort, 1):
        for mask in ("diagonal", "banded:p=2"):
            route = rows.structural_route(
                planted.data, mask, 1, 0.25, witness=planted.factors, seed=effort.seed
            )
            yield Case(f"{name}, {mask}, eps = 0.25", rows.check_bicriteria(planted.data, mask, route))


def _exact(effort: Effort, psd: bool) -> Iterator[Finding]:
    for n, k in ((6 + 2 * effort.size, 1), (8 + 4 * effort.size, 2)):
        planted = instances.plus_diagonal(n, k, effort.rng("whole"), psd=psd)
        data, witness = planted.data.astype(int), planted.factors.dense().astype(int)
        found = recursion.decompose_exactly(data, k, psd=psd)
        yield Case(f"whole numbers, {n} x {n}, k = {k}", recursion.check_exact(data, found, witness))


@claim("Theorem 42", "If A is rank k plus diagonal, the recursion finds such a pair.")
def lrpd_exact(effort: Effort) -> Iterator[Finding]:
    return _exact(effort, psd=False)


@claim("Theorem 43", "If A is PSD of rank k plus a non-negative diagonal, the recursion finds such a pair.")
def fa_exact(effort: Effort) -> Iterator[Finding]:
    return _exact(effort, psd=True)


def _approximate(effort: Effort, psd: bool, theorem: str) -> Iterator[Finding]:
    n, eps = 48 * effort.size, 0.3
    for k in (1, 2):
        planted = instances.plus_diagonal(n, k, effort.rng("noisy"), psd=psd, noise=1)
        found = recursion.decompose(planted.data, k, eps, psd=psd, seed=effort.seed)
        certificate = recursion.check_approximate(
            planted.data, k, eps, found, psd=psd, witness=planted.factors
        )
        yield Case(f"planted, {n} x {n}, k = {k}, eps = {eps}", certificate, theorem)
    n += 32
    planted = instances.plus_diagonal(n, 1, effort.rng("rivals"), psd=psd, noise=1)
    fitted = recursion.decompose(planted.data, 1, eps, psd=psd, seed=effort.seed)
    rivals = fitted, instances.spiked(planted.factors, 15)
    cells = recursion.differing_cells(*rivals, 0.5)
    certificate = recursion.check_sparse_difference(planted.data, *rivals, 0.5, cells, psd=psd)
    yield Case(f"two good answers, one with a spike, {n} x {n}, k = 2, eps = 0.5", certificate, "Lemma 44")


@claim("Theorem 45, Lemma 44", "The recursion comes within 1 + eps of the best rank k plus diagonal.")
def lrpd_approx(effort: Effort) -> Iterator[Finding]:
    return _approximate(effort, False, "Theorem 45")


@claim("Theorem 47, Lemma 44", "The recursion comes within 1 + eps of the best factor analysis.")
def fa_approx(effort: Effort) -> Iterator[Finding]:
    return _approximate(effort, True, "Theorem 47")


@claim("Claim 46", "Keeping L to a span of k/eps vectors costs at most a factor (1 + eps)^2.")
def approx_span(effort: Effort) -> Iterator[Finding]:
    n = 40 * effort.size
    for k, eps in ((1, 0.1), (2, 0.3)):
        planted = instances.plus_diagonal(n, k, effort.rng("span"), psd=False, noise=1)
        problem = planted.data, (planted.data - planted.factors.dense()).diagonal(), range(3), k, eps
        certificate = recursion.check_span(*problem, recursion.fit_in_span(*problem), witness=planted.factors)
        yield Case(f"planted, {n} x {n}, 3 open cells, k = {k}, eps = {eps}", certificate)


@claim("Lemma 48", "The best rank-k fit has factors with no entry above n^(1/4) max|M|^(1/2).")
def bounded_factors(effort: Effort) -> Iterator[Finding]:
    for name, planted in _matrices(effort, 2):
        for scale in (1, 1e-6):
            data, k = scale * planted.data, planted.factors.rank
            certificate = recursion.check_bounded_factors(data, k, recursion.bounded_factors(data, k))
            yield Case(f"{name}, scaled by {scale:g}", certificate)
