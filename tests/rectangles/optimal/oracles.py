"""Every protocol of a small table, listed one by one, and both ends redone with nothing but NumPy."""

from functools import cache
from itertools import combinations, product

import numpy as np
from scipy.optimize import linprog


def halves(lines):
    """Each way to cut a tuple in two parts, neither empty."""
    for size in range(1, len(lines)):
        for part in combinations(lines[1:], size):
            yield part, tuple(line for line in lines if line not in part)


def outputs_within_bits(shape, bits, labels=2):
    """The table of outputs of every tree of this depth. A table is one number, with a digit for each cell."""

    @cache
    def below(rows, columns, depth):
        block = sum(labels ** (row * shape[1] + column) for row in rows for column in columns)
        found = {label * block for label in range(labels)}
        for first, second in cuts(rows, columns) if depth else ():
            found |= {a + b for a in below(*first, depth - 1) for b in below(*second, depth - 1)}
        return found

    return tables(below(*(tuple(range(side)) for side in shape), bits), shape, labels)


def outputs_within_tiles(shape, tiles):
    """The table of outputs of every tree, of any depth, with at most so many leaves labelled 1."""

    @cache
    def below(rows, columns, count):
        if not count:
            return {0}
        found = {0, sum(2 ** (row * shape[1] + column) for row in rows for column in columns)}
        for (first, second), share in product(cuts(rows, columns), range(count + 1)):
            found |= {a + b for a in below(*first, share) for b in below(*second, count - share)}
        return found

    return tables(below(*(tuple(range(side)) for side in shape), tiles), shape, 2)


def one_way_outputs(shape, groups, silent_group=False):
    """Alice names one of so many groups, and Bob answers. With `silent_group`, one more always gets 0."""
    answers = np.array(list(product((0, 1), repeat=shape[1])))
    deals = np.array(list(product(range(groups + silent_group), repeat=shape[0])))
    found = [np.array([*said, answers[0]])[deals] for said in combinations(answers, groups)]
    return np.unique(np.concatenate(found), axis=0)


def cuts(rows, columns):
    yield from (((a, columns), (b, columns)) for a, b in halves(rows))
    yield from (((rows, a), (rows, b)) for a, b in halves(columns))


def tables(numbers, shape, labels):
    digits = np.array(sorted(numbers))[:, None] // labels ** np.arange(shape[0] * shape[1]) % labels
    return digits.reshape(-1, *shape)


def allowed(outputs, cells, one_sided):
    """For each of the outputs that the sidedness allows, the cells in which it is wrong."""
    if one_sided:
        outputs = outputs[~(outputs & ~cells).any(axis=(1, 2))]
    return outputs != cells


def least_error(wrong):
    """The value of the game, by one linear program over all the protocols."""
    losses = wrong.reshape(len(wrong), -1).astype(float)
    cells = losses.shape[1]
    result = linprog(
        np.append(np.zeros(cells), -1),
        A_ub=np.column_stack([-losses, np.ones(len(losses))]),
        b_ub=np.zeros(len(losses)),
        A_eq=[np.append(np.ones(cells), 0)],
        b_eq=[1],
    )
    return -result.fun


def error_from(saved, cells, one_sided):
    """The worst cell's error and the most tiles, from the saved rectangles."""
    errors, most = np.zeros(cells.shape), 0
    assert np.isclose(saved["probabilities"].sum(), 1) and saved["probabilities"].min() > 0
    for coin, probability in enumerate(saved["probabilities"]):
        own = saved["coin"] == coin
        ones = own & (saved["labels"] == 1)
        assert (saved["side0"][own].T.astype(int) @ saved["side1"][own] == 1).all()
        output = saved["side0"][ones].T @ saved["side1"][ones]
        assert not one_sided or not (output & ~cells).any()
        errors += probability * (output != cells)
        most = max(most, ones.sum())
    return errors.max(), most


def lower_end_from(saved, cells, one_sided):
    """The error that the saved proof forces."""
    hard, tiles = saved["hard"], int(saved["certificate_tiles"])
    assert np.isclose(hard.sum(), 1) and hard.min() >= 0
    if "fooling" in saved:
        fooling = saved["fooling"].tolist()
        assert all(cells[i, j] for i, j in fooling) and (one_sided or len(fooling) <= 1)
        assert not any(cells[i, b] and cells[a, j] for (i, j), (a, b) in combinations(fooling, 2))
        return max(0, 1 - tiles / len(fooling)) if fooling else 0
    scales = np.outer(saved["row_scales"], saved["column_scales"])
    assert scales.min() > 0
    matrix = (np.where(cells, hard, -hard) / scales + scales) / 2
    if one_sided:
        matrix[~cells] = saved["certificate"][~cells]
    assert np.allclose(matrix, saved["certificate"], rtol=1e-9, atol=1e-13)
    return max(0, hard[cells].sum() - np.sum(np.linalg.svd(matrix, compute_uv=False)[:tiles] ** 2))
