"""The three main theorems.

A is the data, W the mask and Z = A o W. The mass is the norm of Z, and cost(X) that of (A - X) o W.
OPT is the least cost at rank k, and L the heuristic: the best approximation of Z at rank k'.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from experiments.claims.audit import audit_lower_bound
from experiments.claims.claim import Case, Effort, Finding, Need, claim
from experiments.claims.measuring import as_declared, both_errors_as_declared
from experiments.claims.trials import (
    NO_SLACK,
    NO_THIRD_TERM,
    Changes,
    Trial,
    erring_both_ways,
    shows_both_errors,
)
from lowrank import Factored, Planted, instances
from protocols.support.arrays import Floats

RUNNING_TIME = "The running time."
TRUE_OPT = "The bound against OPT itself, which is unknown: the best fit found stands in for it."


@claim("Theorem 1", untested=[RUNNING_TIME])
def one_sided(effort: Effort) -> Iterator[Finding]:
    """With a one-sided protocol, cost(L) <= OPT + 2 eps mass at rank k 2^bits.

    Let a protocol never answer 1 on a hidden cell, and answer 0 on an observed cell with probability at most
    eps. Let k' be k times the number of its 1-rectangles, which is at most k 2^bits. Then for all data, the
    rank-k' SVD L of the zero-filled data has cost(L) <= OPT + 2 eps mass.
    """
    n = 96 * effort.size
    trials = [
        Trial(effort, "diagonal", (n, n), k=3, eps=0.25, rectangles=4),
        Trial(effort, "blocks:size=4", (n, 2 * n), k=1, eps=0.05, rectangles=20),
        Trial(effort, "sparse:t=2", (2 * n, n), eps=0.2, rectangles=10),
    ]
    cases = [case for trial in trials for case in trial.cases()]
    yield from cases
    yield trials[0].on("no noise", instances.noiseless(trials[0].planted().factors), NO_SLACK)
    for trial in trials:
        planted = trial.planted()
        yield from audit_lower_bound(trial.run(planted), planted, trial.cells.dense())
    holding = [case.figures for case in cases if case.verdict == "holds"]
    proved = any(figures["proved"] and figures["opt_lower"] > 0 for figures in holding)
    yield Need("a case proved against a positive lower bound on OPT", proved)


@claim("Theorem 2", untested=[RUNNING_TIME, TRUE_OPT])
def two_sided(effort: Effort) -> Iterator[Finding]:
    """With a two-sided protocol, the bound gains the third term eps |L_opt o (1-W)|.

    Let a protocol err with probability at most eps in every cell, on either side, and let k' be k times the
    number of its 1-rectangles. Then cost(L) <= OPT + 2 eps mass + eps |L_opt o (1-W)|, where the last term
    is the mass that the best rank-k fit puts on the hidden cells. We add that any rank-k fit H may stand for
    the best one, with cost(H) for OPT.
    """
    yield from both_errors_as_declared(effort, order=2)
    n = 128 * effort.size
    paper = Trial(effort, "triangular", (32, 32), two_sided=True)
    yield paper.on("planted", paper.planted())
    trial = replace(paper, shape=(n, n), k=1, eps=0.2).instead("gt-one-round")
    cases = [*trial.ordinary_cases(), *erring_both_ways(effort, (n, n), 0.125).cases()]
    larger = replace(trial, shape=(2 * n, 2 * n), k=2)
    cases.append(larger.on("planted", larger.planted()))
    yield from cases
    yield shows_both_errors(cases)
    yield from as_declared(effort, "triangular", "gt-one-round", trial.eps)

    equal = Trial(effort, "eq", (2 * n, 2 * n), k=1, rectangles=10, two_sided=True)
    yield equal.on("power law", instances.power_law(equal.shape), NO_THIRD_TERM)

    case = _on_an_identity(equal)
    yield case
    above = case.verdict == "holds" and case.certificate.conclusion.lhs > 2 * equal.eps * case.figures["mass"]
    yield Need("a case above OPT + 2 eps mass", above)


def _on_an_identity(trial: Trial) -> Case:
    """Under `eq`, ones fit an identity of size m exactly, so OPT is 0, and the heuristic costs m - 1/eps.

    The least bound comes from the ones divided by 1 + eps (m - 1), and it is only a little more than that.
    """
    ones = (np.arange(trial.shape[0]) < 40).astype(np.float64)[:, None]
    data = Planted(np.diag(ones[:, 0]), Factored((ones, ones / (1 + trial.eps * (ones.sum() - 1)))))
    half = "Against any fit H, half of the third term is enough."
    changes: Changes = {half: lambda evidence: replace(evidence, eps2=evidence.eps2 / 2)}
    return trial.on("an identity in a corner", data, changes)


def huber(x: Floats) -> Floats:
    return np.where(x < 1, x * x / 2, x - 1 / 2)


@claim("Theorem 17", untested=[TRUE_OPT, "Norms other than l0, l1, lp:3 and Huber's."])
def any_norm(effort: Effort) -> Iterator[Finding]:
    """The same bound holds in any entrywise norm, with the solver's loss Delta added.

    Measure a matrix by the sum of g(|cell|), for any increasing g with g(0) = 0. Let a protocol give a false
    0 with probability at most eps1, and a false 1 with at most eps2. If L is within Delta of the best rank-k'
    approximation of Z, then cost(L) <= OPT + eps1 mass + eps2 |L_opt o (1-W)| + Delta.
    """
    shape = (16 + 16 * effort.size,) * 2
    for norm in ("l1", "l0", "lp:3", huber):
        part = f"the norm {getattr(norm, '__name__', norm)}"
        trial = Trial(effort, "diagonal", shape, k=1, eps=0.25, norm=norm, rectangles=4, part=part)
        # In a steep norm, rank k loses only an eighth of the mass of the hard instance.
        hard = replace(trial, eps=0.1, rectangles=10).needing_the_theorem()
        yield from trial.by_a_solver([*trial.ordinary_cases(), hard])
    yield _on_an_identity(Trial(effort, "eq", (64, 64), k=1, norm=huber, two_sided=True, part="a false 1"))
