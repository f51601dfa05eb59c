"""A multiplier's ceiling and the floor, redone from the saved arrays with NumPy alone."""

import numpy as np


def eps1_of(first, second, observed, slack=0.0):
    first, second = first[observed], second[observed]
    if (second >= 1).any():
        return np.inf
    return np.max((np.abs(1 - first) + (slack + np.zeros(observed.shape))[observed]) ** 2 / (1 - second))


def moments(left, right, chances):
    values = left @ right
    return np.tensordot(chances, values, 1), np.tensordot(chances, values**2, 1)


def distinct(cells, axis):
    """The first of each set of equal rows, or columns, that are not empty."""
    firsts = np.unique(cells, axis=axis, return_index=True)[1]
    return firsts[cells.any(axis=1 - axis)[firsts]]


def widened(left, right, chances, observed):
    """eps1, allowing for how far the projection of each row can move its entries."""
    values = left @ right
    moved = np.zeros(values.shape)
    rounded = np.abs(values) + 1e-15 * left.shape[2] * (np.abs(left) @ np.abs(right))
    for row, seen in enumerate(observed):
        if not seen.all():
            sigma = np.linalg.svd(right[:, :, ~seen], compute_uv=False)[:, -1]
            length = np.linalg.norm(rounded[:, row, ~seen], axis=1)
            moved[:, row] = (length / np.maximum(sigma, 1e-100))[:, None] * np.linalg.norm(right, axis=1)
    second = np.tensordot(chances, (np.abs(values) + moved) ** 2, 1)
    return eps1_of(np.tensordot(chances, values, 1), second, observed, np.tensordot(chances, moved, 1))


def ceiling_from(saved, cap=None):
    left, right, chances = (saved[f"multiplier_{name}"] for name in ("left", "right", "probabilities"))
    observed = saved["mask"]
    assert np.isclose(chances.sum(), 1) and (chances >= 0).all()
    if np.linalg.matrix_rank(observed) <= left.shape[2]:
        assert np.allclose(left @ right, observed)
        return 0.0
    first, second = moments(left, right, chances)
    plain = eps1_of(first, second, observed)
    if cap is not None:
        return plain + cap * second[~observed].max()
    rows, columns = distinct(observed, 0), distinct(observed, 1)
    left, right, observed = left[:, rows], right[:, :, columns], observed[np.ix_(rows, columns)]
    by_columns = widened(right.swapaxes(1, 2), left.swapaxes(1, 2), chances, observed.T)
    return max(plain, min(widened(left, right, chances, observed), by_columns))


def floor_from(saved, terms):
    matrix, observed = saved["certificate"], saved["mask"]
    assert (saved["row_scales"] > 0).all() and (saved["column_scales"] > 0).all()
    outer = np.outer(saved["row_scales"], saved["column_scales"])
    top = np.sum(np.linalg.svd(matrix, compute_uv=False)[:terms] ** 2)
    return max(0, (np.sum((2 * matrix * outer - outer**2)[observed]) - top) / np.sum(matrix[observed] ** 2))
