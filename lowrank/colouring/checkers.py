"""Checkers for the reductions of Theorem 35, Lemma 36 and Theorem 37. The hardness itself is assumed."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.colouring.extraction import tolerance
from lowrank.colouring.instance import Instance, Round, as_instance
from lowrank.data.factored import Factored
from lowrank.structural.heavy import as_indices
from lowrank.structural.leverage import true_rank
from protocols.errors import InputError


def check_independent_set(graph: Any, answer: Any, vertices: Any) -> Certificate:
    """Lemma 36, with eps, c and k' measured on L. It is vacuous if it promises no more than one vertex."""
    instance = as_instance(graph)
    chosen = as_indices(vertices, instance.n)
    promised = instance.n * _promised_share(instance, instance.accept(answer))
    inside = instance.restrict(chosen).adjacency.nnz // 2
    formula = "(1 - 4 (ck')^2 eps) n / (k' sqrt(pi) (8 sqrt(ck'))^k') <= its size"
    vacuous = f"the lemma promises only {promised:.3g} vertices" if promised <= 1 else _edgeless(instance)
    return Certificate(
        (Link.equal("independent", inside, 0, formula="edges inside the set = 0"),),
        Link.at_most("large", promised, len(chosen), 1, formula),
        vacuous_because=vacuous,
    )


def check_colouring(graph: Any, answer: Any) -> Certificate:
    """Theorem 35, or 37 for a real model: cheap factorizations give a proper colouring with few colours.

    The number of rounds is bounded from n and the worst round's share alone. The check is vacuous if that
    allows a colour for every vertex, or if the graph has no edge.
    """
    instance = as_instance(graph)
    colours = np.asarray(answer.colouring)
    if colours.shape != (instance.n,):
        raise InputError(f"the colouring has {colours.size} entries, but the graph has {instance.n} vertices")
    if colours.dtype.kind not in "iu":
        raise InputError(f"colours must be whole numbers, not {colours.dtype}")
    real = answer.model == "real"
    shares, short = [], 0.0
    for done, after in zip(answer.rounds, [*(len(r.vertices) for r in answer.rounds[1:]), 0], strict=True):
        shares.append(_round_share(instance, done, real))
        short = max(short, shares[-1] * len(done.vertices) - (len(done.vertices) - after))
    most = _most_rounds(instance.n, min(shares, default=0))
    bound = most * (1 if real else answer.k)
    tails, heads = instance.arcs
    clashes = int((colours[tails] == colours[heads]).sum()) // 2 + int((colours < 0).sum())
    terms = max((r.factors.rank for r in answer.rounds), default=0)
    first = len(answer.rounds[0].vertices) if answer.rounds else 0
    steps = (
        Link.equal("the whole graph", first, instance.n, formula="vertices in the first round = n"),
        Link.at_most("low rank", terms, answer.k, formula="terms <= k'"),
        Link.at_most("each round colours its share", short, 0, instance.n, "promised - coloured <= 0"),
        Link.at_most("few rounds", len(answer.rounds), most, formula="rounds <= those that the share allows"),
        Link.equal("proper", clashes, 0, formula="edges within a colour, and uncoloured vertices = 0"),
    )
    formula = "colours <= rounds" if real else "colours <= k' rounds"
    vacuous = f"the bound allows all {instance.n} vertices a colour each" if bound >= instance.n else None
    conclusion = Link.at_most("few colours", len(np.unique(colours)), bound, formula=formula)
    return Certificate(steps, conclusion, vacuous_because=vacuous or _edgeless(instance))


def _round_share(instance: Instance, done: Round, real: bool) -> float:
    """The share of its vertices that a round must colour. Each row that errs adds tolerance^2 to the cost."""
    part = instance.restrict(as_indices(done.vertices, instance.n))
    factors = part.accept(done.factors)
    if real:
        return _promised_share(part, factors)
    if any((factor < 0).any() for factor in factors.factors):
        return 0.0
    return max(0.0, 1 - part.cost(factors) / tolerance(factors) ** 2 / part.n)


def _promised_share(instance: Instance, answer: Factored) -> float:
    """Lemma 36's T / n, or 0 where that is negative."""
    rank, step = true_rank(answer), max(1, 2**20 // instance.n)
    slabs = (answer.left[start : start + step] @ answer.right for start in range(0, instance.n, step))
    # The lemma needs c >= 1: as L shrinks to 0, its formula would promise more than n vertices.
    spread = rank * max(1.0, *(float(np.abs(slab).max()) for slab in slabs))
    kept = 1 - 4 * spread * spread * instance.cost(answer) / instance.n
    if kept <= 0 or not rank:
        return 0.0
    return kept / (rank * math.sqrt(math.pi)) * math.exp(-rank * math.log(8 * math.sqrt(spread)))


def _most_rounds(n: int, share: float) -> int:
    """The rounds needed if each colours this share, and at least one vertex: about log n / log(1/eps)."""
    rounds = 0
    while n > 0:
        n -= max(1, math.ceil(share * n - 1e-9))
        rounds += 1
    return rounds


def _edgeless(instance: Instance) -> str | None:
    return None if instance.adjacency.nnz else "the graph has no edge"
