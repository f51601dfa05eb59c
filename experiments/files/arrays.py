"""NumPy's files. The shape that a header claims is checked before any array is read."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Mapping
from types import SimpleNamespace
from typing import IO, Any

import numpy as np

from experiments.files.read_options import Remarks, brief, some
from experiments.files.sources import parsing
from protocols.support.arguments import check_dense, check_shape
from protocols.support.arrays import Shape, show_shape
from protocols.support.errors import InputError
from protocols.support.options import option


def read_npy(stream: IO[bytes]) -> Any:
    with parsing(".npy file"):
        shape, dtype = _header(stream)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which are never loaded; save an array of numbers")
        if dtype.kind not in "biufc":
            raise InputError(f"it must hold numbers, not values of type {brief(str(dtype))}")
        check_shape(shape)
        check_dense(shape)
        start, size = stream.tell(), math.prod(shape) * dtype.itemsize
        if stream.seek(0, 2) - start < size:
            raise InputError(f"it is cut short: its header promises {show_shape(shape)} cells")
        stream.seek(0)
        # Given a file descriptor, NumPy would read a compressed file's raw bytes.
        return np.lib.format.read_array(SimpleNamespace(read=stream.read), allow_pickle=False)


def read_npz(archive: zipfile.ZipFile, stream: IO[bytes], variable: str | None, remarks: Remarks) -> Any:
    """One array of several, or the matrix that `scipy.sparse.save_npz` wrote."""
    from scipy.sparse import load_npz

    with parsing(".npz file"):
        headers = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as file:
                    headers[member.removesuffix(".npy")] = _header(file)
        if {"format", "shape", "data"} <= headers.keys() and headers["format"][1].kind in "SU":
            for shape, dtype in headers.values():
                check_dense((*shape, max(1, dtype.itemsize // 16)), "a sparse matrix's array")
            check_shape(tuple(map(int, np.lib.format.read_array(archive.open("shape.npy")))))
            stream.seek(0)
            return checked_sparse(load_npz(stream))
        shapes = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind in "biufcO"}
        with archive.open(choose(shapes, variable, remarks) + ".npy") as file:
            return read_npy(file)


def choose(shapes: Mapping[str, Shape], wanted: str | None, remarks: Remarks) -> str:
    """The array that is asked for, or the only one that is more than a vector."""
    listed = [f"{name} ({show_shape(shape)})" for name, shape in shapes.items() if len(shape) > 1]
    if wanted is None:
        matrices = [name for name, shape in shapes.items() if len(shape) > 1]
        matrices = [name for name in matrices if sorted(shapes[name])[-2] > 1] or matrices
        if not matrices:
            raise InputError("it holds no matrix of numbers (structs and cell arrays are not searched)")
        if len(matrices) > 1:
            raise InputError(f"it holds {some(listed)}: name one with {option('variable')}, or as FILE:NAME")
        wanted = matrices[0]
    elif wanted not in shapes:
        raise InputError(
            f"it has no array of numbers named {brief(wanted)!r}; it holds {some(listed) or 'none'}"
        )
    remarks.notes.append(f"variable {brief(wanted)}")
    return wanted


def checked_sparse(matrix: Any) -> Any:
    """SciPy trusts the indices of compressed formats, and would read outside its arrays."""
    check_shape(matrix.shape)
    if hasattr(matrix, "check_format"):
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its index pointers decrease")
        matrix.check_format(full_check=True)
    return matrix


def _header(stream: IO[bytes]) -> tuple[Shape, np.dtype[Any]]:
    version = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype
