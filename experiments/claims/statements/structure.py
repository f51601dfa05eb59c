"""The structural route, which needs no protocol: a low-rank matrix has few heavy rows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from experiments.claims.audit import cells, is_truncated_svd, tail
from experiments.claims.claim import Case, Effort, Finding, claim, recomputed
from experiments.claims.statements.theorems import TRUE_OPT
from lowrank import instances
from lowrank import structural as rows
from lowrank.checks.certificate import Link
from lowrank.data.factored import Factored
from lowrank.instances.planted import Planted, plant
from lowrank.solvers.svd import truncated_svd
from protocols.support.arrays import Bools


def matrices(effort: Effort, k: int) -> Iterator[tuple[str, Planted]]:
    shape = (128 * effort.size,) * 2
    size = f"{shape[0]} x {shape[1]}"
    yield f"planted, {size}, k = {k}", plant(shape, k, seed=effort.seed)
    yield f"heavy-tailed, {size}, k = {k}", instances.heavy_tailed(shape, k, effort.rng("tails"))
    yield f"half noise, {size}, k = {k}", instances.noisy(shape, k, effort.rng("noise"))
    yield f"power law, {size}, k = 1", instances.power_law(shape)
    # Each of the first rows outweighs all the later ones, so that nearly all the rows allowed are heavy.
    steep = np.maximum(0.6 ** np.arange(shape[0]), 1e-6)[:, None]
    yield f"geometric, {size}, k = 1", instances.noiseless(Factored((steep, steep)))


def _masks(n: int) -> Iterator[tuple[str, Bools, int]]:
    """Each with t, the most zeros in a column. The last has one zero in each row, but three in a column."""
    i, j = np.indices((n, n))
    yield from (("diagonal", i != j, 1), ("banded:p=2", abs(i - j) >= 2, 3), ("a staircase", i // 3 != j, 3))


def _reweighted(name: str, matrix: Factored, beta: float) -> Case:
    weights = rows.reweight(matrix, beta)
    scores = np.square(np.linalg.qr(weights[:, None] * matrix.left)[0]).sum(axis=1)
    allowed = matrix.rank / beta
    few = Link.at_most("few rows, recomputed", int((weights != 1).sum()), allowed, 1, "rows <= k / beta")
    cut = np.flatnonzero(weights < 1)
    halved = np.where(np.isin(np.arange(len(weights)), cut[math.floor(allowed / 2) :]), 1, weights)
    neighbours = {
        "Half of the k/beta rows are enough to reweight.": rows.check_reweighting(matrix, beta, halved),
        "The same weights reach beta/2.": rows.check_reweighting(matrix, beta / 2, weights),
    }
    certificate = recomputed(rows.check_reweighting(matrix, beta, weights), scores.max(), beta, few)
    return Case(f"{name}, beta = {beta}", certificate, "Claim 40", neighbours=neighbours)


def _without_heavy_rows(name: str, matrix: Factored, observed: Bools, t: int, eps: float) -> Case:
    heavy, squares = rows.heavy_rows(matrix, observed, eps), np.square(cells(matrix))
    hidden, allowed = np.delete(squares * ~observed, heavy, axis=0).sum(), t * matrix.rank / eps
    certificate = recomputed(
        rows.check_heavy_rows(matrix, observed, eps, heavy),
        hidden,
        eps / (1 - eps) * squares[observed].sum(),
        Link.at_most("few rows, recomputed", len(heavy), allowed, 1, "|S| <= t k / eps"),
    )
    neighbours = {"No row has to be left out.": rows.check_heavy_rows(matrix, observed, eps, [])}
    return Case(f"{name}, eps = {eps}", certificate, "Theorem 39", neighbours=neighbours)


@claim("Theorem 39, Claim 40", untested=["Whether tk/eps rows are ever needed."])
def structural(effort: Effort) -> Iterator[Finding]:
    """Outside tk/eps rows, a rank-k matrix has little mass on sparse hidden cells.

    At most k/beta rows of a matrix L of rank k can be scaled down so that no leverage score exceeds beta.
    So if each column has at most t hidden cells, then outside some tk/eps rows, the mass of L on the hidden
    cells is at most eps / (1 - eps) times its mass on the observed cells.
    """
    for name, planted in matrices(effort, 2):
        yield _reweighted(name, planted.factors, 0.05)
        for mask, observed, t in _masks(len(planted.data)):
            yield _without_heavy_rows(f"{name}, {mask}", planted.factors, observed, t, 0.2)
    for share in (0.55, 1.02 * 0.2):
        lone = _one_column(len(observed), share)
        name = f"one column with {share:.0%} of its mass hidden, {mask}"
        yield _without_heavy_rows(name, lone, observed, t, 0.2)


def _one_column(n: int, share: float) -> Factored:
    """One column, whose first three cells hold this share of its mass. The staircase hides those three.

    If the share is just above eps, then the three rows are just above the threshold eps/3 of a heavy row.
    """
    column = np.full((n, 1), math.sqrt((1 - share) / (n - 3)))
    column[:3] = math.sqrt(share / 3)
    return Factored((column, np.eye(n, 1)))


def _by_heavy_rows(effort: Effort, name: str, planted: Planted, observed: Bools, t: int, eps: float) -> Case:
    data, k = planted.data, planted.factors.rank
    route = rows.structural_route(data, observed, k, eps, witness=planted.factors, seed=effort.seed)
    z, rank = np.where(observed, data, 0), math.floor(6 * k * t / eps)
    mass, residual = np.square(z).sum(), np.square(z - cells(route.heuristic))
    delta = max(0, residual.sum() - np.square(z - cells(route.comparison)).sum())
    copied = np.where(np.isin(np.arange(len(z)), route.heavy)[:, None], z, cells(planted.factors))
    away = np.square(cells(route.comparison) - copied).sum()
    certificate = recomputed(
        rows.check_bicriteria(data, observed, route),
        residual[observed].sum(),
        np.square(z - cells(planted.factors))[observed].sum() + eps * mass + delta,
        Link.at_most("terms", route.heuristic.rank, rank, formula="rank(L) <= 6kt/eps"),
        is_truncated_svd("L is an SVD", residual.sum(), tail(z, rank), mass),
        Link.at_most("Lbar", away, 0, mass, "Lbar is Z on the heavy rows, and H elsewhere"),
    )
    beyond = {
        "Rank k is enough.": replace(route, heuristic=truncated_svd(z, k, effort.rng("rank k"))),
        "The witness alone is a good comparison matrix.": replace(
            route, heavy=route.heavy[:0], comparison=route.witness
        ),
    }
    neighbours = {text: rows.check_bicriteria(data, observed, other) for text, other in beyond.items()}
    return Case(f"{name}, eps = {eps}", certificate, neighbours=neighbours)


@claim("Theorem 41", untested=[TRUE_OPT])
def structural_bicriteria(effort: Effort) -> Iterator[Finding]:
    """For t hidden cells a column, rank 6kt/eps is enough, with no protocol.

    If each column has at most t hidden cells, the heuristic of rank 6kt/eps has
    cost(L) <= OPT + eps mass + Delta, where Delta is the solver's loss. The paper has the larger norm of all
    the data in the place of the mass.
    """
    for mask, observed, t in _masks(128 * effort.size):
        k = 2 if t == 1 else 1  # the rank has to stay below the side
        crossed = instances.make_instance("crossed", observed, k, seed=effort.seed)
        for name, planted in ((f"crossed, k = {k}", crossed), *matrices(effort, k)):
            yield _by_heavy_rows(effort, f"{name}, {mask}", planted, observed, t, 0.25)
    # The proof lets the light rows hide at most eps/4 of their observed mass. These rows hide a little more.
    lone = instances.noiseless(_one_column(len(observed), 1.02 * 0.25 / (4 + 0.25)))
    yield _by_heavy_rows(effort, f"three rows that are just heavy, {mask}", lone, observed, t, 0.25)
