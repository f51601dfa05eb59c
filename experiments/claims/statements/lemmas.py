"""Two steps of the approximate recursion: its small span, and its bounded factors."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from experiments.claims.audit import cells, tail
from experiments.claims.claim import Case, Effort, Finding, claim, recomputed
from experiments.claims.statements.structure import matrices
from lowrank import instances, recursion
from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.recursion.span import Span
from protocols.support.arrays import Floats

_OPEN = 3


def _in_span(name: str, data: Floats, diagonal: Floats, witness: Factored, eps: float) -> Case:
    k, opened = witness.rank, np.arange(_OPEN)
    problem, target, width = (data, diagonal, opened, k, eps), data - np.diag(diagonal), math.ceil(k / eps)

    def cost(answer: Factored) -> float:
        squares = np.square(target - cells(answer))
        return float(squares.sum() - squares[opened, opened].sum())

    def narrower(width: int) -> Certificate:
        answer = Span.of(data, diagonal, opened, width).minimize(k, [diagonal[opened]])
        return recursion.check_span(*problem, answer, witness=witness)

    found = recursion.fit_in_span(*problem)
    certificate, away = recursion.check_span(*problem, found, witness=witness), 0.0
    for whole, answer in ((target, cells(found)), (target.T, cells(found).T)):
        basis = np.linalg.svd(whole[_OPEN:])[0][:, :width]
        away += np.square(answer[_OPEN:] - basis @ (basis.T @ answer[_OPEN:])).sum()
    factor = (1 + eps) ** 2
    optimum = cost(witness)
    if certificate.conclusion.name == "proved":
        # It then rests on a lower bound on OPT, which must not exceed the cost of any answer.
        optimum = min(certificate.conclusion.rhs / factor, cost(found), optimum)
    inside = Link.at_most("span, recomputed", away, 0, np.square(data).sum(), "distance from the span <= 0")
    return Case(
        f"{name}, {len(data)} x {len(data)}, {_OPEN} open cells, k = {k}, eps = {eps}",
        recomputed(certificate, cost(found), factor * optimum, inside),
        neighbours={
            "A span of k vectors is enough.": narrower(k),
            "A span of 1/eps vectors is enough, whatever k is.": narrower(math.ceil(1 / eps)),
            "A span of k/(3 eps) vectors is enough.": narrower(math.ceil(width / 3)),
        },
    )


@claim("Claim 46", untested=["The best L in the span: a local search over the open cells stands in for it."])
def approx_span(effort: Effort) -> Iterator[Finding]:
    """Keeping L to a span of k/eps vectors costs at most a factor (1 + eps)^2.

    Hold the diagonal D fixed outside a few open cells. On the other rows, keep the columns of L in the span
    of the top ceil(k/eps) left singular vectors of those rows of A - D, and treat the columns alike. The best
    such L of rank k costs at most (1 + eps)^2 times as much as the best of all.
    """
    n, rng = 40 * effort.size, effort.rng("span")
    for k, eps in ((1, 0.1), (2, 0.3)):
        planted = instances.plus_diagonal(n, k, rng, psd=False, noise=1)
        diagonal = (planted.data - cells(planted.factors)).diagonal()
        yield _in_span("planted", planted.data, diagonal, planted.factors, eps)

    # The fixed rows have m nearly equal singular values, and the open rows pick out the k least of them.
    # A span without those costs m where the best fit costs m - k, which is more than 1.1^2 times as much.
    for k, m in ((1, 5), (3, 16)):
        left, right = np.zeros((2, n, m))
        left[_OPEN:], right[_OPEN:] = np.linalg.qr(rng.standard_normal((2, n - _OPEN, m)))[0]
        left *= np.linspace(1.004, 1, m)
        left[range(k), range(m - k, m)] = 20
        witness = Factored((left[:, -k:], right[:, -k:]))
        yield _in_span("weak directions that matter", left @ right.T, np.zeros(n), witness, 0.1)


@claim("Lemma 48", untested=["The printed bound max|M| on U, which is false where max|M| is small."])
def bounded_factors(effort: Effort) -> Iterator[Finding]:
    """The best rank-k fit has factors with no entry above n^(1/4) max|M|^(1/2).

    The best rank-k approximation of a matrix M with n rows can be written as U V', with k columns in each
    factor and no entry above n^(1/4) max|M|^(1/2).
    """
    shapes = [(name, planted.data, planted.factors.rank) for name, planted in matrices(effort, 2)]
    for name, matrix, k in (*shapes, ("ones, 16 x 200, k = 1", np.ones((16, 200)), 1)):
        for scale in (1, 1e-6):
            data = scale * matrix
            found, limit = recursion.bounded_factors(data, k), len(data) ** 0.25 * np.abs(data).max() ** 0.5
            error, mass = np.square(data - cells(found)).sum(), np.square(data).sum()
            certificate = recomputed(
                recursion.check_bounded_factors(data, k, found),
                max(np.abs(factor).max(initial=0) for factor in found.factors),
                limit,
                Link.at_most("optimal, recomputed", error, tail(data, k), mass, "|M - U V'| <= NumPy's"),
            )
            left, singular, right = np.linalg.svd(data, full_matrices=False)
            plain = Factored((left[:, :k], right[:k].T * singular[:k]))
            neighbour = recursion.check_bounded_factors(data, k, plain)
            neighbours = {
                "The SVD's own factors, U and V times the singular values, meet the bound.": neighbour
            }
            yield Case(f"{name}, scaled by {scale:g}", certificate, neighbours=neighbours)
