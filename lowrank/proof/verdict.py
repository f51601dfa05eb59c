"""From the links of `theorem.py` to a verdict: what stands in for OPT, the premises, rounding and vacuity.

OPT is unknown. The cost of the witness H bounds it from above, so meeting a bound that rests on cost(H) is
weaker than the theorem. `opt_lower` bounds it from below, so meeting a bound that rests on `opt_lower` proves
the theorem on this very input. The tiles of a one-sided partition give such a number: link 6 holds for every
H, so `inside` <= OPT if each tile's fit is exact.
"""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass

from lowrank.checks.certificate import Certificate, Link
from lowrank.checks.tolerance import Rounding
from lowrank.data.problem import Problem
from lowrank.models.model import Model
from lowrank.proof import theorem
from lowrank.proof.evidence import Evidence
from lowrank.proof.theorem import Chain, LinkSides, MeasuredAnswer, Terms
from protocols.support.errors import InputError
from rectangles.vacuity import why_vacuous

_ITERATIVE_LOSS = 0.02
"""An iterative SVD comes within this share of the exact error."""


@dataclass(frozen=True)
class Quantities(Terms):
    """The theorem's terms, and the bound that they give.

    `overlap` is the most tiles on one cell. `witness_bound` rests on cost(H). If the run is `proved`, `bound`
    rests on `opt_lower`, and otherwise it is `witness_bound`.
    """

    overlap: int
    delta: float
    opt_lower: float
    bound: float
    proved: bool
    witness_bound: float


def measure(evidence: Evidence) -> Quantities:
    """Measure the terms, and settle the bound."""
    problem, partition, rounding = evidence.problem, evidence.partition, evidence.rounding
    norm, comparison = evidence.model.norm, evidence.comparison
    heuristic = MeasuredAnswer.of(evidence.heuristic, problem, norm)
    witness = MeasuredAnswer.of(evidence.witness, problem, norm)
    terms = theorem.measure_terms(problem, norm, evidence.k, partition, comparison, heuristic, witness)
    delta = terms.heuristic_error - terms.comparison_cost
    if delta <= rounding.slack(terms.comparison_cost) / 2:
        delta = 0.0
    if evidence.rank is not None:
        terms, delta = theorem.at_rank(terms, evidence.rank), 0.0
    overlap = max(1, partition.overlap) if partition.cover else 1
    chain = _chain(evidence, terms, overlap, delta)

    needed = terms.heuristic_cost - chain.excess  # the least OPT at which the conclusion is true
    lower_can_serve = not evidence.eps2 and not evidence.model.boolean
    proved = lower_can_serve and rounding.reaches(evidence.opt_lower, terms.inside, needed)
    if evidence.rank is not None and needed > evidence.opt_lower + rounding.slack(terms.heuristic_cost):
        proved = False  # OPT may lie above opt_lower, so only a miss against the witness refutes the bound
    return Quantities(
        **asdict(terms),
        overlap=overlap,
        delta=delta,
        opt_lower=evidence.opt_lower,
        bound=chain.bound(evidence.opt_lower if proved else terms.opt_upper),
        proved=proved,
        witness_bound=chain.bound(terms.opt_upper),
    )


def _chain(evidence: Evidence, terms: Terms, overlap: int, delta: float) -> Chain:
    chain = theorem.one_sided_chain(terms, evidence.eps1)
    if evidence.eps2:
        chain = theorem.with_third_term(chain, terms, evidence.eps2)
    if evidence.partition.cover:
        chain = theorem.on_a_cover(chain, overlap, two_sided=bool(evidence.eps2))
    if delta:
        chain = theorem.with_delta(chain, delta, evidence.eps * terms.mass if evidence.reliable else math.inf)
    return chain


def links(evidence: Evidence, quantities: Quantities) -> tuple[Link, ...]:
    """The six links, each judged true or false."""
    chain, rounding = _chain(evidence, quantities, quantities.overlap, quantities.delta), evidence.rounding
    ranks = chain.comparison_rank  # whole numbers need no allowance
    return (
        judged("good coin", chain.good_coin, rounding),
        Link.at_most("comparison rank", ranks.lhs, ranks.rhs, formula=ranks.formula),
        judged("masking", chain.masking, rounding),
        judged("heuristic wins", chain.heuristic_wins, rounding),
        judged("comparison splits", chain.comparison_splits, rounding),
        judged("tiles beat witness", chain.tiles_beat_witness, rounding),
    )


def judged(name: str, step: LinkSides, rounding: Rounding) -> Link:
    """A step between two costs, which may be false by as much as rounding can explain."""
    check = rounding.equal if step.relation == "=" else rounding.at_most
    return check(name, step.lhs, step.rhs, step.formula)


def certify(evidence: Evidence) -> Certificate:
    """Measure the evidence, and judge it."""
    quantities = measure(evidence)
    return judge(evidence, quantities, too_close_to_call(evidence, quantities))


def judge(
    evidence: Evidence, quantities: Quantities, doubt: str | None, hypotheses: tuple[Link, ...] = ()
) -> Certificate:
    """The verdict.

    `doubt` is what `too_close_to_call` says. `hypotheses` are further premises, such as a declared error
    that was measured.
    """
    conclusion = evidence.rounding.at_most(
        "conclusion", quantities.heuristic_cost, quantities.bound, "cost(L) <= bound"
    )
    steps: tuple[Link, ...] = ()
    premises: tuple[Link, ...] = ()
    if evidence.rank is None:  # at a rank of the user's choosing there is no proof, only the conclusion
        steps, premises = links(evidence, quantities), (*_premises(evidence, quantities), *hypotheses)
    if steps and evidence.unlucky and not steps[0].holds:
        # Only the conclusion rests on the coin being good. The other links are true of any partition.
        return Certificate(steps, conclusion, premises, evidence.unlucky, (steps[0].name, conclusion.name))
    if doubt:
        return Certificate(steps, conclusion, premises, doubt, (conclusion.name,))
    return Certificate(steps, conclusion, premises, _vacuity(evidence, quantities))


def too_close_to_call(evidence: Evidence, quantities: Quantities) -> str | None:
    """On sparse data, the reason why the verdict may differ from the one that dense data would get."""
    cost, bound = quantities.heuristic_cost, quantities.bound
    if not evidence.problem.sparse or not quantities.mass:
        return None
    if evidence.rounding.swamps(max(cost, bound)):
        return "the cost and the bound are so small a share of the mass that rounding decides on sparse data"
    if evidence.rank is not None and abs(cost - bound) <= _ITERATIVE_LOSS * quantities.heuristic_error:
        return "the cost is so near the bound that the iterative solver for sparse data may have decided"
    # The lower bound on OPT is looser for sparse data, and a tighter one may make the bound vacuous.
    with_opt_lower, with_witness = (
        vacuity(evidence.model, evidence.problem, quantities.rank, limit, quantities.mass)
        for limit in (bound, quantities.witness_bound)
    )
    if cost <= bound and with_witness and not with_opt_lower:
        return "OPT may be so large that any data would pass, and on sparse data its lower bound is loose"
    return None


def vacuity(model: Model, problem: Problem, rank: int, bound: float, mass: float = 1.0) -> str | None:
    """Why the model's heuristic for this rank would meet this bound on any data, if it would."""
    terms, real = model.terms(problem.shape, rank), model.unconstrained
    return why_vacuous(
        problem.mask, terms, bound, mass, real=real, frobenius=model.norm.power == 2, tiled=model.tiled
    )


def _vacuity(evidence: Evidence, quantities: Quantities) -> str | None:
    if why := vacuity(evidence.model, evidence.problem, quantities.rank, quantities.bound, quantities.mass):
        return why
    if quantities.delta > evidence.eps * quantities.mass and not evidence.model.boolean:
        return (
            "the solver lost more than eps of the mass (Delta), so the theorem does not speak of its answer"
        )
    return None


def _premises(evidence: Evidence, quantities: Quantities) -> list[Link]:
    """What the six links take for granted."""
    model, witness, heuristic = evidence.model, evidence.witness, evidence.heuristic
    flaw = _flaw_in_tiling(evidence, quantities.overlap)
    most_terms = model.terms(evidence.problem.shape, quantities.rank)
    of_another_kind = sum(not model.admits(answer) for answer in (witness, heuristic))
    premises = [
        Link.at_most(
            "disjoint rectangles", 1 if flaw else 0, 0, formula=flaw or "the rectangles tile the grid"
        ),
        Link.at_most("witness rank", witness.rank, evidence.k, formula="rank(H) <= k"),
        Link.at_most("heuristic rank", heuristic.rank, most_terms, formula="rank(L) <= k'"),
        Link.at_most("kind of factors", of_another_kind, 0, formula=f"H and L are {model.name}"),
        evidence.rounding.at_most(
            "bracket", quantities.opt_lower, quantities.opt_upper, "opt_lower <= cost(H)"
        ),
    ]
    if not evidence.eps2:
        hidden = sum(evidence.problem.mask.hidden_in(tile.sides) for tile in evidence.partition.ones)
        premises.append(Link.at_most("one-sided", hidden, 0, formula="hidden cells that get a 1 <= 0"))
    return premises


def _flaw_in_tiling(evidence: Evidence, overlap: int) -> str | None:
    try:
        evidence.partition.validate()
    except InputError as error:
        return str(error)
    if overlap > 1 and not evidence.model.boolean:
        return "overlapping rectangles need the boolean model"
    return None
