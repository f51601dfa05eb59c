"""The main job: protocol, good coin, comparison matrix, heuristic, and the certificate that joins them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from lowrank.checks.certificate import Link
from lowrank.checks.tolerance import rounding_decided
from lowrank.data.problem import Problem
from lowrank.instances.planted import Planted
from lowrank.models import Model, choose_model
from lowrank.proof.evidence import Evidence
from lowrank.proof.prover import Attempt, Prover
from lowrank.proof.setting import RunSetting, pose
from lowrank.proof.verdict import Quantities, judge, measure, too_close_to_call
from lowrank.proof.verification import Verification
from protocols.support.arguments import Seed, check_eps
from protocols.support.options import option
from protocols.support.threads import one_thread
from rectangles.distribution import Source
from rectangles.partition import longest_conversation
from rectangles.profile import ErrorProfile
from rectangles.synthesis.selection import Choice, Selection
from rectangles.weighted import WeightedRectangles
from rectangles.worst_cell import never_as_zero

_DEFAULT_EPS = 0.1
_DENSE_CELLS = 2**24
"""Up to this many cells, sparse data whose verdict is too close to call is run again as dense data."""


@one_thread()
def verify(
    data: Any = None,
    mask: Any = None,
    k: int = 1,
    *,
    eps: float = _DEFAULT_EPS,
    protocol: str | Source = "auto",
    norm: str | Callable[[Any], Any] = "fro",
    model: str = "real",
    rank: int | None = None,
    project: bool = False,
    seed: Seed = 0,
    instance: str | None = None,
    n: int | None = None,
    order: int = 2,
) -> Verification:
    """Check, link by link, that "zero the hidden cells, take an SVD" competes with the best rank-k fit.

    A communication protocol for the mask cuts the grid into rectangles. The theorem says that the
    heuristic, at k times as many terms as there are tiles (rectangles labelled 1), costs at most the optimum
    plus a share eps of the mass (Theorems 1, 2 and 17). Both sides of every step are measured on the
    matrices.

    Parameters
    ----------
    data : array_like, sparse array, DataFrame, Table or Planted
        The matrix or tensor. Its hidden cells may hold anything. Leave it out if `instance` is given.
    mask : str, Mask, array_like, Function, callable or tuple of these, optional
        Which cells are observed: a name such as ``"diagonal"``, a table in which 1 marks them, or a function
        of the indices. In a tuple, a cell must be observed in each. By default the data's missing cells are
        hidden, or the diagonal of an instance.
    k : int, default 1
        The rank of the fit to compete with.
    eps : float, default 0.1
        The probability with which the protocol may err, and so the share of the mass that the bound adds.
    protocol : str, Protocol, Distribution or Partition, default "auto"
        ``auto``, ``paper``, ``exact``, ``adaptive``, ``best``, the name of a built-in protocol, or your own.
    norm : str or callable, default "fro"
        ``fro`` (squared), ``l0``, ``l1``, ``lp:P``, or a function g that is summed over the cells.
    model : str, default "real"
        The kind of factors: ``real``, ``nonnegative``, ``binary`` or ``boolean``.
    rank : int, optional
        A rank for the heuristic in place of the theorem's. The verdict then rests on the conclusion alone.
    project : bool, default False
        For a tensor, take the slower heuristic that has a guarantee.
    seed : int, None or numpy.random.Generator, default 0
        One seed gives one result.
    instance : str, optional
        Make the data: ``planted``, ``noisy``, ``heavy-tailed``, ``power-law``, ``kernel``, or a hard one:
        ``crossed``, ``tight-block``, ``identity`` and ``worst``. A hard instance is made to defeat the
        heuristic at `rank`, or at rank k if there is none.
    n : int, optional
        The side of the instance. The default is the mask's own, or else 256.
    order : int, default 2
        The number of axes that go with `n`.

    Returns
    -------
    Verification
        The verdict, with every matrix and number behind it.

    Raises
    ------
    InputError
        If an observed cell is missing or infinite, the shapes differ, the protocol or the instance does not
        suit the mask, or an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> from lowrank import plant
    >>> result = verify(plant((60, 60), k=2), "diagonal", k=2, eps=0.25)
    >>> result.verdict, result.rank, result.paper_rank
    ('holds', 8, 256)

    On that data rank k was enough. On a hard instance it is not.

    >>> result.least_rank, verify(mask="diagonal", k=2, instance="crossed", n=60).least_rank
    (2, 4)
    """
    eps = check_eps(eps)
    setting = pose(
        data, mask, k, instance=instance, n=n, order=order, rank=rank, model=model, norm=norm, seed=seed
    )
    return verify_setting(setting, eps, protocol, project)


def verify_setting(setting: RunSetting, eps: float, protocol: str | Source, project: bool) -> Verification:
    """The rest of `verify`, for a caller that must see the mask before it can make the protocol."""
    problem = setting.problem
    model = choose_model(setting.model, setting.norm, problem)
    model = model.provable(eps) if project else model
    prover = _prover(problem, model, setting.k, eps, setting.rank, setting.seed, setting.planted)
    return _run(prover, protocol, setting)


def default_lower_bound(
    problem: Problem, model: Model, k: int, seed: int, planted: Planted | None
) -> WeightedRectangles:
    """The bound on OPT that `verify` proves with its defaults, without the rest of its work."""
    prover = _prover(problem, model, k, _DEFAULT_EPS, None, seed, planted)
    return prover.lower(_choose(prover, "auto")[0])


def _prover(
    problem: Problem, model: Model, k: int, eps: float, rank: int | None, seed: int, planted: Planted | None
) -> Prover:
    known = planted.factors if planted and planted.suits(model.name, k) else None
    return Prover(problem if model.takes_sparse else problem.densified(), model, k, eps, rank, seed, known)


def _run(prover: Prover, protocol: str | Source, setting: RunSetting) -> Verification:
    attempt, passed_over = _choose(prover, protocol)
    evidence, lower = prover.evidence(attempt)
    quantities = measure(evidence)
    doubt = too_close_to_call(evidence, quantities)  # Dense data leaves none.
    if doubt and math.prod(prover.problem.shape) <= _DENSE_CELLS:
        return _run(replace(prover, problem=prover.problem.densified()), protocol, setting)
    certificate = judge(evidence, quantities, doubt, _refuted(attempt.profile))
    warnings = (
        *setting.warnings,
        *_protocol_warnings(evidence, attempt.profile),
        *_solver_warnings(evidence, quantities),
        *rounding_decided(certificate.conclusion),
    )
    return Verification(
        evidence=evidence,
        quantities=quantities,
        certificate=certificate,
        distribution=attempt.distribution,
        protocol=attempt.distribution.protocol,
        lower=lower,
        seed=prover.seed,
        coin=attempt.coin.number,
        tries=attempt.coin.tries,
        paper_rank=prover.k * _paper_leaves(attempt),
        passed_over=passed_over,
        warnings=warnings,
        generated=setting.generated(),
        instance=setting.instance,
    )


def _choose(prover: Prover, protocol: str | Source) -> tuple[Attempt, tuple[str, ...]]:
    """The partitions to use, with a good coin among them; and what was passed over."""
    selection = Selection(prover.problem.mask, prover.eps, "preferred" if prover.model.boolean else "refused")
    choice = Choice[Attempt]()
    for candidate in selection.candidates(protocol):
        with choice.trying(candidate):
            weights = prover.weights() if candidate.needs_weights else None
            distribution = selection.distribution(candidate, weights, must_tile=False)
            attempt = prover.attempt(distribution, candidate.own)
            if choice.accepts(attempt, distribution.name, prover.vacuous(attempt)):
                break
    return choice.result()


def _paper_leaves(attempt: Attempt) -> int:
    """The paper counts 2^bits rectangles, whether or not they are empty or labelled 1."""
    protocol, partition = attempt.distribution.protocol, attempt.coin.partition
    if protocol is None:
        return len(partition)
    bits = longest_conversation(partition) if protocol.bits is None else protocol.bits
    return protocol.paper_leaves or 1 << bits


def _refuted(profile: ErrorProfile | None) -> tuple[Link, ...]:
    """A false premise for each declared error that the measurement refutes."""
    if profile is None:
        return ()
    sides = {"false 0": profile.false_zero, "false 1": profile.false_one}
    refuted = {kind: worst for kind, worst in sides.items() if worst.refutes}
    if not refuted and profile.any.refutes:
        refuted = {"wrong output": profile.any}
    links = []
    for kind, worst in refuted.items():
        measured, declared = never_as_zero(worst.probability), float(worst.declared)
        links.append(Link("declared error", measured, declared, False, f"{kind} in cell {worst.cell}"))
    return tuple(links)


def _protocol_warnings(evidence: Evidence, profile: ErrorProfile | None) -> Iterator[str]:
    if profile and profile.method == "sampled":
        yield "the protocol's declared errors were only sampled; the verdict rests on the coin found"
    if evidence.rank and _refuted(profile):
        yield "the protocol errs more often than it declares, so this is not the theorem's bound"
    if (declared := max(evidence.eps1, evidence.eps2)) > evidence.eps * (1 + 1e-9):
        yield f"the bound uses the protocol's declared error, {declared:.4g}, and not eps = {evidence.eps:g}"
    if evidence.problem.mask.structure == "full":
        yield f"no cell is hidden, so this is plain low-rank approximation; {option('mask')} hides some"


def _solver_warnings(evidence: Evidence, quantities: Quantities) -> Iterator[str]:
    model = evidence.model
    if evidence.rank and not model.reliable and quantities.heuristic_cost > quantities.bound:
        yield "no solver is exact in this norm and model, so the miss may be the solver's own"
    if not evidence.problem.scale:
        yield "the data is zero on every observed cell"
    if quantities.delta > evidence.eps * quantities.mass and not evidence.reliable and not model.boolean:
        yield "Delta exceeds eps of the mass: that is a weak solver, not a false theorem"
