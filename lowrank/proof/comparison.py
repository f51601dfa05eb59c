"""The comparison matrix Lbar: a rank-k fit of Z on each tile, and zero elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.norms import Norm
from lowrank.data.problem import Problem, Values
from lowrank.models.model import Model
from lowrank.solvers.starts import fibres
from protocols.support.arguments import check_dense
from protocols.support.arrays import Ints
from rectangles.partition import Partition


@dataclass(frozen=True, eq=False)
class Comparison:
    """`tiles[r]` is the fit on the r-th tile, and `matrix` is all of them put together."""

    tiles: tuple[Factored, ...]
    matrix: Factored

    def error_on_tiles(self, problem: Problem, partition: Partition, norm: Norm) -> float:
        """The error of each fit on its own rectangle, added up."""
        return sum(self.errors(problem, partition, norm), 0.0)

    def errors(self, problem: Problem, partition: Partition, norm: Norm) -> list[float]:
        """The error of each fit on its own rectangle."""

        def error(block: Values, tile: Factored) -> float:
            return Problem.unmasked(block).cost(tile, norm)

        return problem.on_blocks(error, [one.sides for one in partition.ones], self.tiles)


def build_comparison(
    problem: Problem, partition: Partition, model: Model, k: int, witness: Factored, rng: Generator
) -> Comparison:
    """Each fit starts from the witness, and no model's solver ends worse than its start. So link 6 holds."""

    def fitted(block: Values, where: Sequence[Ints], stream: Generator) -> Factored:
        return model.approximate(block, k, stream, witness.restrict(where))

    sides = [one.sides for one in partition.ones]
    tiles = tuple(problem.on_blocks(fitted, sides, sides, rng.spawn(len(sides))))  # threads share no stream
    return Comparison(tiles, assemble(tiles, partition, model))


def assemble(tiles: tuple[Factored, ...], partition: Partition, model: Model) -> Factored:
    """Pad each tile's factors with zeros, and set them side by side."""
    shape, terms = partition.shape, sum(tile.rank for tile in tiles)
    if len(shape) == 2 and terms > min(shape) and not model.tiled:
        # With more terms than the matrix has rows, one term for each row is smaller. That is not open to a
        # `tiled` model, whose answer is Lbar itself and must keep its kind of factors.
        check_dense(shape, "the comparison matrix")
        total = np.zeros(shape)
        for tile, one in zip(tiles, partition.ones, strict=True):
            total[one.index] += tile.dense()
        return fibres(np.minimum(total, 1) if model.boolean else total, model.boolean)
    check_dense((max(shape), terms), "a factor of the comparison matrix")
    factors, start = [np.zeros((side, terms)) for side in shape], 0
    for tile, one in zip(tiles, partition.ones, strict=True):
        for factor, side, part in zip(factors, one.sides, tile.factors, strict=True):
            factor[side, start : start + tile.rank] = part
        start += tile.rank
    return Factored(tuple(factors), model.boolean)
