"""What a run of `verify` shows. `Verification` explains the fields, and adds the ways to hand them on."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lowrank.checks.certificate import Certificate, Link, Verdict
from lowrank.proof.measured import MeasuredRun
from lowrank.proof.ranks import costs_by_rank
from lowrank.proof.verdict import links
from protocols.protocol import Protocol
from protocols.support.threads import one_thread
from rectangles.distribution import Distribution
from rectangles.weighted import WeightedRectangles


@dataclass(frozen=True, eq=False, repr=False)
class Findings(MeasuredRun):
    """The verdict on a run, and what its data needed of the theorem."""

    certificate: Certificate
    distribution: Distribution
    protocol: Protocol | None
    lower: WeightedRectangles
    seed: int
    coin: int
    tries: int
    paper_rank: int
    passed_over: tuple[str, ...]
    warnings: tuple[str, ...]
    generated: tuple[tuple[str, Any], ...] = ()
    instance: str | None = None

    @property
    def verdict(self) -> Verdict:
        """``holds``, ``fails``, or ``vacuous`` if the run shows nothing either way."""
        return self.certificate.verdict

    @property
    def steps(self) -> tuple[Link, ...]:
        """The six links, even where a rank of the user's choosing keeps them out of the verdict."""
        return links(self.evidence, self.quantities)

    @property
    def vacuous_because(self) -> str | None:
        """Why the run shows nothing, if it does not."""
        return self.certificate.vacuous_because

    @property
    def premises(self) -> list[dict[str, Any]]:
        """What the links take for granted, as in the JSON. The ``certificate`` has each as a `Link`."""
        return [link.to_json() for link in self.certificate.premises]

    @property
    def conclusion(self) -> dict[str, Any]:
        """The link ``cost(L) <= bound``, as in the JSON. The ``certificate`` has it as a `Link`."""
        return self.certificate.conclusion.to_json()

    @property
    def baseline_bound(self) -> float | None:
        """The bound at rank k that needs no protocol, for a real matrix in the Frobenius norm; else None.

        The SVD of rank k is at least as near to Z as the witness H is, so it costs at most |Z - H|, which is
        cost(H) + |H o (1-W)|. Where H is so large that this overflows, the largest float stands for it.
        """
        if not self.evidence.model.spectral:
            return None
        return min(self.opt_upper + self.witness_hidden, sys.float_info.max)

    @cached_property
    def rank_costs(self) -> list[float] | None:
        """The heuristic's cost at ranks 1 to k', for a real matrix in the Frobenius norm; else None."""
        evidence, quantities = self.evidence, self.quantities
        if not evidence.model.spectral:
            return None
        with one_thread():
            costs = costs_by_rank(
                evidence.problem, evidence.heuristic, quantities.rank, quantities.heuristic_cost
            )
        return None if costs is None else costs.tolist()

    @property
    def least_rank(self) -> int | None:
        """The first of those ranks that meets the bound taken against the witness; None if none does.

        Under a one-sided protocol that bound is at least the one taken against OPT, so at every lower rank
        the heuristic misses whatever OPT is.
        """
        return self._first_within(self.quantities.witness_bound)

    @property
    def matching_rank(self) -> int | None:
        """The first of those ranks at which the heuristic costs no more than the witness; None if none does.

        The paper leaves open whether some small rank gives an error relative to OPT, with no share of the
        mass. This is that rank, on this input.
        """
        return self._first_within(self.quantities.opt_upper)

    @property
    def needed(self) -> bool | None:
        """Whether every rank up to k misses the bound; None where that is not settled.

        It is not if the costs are unknown, or if they miss only the bound that rests on ``opt_lower``.
        """
        k, quantities = self.evidence.k, self.quantities
        surely_enough = self._first_within(min(quantities.bound, quantities.witness_bound))
        if surely_enough is not None and surely_enough <= k:
            return False
        known_up_to_k = len(self.rank_costs or ()) >= k
        if known_up_to_k and (self.least_rank is None or self.least_rank > k):
            return True
        return None

    def _first_within(self, bound: float) -> int | None:
        bound += self.evidence.rounding.slack(bound)
        return next((rank for rank, cost in enumerate(self.rank_costs or (), 1) if cost <= bound), None)
