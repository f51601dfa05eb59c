"""The result of `verify`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from lowrank.checks.certificate import Certificate, Link, Verdict
from lowrank.data.factored import Factored
from lowrank.proof.ranks import costs_by_rank
from lowrank.proof.verdict import Evidence, Quantities, links
from protocols.pages.page import Explorable
from protocols.protocol import Protocol
from protocols.support.results import Result
from protocols.support.threads import one_thread
from rectangles.distribution import Distribution
from rectangles.weighted import WeightedRectangles

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Result, Explorable):
    """What `verify` found: the matrices, the numbers measured on them, and what they show.

    Each key of `to_json` is an attribute too, such as ``rank``, ``mass``, ``heuristic_cost`` and ``bound``.

    Attributes
    ----------
    evidence : Evidence
        The problem, the partition, the witness, the comparison matrix and the heuristic.
    quantities : Quantities
        The costs and the bound, measured on those matrices.
    certificate : Certificate
        The premises, the links and the conclusion, each with both of its sides.
    distribution : Distribution
        The partitions from which one was drawn.
    protocol : Protocol or None
        The protocol that made them, or None if they came from elsewhere.
    lower : WeightedRectangles
        The weighted rectangles behind ``opt_lower``.
    seed : int
        The seed that gives this result again.
    coin : int
        The number of the coin whose partition was used.
    tries : int
        How many coins were drawn to find it.
    paper_rank : int
        The rank by the paper's own count of rectangles.
    passed_over : tuple of str
        The protocols that ``auto`` did not take, and why.
    warnings : tuple of str
        What a reader of the verdict should know.
    generated : tuple of (str, numpy.ndarray)
        The inputs of which the user has no copy, by name.
    instance : str or None
        The name of the instance, if `verify` made the data.

    Examples
    --------
    >>> from lowrank import verify
    >>> result = verify(mask="diagonal", instance="crossed", n=40)
    >>> result.verdict, result.k, result.least_rank, result.rank
    ('holds', 1, 2, 10)
    """

    evidence: Evidence
    quantities: Quantities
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

    def __repr__(self) -> str:
        rank, cost, bound = self.quantities.rank, self.quantities.heuristic_cost, self.quantities.bound
        return f"<{self.verdict}: the rank-{rank} heuristic costs {cost:.6g}, bound {bound:.6g}>"

    @property
    def verdict(self) -> Verdict:
        """``holds``, ``fails``, or ``vacuous`` if the run shows nothing either way."""
        return self.certificate.verdict

    @property
    def steps(self) -> tuple[Link, ...]:
        """The six links, even where a rank of the user's choosing keeps them out of the verdict."""
        return links(self.evidence, self.quantities)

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

    def to_json(self) -> dict[str, Any]:
        """Give the result as ``protile verify --json`` prints it.

        Returns
        -------
        dict
            Plain lists, numbers and strings, with no NaN or infinity.
        """
        evidence = self.evidence
        figures = asdict(self.quantities)
        del figures["comparison_rank"]  # `steps` has it, as the left side of link 2
        by_rank = {
            "rank_costs": self.rank_costs,
            "least_rank": self.least_rank,
            "matching_rank": self.matching_rank,
        }
        return {
            "format": 1,
            "shape": list(evidence.problem.shape),
            "instance": self.instance,
            "observed": evidence.problem.mask.observed,
            "structure": evidence.problem.mask.structure,
            "protocol": self.distribution.name,
            "model": evidence.model.name,
            "norm": evidence.model.norm.name,
            "k": evidence.k,
            "eps": evidence.eps,
            "seed": self.seed,
            "verdict": self.verdict,
            "vacuous_because": self.certificate.vacuous_because,
            "one_sided": not evidence.eps2,
            "eps1": evidence.eps1,
            "eps2": evidence.eps2,
            "tries": self.tries,
            "one_rectangles": len(evidence.partition.ones),
            "paper_rank": self.paper_rank,
            "heuristic_rank": evidence.heuristic.rank,
            **figures,
            **(by_rank if self.rank_costs is not None else {}),
            "premises": [link.to_json() for link in self.certificate.premises],
            "steps": [link.to_json() for link in self.steps],
            "conclusion": self.certificate.conclusion.to_json(),
            "passed_over": list(self.passed_over),
            "warnings": list(self.warnings),
        }

    def arrays(self) -> dict[str, Any]:
        """Give all that it takes to recompute each cost with NumPy alone.

        Returns
        -------
        dict of str to numpy.ndarray
            The arrays that ``protile verify --save`` writes, by name.
        """
        evidence = self.evidence
        saved = evidence.partition.arrays() | self.lower.arrays() | dict(self.generated)
        matrices = {
            "heuristic": evidence.heuristic,
            "comparison": evidence.comparison.matrix,
            "witness": evidence.witness,
        }
        for name, matrix in matrices.items():
            saved |= {f"{name}_{part}": array for part, array in _parts(matrix).items()}
        return saved

    def diagram(self, width: int = 10, depth: int = 3, inputs: Sequence[int] | None = None) -> Diagram:
        """Draw this coin's message tree with its tiles.

        Parameters
        ----------
        width : int, default 10
            The most children that a node shows.
        depth : int, default 3
            The most messages that a path shows.
        inputs : sequence of int, optional
            One index a player. The conversation on them is highlighted.

        Returns
        -------
        Diagram
            The folded tree, which gives a figure, TikZ or DOT.

        Raises
        ------
        InputError
            If the partition did not come from a protocol.
        """
        return cast("Diagram", self._diagram(width, depth, inputs))


def _parts(answer: Factored) -> dict[str, Any]:
    if len(answer.shape) == 2:
        return {"left": answer.left, "right": answer.right}
    return {f"factor{axis}": factor for axis, factor in enumerate(answer.factors)}
