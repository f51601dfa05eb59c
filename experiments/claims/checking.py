"""Find the claims, and run them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from experiments.claims.claim import Case, Claim, Effort, Finding, Need
from experiments.claims.outcome import Outcome
from experiments.claims.paper_check import PaperCheck
from experiments.claims.statements import (
    communication,
    corollaries,
    decompositions,
    lemmas,
    models,
    reductions,
    small_sets,
    structure,
    theorems,
)
from lowrank.checks.certificate import Link
from protocols.support.arguments import Seed, check_seed
from protocols.support.errors import InputError, suggestion
from protocols.support.threads import one_thread

CLAIMS = {
    found.id: found
    for module in (
        theorems,
        communication,
        corollaries,
        models,
        reductions,
        structure,
        decompositions,
        lemmas,
        small_sets,
    )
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
    return {name: f"{claim.source}: {claim.summary}" for name, claim in CLAIMS.items()}


@one_thread()
def check_paper(
    claims: str | Iterable[str] = (),
    *,
    quick: bool = False,
    seed: Seed = 0,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> PaperCheck:
    """Check the paper's claims on instances that could refute them, and see that their controls fall.

    A control is a false statement just beyond a claim. If the claim's own instances do not refute it,
    they have not put the claim to the test, and the claim's verdict is ``vacuous``.

    Parameters
    ----------
    claims : str or iterable of str, optional
        Ids from `list_claims`. By default, all the claims are checked.
    quick : bool, default False
        Use only the smallest instances. The full run adds two larger sizes, each with a seed of its own.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the instances and the coins.
    progress : callable, optional
        It is called as ``progress(done, total)`` before each size of each claim.

    Returns
    -------
    PaperCheck
        An outcome for each claim, and the worst of their verdicts.

    Raises
    ------
    InputError
        If an id is unknown, or if the seed is not one.

    Examples
    --------
    >>> check_paper("neq", quick=True).claims
    (<neq: holds>,)
    """
    seed = check_seed(seed)
    if not callable(progress):
        raise InputError(f"progress must be a function of (done, total), not {progress!r}")
    is_one_name = isinstance(claims, str) or not isinstance(claims, Iterable)
    chosen = _choose([claims] if is_one_name else list(claims))
    efforts = [Effort(2**step, seed + step) for step in range(1 if quick else 3)]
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
    return PaperCheck(tuple(outcomes), quick, seed)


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


def _choose(names: list[object]) -> list[Claim]:
    for name in names:
        if not isinstance(name, str) or name not in CLAIMS:
            hint = suggestion(str(name), CLAIMS, "claims")
            raise InputError(f"unknown claim {name!r}: {hint}")
    return [claim for name, claim in CLAIMS.items() if name in names or not names]
