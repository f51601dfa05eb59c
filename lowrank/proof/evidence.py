"""Find the matrices that the proof speaks of. Nothing here is trusted: the chain checks all of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.lower_bounds import LowerBound, lower_bound
from lowrank.models.model import Model
from lowrank.models.real import Real
from lowrank.proof.chain import ITERATIVE_EPS, Evidence, rank_vacuity
from lowrank.proof.coin import Coin, find_good_coin
from lowrank.proof.comparison import Comparison, build_comparison
from lowrank.solvers.starts import fibres
from lowrank.solvers.svd.truncated import exact_factors
from protocols.arrays import full_rank
from protocols.limits import check_dense
from protocols.protocol import Protocol
from rectangles.distribution import Distribution


@dataclass(frozen=True, eq=False)
class Attempt:
    """One source of partitions, with its witness and its good coin."""

    protocol: Protocol | None
    distribution: Distribution
    witness: Factored
    coin: Coin


@dataclass(frozen=True, eq=False)
class Prover:
    """`rank` overrides k', and `planted` is a known answer from which the witness starts."""

    problem: Problem
    model: Model
    k: int
    eps: float
    rank: int | None
    seed: int
    planted: Factored | None

    def rng(self, purpose: str) -> Generator:
        """Each step has its own stream, so that none depends on how much another drew."""
        return np.random.default_rng([self.seed, *purpose.encode()])

    @cached_property
    def best_fit(self) -> Factored:
        return self.model.fit(
            self.problem, min(self.k, full_rank(self.problem.shape)), self.rng("witness"), self.planted
        )

    def weights(self) -> Any:
        values = self.problem.values
        return values.power(2) if self.problem.sparse else self.model.norm.each(values)

    def attempt(self, source: Protocol | Distribution) -> Attempt:
        protocol = source if isinstance(source, Protocol) else None
        distribution = Distribution.of(source, self.problem.shape) if isinstance(source, Protocol) else source
        witness, leak = self._witness(float(distribution.false_one))
        allowance = float(distribution.false_zero) * self.problem.mass(self.model.norm) + leak
        coin = find_good_coin(self.problem, distribution, witness, self.model.norm, allowance, self.seed)
        return Attempt(protocol, distribution, witness, coin)

    def _witness(self, eps2: float) -> tuple[Factored, float]:
        """The witness and its third term. Any rank-k H will do, and the best fit may be huge where hidden."""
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
        return rank_vacuity(self.model, self.problem, self.rank_of(attempt))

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
        if no_room_for_delta and isinstance(self.model, Real) and not self.problem.sparse:
            return Factored(exact_factors(self.problem.values, rank))
        return self.model.approximate(self.problem.values, rank, self.rng("heuristic"))

    def evidence(self, attempt: Attempt) -> tuple[Evidence, LowerBound]:
        problem, model, k, coin = self.problem, self.model, self.k, attempt.coin
        comparison = build_comparison(problem, coin.partition, model, k, attempt.witness, self.rng("tiles"))
        lower = lower_bound(problem, model, k, self.rng("lower"), known=coin.partition.ones)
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
        )
        return evidence, lower
