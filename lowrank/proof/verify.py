"""The main job: protocol, good coin, comparison matrix, heuristic, and the certificate that joins them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from lowrank.checks.certificate import Link
from lowrank.data.inputs import as_problem
from lowrank.data.problem import Problem
from lowrank.instances.planted import Planted
from lowrank.models import choose_model
from lowrank.models.model import Model
from lowrank.models.tensor import ProjectedTensor, Tensor
from lowrank.proof.chain import Evidence, Quantities, certify, measure
from lowrank.proof.evidence import Attempt, Prover
from lowrank.proof.verification import Verification
from protocols.errors import InputError
from protocols.limits import check_eps, check_rank, check_seed
from protocols.protocol import Protocol
from protocols.threads import one_thread
from rectangles.distribution import Distribution
from rectangles.inspection import longest_conversation
from rectangles.profile import ErrorProfile
from rectangles.synthesis.selection import Selection


@one_thread()
def verify(
    data: Any,
    mask: Any = None,
    k: int = 1,
    *,
    eps: float = 0.1,
    protocol: str | Protocol | Distribution = "auto",
    norm: str | Callable[[Any], Any] = "fro",
    model: str = "real",
    rank: int | None = None,
    project: bool = False,
    seed: int = 0,
) -> Verification:
    """Check, link by link, that "zero the hidden cells, take an SVD" competes with the best rank-k fit.

    `rank` overrides the theorem's k'. `project` takes the provable, dearer route for tensors.

    >>> from lowrank import plant
    >>> result = verify(plant((60, 60), k=2), "diagonal", k=2, eps=0.25)
    >>> result.verdict, result.quantities.rank, result.paper_rank
    ('holds', 8, 256)
    """
    k, eps, seed = check_rank("k", k), check_eps(eps), check_seed(seed)
    rank = None if rank is None else check_rank("the rank", rank)
    planted = data if isinstance(data, Planted) else None
    problem = as_problem(planted.data if planted else data, mask, seed)
    kind = _model(model, norm, problem, eps if project else None)
    if not kind.takes_sparse:
        problem = problem.densified()
    known = planted.factors if planted and planted.suits(kind.name, k) else None
    prover = Prover(problem, kind, k, eps, rank, seed, known)

    passed_over: tuple[str, ...] = ()
    if isinstance(protocol, Distribution):
        attempt = prover.attempt(protocol)
    else:
        selection = Selection(problem.mask, eps, prover.weights, "preferred" if kind.boolean else "refused")
        search = partial(prover.attempt, own=isinstance(protocol, Protocol))
        attempt, passed_over = selection.choose(protocol, search, prover.vacuous)
    profile = attempt.profile
    evidence, lower = prover.evidence(attempt)
    quantities = measure(evidence)

    generated: dict[str, Any] = {"data": planted.data} if planted else {}
    if isinstance(mask, str) and not problem.sparse:
        generated["mask"] = problem.mask.dense()
    return Verification(
        evidence=evidence,
        quantities=quantities,
        certificate=certify(evidence, quantities, _refuted(profile) if profile else ()),
        distribution=attempt.distribution,
        protocol=attempt.protocol,
        lower=lower,
        seed=seed,
        coin=attempt.coin.number,
        tries=attempt.coin.tries,
        paper_rank=k * _paper_leaves(attempt),
        passed_over=passed_over,
        warnings=tuple(_warnings(evidence, quantities, profile)),
        generated=tuple(generated.items()),
    )


def _model(name: str, norm: str | Callable[[Any], Any], problem: Problem, project: float | None) -> Model:
    model = choose_model(name, norm, problem)
    if project is None:
        return model
    if not isinstance(model, Tensor):
        raise InputError("--project is for real tensors of order 3 or more, in the norm fro")
    return ProjectedTensor(eps=project)


def _paper_leaves(attempt: Attempt) -> int:
    """The paper counts 2^bits rectangles, whether or not they are empty or labelled 1."""
    protocol, coin = attempt.protocol, attempt.coin
    if protocol is None:
        return len(coin.partition)
    if protocol.bits is None:
        return protocol.paper_leaves or 1 << longest_conversation(protocol, coin.partition, coin.number)
    return protocol.paper_leaves or 1 << protocol.bits


def _refuted(profile: ErrorProfile) -> tuple[Link, ...]:
    return tuple(
        Link(
            "declared error",
            float(worst.probability),
            float(worst.declared),
            False,
            f"false {answer} in cell {worst.cell}",
        )
        for answer, worst in enumerate((profile.false_zero, profile.false_one))
        if worst.refutes
    )


def _warnings(e: Evidence, q: Quantities, profile: ErrorProfile | None) -> list[str]:
    warnings = []
    if profile and profile.method == "sampled":
        warnings.append(
            "the protocol's declared errors were only sampled; the verdict rests on the coin found"
        )
    if (declared := max(e.eps1, e.eps2)) > e.eps * (1 + 1e-9):
        warnings.append(
            f"the bound uses the protocol's declared error, {declared:.4g}, and not eps = {e.eps:g}"
        )
    if e.problem.mask.structure == "full":
        warnings.append("no cell is hidden, so this is plain low-rank approximation; --mask hides some")
    if e.rank and e.problem.sparse:
        warnings.append("sparse data gets an iterative solver, so a miss by under a percent may be its own")
    if not q.mass:
        warnings.append("the data is zero on every cell that counts")
    if q.delta > e.eps * q.mass and not e.reliable and not e.model.boolean:
        warnings.append("Delta exceeds eps of the mass: that is a weak solver, not a false theorem")
    return warnings
