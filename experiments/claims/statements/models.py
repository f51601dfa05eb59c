"""Tensors, and Boolean, binary and non-negative factors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from experiments.claims.audit import cells
from experiments.claims.claim import Effort, Finding, Need, claim
from experiments.claims.measuring import both_errors_as_declared, one_sided_everywhere, worst_cell
from experiments.claims.statements.theorems import RUNNING_TIME, TRUE_OPT
from experiments.claims.trials import NO_SLACK, Trial, erring_both_ways, shows_both_errors
from lowrank import Factored, Planted, instances
from lowrank.checks.certificate import Link
from lowrank.solvers.projection import project_modes
from protocols.masks.sparse import SparseMask

TENSORS = [RUNNING_TIME, TRUE_OPT, "The cited algorithm: a CP heuristic and a projection stand in for it."]
BOOLEAN = [TRUE_OPT]
TILED = [RUNNING_TIME, "The cited algorithm for each rectangle: a local search stands in for it."]


def _cube(effort: Effort) -> tuple[int, ...]:
    return (14 + 6 * effort.size,) * 3


def _projected(trial: Trial) -> Iterator[Finding]:
    """The provable route pays k'^2 / eps terms, so it needs a larger tensor not to be vacuous."""
    shape = (28 + 4 * trial.effort.size,) * 3
    trial = replace(trial, shape=shape, project=True, part="the provable route")
    cases = [trial.on("planted", trial.planted()), trial.on(trial.hard, trial.hard_data())]
    yield from trial.by_a_solver(cases)
    # The heaviest slice is spread out, and a projection on it alone would lose the cell that rank 1 fits.
    decoy = np.zeros((12, 12, 12))
    decoy[0, :11, :11], decoy[1, 11, 11] = np.eye(11) * 0.1**0.5, 1
    error = np.square(decoy - cells(project_modes(decoy, 1, trial.eps))).sum()
    yield Link.at_most("a decoy", error, 1.1 + trial.eps * 2.1, formula="|Z - L| <= the best + eps mass")


@claim("Theorems 3 and 27", untested=[*TENSORS, "Orders above 4."])
def tensor(effort: Effort) -> Iterator[Finding]:
    """With one player an axis, the bound holds for tensors of any order.

    Let each index of a tensor be one player's input, and let k' be k times the number of 1-rectangles of a
    protocol for the mask. Then an L of CP rank k' meets the bound of Theorem 17. At order 3, an L of
    rank O(k'^2 / eps) that is provably good enough can be computed.
    """
    yield from both_errors_as_declared(effort, order=3)
    blocks = Trial(effort, "blocks:size=2", _cube(effort), k=1, eps=0.25, rectangles=8)
    yield from blocks.by_a_solver(blocks.cases())
    yield from _projected(blocks)
    fourth = Trial(effort, "diagonal", (7 + effort.size,) * 4, k=1, eps=0.5, rectangles=6)
    equal = Trial(effort, "eq", _cube(effort), k=1, eps=0.25, rectangles=4, two_sided=True)
    composed = erring_both_ways(effort, _cube(effort), 1 / 3, "two-sided error")
    yield replace(fourth, part="order 4").on("planted", fourth.planted())
    yield equal.on("power law", instances.power_law(equal.shape))
    case = composed.on("planted", composed.planted())
    yield case
    yield shows_both_errors([case])


@claim("Corollary 28", untested=[*TENSORS, "Orders above 3."])
def tensor_diagonal(effort: Effort) -> Iterator[Finding]:
    """For a tensor's hidden diagonal, the rank does not grow with n.

    Hide the cells of a tensor of order t whose indices are all equal. With k' = k (t - 1) ceil(1/eps), an L
    of rank O((k'/eps)^(t-1)) can be computed that has cost(L) <= OPT + 2 eps mass.
    """
    trial = Trial(effort, "diagonal", _cube(effort), k=1, eps=0.25, rectangles=8)
    yield from trial.by_a_solver(trial.cases())
    yield from _projected(trial)
    yield worst_cell(effort, "diagonal", (10, 10, 10), 0.25)


@claim("Corollary 29", untested=[*TENSORS, "Orders above 3."])
def tensor_sparse(effort: Effort) -> Iterator[Finding]:
    """For s hidden cells a face of a tensor, the rank does not grow with n.

    Let a tensor of order t have at most s hidden cells for each value of its first index. With
    k' = k ceil(s/eps)^(t-1), an L of rank O((k'/eps)^(t-1)) can be computed that has
    cost(L) <= OPT + 2 eps mass.
    """
    trial = Trial(effort, "sparse:t=1", _cube(effort), k=1, eps=1 / 3, rectangles=9)
    yield from trial.by_a_solver(trial.cases())
    yield from _projected(trial)
    yield replace(trial, mask="sparse:t=2", eps=0.5, rectangles=16).on("planted", trial.planted())
    yield worst_cell(effort, "sparse:t=1", (10, 10, 10), 1 / 3)
    # The errors of a face's zeros add up only on a line through them all, which random zeros seldom share.
    lined = SparseMask.hiding(np.ones((2, 3, 1)).nonzero(), (2, 23, 2))
    yield one_sided_everywhere(effort, lined.protocols(0.5)["paper"](), lined, 0.5, "three zeros in a line")


def _rectangle_and_stray_one(trial: Trial) -> Planted:
    """Ones on one rectangle of the cover, and one more 1 outside its rows and columns.

    Rank 2 fits this exactly. At k = 1, H misses the stray 1, and so does Lbar where the rectangles overlap.
    """
    left, right = (np.zeros((side, 1)) for side in trial.shape)
    rows, columns = trial.first_partition().ones[0].sides
    left[rows], right[columns] = 1, 1
    data = left @ right.T
    # A wrong cover may leave no such cell. The data then has no stray 1, and the chain reports the fault.
    data.flat[np.flatnonzero(trial.cells.dense() & (left + right.T == 0))[:1]] = 1
    return Planted(data, Factored((left, right), boolean=True))


def _boolean(effort: Effort, mask: str, k: int, rectangles: int) -> Iterator[Finding]:
    """`rectangles` bounds both the size of the cover, and the factor on OPT: the most that share a cell."""
    trial = Trial(effort, mask, (64 * effort.size,) * 2, k, model="boolean", rectangles=rectangles)
    clean = trial.on("no noise", instances.noiseless(trial.planted().factors))
    stray = trial.on("a rectangle and a stray 1", _rectangle_and_stray_one(trial))
    cases = [*trial.cases(), clean, stray]
    yield from trial.by_a_solver(cases)
    # H o W is the OR of H on the rectangles, and so has rank k'. The best L thus needs no factor on OPT.
    met = any(0 < case.certificate.conclusion.lhs <= case.figures["opt_upper"] for case in cases)
    yield Need("a noisy case with cost(L) <= cost(H), without the factor", met)


def _index_bits(effort: Effort) -> int:
    return math.ceil(math.log2(64 * effort.size))


@claim("Theorem 4", untested=BOOLEAN)
def boolean(effort: Effort) -> Iterator[Finding]:
    """With a cover by 2^N rectangles, Boolean rank k 2^N costs at most 2^N OPT + Delta.

    Let 2^N rectangles cover the observed cells and no others. Let L be a Boolean product of rank k 2^N that
    is within Delta of the best such product for the zero-filled data. Then L is wrong in at most
    2^N OPT + Delta observed cells, where OPT is the fewest mistakes of a Boolean product of rank k.
    """
    yield from _boolean(effort, "diagonal", 1, 2 * _index_bits(effort))
    yield from _boolean(effort, "toeplitz:p=3", 3, 4)


@claim("Corollary 30", untested=BOOLEAN)
def boolean_blocks(effort: Effort) -> Iterator[Finding]:
    """For b hidden blocks, Boolean rank 8k log b costs at most 8 log b OPT + Delta.

    If b diagonal blocks are hidden, Theorem 4 holds with 2^N = 8 ceil(log2 b). Our cover has only
    2 ceil(log2 b) rectangles, and is held to that.
    """
    for bits in (1, 3):
        yield from _boolean(effort, f"blocks:size={64 * effort.size >> bits}", 2, 2 * bits)


@claim("Corollary 31", untested=BOOLEAN)
def boolean_disj(effort: Effort) -> Iterator[Finding]:
    """Where disjoint sets are hidden, Boolean rank 8k log n costs at most 8 log n OPT + Delta.

    Hide the cells whose two indices have no 1-bit in common. Then Theorem 4 holds with 2^N = 8 log2 n. Our
    cover has only log2 n rectangles, and is held to that.
    """
    for k in (1, 2):
        yield from _boolean(effort, "not-disj", k, _index_bits(effort))


def _tiled(effort: Effort, model: str) -> Iterator[Trial]:
    """The runs are blind, since these theorems are about an algorithm: it has to find the answer itself."""
    for mask, rectangles in (("diagonal", 4), ("sparse:t=2", 8)):
        shape = (64 * effort.size,) * 2
        yield Trial(effort, mask, shape, eps=0.25, model=model, rectangles=rectangles, blind=True)


def _solves_each_rectangle(trial: Trial) -> Link:
    """With other factors on each tile, no one witness helps, and only a search of each fits them."""
    data = np.zeros(trial.shape)
    for number, one in enumerate(trial.first_partition().ones):
        effort = replace(trial.effort, seed=trial.effort.seed + number)
        data[np.ix_(*one.sides)] = cells(replace(trial, effort=effort).planted().factors.restrict(one.sides))
    heuristic = trial.run(replace(trial.planted(), data=data)).evidence.heuristic
    cost = np.square(data - cells(heuristic)).sum()
    formula = f"cost(L) <= mass / 100, where each rectangle of {trial.mask} has rank k"
    return Link.at_most("each rectangle is solved", cost, np.square(data).sum() / 100, formula=formula)


@claim("Theorem 33", untested=[*TILED, TRUE_OPT])
def binary(effort: Effort) -> Iterator[Finding]:
    """Binary fits on the rectangles cost at most OPT + eps mass.

    Given a one-sided protocol with error eps, fit factors of 0s and 1s with k terms on each 1-rectangle. Side
    by side they have rank k', and cost at most O(1) OPT + eps mass, where OPT is the least cost of such
    factors of rank k. Here the constant is 1.
    """
    for trial in _tiled(effort, "binary"):
        yield from trial.cases()
        yield _solves_each_rectangle(trial)


@claim("Theorem 34", untested=TILED)
def nonnegative(effort: Effort) -> Iterator[Finding]:
    """Where OPT = 0, non-negative fits on the rectangles cost at most eps mass.

    Let non-negative factors of rank k fit the observed cells exactly. Given a one-sided protocol with error
    eps, fit such factors on each 1-rectangle. Side by side they have rank k', and cost at most eps mass.
    """
    for trial in _tiled(effort, "nonnegative"):
        exact = instances.noiseless(trial.planted().factors)
        yield trial.on("no noise", exact, NO_SLACK)
        yield trial.on("no noise, mass where the first coin errs", trial.ambush(exact))
        yield trial.needing_the_theorem()
        yield _solves_each_rectangle(trial)
