"""Low rank plus diagonal, and factor analysis, by the recursion on quadrants."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from experiments.claims.audit import cells, tail
from experiments.claims.claim import Case, Effort, Finding, claim, recomputed
from experiments.claims.statements.theorems import RUNNING_TIME
from lowrank import instances, recursion
from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.recursion.span import truncate
from protocols.support.arrays import Floats, Ints

EXACT = [RUNNING_TIME, "Theorem 38, the decision procedure: exact elimination stands in for it."]
APPROXIMATE = [
    RUNNING_TIME,
    "The exhaustive guess and Theorem 38: a local search stands in, and its answer is checked afterwards.",
]
_HEYWOOD = np.array([[10, 8, 8], [8, 10, 5], [8, 5, 10]])
"""It is PSD, and rank 1 plus a diagonal in one way only, in which D_11 = 10 - 8 * 8 / 5 is negative."""


def _decomposed(name: str, data: Floats, witness: Floats, k: int, psd: bool) -> Case:
    found = recursion.decompose_exactly(data, k, psd=psd)
    certificate = recursion.check_exact(data, found, witness)
    if found.low_rank is None or found.diagonal is None:
        return Case(name, certificate, "a decomposition")
    low_rank, diagonal = np.array(found.low_rank, dtype=float), np.array(found.diagonal, dtype=float)
    scale, lowest = np.abs(data).max(), min(diagonal.min(), np.linalg.eigvalsh(low_rank)[0])
    premises = [
        Link.at_most("sum", np.abs(low_rank + np.diag(diagonal) - data).max(), 0, scale, "|L + D - A| <= 0"),
        Link.at_most("rank, recomputed", tail(low_rank, k) ** 0.5, 0, scale, "distance from rank k <= 0"),
    ]
    if psd:
        premises.append(Link.at_most("PSD, recomputed", 0, lowest, scale, "0 <= each eigenvalue of L and D"))
    neighbours = {
        "Rank k - 1 is enough.": recursion.check_exact(data, replace(found, k=k - 1)),
        "The answer still serves when one cell changes.": recursion.check_exact(_spoilt(data), found),
    }
    return Case(name, recomputed(certificate, 0, 0, *premises), "a decomposition", neighbours=neighbours)


def _spoilt(data: Floats) -> Floats:
    """A change in the corners, so that a block which avoids the diagonal has a larger rank."""
    corner = np.eye(len(data), k=len(data) - 1, dtype=int)
    return data + corner + corner.T


def _refused(name: str, data: Floats, k: int, psd: bool, *premises: Link) -> Case:
    """An instance that is known to have no decomposition. The recursion must prove that it has none."""
    found = recursion.decompose_exactly(data, k, psd=psd)
    refusal = Link.equal("none is found", int(found.status != "none"), 0, formula="[any other answer] = 0")
    return Case(name, Certificate(recursion.check_exact(data, found).steps, refusal, premises), "a refusal")


def _exact(effort: Effort, psd: bool) -> Iterator[Finding]:
    for n, k in ((6 + 2 * effort.size, 1), (8 + 4 * effort.size, 2)):
        planted = instances.plus_diagonal(n, k, effort.rng("whole"), psd=psd)
        data, name = planted.data.astype(int), f"{n} x {n}, k = {k}"
        yield _decomposed(f"whole numbers, {name}", data, cells(planted.factors).astype(int), k, psd)
        block = np.linalg.matrix_rank(_spoilt(data)[: n // 2, n // 2 :])
        none = Link.at_most("none exists", k + 1, block, formula="k + 1 <= the rank of a quadrant")
        yield _refused(f"one cell changed, {name}", _spoilt(data), k, psd, none)


@claim("Theorem 42", untested=EXACT)
def lrpd_exact(effort: Effort) -> Iterator[Finding]:
    """If A is rank k plus diagonal, the recursion finds such a pair.

    If A = L + D for some L of rank k and some diagonal D, then solving two diagonal quadrants and mending at
    most 2k cells of each finds such a pair. We add that where there is none, the recursion says so.
    """
    yield from _exact(effort, psd=False)
    # At rank 1, the products around the two triangles would be equal. No single minor shows it.
    yield _refused("unequal cycles, 3 x 3, k = 1", np.array([[0, 1, 1], [1, 0, 1], [2, 1, 0]]), 1, False)
    # A quadrant alone gets one diagonal cell wrong. A minor of the first matrix shows which; none of the
    # second does.
    factor = [5, 0, 0, 0, 1, 2, 3, 4]
    for left, right in ((factor, factor), ([0, 1, 2], [1, 2, 0])):
        lone = np.outer(left, right).astype(np.float64)
        name = f"a quadrant that misleads, {len(lone)} x {len(lone)}, k = 1"
        yield _decomposed(name, lone + np.eye(len(lone)), lone, 1, False)


@claim("Theorem 43", untested=EXACT)
def fa_exact(effort: Effort) -> Iterator[Finding]:
    """If A is PSD of rank k plus a non-negative diagonal, the recursion finds such a pair.

    If A = L + D for some positive semidefinite L of rank k and some non-negative diagonal D, then the same
    recursion finds such a pair. We add that where there is none, it says so.
    """
    yield from _exact(effort, psd=True)
    yield _refused("L would be negative, 4 x 4, k = 1", 9 * np.eye(4, dtype=int) - 1, 1, True)
    unsigned = replace(recursion.decompose_exactly(_HEYWOOD, 1), psd=True)
    neighbours = {"Any rank k plus diagonal is a factor analysis.": recursion.check_exact(_HEYWOOD, unsigned)}
    yield replace(_refused("D would be negative, 3 x 3, k = 1", _HEYWOOD, 1, True), neighbours=neighbours)


def _residual(data: Floats, low_rank: Factored, psd: bool) -> tuple[float, Floats]:
    """|A - L - D| for the best D, and that D."""
    rest = data - cells(low_rank)
    diagonal = np.maximum(rest.diagonal(), 0) if psd else rest.diagonal()
    return float(np.square(rest - np.diag(diagonal)).sum()), diagonal


def _within(effort: Effort, name: str, data: Floats, witness: Factored, k: int, psd: bool) -> Case:
    eps, n = 0.3, len(data)

    def check(answer: Factored) -> Certificate:
        return recursion.check_approximate(data, k, eps, answer, psd=psd, witness=witness, seed=effort.seed)

    found = recursion.decompose(data, k, eps, psd=psd, seed=effort.seed)
    cost, diagonal = _residual(data, found.low_rank, psd)
    known, _ = _residual(data, witness, psd)
    certificate, low_rank, scale = check(found.low_rank), cells(found.low_rank), np.abs(data).max()
    premises = [
        Link.equal("cost recomputed", found.cost, cost, 1e3 * cost, "cost = NumPy's"),
        Link.at_most("the best D", np.abs(found.diagonal - diagonal).max(), 0, scale, "|D - NumPy's| <= 0"),
        Link.at_most("lower bound", found.opt_lower, min(cost, known), cost, "opt_lower <= every cost"),
        Link.at_most("rank, recomputed", tail(low_rank, k) ** 0.5, 0, scale, "distance from rank k <= 0"),
    ]
    if psd:
        premises.append(Link.at_most("PSD, recomputed", 0, np.linalg.eigvalsh(low_rank)[0], scale, "0 <= L"))
    # A proved conclusion rests on a lower bound on OPT, which must not exceed the cost of any answer.
    proved = certificate.conclusion.name == "proved"
    optimum = min(certificate.conclusion.rhs / (1 + eps), cost, known) if proved else known
    zeroed = truncate(data - np.diag(data.diagonal()), k, psd)
    return Case(
        f"{name}, {n} x {n}, k = {k}, eps = {eps}",
        recomputed(certificate, cost, (1 + eps) * optimum, *premises),
        "the decomposition",
        neighbours={"Zeroing the diagonal, and then an SVD, is within 1 + eps too.": check(zeroed)},
    )


def _approximate(effort: Effort, psd: bool) -> Iterator[Finding]:
    n, rng = 24 * effort.size, effort.rng("noisy")
    for k in (1, 2):
        planted = instances.plus_diagonal(n, k, rng, psd=psd, noise=0.2 / effort.size)
        yield _within(effort, "planted", planted.data, planted.factors, k, psd)

    # Lemma 44, on the planted answer and on a rival that moves part of one diagonal cell from D into L.
    n, eps = 72 + 8 * effort.size, 0.5
    planted = instances.plus_diagonal(n, 1, rng, psd=psd, noise=0.2)
    order = rng.permutation(n)
    data = planted.data[np.ix_(order, order)]
    spiked = instances.spiked(planted.factors, 15)
    rivals = planted.factors.restrict((order, order)), spiked.restrict((order, order))
    yield _two_answers("two good answers, one with a spike", data, rivals, eps, psd)

    # The data lies halfway between a block of ones and 0. Each of the block's 16 rows has the leverage 1/16,
    # just above the threshold of 1/17, and the lemma is false if they are not left out.
    block = (np.arange(40) < 16).astype(np.float64)[:, None]
    rivals = Factored((block, block)), Factored.zeros((40, 40), 1)
    yield _two_answers("answers that differ on a block", block @ block.T / 2 + np.eye(40), rivals, eps, psd)


def _two_answers(name: str, data: Floats, rivals: tuple[Factored, Factored], eps: float, psd: bool) -> Case:
    """A case of Lemma 44."""
    n, k = len(data), max(rival.rank for rival in rivals)
    chosen = recursion.differing_cells(*rivals, eps)
    costs, diagonals = zip(*(_residual(data, rival, psd) for rival in rivals), strict=True)
    apart = np.square(np.delete(diagonals[0] - diagonals[1], chosen)).sum()
    allowed = 2 * k * (4 + eps**2) / eps**2
    few = Link.at_most("few cells, recomputed", len(chosen), allowed, 1, "|S| <= O(k/eps^2)")

    def check(left_out: Ints) -> Certificate:
        return recursion.check_sparse_difference(data, *rivals, eps, left_out, psd=psd)

    return Case(
        f"{name}, {n} x {n}, k = {k}, eps = {eps}",
        recomputed(check(chosen), apart, eps**2 * max(costs), few),
        "Lemma 44",
        neighbours={"Two good answers have nearly the same D in every cell.": check(chosen[:0])},
    )


@claim("Theorem 45, Lemma 44", untested=APPROXIMATE)
def lrpd_approx(effort: Effort) -> Iterator[Finding]:
    """The recursion comes within 1 + eps of the best rank k plus diagonal.

    The recursion finds an L of rank k and a diagonal D for which |A - L - D| is at most 1 + eps times the
    least possible. It rests on Lemma 44: if two answers cost at most C, their diagonals differ by at most
    eps^2 C outside some O(k/eps^2) cells.
    """
    return _approximate(effort, psd=False)


@claim("Theorem 47, Lemma 44", untested=APPROXIMATE)
def fa_approx(effort: Effort) -> Iterator[Finding]:
    """The recursion comes within 1 + eps of the best factor analysis.

    The recursion finds a positive semidefinite L of rank k and a non-negative diagonal D for which
    |A - L - D| is at most 1 + eps times the least possible. Lemma 44 holds for such diagonals too.
    """
    yield from _approximate(effort, psd=True)
    # Both constraints bind: the data has a negative eigenvalue, and one diagonal cell below the witness's.
    n, rng = 12 * effort.size, effort.rng("signs")
    positive, negative = np.linalg.qr(rng.choice([-1.0, 1.0], (n, 2)))[0].T * math.sqrt(n)
    data = 3 * np.outer(positive, positive) - np.outer(negative, negative) + np.diag(np.arange(n) - 2.0)
    witness = Factored((math.sqrt(3) * positive[:, None],) * 2)
    case = _within(effort, "an indefinite part", data, witness, 2, True)
    unsigned = recursion.decompose(data, 2, 0.3, seed=effort.seed)
    neighbour = recursion.check_approximate(data, 2, 0.3, unsigned, psd=True, witness=witness)
    yield replace(case, neighbours={"The best rank k plus diagonal is a factor analysis.": neighbour})
