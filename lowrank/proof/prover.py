"""Find the matrices that the proof speaks of. Nothing here is trusted: the chain checks all of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.lower_bounds import lower_bound
from lowrank.models.model import Model
from lowrank.proof.coin import Coin, can_list, find_good_coin
from lowrank.proof.comparison import Comparison, build_comparison
from lowrank.proof.evidence import ITERATIVE_EPS, Evidence
from lowrank.proof.verdict import vacuity
from lowrank.solvers.starts import fibres
from lowrank.solvers.svd.truncated import exact_factors
from protocols.support.arguments import check_dense, stream
from protocols.support.arrays import full_rank
from protocols.support.text import whole_number
from rectangles.distribution import Distribution
from rectangles.profile import ErrorProfile, measure
from rectangles.weighted import WeightedRectangles


@dataclass(frozen=True, eq=False)
class Attempt:
    """One source of partitions, with its witness and the best coin found.

    `profile` holds the measured errors, where there was cause to measure them. If the coins were only
    sampled, a bad one refutes nothing; `unlucky` then holds the reason.
    """

    distribution: Distribution
    witness: Factored
    coin: Coin
    profile: ErrorProfile | None
    unlucky: str | None


@dataclass(frozen=True, eq=False)
class Prover:
    """Finds the coin and the matrices for one run of `verify`.

    `rank` overrides k', and `planted` is a known answer from which the search for the witness starts.
    """

    problem: Problem
    model: Model
    k: int
    eps: float
    rank: int | None
    seed: int
    planted: Factored | None

    def rng(self, purpose: str) -> Generator:
        return stream(self.seed, purpose)

    @cached_property
    def best_fit(self) -> Factored:
        return self.model.fit(
            self.problem, min(self.k, full_rank(self.problem.shape)), self.rng("witness"), self.planted
        )

    def weights(self) -> Any:
        """What each cell adds to the mass."""
        values = self.problem.values
        return values.power(2) if self.problem.sparse else self.model.norm.each(values)

    def attempt(self, distribution: Distribution, own: bool = False) -> Attempt:
        """Search for a good coin. The average coin is good, and yet good coins may be rare.

        So finding none refutes the declared errors only once all coins are tried. The errors of the
        user's `own` partitions are always measured, or one lucky coin would cover up a false claim.
        """
        problem, norm = self.problem, self.model.norm
        witness, leak = self._witness(float(distribution.false_one))
        allowance = float(distribution.false_zero) * problem.mass(norm) + leak
        search = partial(find_good_coin, problem, distribution, witness, norm, allowance, self.seed)
        coin, unlucky = search(), None
        sampled = not coin.good and coin.tries < distribution.size
        profile = measure(distribution, problem.mask, self.seed)[0] if own or sampled else None
        if sampled and not (profile and (profile.false_zero.refutes or profile.false_one.refutes)):
            if can_list(distribution, problem):
                coin = search(distribution.size)
            else:
                unlucky = (
                    f"none of the {coin.tries} coins drawn from {whole_number(distribution.size)} was good; "
                    "good coins may be rare, and no declared error was refuted"
                )
        if own and distribution.weighted and not coin.good:
            unlucky = "the protocol was made for other weights, and promises nothing of this data"
        return Attempt(distribution, witness, coin, profile, unlucky)

    def _witness(self, eps2: float) -> tuple[Factored, float]:
        """The witness and its third term.

        Any H of rank k will do. The best fit may be huge on the hidden cells, which the third term charges
        for, so a two-sided protocol takes whichever candidate gives the least bound.
        """
        if not eps2:
            return self.best_fit, 0.0
        tame = self.model.approximate(self.problem.values, self.k, self.rng("tame"), self.best_fit)
        candidates = [h for h in (self.best_fit, self.planted, tame) if h]
        errors = [self.problem.errors(h, self.model.norm) for h in candidates]
        best = int(np.argmin([cost + eps2 * hidden for cost, hidden in errors]))
        return candidates[best], eps2 * errors[best][1]

    def rank_of(self, attempt: Attempt) -> int:
        return self.rank or self.k * len(attempt.coin.partition.ones)

    def vacuous(self, attempt: Attempt) -> str | None:
        """Why the attempt is sure to show nothing, as far as can be told before any solver runs."""
        eps1 = float(attempt.distribution.false_zero)
        return vacuity(self.model, self.problem, self.rank_of(attempt), eps1) or attempt.unlucky

    def heuristic(self, rank: int, comparison: Comparison) -> Factored:
        """L. Except where the theorem's own answer is Lbar, it comes from a solver that sees only Z."""
        if self.model.tiled and self.rank is None:
            return comparison.matrix
        if rank == 0:
            return Factored.zeros(self.problem.shape, boolean=self.model.boolean)
        if rank >= full_rank(self.problem.shape) and not self.model.tiled:
            return fibres(self.problem.densified().values, self.model.boolean)
        check_dense((max(self.problem.shape), rank), "a factor of the heuristic")
        no_room_for_delta = self.rank is not None or self.eps < ITERATIVE_EPS
        if no_room_for_delta and self.model.spectral and not self.problem.sparse:
            return Factored(exact_factors(self.problem.values, rank))
        return self.model.approximate(self.problem.values, rank, self.rng("heuristic"))

    def lower(self, attempt: Attempt) -> WeightedRectangles:
        """The lower bound on OPT. It is at least what the coin's own tiles prove."""
        known = attempt.coin.partition.ones
        return lower_bound(self.problem, self.model, self.k, self.rng("lower"), known=known)

    def evidence(self, attempt: Attempt) -> tuple[Evidence, WeightedRectangles]:
        problem, model, k, coin = self.problem, self.model, self.k, attempt.coin
        comparison = build_comparison(problem, coin.partition, model, k, attempt.witness, self.rng("tiles"))
        lower = self.lower(attempt)
        evidence = Evidence(
            problem=problem,
            model=model,
            k=k,
            eps=self.eps,
            eps1=float(attempt.distribution.false_zero),
            eps2=float(attempt.distribution.false_one),
            partition=coin.partition,
            witness=attempt.witness,
            comparison=comparison,
            heuristic=self.heuristic(self.rank_of(attempt), comparison),
            opt_lower=lower.value,
            rank=self.rank,
            unlucky=attempt.unlucky,
        )
        return evidence, lower
