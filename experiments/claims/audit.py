"""A second opinion on `verify`, from the paper's definitions and dense NumPy alone.

It calls none of the code that it audits, so a fault in a mask, a norm, a solver or the chain cannot hide.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lowrank.checks.certificate import Link
from lowrank.data.factored import Factored
from lowrank.instances.planted import Planted
from lowrank.proof.verification import Verification
from protocols.support.arrays import Bools, Floats

_SOLVER = 1.02
"""An iterative SVD comes within this factor of the exact error."""
_SLACK = 1e3
"""Two ways to one figure may differ by this many times a link's tolerance."""


def cells(matrix: Factored) -> Floats:
    axes = "abcdef"[: len(matrix.shape)]
    total: Floats = np.einsum(",".join(f"{axis}r" for axis in axes), *matrix.factors, optimize=True)
    return np.minimum(total, 1) if matrix.boolean else total


def tail(matrix: Floats, rank: int) -> float:
    """The squared error of the best approximation of this rank."""
    return float(np.square(np.linalg.svd(matrix, compute_uv=False)[rank:]).sum())


def is_truncated_svd(name: str, error: float, least: float, mass: float) -> Link:
    return Link.at_most(name, error, _SOLVER * least, _SLACK * mass, "its error <= that of NumPy's SVD")


def audit_mask(name: str, observed: Bools) -> Link:
    """Hold a named mask to the words of its corollary. A random one is held to their hypothesis."""
    family, _, parameters = name.partition(":")
    given = dict(pair.split("=") for pair in parameters.split(",") if pair)
    p, t, size = (int(given.get(key, 1)) for key in ("p", "t", "size"))
    index = np.indices(observed.shape)
    i, j, side = index[0], index[1], math.isqrt(len(observed))

    def differ(keys: Any) -> Any:
        return (keys != keys[0]).any(axis=0)

    def blocks() -> Any:
        sizes = [int(part) for part in given.get("sizes", "").split("+") if part]
        return differ(np.repeat(np.arange(len(sizes)), sizes)[index] if sizes else index // size)

    def few_zeros() -> Any:
        corners = observed[(slice(None, None, size),) * observed.ndim]
        zeros = (~corners).reshape(len(corners), -1).sum(axis=1)
        return corners[tuple(index // size)] if (zeros == t).all() else ~observed

    definitions: dict[str, Callable[[], Any]] = {
        "diagonal": lambda: differ(index),
        "eq": lambda: ~differ(index),
        "blocks": blocks,
        "toeplitz": lambda: (i - j) % p != 0,
        "sparse": few_zeros,
        "block-sparse": few_zeros,
        "banded": lambda: abs(i - j) >= p,
        "banded2d": lambda: abs(i // side - j // side) + abs(i % side - j % side) >= p,
        "triangular": lambda: j <= i,
        "monotone": lambda: j < observed.sum(axis=1, keepdims=True),
        "not-disj": lambda: i & j != 0,
    }
    wrong = int((definitions[family]() != observed).sum())
    return Link.at_most("the mask", wrong, 0, formula="cells that differ from its definition <= 0")


def audit_chain(
    result: Verification, planted: Planted, observed: Bools, norm: Any, blind: bool
) -> Iterator[Link]:
    """Recompute the figures and the bound, and see that H and L are what the theorem means by them.

    A `blind` search for H may miss the planted answer. L is then held to that answer directly.
    """
    evidence, terms, conclusion = result.evidence, result.quantities, result.certificate.conclusion
    ones = evidence.partition.ones
    z = np.where(observed, planted.data, 0)
    named: dict[Any, Any] = {
        "fro": np.square,
        "l1": abs,
        "lp:3": lambda x: x**3,
        "l0": lambda x: x > 1e-9 * abs(z).max(),
    }

    def size(part: Floats) -> float:
        return float(named.get(norm, norm)(abs(part)).sum())

    covered = np.zeros(z.shape, dtype=int)
    for one in ones:
        covered[np.ix_(*one.sides)] += 1
    heuristic, witness = cells(evidence.heuristic), cells(evidence.witness)
    comparison = cells(evidence.comparison.matrix)
    mass, error, compared = size(z), size(z - heuristic), size(z - comparison)
    figures = {
        "rank": evidence.k * len(ones),
        "mass": mass,
        "missed": size(z[covered == 0]),
        "leaked": size(witness[(covered > 0) & ~observed]),
        "heuristic_cost": size((z - heuristic)[observed]),
        "heuristic_error": error,
        "comparison_cost": compared,
        "opt_upper": size((z - witness)[observed]),
        "delta": max(0, error - compared),
    }
    for name, value in figures.items():
        scale = 0 if name == "rank" else _SLACK * max(mass, value)
        yield Link.equal(f"{name} recomputed", getattr(terms, name), value, scale, f"{name} = NumPy's")

    def charged(answer: Floats) -> float:
        """Its cost, and the third term that it would bring as the witness."""
        third_term = evidence.eps2 * size(answer[~observed]) if evidence.eps2 else 0
        return size((z - answer)[observed]) + third_term

    optimum = terms.opt_lower if terms.proved else max(1, int(covered.max())) * charged(witness)
    bound, scale = optimum + evidence.eps1 * mass + figures["delta"], _SLACK * mass
    yield Link.equal("cost compared", conclusion.lhs, terms.heuristic_cost, scale, "= cost(L)")
    yield Link.equal("bound recomputed", conclusion.rhs, bound, scale, "bound = NumPy's")
    yield Link.at_most("lower bound", terms.opt_lower, figures["opt_upper"], scale, "opt_lower <= cost(H)")
    known = charged(cells(planted.factors))
    if blind:
        formula = "cost(L) <= the planted answer's + eps1 mass"
        yield Link.at_most(
            "the planted answer", terms.heuristic_cost, known + evidence.eps1 * mass, scale, formula
        )
    else:
        yield Link.at_most("the witness", charged(witness), known, scale, "H is as good as the planted one")
    if evidence.model.name == "real" and norm == "fro" and z.ndim == 2:
        yield is_truncated_svd("L is an SVD", error, tail(z, terms.rank), mass)
        least = sum(tail(z[np.ix_(*one.sides)], evidence.k) for one in ones)
        yield is_truncated_svd("the tiles are SVDs", terms.inside, least, mass)
        if terms.proved:
            yield Link.at_most("proved", least, terms.opt_lower, scale, "the tiles' error <= opt_lower")


def audit_lower_bound(result: Verification, planted: Planted, observed: Bools) -> Iterator[Link]:
    """Redo the proof that opt_lower <= OPT: rank-k errors on rectangles that weigh at most W on each cell."""
    load, total = np.zeros(observed.shape), 0.0
    for rectangle, weight in zip(result.lower.rectangles, result.lower.weights, strict=True):
        block = np.ix_(*rectangle.sides)
        load[block] += weight
        total += weight * tail(planted.data[block], result.evidence.k)
    yield Link.at_most("a packing", (load - observed).max(), 0, 1, "weight on a cell - W <= 0")
    yield Link.at_most("a lower bound", result.quantities.opt_lower, total, total, "opt_lower <= NumPy's")
