"""The setting of a run of `verify` and the numbers measured in it, each as a typed attribute."""

from __future__ import annotations

from dataclasses import dataclass

from lowrank.proof.evidence import Evidence
from lowrank.proof.verdict import Quantities


@dataclass(frozen=True, eq=False, repr=False)
class MeasuredRun:
    """The part of a `Verification` that comes before any verdict. `theorem.py` explains the notation."""

    evidence: Evidence
    quantities: Quantities

    @property
    def shape(self) -> list[int]:
        """The length of each axis of the data."""
        return list(self.evidence.problem.shape)

    @property
    def observed(self) -> int:
        """The number of observed cells."""
        return self.evidence.problem.mask.observed

    @property
    def structure(self) -> str:
        """The kind of mask, such as ``"diagonal"``."""
        return self.evidence.problem.mask.structure

    @property
    def model(self) -> str:
        """The kind of factors, such as ``"real"``."""
        return self.evidence.model.name

    @property
    def norm(self) -> str:
        """The norm in which every cost is measured, such as ``"fro"``."""
        return self.evidence.model.norm.name

    @property
    def k(self) -> int:
        """The rank of the fit to compete with."""
        return self.evidence.k

    @property
    def eps(self) -> float:
        """The error allowed to a built-in protocol, and the share of the mass that a solver may lose."""
        return self.evidence.eps

    @property
    def eps1(self) -> float:
        """The protocol's declared probability of a false 0, in any observed cell."""
        return self.evidence.eps1

    @property
    def eps2(self) -> float:
        """The protocol's declared probability of a false 1, in any hidden cell."""
        return self.evidence.eps2

    @property
    def one_sided(self) -> bool:
        """Whether the protocol declares that it never answers 1 on a hidden cell."""
        return not self.evidence.eps2

    @property
    def one_rectangles(self) -> int:
        """The number of tiles, which are the rectangles labelled 1."""
        return len(self.evidence.partition.ones)

    @property
    def heuristic_rank(self) -> int:
        """The number of rank-1 terms that the heuristic L has."""
        return self.evidence.heuristic.rank

    @property
    def rank(self) -> int:
        """k', which is k times the number of tiles; or the rank that was asked for."""
        return self.quantities.rank

    @property
    def mass(self) -> float:
        """|Z|, where Z is the data with its hidden cells set to zero."""
        return self.quantities.mass

    @property
    def missed(self) -> float:
        """|Z| outside the tiles."""
        return self.quantities.missed

    @property
    def leaked(self) -> float:
        """|H| on the hidden cells that lie in a tile, where H is the witness."""
        return self.quantities.leaked

    @property
    def inside(self) -> float:
        """The error of each tile's own fit on that tile, added up."""
        return self.quantities.inside

    @property
    def overlap(self) -> int:
        """The most tiles on one cell."""
        return self.quantities.overlap

    @property
    def heuristic_cost(self) -> float:
        """The error of the heuristic L on the observed cells."""
        return self.quantities.heuristic_cost

    @property
    def heuristic_error(self) -> float:
        """|Z - L|, which counts the hidden cells too."""
        return self.quantities.heuristic_error

    @property
    def comparison_cost(self) -> float:
        """|Z - Lbar|, where Lbar holds each tile's fit."""
        return self.quantities.comparison_cost

    @property
    def delta(self) -> float:
        """What the solver lost: how far |Z - L| is above |Z - Lbar|."""
        return self.quantities.delta

    @property
    def opt_lower(self) -> float:
        """A proved lower bound on OPT, the least cost at rank k. It is 0 where none is proved."""
        return self.quantities.opt_lower

    @property
    def opt_upper(self) -> float:
        """The cost of the witness H, which is an upper bound on OPT."""
        return self.quantities.opt_upper

    @property
    def witness_hidden(self) -> float:
        """|H| on all the hidden cells."""
        return self.quantities.witness_hidden

    @property
    def bound(self) -> float:
        """The most that the theorem lets the heuristic cost."""
        return self.quantities.bound

    @property
    def proved(self) -> bool:
        """Whether ``bound`` rests on ``opt_lower``. Otherwise it is ``witness_bound``."""
        return self.quantities.proved

    @property
    def witness_bound(self) -> float:
        """The bound with the cost of H in the place of OPT."""
        return self.quantities.witness_bound
