"""Find the claims, and run them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from experiments.claims import algorithms, communication, corollaries, models, theorems
from experiments.claims.claim import Case, Claim, Effort, Finding, Need
from experiments.claims.outcome import Outcome
from experiments.claims.results import PaperCheck
from lowrank.checks.certificate import Link
from protocols.errors import InputError, suggestion
from protocols.limits import check_seed

CLAIMS = {
    found.id: found
    for module in (theorems, communication, corollaries, models, algorithms)
    for found in vars(module).values()
    if isinstance(found, Claim)
}


def list_claims() -> dict[str, str]:
    """Name the claims that `check_paper` knows, in the order in which it checks them.

    Returns
    -------
    dict of str to str
        For each id, its source and one line that says what it claims.

    Examples
    --------
    >>> list_claims()["neq"]
    'Theorem 13: A guess shows that two n-bit inputs differ in ceil(log n) + 2 bits.'
    """
    return {name: f"{claim.source}: {claim.statement}" for name, claim in CLAIMS.items()}


def check_paper(
    claims: str | Iterable[str] = (),
    *,
    quick: bool = False,
    seed: int = 0,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> PaperCheck:
    """Check the claims with these ids, or all. The full run adds two larger sizes, each with its own seed.

    >>> check_paper("neq", quick=True).claims
    (<neq: holds>,)
    """
    seed = check_seed(seed)
    chosen = _choose([claims] if isinstance(claims, str) else list(claims))
    efforts = [Effort(2**step, int(seed) + step) for step in range(1 if quick else 3)]
    outcomes: list[Outcome] = []
    for claim in chosen:
        findings: list[Finding] = []
        for step, effort in enumerate(efforts):
            progress(len(outcomes) * len(efforts) + step, len(chosen) * len(efforts))
            try:
                findings.extend(claim.definition(effort))
            except InputError as error:  # the instances are ours, so this is a fault and not bad input
                findings.append(Link("it ran to its end", 1, 0, False, str(error)))
        outcomes.append(gather(claim, findings))
    return PaperCheck(tuple(outcomes), quick, int(seed))


def gather(claim: Claim, findings: list[Finding]) -> Outcome:
    needs: dict[str, bool] = {}
    for need in findings:
        if isinstance(need, Need):
            needs[need.what] = needs.get(need.what, False) or bool(need.met)
    return Outcome(
        claim,
        tuple(found for found in findings if isinstance(found, Case)),
        tuple(dict.fromkeys(found for found in findings if isinstance(found, Link))),
        tuple(Need(what, met) for what, met in needs.items()),
    )


def _choose(names: list[str]) -> list[Claim]:
    for name in names:
        if name not in CLAIMS:
            hint = suggestion(str(name), CLAIMS, "claims")
            raise InputError(f"unknown claim {name!r}: {hint}")
    return [claim for name, claim in CLAIMS.items() if name in names or not names]
