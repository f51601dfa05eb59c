"""The paper's Table 1 with the ranks that work in fact, and the two instances on which the bounds bite."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from experiments.claims.claim import Effort
from experiments.claims.tight import tight_trials
from experiments.claims.trials import Trial
from lowrank import instances
from lowrank.data.inputs import as_problem
from lowrank.instances.rates import slope, working_ranks
from protocols.support.threads import one_thread
from rectangles.synthesis.selection import Selection

Rows = tuple[dict[str, Any], ...]

# The mask, its corollary, its entry in the paper's Table 1, and the protocol of that entry.
_TABLE_1 = (
    ("diagonal", 18, "O(k/eps)", "paper"),
    ("blocks:size=8", 19, "O(k/eps)", "paper"),
    ("sparse:t=3", 20, "O(kt/eps)", "paper"),
    ("block-sparse:t=2,size=4", 21, "O(kt/eps)", "paper"),
    ("toeplitz:p=7", 22, "O(min(pk, k/eps))", "paper"),
    ("banded:p=16", 23, "k poly(log n / eps)", "gt"),
    ("banded2d:p=3", 24, "k poly(log n / eps)", "gt"),
    ("monotone", 25, "k poly(log n / eps)", "gt"),
)


@dataclass(frozen=True)
class Tables:
    """Each is a tuple of rows, and a row maps a column's name to its value."""

    ranks: Rows
    error_against_rank: Rows
    tight_block: Rows
    identity: Rows

    @property
    def slope(self) -> float:
        return float(self.error_against_rank[0]["slope"])


@one_thread()
def measure_tables(effort: Effort) -> Tables:
    return Tables(
        tuple(_ranks(effort, *entry) for entry in _TABLE_1),
        _error_against_rank(effort),
        tuple(_tight_block(effort, 8 * rank) for rank in (4, 8, 16, 32)),
        tuple(_identity(effort, n) for n in (128, 192, 256)),
    )


def _ranks(effort: Effort, mask: str, corollary: int, formula: str, name: str) -> dict[str, Any]:
    n = 144 if effort.size == 1 else 576
    trial = Trial(effort, mask, (n, n), protocol="auto")
    protocol = Selection(trial.cells, trial.eps).named(name)
    partition = replace(trial, protocol=protocol).first_partition()
    planted = trial.planted()
    result = trial.run(planted)
    terms, exact = result.quantities, instances.noiseless(planted.factors)
    corners = (instances.confined(exact, (slice(side),) * 2) for side in (4, 6, 8, 12, 16, 24, 32, 48, 64, n))
    hard = replace(trial, hard="identity" if mask == "monotone" else "crossed").hard_data()
    problems = [as_problem(instance.data, trial.cells) for instance in (*corners, hard)]
    least, safe = working_ranks(result.evidence.problem, terms.opt_lower + trial.eps * terms.mass)
    return {
        "mask": mask,
        "corollary": corollary,
        "n": n,
        "k": trial.k,
        "eps": trial.eps,
        "paper_formula": formula,
        "paper_protocol": protocol.name,
        "paper_rank": trial.k * (protocol.paper_leaves or 1 << (protocol.bits or 0)),
        "compiled_rank": trial.k * len(partition.ones),
        "protocol": result.distribution.name,
        "rank": terms.rank,
        "least_rank": least,
        "safe_rank": max(safe, *(working_ranks(one, trial.eps * one.mass())[1] for one in problems)),
    }


def _error_against_rank(effort: Effort) -> Rows:
    found = {k: trial.run(instances.tight_block(2 * k, k)).quantities for k, trial in tight_trials(effort)}
    fitted = slope(list(found), [terms.heuristic_cost / terms.mass for terms in found.values()])
    return tuple(
        {
            "rank": rank,
            "cost_over_mass": terms.heuristic_cost / terms.mass,
            "closed_form": instances.tight_share(rank),
            "bound_over_mass": terms.bound / terms.mass,
            "slope": fitted,
        }
        for rank, terms in found.items()
    )


def _tight_block(effort: Effort, buckets: int) -> dict[str, Any]:
    """At eps = 1/buckets, the block built for an eighth of the theorem's rank just defeats that eighth."""
    n, rank = 2 * buckets, buckets // 8
    result = Trial(effort, "diagonal", (n, n), k=1, eps=1 / buckets).run(instances.tight_block(n, rank))
    terms = result.quantities
    least, safe = working_ranks(result.evidence.problem, terms.opt_upper + terms.mass / buckets)
    return {
        "eps": 1 / buckets,
        "block": 2 * (rank - 1),
        "rank": terms.rank,
        "least_rank": least,
        "safe_rank": safe,
    }


def _identity(effort: Effort, n: int) -> dict[str, Any]:
    trial, data = Trial(effort, "triangular", (n, n), k=1, protocol="gt-one-round"), instances.identity(n)
    result = trial.run(data)
    terms, witness = result.quantities, result.evidence.problem.cost(data.factors)
    return {
        "n": n,
        "eps": trial.eps,
        "rank": terms.rank,
        "heuristic_cost": terms.heuristic_cost,
        "opt_upper": witness,
        "bound_without_third_term": witness + 2 * trial.eps * terms.mass,
        "one_sided_rectangles": len(trial.instead("adaptive").run(data).evidence.partition.ones),
    }
