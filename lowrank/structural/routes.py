"""The paper's two comparison matrices, side by side on one input and one witness."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate
from lowrank.data.factored import Factored
from lowrank.proof.verify import verify
from lowrank.solvers.svd import truncated_svd
from lowrank.structural.bicriteria import check_bicriteria, paper_rank, structural_route
from protocols.canvas.pictured import Pictured
from protocols.limits import check_eps, check_rank


@dataclass(frozen=True, eq=False)
class Route:
    """One way to Lbar. `rank` is what it took on this input, and `paper_rank` what the paper allows it.

    `comparison_cost` is |Z - Lbar|, and `heuristic_cost` is the masked cost of the heuristic at `rank`.
    """

    comparison: Factored
    rank: int
    paper_rank: int
    comparison_cost: float
    heuristic_cost: float
    certificate: Certificate


@dataclass(frozen=True, eq=False, repr=False)
class Routes(Pictured):
    """Rectangles need only the mask, but pay for it in rank. Heavy rows are few, but need the witness."""

    rectangles: Route
    structural: Route

    def __repr__(self) -> str:
        lines = [f"{'':12}{'rank':>6}{'allowed':>9}{'|Z - Lbar|':>12}{'cost(L)':>12}  verdict"]
        for name, route in (("rectangles", self.rectangles), ("heavy rows", self.structural)):
            lines.append(
                f"{name:12}{route.rank:6}{route.paper_rank:9}{route.comparison_cost:12.5g}"
                f"{route.heuristic_cost:12.5g}  {route.certificate.verdict}"
            )
        return "\n".join(lines)


def compare_routes(data: Any, mask: Any, k: int, eps: float = 0.1, *, seed: int = 0) -> Routes:
    """Run `verify`, then the structural route from the witness that it found."""
    k, eps = check_rank("k", k), check_eps(eps)
    checked = verify(data, mask, k, eps=eps, seed=seed)
    evidence, measured = checked.evidence, checked.quantities
    problem = evidence.problem
    route = structural_route(problem, None, k, eps, witness=evidence.witness, seed=seed)
    rank = k + len(route.heavy)
    heuristic = truncated_svd(problem.values, rank, np.random.default_rng(seed))
    return Routes(
        Route(
            evidence.comparison.matrix,
            measured.rank,
            checked.paper_rank,
            measured.comparison_cost,
            measured.heuristic_cost,
            checked.certificate,
        ),
        Route(
            route.comparison,
            rank,
            paper_rank(problem, k, eps),
            sum(problem.errors(route.comparison)),
            problem.cost(heuristic),
            check_bicriteria(problem, None, route),
        ),
    )
