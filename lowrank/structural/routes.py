"""The paper's two comparison matrices, side by side on one input and one witness."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lowrank.checks.certificate import Certificate
from lowrank.data.factored import Factored
from lowrank.proof.verify import verify
from lowrank.solvers.svd import truncated_svd
from lowrank.structural.bicriteria import check_bicriteria, paper_rank, structural_route
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import Seed, check_eps, check_rank, check_seed, stream
from protocols.support.threads import one_thread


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
    """The two ways to a comparison matrix, side by side.

    Each has its ``comparison`` matrix, the ``rank`` that it took, the ``paper_rank`` that it is allowed, a
    ``comparison_cost``, a ``heuristic_cost`` and a ``certificate``.

    Attributes
    ----------
    rectangles : Route
        The way of Theorem 17. It needs only the mask, but pays for that in rank.
    structural : Route
        The way of Theorem 41. Heavy rows are few, but are found from the witness.

    Examples
    --------
    >>> import numpy as np
    >>> spike = np.array([50.0, *[1.0] * 29])
    >>> data = np.outer(spike, spike)
    >>> routes = compare_routes(data, "diagonal", 1, 0.5)
    >>> routes.rectangles.paper_rank, routes.structural.paper_rank
    (64, 12)
    """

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


@one_thread()
def compare_routes(
    data: Any, mask: Any, k: int, eps: float = 0.1, *, seed: Seed = 0, n: int | None = None
) -> Routes:
    """Run `verify`, and then the structural route from the witness that it found.

    Parameters
    ----------
    data : array_like
        The matrix A. A hidden cell may hold anything.
    mask : str, Mask or array_like
        A mask's name, a `Mask` or a table of 0s and 1s, in which 1 marks an observed cell.
    k : int
        The rank.
    eps : float, default 0.1
        The accuracy, strictly between 0 and 1.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the random choices.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    Routes
        It prints as a table.

    Raises
    ------
    InputError
        If the data is not a matrix, the mask does not fit it, or k or eps is out of range.

    Examples
    --------
    >>> import numpy as np
    >>> spike = np.array([50.0, *[1.0] * 29])
    >>> data = np.outer(spike, spike)
    >>> compare_routes(data, "diagonal", 1, 0.5).structural.rank
    2
    """
    k, eps, seed = check_rank("k", k), check_eps(eps), check_seed(seed)
    checked = verify(data, mask, k, eps=eps, seed=seed, n=n)
    evidence, measured = checked.evidence, checked.quantities
    problem = evidence.problem
    route = structural_route(problem, None, k, eps, witness=evidence.witness, seed=seed)
    rank = k + len(route.heavy)
    heuristic = truncated_svd(problem.values, rank, stream(seed))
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
