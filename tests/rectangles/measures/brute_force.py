"""Each measure straight from its definition, with none of the library's searches."""

from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import sympy
from scipy.optimize import linprog


def subsets(n):
    return [list(chosen) for size in range(1, n + 1) for chosen in combinations(range(n), size)]


@cache
def all_rectangles(shape):
    return [frozenset(product(rows, columns)) for rows in subsets(shape[0]) for columns in subsets(shape[1])]


def ones_of(cells):
    return frozenset(map(tuple, np.argwhere(cells).tolist()))


def fewest(cells, disjoint):
    ones = ones_of(cells)
    return fewest_of([r for r in all_rectangles(cells.shape) if r <= ones], ones, disjoint)


def fewest_of(inside, ones, disjoint):
    @cache
    def least(left):
        if not left:
            return 0
        first = min(left)
        return 1 + min(least(left - r) for r in inside if first in r and (r <= left or not disjoint))

    return least(frozenset(ones))


def largest_fooling_set(cells):
    def grow(left):
        if not left:
            return 0
        (i, j), *rest = left
        return max(grow(rest), 1 + grow([(a, b) for a, b in rest if not (cells[i, b] and cells[a, j])]))

    return grow(sorted(ones_of(cells)))


def least_depth(cells):
    return depth_until(
        lambda rows, columns: len({cells[i, j] for i in rows for j in columns}) == 1, cells.shape
    )


def depth_until(is_leaf, shape):
    @cache
    def depth(rows, columns):
        if is_leaf(rows, columns):
            return 0
        splits = [((a, columns), (b, columns)) for a, b in halves(rows)]
        splits += [((rows, a), (rows, b)) for a, b in halves(columns)]
        return 1 + min(max(depth(*first), depth(*second)) for first, second in splits)

    @cache
    def halves(side):
        parts = (part for size in range(1, len(side)) for part in combinations(side[1:], size))
        return [(part, tuple(x for x in side if x not in part)) for part in parts]

    return depth(*(tuple(range(side)) for side in shape))


@cache
def labelled_partitions(shape):
    """Each one's answers, flattened, and its size."""

    def tile(left):
        if not left:
            return [()]
        first = min(left)
        return [
            (r, *rest) for r in all_rectangles(shape) if first in r and r <= left for rest in tile(left - r)
        ]

    grid = list(np.ndindex(shape))
    answers, sizes = [], []
    for tiles in tile(frozenset(grid)):
        owner = [next(t for t, r in enumerate(tiles) if cell in r) for cell in grid]
        answers.append(np.array(list(product((False, True), repeat=len(tiles))))[:, owner])
        sizes += [len(tiles)] * 2 ** len(tiles)
    return np.concatenate(answers), np.array(sizes)


def whole_programs(cells, eps, one_sided):
    """Both linear programs with every column written out, as their authors state them."""
    right = np.where(cells | (not one_sided), 1 - eps, 1).ravel()
    holds = np.array([[cell in r for r in all_rectangles(cells.shape)] for cell in np.ndindex(cells.shape)])
    correct = np.hstack([holds & (cells.ravel() == label)[:, None] for label in (0, 1)])
    plain = linprog(
        np.ones(correct.shape[1]), -1.0 * correct, -right, np.hstack([holds] * 2), np.ones(cells.size)
    )
    answers, sizes = labelled_partitions(cells.shape)
    smallest = np.full(2**cells.size, cells.size)  # of the partitions with the same answers
    np.minimum.at(smallest, answers @ 2 ** np.arange(cells.size), sizes)
    agrees = (np.arange(2**cells.size) >> np.arange(cells.size)[:, None] & 1) == cells.reshape(-1, 1)
    return plain.fun, linprog(smallest, -1.0 * agrees, -right, np.ones((1, len(smallest))), [1]).fun


def brute_force(cells):
    signs = np.where(cells, 1, -1)
    imbalance = max(abs(sum(signs[cell] for cell in r)) for r in all_rectangles(cells.shape))
    return {
        "real_rank": sympy.Matrix(cells.astype(int)).rank(),
        "fooling_set": largest_fooling_set(cells),
        "boolean_rank": fewest(cells, disjoint=False),
        "binary_rank": fewest(cells, disjoint=True),
        "partition_number": fewest(cells, disjoint=True) + fewest(~cells, disjoint=True),
        "deterministic": least_depth(cells),
        "discrepancy": Fraction(int(imbalance), cells.size),
    }


def of_a_relation(right):
    """The least depth and the fewest tiles, where `right[i][j]` is the set of a cell's right outputs."""
    shape = len(right), len(right[0])

    def plain(cells):
        return bool(frozenset.intersection(*(right[i][j] for i, j in cells)))

    return {
        "partition_number": fewest_of(
            [r for r in all_rectangles(shape) if plain(r)], np.ndindex(shape), True
        ),
        "deterministic": depth_until(lambda rows, columns: plain(product(rows, columns)), shape),
    }
