"""The theorem (Theorems 1, 2, 4 and 17 of the paper), with the terms and the links of its proof.

Notation
    A is the data. The mask W is 1 on the observed cells and 0 on the hidden ones, and "o" multiplies cell by
    cell, so Z = A o W is the data with its hidden cells set to zero. |X| is the sum of the squares of the
    cells of X, or any other sum of g(magnitude of a cell), where g never falls and g(0) = 0.
    An answer X has cost(X) = |(A - X) o W|. The mass is |Z|. OPT is the infimum of the costs at rank k, and
    need not be attained.

    A rectangle is a set of rows times a set of columns. A partition cuts the grid into rectangles, each
    labelled 0 or 1, and those labelled 1 are its tiles. A protocol gives one partition for each random coin.

Theorem
    Take a random partition with at most t tiles. Suppose that no tile ever holds a hidden cell (it is
    one-sided), and that each observed cell lies outside all tiles with probability at most eps1.
    Let the heuristic L be the best approximation of Z of rank k' = k t. Then

        cost(L) <= OPT + eps1 mass.

Proof
    Let the witness H be any matrix of rank at most k. Fix a partition that misses no more of Z than the
    average one does. The comparison matrix Lbar holds the best rank-k approximation of Z on each tile, and is
    zero elsewhere. `missed` is |Z| outside the tiles, and `inside` is |Z - Lbar| on them. Then

        cost(L)  <=  |Z - L|  <=  |Z - Lbar|  =  inside + missed  <=  cost(H) + eps1 mass.

    `one_sided_chain` gives the reason for each step. That holds for every H, and so for OPT. Of a tile's fit,
    the proof needs only that it is no worse than H on that tile.

This file measures both sides of each step on the matrices themselves, so any step can come out false.
`comparison.py` builds Lbar. `verdict.py` applies the extensions at the end of this file, checks the
hypotheses, and judges each step with an allowance for rounding.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from lowrank.data.factored import Factored
from lowrank.data.norms import Norm
from lowrank.data.problem import Problem, stored
from lowrank.proof.comparison import Comparison
from protocols.support.arguments import check_dense
from rectangles.partition import Partition

# The terms


@dataclass(frozen=True)
class Terms:
    """The numbers that the proof speaks of, for one partition."""

    mass: float
    """|Z|."""
    missed: float
    """|Z| outside the tiles."""
    rank: int
    """k'. It counts the tiles of this one partition, which are at most t, and so proves a little more."""
    comparison_rank: int
    """The rank of Lbar, counted as its number of rank-1 terms."""
    heuristic_cost: float
    """cost(L)."""
    heuristic_error: float
    """|Z - L|, which counts the hidden cells too."""
    comparison_cost: float
    """|Z - Lbar|."""
    inside: float
    """The error of each tile's own fit on that tile, added up."""
    opt_upper: float
    """cost(H), which is at least OPT."""
    leaked: float
    """|H| on the hidden cells that lie in a tile. It is 0 in the one-sided case."""
    witness_hidden: float
    """|H o (1 - W)|, which is |H| on all the hidden cells."""


class MeasuredAnswer(NamedTuple):
    """A matrix X, with |Z - X| on the observed cells and on the hidden ones. Neither needs a partition."""

    matrix: Factored
    cost: float
    hidden: float

    @staticmethod
    def of(matrix: Factored, problem: Problem, norm: Norm) -> MeasuredAnswer:
        return MeasuredAnswer(matrix, *problem.errors(matrix, norm))


def measure_terms(
    problem: Problem,
    norm: Norm,
    k: int,
    partition: Partition,
    comparison: Comparison,
    heuristic: MeasuredAnswer,
    witness: MeasuredAnswer,
) -> Terms:
    """Measure each term on its own. `problem.errors(X)` is |Z - X| on the observed and the hidden cells."""
    return Terms(
        mass=problem.mass(norm),
        missed=missed_mass(problem, partition, norm),
        rank=k * len(partition.ones),
        comparison_rank=comparison.matrix.rank,
        heuristic_cost=heuristic.cost,
        heuristic_error=heuristic.cost + heuristic.hidden,
        comparison_cost=sum(problem.errors(comparison.matrix, norm)),
        inside=comparison.error_on_tiles(problem, partition, norm),
        opt_upper=witness.cost,
        leaked=leaked_mass(problem, partition, witness.matrix, norm),
        # H may overflow on the hidden cells. JSON has no infinity, so the largest float stands for it.
        witness_hidden=min(witness.hidden, sys.float_info.max),
    )


def missed_mass(problem: Problem, partition: Partition, norm: Norm) -> float:
    """|Z| outside the tiles."""
    if partition.cover or (len(partition) > 200 and not problem.sparse):  # one pass beats many small blocks
        return norm(problem.densified().values[~partition.output()])
    zeros = [rectangle.sides for rectangle in partition if not rectangle.label and rectangle.cells]
    return sum(problem.on_blocks(lambda block: norm(stored(block)), zeros), 0.0)


def leaked_mass(problem: Problem, partition: Partition, witness: Factored, norm: Norm) -> float:
    """|H| on the hidden cells that lie in a tile, each counted once."""
    if partition.cover:
        return norm(witness.dense()[partition.output() & ~problem.mask.dense()])
    total = 0.0
    for tile in partition.ones:
        if problem.mask.hidden_in(tile.sides):
            check_dense(tile.shape, "a rectangle with hidden cells")
            total += norm(witness.restrict(tile.sides).dense()[~problem.mask.block(tile.sides)])
    return total


# The proof


class LinkSides(NamedTuple):
    """One link of the proof, as a formula and as its two measured sides."""

    formula: str
    lhs: float
    rhs: float
    relation: Literal["<=", "="] = "<="


@dataclass(frozen=True)
class Chain:
    """Six links, which together give cost(L) <= `factor` cost(H) + `excess`."""

    good_coin: LinkSides
    comparison_rank: LinkSides
    masking: LinkSides
    heuristic_wins: LinkSides
    comparison_splits: LinkSides
    tiles_beat_witness: LinkSides
    excess: float
    factor: int = 1

    def bound(self, optimum: float) -> float:
        """The right side of the conclusion, given cost(H) or, in the one-sided case, a bound on OPT."""
        return self.factor * optimum + self.excess


def one_sided_chain(terms: Terms, eps1: float) -> Chain:
    """The plain proof."""
    allowed = eps1 * terms.mass
    return Chain(
        # 1. Each observed cell is missed with probability at most eps1, and Z is zero on the hidden cells.
        #    So the mean of `missed` over the coins is at most eps1 mass, and some coin does no worse.
        good_coin=LinkSides("missed <= eps1 mass", terms.missed, allowed),
        # 2. Lbar is a sum of one matrix for each tile, and each of those has rank at most k.
        comparison_rank=LinkSides("rank(Lbar) <= k'", terms.comparison_rank, terms.rank),
        # 3. A equals Z on the observed cells, so cost(L) is |Z - L| with the hidden cells left out.
        masking=LinkSides("cost(L) <= |Z - L|", terms.heuristic_cost, terms.heuristic_error),
        # 4. L is the best approximation of Z of rank k', and by link 2 Lbar is one of its rivals.
        heuristic_wins=LinkSides("|Z - L| <= |Z - Lbar|", terms.heuristic_error, terms.comparison_cost),
        # 5. A cell lies either in exactly one tile, or in none, and there Lbar is zero.
        comparison_splits=LinkSides(
            "|Z - Lbar| = inside + missed", terms.comparison_cost, terms.inside + terms.missed, "="
        ),
        # 6. On a tile H has rank at most k, so it fits Z no better than Lbar does. The tiles are disjoint and
        #    hold only observed cells, so the errors of H on them add up to at most cost(H).
        tiles_beat_witness=LinkSides("inside <= cost(H)", terms.inside, terms.opt_upper),
        excess=allowed,
    )


# Beyond the plain case. The first three functions change the links that they name, and apply in this order.


def with_third_term(chain: Chain, terms: Terms, eps2: float) -> Chain:
    """Theorem 2: the partition is two-sided, and a hidden cell lies in a tile with probability at most eps2.

    Z is zero on such a cell, so there the error of H is H itself, and link 6 gains `leaked`. The mean of
    `leaked` is at most eps2 |H o (1 - W)|, which is the bound's third term. One coin must be good for both
    losses, so link 1 bounds their sum. The conclusion is

        cost(L) <= cost(H) + eps1 mass + eps2 |H o (1 - W)|.

    It holds for each H, but OPT cannot take the place of cost(H): as H nears OPT, its hidden cells may grow.
    """
    allowed = chain.excess + eps2 * terms.witness_hidden
    return replace(
        chain,
        good_coin=LinkSides("missed + leaked <= allowed", terms.missed + terms.leaked, allowed),
        tiles_beat_witness=LinkSides(
            "inside <= cost(H) + leaked", terms.inside, terms.opt_upper + terms.leaked
        ),
        excess=allowed,
    )


def on_a_cover(chain: Chain, overlap: int, two_sided: bool) -> Chain:
    """Theorem 4: the tiles form a cover, which means that up to c = `overlap` of them may lie on one cell.

    The matrices are Boolean, and the rank is the number of rectangles of ones whose OR gives the matrix. Lbar
    is the OR of the tiles' fits, so link 2 stands. Lbar is wrong in a cell only if one of those fits is, so
    link 5 becomes an inequality. Link 6 may count a cell c times. That goes for a leaked cell too, and
    `leaked` may take up all that link 1 allows, so in the two-sided case the excess also grows c times.
    """
    splits, against = chain.comparison_splits, chain.tiles_beat_witness
    if overlap > 1:
        witness = "(cost(H) + leaked)" if two_sided else "cost(H)"
        against = LinkSides(f"inside <= {overlap} {witness}", against.lhs, overlap * against.rhs)
    return replace(
        chain,
        comparison_splits=LinkSides("|Z - Lbar| <= inside + missed", splits.lhs, splits.rhs),
        tiles_beat_witness=against,
        excess=overlap * chain.excess if two_sided else chain.excess,
        factor=overlap,
    )


def with_delta(chain: Chain, delta: float, promised: float) -> Chain:
    """Theorem 17: L comes from a solver that is not exact.

    Its loss is measured as Delta = max(0, |Z - L| - |Z - Lbar|), and the bound grows by that much. Link 4
    would then be true by definition, so it is held to the most loss that the solver `promised`. For an
    iterative SVD that is a share of the mass, which the user chooses. Other solvers promise nothing.
    """
    wins = chain.heuristic_wins
    return replace(
        chain,
        heuristic_wins=LinkSides("|Z - L| <= |Z - Lbar| + Delta", wins.lhs, wins.rhs + min(delta, promised)),
        excess=chain.excess + delta,
    )


def at_rank(terms: Terms, rank: int) -> Terms:
    """`verify --rank`: L has a rank of the user's choosing. Below k', link 2 may be false.

    The bound stays the theorem's, with Delta = 0, and the verdict rests on cost(L) <= bound alone.
    """
    return replace(terms, rank=rank)
