"""MATLAB's .mat files up to version 7, through SciPy."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from experiments.files.arrays import checked_sparse, choose
from experiments.files.read_options import Remarks
from experiments.files.sources import parsing, peek
from protocols.support.arguments import check_dense, check_shape

_NUMERIC = ("double", "single", "logical", "sparse", "int", "uint")
_COMPRESSED = 15
_NUMERIC_CLASSES = range(5, 16)
_DATA_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16)


def has_mat_header(start: bytes) -> bool:
    """Files from version 5 on have one. Version 4 has no mark of its own."""
    return start[126:128] in (b"IM", b"MI") and 0 in start[124:126] and 0 not in start[:4]


def read_mat(stream: IO[bytes], variable: str | None, remarks: Remarks) -> Any:
    from scipy.io import loadmat, whosmat

    with parsing(".mat file"):
        header = b"" if 0 in peek(stream, 4) else stream.read(128)
        # SciPy cannot list a file that holds a string or a table, so it is shown one array at a time.
        parts = _arrays(stream, header) if header else [(stream, None)]
        listed = {
            name: (shape, kind, whole)
            for start, whole in parts
            for name, shape, kind in whosmat(start)
            if kind.startswith(_NUMERIC) and name[:2] != "__"
        }
        name = choose({name: shape for name, (shape, _, _) in listed.items()}, variable, remarks)
        shape, kind, whole = listed[name]
        check_shape(shape)
        if kind not in ("sparse", "logical"):  # a logical array may be sparse too
            check_dense(shape)
        return checked_sparse(loadmat(whole() if whole else stream, variable_names=[name])[name])


def _arrays(stream: IO[bytes], header: bytes) -> Iterator[tuple[IO[bytes], Any]]:
    """For each array of numbers, the start of a file that holds it alone, and a call that gives it all."""
    tag, position = struct.Struct("<II" if header[126:] == b"IM" else ">II"), 128
    while stream.seek(position) and (start := stream.read(8)):
        element = _element(stream, position, tag, 2**12)
        if tag.unpack_from(element, 16)[0] & 0xFF in _NUMERIC_CLASSES:
            yield io.BytesIO(header + element), partial(_vetted, stream, position, tag, header)
        position += 8 + tag.unpack(start)[1]


def _element(stream: IO[bytes], position: int, tag: struct.Struct, most: int = 2**33) -> bytes:
    """The first bytes of a variable, unpacked."""
    stream.seek(position)
    kind, size = tag.unpack(start := stream.read(8))
    stored = stream.read(min(size, most))
    if kind != _COMPRESSED:
        return start + stored
    size = tag.unpack(zlib.decompressobj().decompress(stored, 8))[1]
    # Ask for the tag's 8 bytes, the data, and one byte more, so that zlib reaches its checksum.
    return zlib.decompressobj().decompress(stored, min(size + 9, most))


def _vetted(stream: IO[bytes], start: int, tag: struct.Struct, header: bytes) -> IO[bytes]:
    """A file of one variable whose tags are sound. SciPy crashes the interpreter on an unknown data type."""
    element, position = _element(stream, start, tag), 24
    while position < len(element):
        kind, size = tag.unpack_from(element, position)
        kind, size = (kind & 0xFFFF, 0) if kind >> 16 else (kind, size)  # a small element lies inside its tag
        if kind not in _DATA_TYPES or position + 8 + size > len(element):
            raise ValueError("an element has an unknown type or a wrong size")
        position += 8 + size + -size % 8
    return io.BytesIO(header + element)
