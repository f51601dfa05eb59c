"""The proof of Theorem 17 as a chain of six links, each side measured on the matrices themselves.

It knows nothing of trees, and it trusts nothing that it is given: that is what lets it fail.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass

from lowrank.checks.certificate import Certificate, Link
from lowrank.checks.tolerance import Rounding
from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.models.model import Model
from lowrank.proof.coin import leaked_mass, missed_mass
from lowrank.proof.comparison import Comparison, tiles_error
from protocols.support.errors import InputError
from rectangles.partition import Partition
from rectangles.vacuity import why_vacuous

ITERATIVE_EPS = 0.005
"""An iterative SVD can be relied on to lose less than this share of the mass, but not much less."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the proof is about. `eps1` and `eps2` are the declared chances of a false 0 and of a false 1.

    `eps` is the share of the mass that the solver may lose. `rank`, if given, stands in for k'.
    `unlucky` says why a partition that is not good would refute nothing, if it would not.
    """

    problem: Problem
    model: Model
    k: int
    eps: float
    eps1: float
    eps2: float
    partition: Partition
    witness: Factored
    comparison: Comparison
    heuristic: Factored
    opt_lower: float
    rank: int | None = None
    unlucky: str | None = None

    @property
    def reliable(self) -> bool:
        """Whether the solver should meet Delta <= eps mass, so that it is a failure if it does not."""
        return self.model.reliable and not (self.problem.sparse and self.eps < ITERATIVE_EPS)


@dataclass(frozen=True)
class Quantities:
    """The numbers in the chain, in the model's norm. With Z = A o W, witness H and heuristic L:

    `heuristic_error` is |Z - L|, `comparison_cost` is |Z - Lbar|, `inside` is the tiles' own error,
    `witness_hidden` is |H o (1-W)|, and `overlap` is the most 1-rectangles on a cell of a cover.
    The bound is `proved` when it rests on `opt_lower`. Otherwise it is `witness_bound`, which rests on H.
    """

    rank: int
    overlap: int
    mass: float
    missed: float
    leaked: float
    inside: float
    witness_hidden: float
    heuristic_cost: float
    heuristic_error: float
    comparison_cost: float
    delta: float
    opt_lower: float
    opt_upper: float
    bound: float
    proved: bool
    witness_bound: float


def measure(e: Evidence) -> Quantities:
    """Measure each matrix afresh. |Z - L| is cost(L) plus a norm, so link 3 is true of any finite L."""
    problem, norm = e.problem, e.model.norm
    mass = problem.mass(norm)
    opt_upper, witness_hidden = problem.errors(e.witness, norm)
    heuristic_cost, heuristic_hidden = problem.errors(e.heuristic, norm)
    comparison_cost = sum(problem.errors(e.comparison.matrix, norm))
    inside = tiles_error(problem, e.partition, e.comparison, norm)
    overlap = max(1, e.partition.overlap) if e.partition.cover else 1
    excess = heuristic_cost + heuristic_hidden - comparison_cost
    rounding = Rounding.of(problem, norm)
    delta = excess if excess > rounding.slack(comparison_cost) / 2 and e.rank is None else 0.0
    needed = heuristic_cost - e.eps1 * mass - delta
    proved = not e.eps2 and not e.model.boolean and rounding.reaches(e.opt_lower, inside, needed)
    if e.rank is not None and needed > e.opt_lower + rounding.slack(heuristic_cost):
        proved = False  # OPT may lie above opt_lower, so only a miss against the witness refutes the bound
    witness_hidden = min(witness_hidden, sys.float_info.max)  # a fit may run away where nothing counts
    # A leaked cell counts once for each rectangle on it, and may take up all that the coin is allowed.
    allowed = (overlap if e.eps2 else 1) * (e.eps1 * mass + e.eps2 * witness_hidden)
    witness_bound = overlap * opt_upper + allowed + delta
    return Quantities(
        rank=e.k * len(e.partition.ones) if e.rank is None else e.rank,
        overlap=overlap,
        mass=mass,
        missed=missed_mass(problem, e.partition, norm),
        leaked=leaked_mass(problem, e.partition, e.witness, norm),
        inside=inside,
        witness_hidden=witness_hidden,
        heuristic_cost=heuristic_cost,
        heuristic_error=heuristic_cost + heuristic_hidden,
        comparison_cost=comparison_cost,
        delta=delta,
        opt_lower=e.opt_lower,
        opt_upper=opt_upper,
        bound=e.opt_lower + allowed + delta if proved else witness_bound,
        proved=proved,
        witness_bound=witness_bound,
    )


def links(e: Evidence, q: Quantities) -> tuple[Link, ...]:
    """The six links. On a cover the split is an inequality, and a cell may count `overlap` times."""
    rounding = Rounding.of(e.problem, e.model.norm)
    at_most = rounding.at_most
    lost = "missed + leaked <= allowed" if e.eps2 else "missed <= eps1 mass"
    beaten = q.comparison_cost + (min(q.delta, e.eps * q.mass) if e.reliable else q.delta)
    split, relation = (at_most, "<=") if e.partition.cover else (rounding.equal, "=")
    parts = f"|Z - Lbar| {relation} inside + missed"
    against = f"inside <= {q.overlap} cost(H)" if q.overlap > 1 else "inside <= cost(H) + leaked"
    return (
        at_most("good coin", q.missed + q.leaked, e.eps1 * q.mass + e.eps2 * q.witness_hidden, lost),
        Link.at_most("comparison rank", e.comparison.matrix.rank, q.rank, formula="rank(Lbar) <= k'"),
        at_most("masking", q.heuristic_cost, q.heuristic_error, "cost(L) <= |Z - L|"),
        at_most("heuristic wins", q.heuristic_error, beaten, "|Z - L| <= |Z - Lbar| + Delta"),
        split("comparison splits", q.comparison_cost, q.inside + q.missed, parts),
        at_most("tiles beat witness", q.inside, q.overlap * (q.opt_upper + q.leaked), against),
    )


def certify(e: Evidence, q: Quantities | None = None, hypotheses: tuple[Link, ...] = ()) -> Certificate:
    """The verdict. Under a rank of the user's choosing there is no proof, only the conclusion."""
    q = q or measure(e)
    rounding = Rounding.of(e.problem, e.model.norm)
    conclusion = rounding.at_most("conclusion", q.heuristic_cost, q.bound, "cost(L) <= bound")
    if e.rank is not None:
        return Certificate((), conclusion, (), _vacuity(e, q))
    steps, premises = links(e, q), (*_premises(e, q), *hypotheses)
    if e.unlucky and not steps[0].holds:
        # Only the conclusion rests on the coin being good. The other links are true of any partition.
        return Certificate(steps, conclusion, premises, e.unlucky, (steps[0].name, conclusion.name))
    return Certificate(steps, conclusion, premises, _vacuity(e, q))


def vacuity(model: Model, problem: Problem, rank: int, bound: float, mass: float = 1.0) -> str | None:
    """Why the model's heuristic for this rank would meet this bound on any data, if it would."""
    terms, real = model.terms(problem.shape, rank), model.unconstrained
    return why_vacuous(
        problem.mask, terms, bound, mass, real=real, frobenius=model.norm.power == 2, tiled=model.tiled
    )


def _premises(e: Evidence, q: Quantities) -> list[Link]:
    """What the six links take for granted."""
    try:
        e.partition.validate()
        flaw = (
            "overlapping rectangles need the boolean model" if q.overlap > 1 and not e.model.boolean else ""
        )
    except InputError as error:
        flaw = str(error)
    terms = e.model.terms(e.problem.shape, q.rank)
    strangers = sum(not e.model.admits(answer) for answer in (e.witness, e.heuristic))
    premises = [
        Link.at_most(
            "disjoint rectangles", int(bool(flaw)), 0, formula=flaw or "the rectangles tile the grid"
        ),
        Link.at_most("witness rank", e.witness.rank, e.k, formula="rank(H) <= k"),
        Link.at_most("heuristic rank", e.heuristic.rank, terms, formula="rank(L) <= k'"),
        Link.at_most("kind of factors", strangers, 0, formula=f"H and L are {e.model.name}"),
        Rounding.of(e.problem, e.model.norm).at_most(
            "bracket", q.opt_lower, q.opt_upper, "opt_lower <= cost(H)"
        ),
    ]
    if not e.eps2:
        hidden = sum(e.problem.mask.hidden_in(one.sides) for one in e.partition.ones)
        premises.append(Link.at_most("one-sided", hidden, 0, formula="hidden cells that get a 1 <= 0"))
    return premises


def _vacuity(e: Evidence, q: Quantities) -> str | None:
    if why := vacuity(e.model, e.problem, q.rank, q.bound, q.mass):
        return why
    if q.delta > e.eps * q.mass and not e.model.boolean:
        return (
            "the solver lost more than eps of the mass (Delta), so the theorem does not speak of its answer"
        )
    return None
