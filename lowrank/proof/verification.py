"""The result of `verify`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, cast

from lowrank.data.factored import Factored
from lowrank.proof.findings import Findings
from lowrank.proof.verification_summary import summarize
from protocols.pages.page import Explorable
from protocols.support.results import Summarized
from protocols.support.summary import Summary

if TYPE_CHECKING:
    from protocols.canvas.diagram import Diagram


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Findings, Summarized, Explorable):
    """What `verify` found: the matrices, the numbers measured on them, and what they show.

    Each key of `to_json` is an attribute too, such as ``rank``, ``mass``, ``heuristic_cost`` and ``bound``.
    ``print`` shows the report of ``protile verify``.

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

    def __repr__(self) -> str:
        rank, cost, bound = self.quantities.rank, self.quantities.heuristic_cost, self.quantities.bound
        return f"<{self.verdict}: the rank-{rank} heuristic costs {cost:.6g}, bound {bound:.6g}>"

    def _summarize(self, source: str | None) -> Summary:
        return summarize(self, source)

    def to_json(self) -> dict[str, Any]:
        """Give the result as ``protile verify --json`` prints it.

        Returns
        -------
        dict
            Plain lists, numbers and strings, with no NaN or infinity.
        """
        figures = asdict(self.quantities)
        del figures["comparison_rank"]  # `steps` has it, as the left side of link 2
        by_rank = {
            "rank_costs": self.rank_costs,
            "least_rank": self.least_rank,
            "matching_rank": self.matching_rank,
        }
        return {
            "format": self.format,
            "shape": self.shape,
            "instance": self.instance,
            "observed": self.observed,
            "structure": self.structure,
            "protocol": self.distribution.name,
            "model": self.model,
            "norm": self.norm,
            "k": self.k,
            "eps": self.eps,
            "seed": self.seed,
            "verdict": self.verdict,
            "vacuous_because": self.vacuous_because,
            "one_sided": self.one_sided,
            "eps1": self.eps1,
            "eps2": self.eps2,
            "tries": self.tries,
            "one_rectangles": self.one_rectangles,
            "paper_rank": self.paper_rank,
            "heuristic_rank": self.heuristic_rank,
            **figures,
            **(by_rank if self.rank_costs is not None else {}),
            **({} if self.baseline_bound is None else {"baseline_bound": self.baseline_bound}),
            "premises": self.premises,
            "steps": [link.to_json() for link in self.steps],
            "conclusion": self.conclusion,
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
