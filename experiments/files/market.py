"""Matrix Market files, in every real variant.

SciPy's reader takes `1,5` for 1 and `1.0D+03` for 1, and doubles a symmetric file that lists both triangles.
"""

from __future__ import annotations

import itertools
import math
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from experiments.files.cells import NUMBER, classify
from experiments.files.read_options import Remarks, brief
from experiments.files.sources import lines_of
from protocols.support.arguments import check_dense, check_shape
from protocols.support.arrays import Floats, show_shape
from protocols.support.errors import InputError
from protocols.support.text import counted

BANNER = re.compile(r"\s*(?:```.*\n)?%%?MatrixMarket\b(.*)", re.IGNORECASE)

_WORDS = re.compile(
    r"matrix (coordinate|array) (real|double|integer|unsigned-integer|pattern) "
    r"(general|symmetric|skew-symmetric|hermitian)"
)
_SIZE = re.compile(r"^[^\S\n]*(?!```)[^%\s].*", re.MULTILINE)


def read_market(text: str, banner: str, remarks: Remarks) -> Any:
    """A sparse array from the coordinate form, where an absent entry is a zero; else a dense one."""
    banner = " ".join(banner.lower().split())
    if "complex" in banner:
        raise InputError("it holds complex values; only real ones are accepted")
    if not (words := _WORDS.match(banner)) or words.group(1, 2) == ("array", "pattern"):
        raise InputError(f"the Matrix Market banner {brief(banner, 60)!r} names no real matrix")
    form, field, symmetry = words.groups()
    listed = form == "coordinate"
    size = _SIZE.search(text)
    claimed = size[0].split() if size else []
    if (
        not size
        or len(claimed) != (3 if listed else 2)
        or not re.fullmatch("[0-9 ]{1,80}", " ".join(claimed))
    ):
        raise InputError(f"the Matrix Market size line is missing or wrong: {brief(' '.join(claimed))!r}")
    rows, columns, *entries = map(int, claimed)
    check_shape((rows, columns))
    sign = {"general": 0, "skew-symmetric": -1}.get(symmetry, 1)
    if sign and rows != columns:
        raise InputError(f"a {symmetry} matrix must be square, not {show_shape((rows, columns))}")
    if listed:
        expected, width = entries[0], 2 if field == "pattern" else 3
    else:
        check_dense((rows, columns))
        # A symmetric array gives one triangle, and a skew-symmetric one leaves out the diagonal too.
        expected, width = rows * (rows + sign) // 2 if sign else rows * columns, 1
    numbers = _numbers(text, text.count("\n", 0, size.end()) + 1, width)
    if len(numbers) != expected:
        raise InputError(f"the size line promises {counted(expected, 'value')}, but {len(numbers):,} follow")
    remarks.notes.append(f"Matrix Market, {field} {symmetry}")
    if listed:
        return _sparse(numbers, (rows, columns), sign, remarks)
    if not sign:
        return numbers.reshape(columns, rows).T
    values, (right, below) = np.zeros((rows, rows)), np.triu_indices(rows, int(sign < 0))
    values[right, below], values[below, right] = sign * numbers[:, 0], numbers[:, 0]
    return values


def _numbers(text: str, skip: int, width: int) -> Floats:
    """NumPy reads a clean file quickly. The slow way knows Fortran's exponents, and names a bad line."""
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):  # NumPy warns if there is no entry.
        numbers = np.loadtxt(itertools.islice(lines_of(text), skip, None), comments="%", ndmin=2)
        if numbers.shape[1] == width:
            return numbers
    found: list[float] = []
    for number, line in itertools.islice(enumerate(lines_of(text), 1), skip, None):
        words = [] if line.startswith("```") else line.partition("%")[0].split()
        cells = [(NUMBER, math.nan) if word.lower() == "nan" else classify(word) for word in words]
        if any(kind != NUMBER for kind, _ in cells) or "," in "".join(words) or len(words) not in (0, width):
            raise InputError(
                f"line {number} should hold {counted(width, 'number')}, not {brief(line.strip())!r}"
            )
        found += (value for _, value in cells)
    return np.array(found).reshape(-1, width)


def _sparse(numbers: Floats, shape: tuple[int, int], sign: int, remarks: Remarks) -> Any:
    from scipy.sparse import coo_array

    places, pattern = numbers[:, :2], numbers.shape[1] == 2
    if not (inside := ((places >= 1) & (places <= shape) & (places == np.floor(places))).all(axis=1)).all():
        row, column = places[inside.argmin()]
        raise InputError(
            f"the entry ({row:.15g}, {column:.15g}) is outside {show_shape(shape)}, counted from 1"
        )
    rows, columns = places.T.astype(np.int64) - 1
    values = np.ones(len(rows)) if pattern else numbers[:, 2]
    if sign:
        off = rows != columns
        if sign < 0 and len(stray := rows[~off & (values != 0)] + 1):
            raise InputError(
                f"a skew-symmetric matrix has a zero diagonal, but it lists ({stray[0]}, {stray[0]})"
            )
        twins = np.intersect1d((rows * shape[0] + columns)[off], (columns * shape[0] + rows)[off])
        if len(twins) and not pattern:
            row, column = divmod(int(twins[0]), shape[0])
            raise InputError(
                f"it should list one triangle, but has both ({row + 1}, {column + 1}) and its mirror"
            )
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        values = np.append(values, sign * values[off])
    matrix = coo_array((values, (rows, columns)), shape=shape).tocsr()
    if pattern:
        matrix.data = np.sign(matrix.data)
    elif matrix.nnz < len(values):
        remarks.warnings.append("some cells are listed more than once, and their values were added")
    return matrix
