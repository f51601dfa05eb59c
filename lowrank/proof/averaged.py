"""Theorems 1 and 2 with the rank k' = ceil(k E|P1|): the chain, averaged over a distribution of partitions.

E|P1| is the expected number of tiles. No one partition need be both good and that small.
But in the Frobenius norm tail(r), the error of the best rank-r approximation of Z, is convex in r. So by
Jensen's inequality tail(k') <= E tail(k |P1|) <= E |Z - Lbar|, and the other links of `theorem.py`
hold on average.
"""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link, Verdict
from lowrank.checks.tolerance import Rounding, rounding_decided
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from lowrank.data.problem import Problem
from lowrank.models.real import Real
from lowrank.proof.comparison import build_comparison
from lowrank.proof.setting import pose
from lowrank.proof.theorem import (
    Chain,
    LinkSides,
    MeasuredAnswer,
    Terms,
    measure_terms,
    one_sided_chain,
    with_third_term,
)
from lowrank.proof.verdict import judged, vacuity
from lowrank.solvers.svd.kernels import full_svd
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import Seed, stream
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.results import Result
from protocols.support.threads import one_thread
from rectangles.compiler import whole
from rectangles.distribution import Distribution, Source, as_distribution
from rectangles.partition import Partition
from rectangles.tally import tally
from rectangles.worst_cell import exceeds, never_as_zero

_MOST_PARTITIONS = 2**12


@dataclass(frozen=True, eq=False)
class Averaged(Result, Pictured):
    """What `verify_averaged` found. Each key of `to_json` is an attribute too.

    Attributes
    ----------
    k : int
        The rank of the fit to compete with.
    one_rectangles : Fraction
        The expected number of tiles, which are the rectangles labelled 1.
    rank : int
        The rank of the heuristic: k times that number, rounded up.
    mass : float
        The sum of the squares of the observed cells.
    opt_lower, opt_upper : float
        A proved lower bound on the least cost at rank k, and the cost of the witness.
    proved : bool
        Whether the bound rests on ``opt_lower``. Otherwise it is checked against the witness.
    certificate : Certificate
        The premises, the averaged links and the conclusion.
    warnings : tuple of str
        What a reader of the verdict should know.

    Examples
    --------
    >>> from lowrank import plant
    >>> from protocols import inequality
    >>> verify_averaged(plant((12, 12), k=1), "diagonal", inequality(12, eps=0.25)).one_rectangles
    Fraction(4, 1)
    """

    k: int
    one_rectangles: Fraction
    rank: int
    mass: float
    opt_lower: float
    opt_upper: float
    proved: bool
    certificate: Certificate
    warnings: tuple[str, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """``holds``, ``fails``, or ``vacuous`` if the run shows nothing either way."""
        return self.certificate.verdict

    @property
    def heuristic_cost(self) -> float:
        """The error of the heuristic on the observed cells."""
        return self.certificate.conclusion.lhs

    @property
    def bound(self) -> float:
        """The most that the theorem lets the heuristic cost."""
        return self.certificate.conclusion.rhs

    @property
    def premises(self) -> list[dict[str, Any]]:
        """What the links take for granted, as in the JSON. The ``certificate`` has each as a `Link`."""
        return [link.to_json() for link in self.certificate.premises]

    @property
    def steps(self) -> list[dict[str, Any]]:
        """The averaged links, as in the JSON. The ``certificate`` has each as a `Link`."""
        return [link.to_json() for link in self.certificate.steps]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "verdict": self.verdict,
            "one_rectangles": float(self.one_rectangles),
            **{key: getattr(self, key) for key in ("k", "rank", "mass", "opt_lower", "opt_upper", "proved")},
            "heuristic_cost": self.heuristic_cost,
            "bound": self.bound,
            "premises": self.premises,
            "steps": self.steps,
            "warnings": list(self.warnings),
        }


@one_thread()
def verify_averaged(
    data: Any, mask: Any, distribution: Source, k: int = 1, seed: Seed = 0, *, n: int | None = None
) -> Averaged:
    """Check the heuristic at rank ceil(k E|P1|), for real matrices in the Frobenius norm.

    E|P1| is the expected number of rectangles labelled 1. No one partition need be both good and that small,
    so every link is averaged over the whole distribution.

    Parameters
    ----------
    data : array_like, sparse array, DataFrame, Table or Planted
        The matrix.
    mask : str, Mask, array_like, Function, callable or tuple of these
        Which cells are observed, as `verify` takes it.
    distribution : Distribution, Protocol or Partition
        At most 4,096 partitions of the grid, such as the witness of the public-coin partition bound.
    k : int, default 1
        The rank of the fit to compete with.
    seed : int, None or numpy.random.Generator, default 0
        One seed gives one result.
    n : int, optional
        The side of the grid. If it is given, the data must have it.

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
    setting = pose(data, mask, k, n=n, seed=seed)
    problem, planted, k = setting.problem.densified(), setting.planted, setting.k
    distribution = _checked(distribution, problem)
    members = _members(distribution)
    eps1, eps2 = float(distribution.false_zero), float(distribution.false_one)
    expected_tiles = sum((chance * len(partition.ones) for chance, partition in members), Fraction(0))
    rank = math.ceil(k * expected_tiles)

    left, spectrum, right = full_svd(problem.values)
    tails = np.append(np.cumsum(spectrum[::-1] ** 2)[::-1], 0)

    def truncated(terms: int) -> Factored:
        return Factored((left[:, :terms] * spectrum[:terms], right[:terms].T))

    rng, model = stream(setting.seed, "averaged"), Real()
    start = planted.factors if planted and planted.suits(model.name, k) else None
    fits = (model.fit(problem, min(k, len(spectrum)), rng, start), truncated(k))
    candidates = (MeasuredAnswer.of(fit, problem, FROBENIUS) for fit in fits)
    witness = min(candidates, key=lambda fit: fit.cost + eps2 * fit.hidden if eps2 else fit.cost)
    heuristic = MeasuredAnswer.of(truncated(rank), problem, FROBENIUS)

    def measured(partition: Partition) -> Terms:
        comparison = build_comparison(problem, partition, model, k, witness.matrix, rng)
        return measure_terms(problem, FROBENIUS, k, partition, comparison, heuristic, witness)

    chances = np.array([chance for chance, _ in members], dtype=float)
    each = [measured(partition) for _, partition in members]
    mean = Terms(*(chances @ [astuple(terms) for terms in each]).tolist())
    mean_tail = float(chances @ tails[[min(terms.rank, len(spectrum)) for terms in each]])
    opt_lower = float(chances @ [_least_error(problem, partition, k) for _, partition in members])

    chain = one_sided_chain(mean, eps1)
    if eps2:
        chain = with_third_term(chain, mean, eps2)
    rounding = Rounding.of(problem, FROBENIUS)
    proved = not eps2 and rounding.reaches(opt_lower, mean.inside, mean.heuristic_cost - chain.excess)
    bound = chain.bound(opt_lower if proved else mean.opt_upper)
    excess_rank = max(0, *(terms.comparison_rank - terms.rank for terms in each))
    premises = (
        *_declared_errors(distribution, problem),
        Link.at_most("comparison rank", excess_rank, 0, formula="rank(Lbar) <= k |P1|"),
        Link.at_most("witness rank", witness.matrix.rank, k, formula="rank(H) <= k"),
    )
    conclusion = rounding.at_most("conclusion", mean.heuristic_cost, bound, "cost(L) <= bound")
    vacuous = vacuity(model, problem, rank, bound, problem.mass())
    certificate = Certificate(_links(chain, mean_tail, rounding), conclusion, premises, vacuous)
    warnings = (*setting.warnings, *rounding_decided(conclusion))
    return Averaged(
        k, expected_tiles, rank, problem.mass(), opt_lower, mean.opt_upper, proved, certificate, warnings
    )


def _links(chain: Chain, mean_tail: float, rounding: Rounding) -> tuple[Link, ...]:
    """The links on the mean terms. Jensen's inequality, in two steps, takes the place of links 2 and 4."""

    def on_average(step: LinkSides) -> LinkSides:
        return step._replace(formula=f"{step.formula}, on average")

    error, comparison_cost = chain.heuristic_wins.lhs, chain.heuristic_wins.rhs
    steps = {
        "average coin": on_average(chain.good_coin),
        "masking": chain.masking,
        "convex tail": LinkSides("|Z - L| <= E tail(k |P1|)", error, mean_tail),
        "tails win": LinkSides("E tail(k |P1|) <= E |Z - Lbar|", mean_tail, comparison_cost),
        "comparison splits": on_average(chain.comparison_splits),
        "tiles beat witness": on_average(chain.tiles_beat_witness),
    }
    return tuple(judged(name, step, rounding) for name, step in steps.items())


def _checked(source: Source, problem: Problem) -> Distribution:
    if len(problem.shape) != 2:
        raise InputError(f"the averaged chain is for matrices, but the data is {show_shape(problem.shape)}")
    distribution = as_distribution(source, problem.mask)
    if distribution.weighted:
        raise InputError(
            f"the averaged chain needs an error for every cell, and {distribution.name} declares none"
        )
    if distribution.size > _MOST_PARTITIONS:
        raise InputError(
            f"the averaged chain needs a Distribution of at most {_MOST_PARTITIONS:,} partitions"
        )
    return distribution


def _members(distribution: Distribution) -> list[tuple[Fraction, Partition]]:
    """Every partition that can occur, with its probability."""
    chances = map(distribution.probability, range(distribution.size))
    members = [(chance, distribution.partition(number)) for number, chance in enumerate(chances) if chance]
    if any(partition.cover for _, partition in members):
        raise InputError(f"the averaged chain needs partitions, but {distribution.name} has a cover")
    return members


def _declared_errors(distribution: Distribution, problem: Problem) -> list[Link]:
    """Each error in its worst cell, over all the coins, held against its declaration as `verify` holds it."""
    counts = tally(distribution, problem.mask, whole(problem.shape), distribution.size, seed=0)
    kinds = [
        ("false zero", counts.false_zeros, distribution.false_zero, "the worst one's error <= eps1"),
        ("false one", counts.false_ones, distribution.false_one, "the worst zero's error <= eps2"),
    ]
    if distribution.error is not None:
        kinds.append(("wrong output", counts.wrong, distribution.error, "the worst cell's error <= error"))
    links = []
    for name, errors, declared, formula in kinds:
        worst = Fraction(int(errors.max()), counts.total)
        links.append(Link(name, never_as_zero(worst), float(declared), not exceeds(worst, declared), formula))
    return links


def _least_error(problem: Problem, partition: Partition, k: int) -> float:
    """A proved lower bound on the error of any rank-k answer, on the tiles that hold no hidden cell."""
    observed = (tile for tile in partition.ones if not problem.mask.hidden_in(tile.sides))
    return sum(Real().error_bound(problem.block(tile.sides), k) for tile in observed)
