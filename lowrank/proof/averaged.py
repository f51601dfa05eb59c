"""Theorems 1 and 2 with the rank k' = ceil(k E|P1|): the chain, averaged over a distribution of partitions.

The public-coin partition bound is an expected size, so no one partition need be both good and that small.
But in the Frobenius norm tail(r), the error of the best rank-r approximation of Z, is convex in r. So by
Jensen's inequality tail(k') <= E tail(k |P1|) <= E |Z - Lbar|, and the other links hold on average.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from lowrank.checks.certificate import Certificate, Link, Verdict
from lowrank.checks.tolerance import Rounding
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from lowrank.data.problem import Problem
from lowrank.models.real import Real
from lowrank.proof.chain import vacuity
from lowrank.proof.coin import leaked_mass, missed_mass
from lowrank.proof.comparison import build_comparison, tiles_error
from lowrank.proof.setting import pose
from lowrank.solvers.svd.kernels import full_svd
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import Seed, check_rank, check_seed, stream
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.results import Result
from protocols.support.threads import one_thread
from rectangles.distribution import Distribution
from rectangles.partition import Partition

_MOST_PARTITIONS = 2**12


@dataclass(frozen=True, eq=False)
class Averaged(Result, Pictured):
    """The averaged chain on one input. `one_rectangles` is E|P1|, and `rank` is k'.

    The bound is `proved` when it rests on `opt_lower`, and is otherwise checked against the witness.
    """

    k: int
    one_rectangles: Fraction
    rank: int
    mass: float
    opt_lower: float
    opt_upper: float
    proved: bool
    certificate: Certificate

    @property
    def verdict(self) -> Verdict:
        return self.certificate.verdict

    def to_json(self) -> dict[str, Any]:
        certificate, conclusion = self.certificate, self.certificate.conclusion
        return {
            "format": 1,
            "verdict": self.verdict,
            "one_rectangles": float(self.one_rectangles),
            **{key: getattr(self, key) for key in ("k", "rank", "mass", "opt_lower", "opt_upper", "proved")},
            "heuristic_cost": conclusion.lhs,
            "bound": conclusion.rhs,
            "premises": [link.to_json() for link in certificate.premises],
            "steps": [link.to_json() for link in certificate.steps],
        }


class _Terms(NamedTuple):
    """What one partition adds to the averages. `lower` is the part of `inside` that is proved to be lost."""

    missed: float
    leaked: float
    comparison: float
    inside: float
    lower: float
    excess_rank: float


@one_thread()
def verify_averaged(data: Any, mask: Any, distribution: Distribution, k: int = 1, seed: Seed = 0) -> Averaged:
    """Check the heuristic at rank ceil(k E|P1|), for real matrices in the Frobenius norm.

    E|P1| is the expected number of rectangles labelled 1. No one partition need be both good and that small,
    so every link is averaged over the whole distribution.

    Parameters
    ----------
    data : array_like, sparse array, DataFrame, Table or Planted
        The matrix.
    mask : str, Mask, array_like, Function, callable or tuple of these
        Which cells are observed, as `verify` takes it.
    distribution : Distribution
        At most 4,096 partitions of the grid, such as the witness of the public-coin partition bound.
    k : int, default 1
        The rank of the fit to compete with.
    seed : int, None or numpy.random.Generator, default 0
        One seed gives one result.

    Returns
    -------
    Averaged
        The verdict, the rank and the certificate.

    Raises
    ------
    InputError
        If the data is no matrix, or `distribution` is no distribution over partitions of its grid.

    Examples
    --------
    >>> from lowrank import plant
    >>> from rectangles.measures import bounds
    >>> best = bounds("blocks:sizes=20+20+20", one_sided=True).public_coin_partition_bound
    >>> verify_averaged(plant((60, 60), k=2), "blocks:sizes=20+20+20", best.witness, k=2).verdict
    'holds'
    """
    k, seed = check_rank("k", k), check_seed(seed)
    setting = pose(data, mask, k, seed=seed)
    problem, planted = setting.problem.densified(), setting.planted
    chances, partitions = _members(distribution, problem)
    rng, model = stream(seed, "averaged"), Real()
    eps1, eps2 = float(distribution.false_zero), float(distribution.false_one)
    counts = [len(partition.ones) for partition in partitions]
    expected = sum((chance * count for chance, count in zip(chances, counts, strict=True)), Fraction(0))
    rank, mass, weights = math.ceil(k * expected), problem.mass(), np.array(chances, dtype=float)

    left, spectrum, right = full_svd(problem.values)
    tails = np.append(np.cumsum(spectrum[::-1] ** 2)[::-1], 0)
    mean_tail = float(weights @ tails[[min(k * count, len(spectrum)) for count in counts]])

    def truncated(terms: int) -> Factored:
        return Factored((left[:, :terms] * spectrum[:terms], right[:terms].T))

    start = planted.factors if planted and planted.suits(model.name, k) else None
    fits = (model.fit(problem, min(k, len(spectrum)), rng, start), truncated(k))
    witness = min(fits, key=lambda fit: float(np.dot(problem.errors(fit), (1, eps2))))
    opt_upper, hidden = problem.errors(witness)
    cost, unseen = problem.errors(truncated(rank))
    mean = _Terms(*(weights @ [_terms(problem, p, k, witness, rng) for p in partitions]).tolist())

    allowed = eps1 * mass + eps2 * hidden
    rounding = Rounding.of(problem, FROBENIUS)
    proved = not eps2 and rounding.reaches(mean.lower, mean.inside, cost - allowed)
    bound = (mean.lower if proved else opt_upper) + allowed
    steps = (
        rounding.at_most(
            "average coin",
            mean.missed + mean.leaked,
            allowed,
            "E(missed + leaked) <= allowed",
        ),
        rounding.at_most("masking", cost, cost + unseen, "cost(L) <= |Z - L|"),
        rounding.at_most("convex tail", cost + unseen, mean_tail, "|Z - L| <= E tail(k |P1|)"),
        rounding.at_most("tails win", mean_tail, mean.comparison, "E tail(k |P1|) <= E |Z - Lbar|"),
        rounding.equal(
            "comparison splits",
            mean.comparison,
            mean.inside + mean.missed,
            "E |Z - Lbar| = E(inside + missed)",
        ),
        rounding.at_most(
            "tiles beat witness", mean.inside, opt_upper + mean.leaked, "E inside <= cost(H) + E leaked"
        ),
    )
    wrong = sum(w * (p.output() != problem.mask.dense()) for w, p in zip(weights, partitions, strict=True))
    worst = [float(np.max(wrong, where=problem.mask.dense() == bit, initial=0)) for bit in (1, 0)]
    premises = (
        Link.at_most("false zero", worst[0], eps1, eps1, "the worst one's error <= eps1"),
        Link.at_most("false one", worst[1], eps2, eps2, "the worst zero's error <= eps2"),
        Link.at_most("comparison rank", mean.excess_rank, 0, formula="rank(Lbar) <= k |P1|"),
        Link.at_most("witness rank", witness.rank, k, formula="rank(H) <= k"),
    )
    vacuous = vacuity(model, problem, rank, bound, mass)
    conclusion = rounding.at_most("conclusion", cost, bound, "cost(L) <= bound")
    certificate = Certificate(steps, conclusion, premises, vacuous)
    return Averaged(k, expected, rank, mass, mean.lower, opt_upper, proved, certificate)


def _members(distribution: Distribution, problem: Problem) -> tuple[list[Fraction], list[Partition]]:
    """Every partition with its probability. Refuse what is no distribution over tilings of this grid."""
    if len(problem.shape) != 2:
        raise InputError(f"the averaged chain is for matrices, but the data is {show_shape(problem.shape)}")
    if not isinstance(distribution, Distribution) or distribution.size > _MOST_PARTITIONS:
        raise InputError(
            f"the averaged chain needs a Distribution of at most {_MOST_PARTITIONS:,} partitions"
        )
    size = distribution.size
    chances = [Fraction(p) for p in distribution.probabilities or [Fraction(1, size)] * size]
    if len(chances) != size or min(chances) < 0 or abs(float(sum(chances)) - 1) > 1e-12:
        raise InputError("the probabilities must be one a partition, none negative, and add up to 1")
    partitions = [distribution.partition(number) for number in range(size)]
    for partition in partitions:
        if partition.shape != problem.shape or partition.cover:
            raise InputError(f"the data is {show_shape(problem.shape)}, but one member is a {partition!r}")
        partition.validate()
    total = sum(chances)
    return [chance / total for chance in chances], partitions


def _terms(problem: Problem, partition: Partition, k: int, witness: Factored, rng: Generator) -> _Terms:
    comparison = build_comparison(problem, partition, Real(), k, witness, rng)
    blocks = [problem.block(one.sides) for one in partition.ones]
    counted = [not problem.mask.hidden_in(one.sides) for one in partition.ones]
    return _Terms(
        missed_mass(problem, partition, FROBENIUS),
        leaked_mass(problem, partition, witness, FROBENIUS),
        sum(problem.errors(comparison.matrix)),
        tiles_error(problem, partition, comparison, FROBENIUS),
        sum(Real().error_bound(block, k) for block, whole in zip(blocks, counted, strict=True) if whole),
        max(0, comparison.matrix.rank - k * len(blocks)),
    )
