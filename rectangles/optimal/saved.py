"""The arrays that hold both bounds of a result, and how both bounds are redone from them alone."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from protocols.function import Target, accepts
from protocols.protocol import Protocol
from protocols.support.arrays import Floats
from protocols.support.errors import InputError
from protocols.support.labels import shown
from rectangles.compiler import compile_protocol
from rectangles.partition import Partition
from rectangles.synthesis.game.best_tree import BestTree
from rectangles.synthesis.game.board import Budget
from rectangles.synthesis.game.proofs import EveryTree, check_fooling, check_spectral

Arrays: TypeAlias = Mapping[str, Any]


def protocol_arrays(protocol: Protocol, target: Target) -> dict[str, Any]:
    """The rectangles of all the coins, the coin of each rectangle, and the probability of each coin."""
    coins = range(protocol.coins.size)
    quoted = _look_alike(target)
    each = [_coin_arrays(compile_protocol(protocol, target, coin), quoted) for coin in coins]
    return {name: np.concatenate([arrays[name] for arrays in each]) for name in each[0]} | {
        "coin": np.repeat(coins, [len(arrays["labels"]) for arrays in each]),
        "probabilities": np.array([float(protocol.coins.probability(coin)) for coin in coins]),
    }


def _coin_arrays(partition: Partition, quoted: bool) -> dict[str, Any]:
    """Outputs that would be printed alike are written as in Python, with their quotes."""
    arrays = partition.arrays()
    if quoted:
        arrays["labels"] = np.array([repr(rectangle.label) for rectangle in partition])
    return arrays


def _look_alike(target: Target) -> bool:
    """Whether two outputs, such as 1 and "1", are printed alike."""
    return len(set(map(shown, target.outputs))) < len(target.outputs)


def errors_from(arrays: Arrays, target: Target, one_sided: bool) -> Floats:
    """Each cell's probability of a wrong output. Each coin's rectangles must tile the grid."""
    rows, columns, labels, coin, chances = (
        np.asarray(arrays[name]) for name in ("side0", "side1", "labels", "coin", "probabilities")
    )
    if chances.min() < 0 or not abs(chances.sum() - 1) <= 1e-9:
        raise InputError("the probabilities of the coins are no distribution")
    outputs = (0, 1) if target.boolean else target.outputs
    written = repr if _look_alike(target) else shown
    wrong_as = {written(output): ~target.right(output) for output in outputs}
    order = coin.argsort(kind="stable")
    of_each_coin = np.split(order, np.searchsorted(coin[order], range(1, len(chances))))
    errors = np.zeros(target.shape)
    for chance, own in zip(chances, of_each_coin, strict=True):
        depth = np.zeros(target.shape)
        for label in np.unique(labels[own]):
            same = own[labels[own] == label]
            said = rows[same].T.astype(np.float64) @ columns[same]
            wrong = said * wrong_as.get(str(label), True)
            if one_sided and label == 1 and wrong.any():
                raise InputError("a rectangle labelled 1 holds a hidden cell")
            depth += said
            errors += chance * wrong
        if (depth != 1).any():
            raise InputError("the rectangles of a coin do not tile the grid")
    return errors


def most_tiles(arrays: Arrays) -> int:
    """The most rectangles labelled 1 on one coin."""
    return int(np.bincount(arrays["coin"], np.asarray(arrays["labels"]) == 1).max())


def lower_end_from(arrays: Arrays, target: Target, one_sided: bool) -> float:
    """The error that the saved fooling set or certificate proves for `certificate_tiles` tiles."""
    tiles = int(arrays["certificate_tiles"])
    if "fooling" in arrays:
        rows, columns = (cells := np.asarray(arrays["fooling"])).T
        if ((cells < 0) | (cells >= target.shape)).any():
            raise InputError("a cell of the fooling set lies outside the table")
        if not one_sided and len(rows) > 1:
            raise InputError("a fooling set says nothing of a two-sided protocol")
        check_fooling(~accepts(target, 0)[target.answer_numbers((rows, columns))])
        return 1 - tiles / len(rows) if tiles < len(rows) else 0.0
    if np.asarray(arrays["hard"])[target.right(0) & target.right(1)].any():
        raise InputError("the hard distribution must have no weight outside the promise")
    scales = arrays["row_scales"], arrays["column_scales"]
    errors = check_spectral(~target.right(0), arrays["hard"], arrays["certificate"], scales, one_sided)
    return max(0.0, float(errors[min(tiles, len(errors) - 1)]))


def forced_by(hard: Floats, proof: EveryTree, budget: Budget) -> float:
    """The error that the saved distribution forces on every tree, by the dynamic program."""
    merged = np.zeros(proof.board.shape)
    np.add.at(merged, np.ix_(*proof.board.classes), hard)
    if not np.isfinite(merged).all() or merged.min() < 0 or not np.allclose(proof.spread(merged), hard):
        raise InputError(
            "the hard distribution must have no negative weight, and be even on equal rows and columns"
        )
    if not proof.forced:
        return 0.0
    weights = [Fraction(round(weight * 2**48)) for weight in merged.ravel() / merged.sum()]
    return float(BestTree(proof.board, budget).best_for(weights)[0])
