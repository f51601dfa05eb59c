"""Output files appear whole or not at all."""

from __future__ import annotations

import codecs
import csv
import io
import math
import os
import re
import secrets
import shutil
import signal
import threading
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np

from experiments.files.dialect import Dialect, suited
from experiments.files.interrupts import ALWAYS, spared
from lowrank.data.problem import dense
from lowrank.data.table import as_table
from protocols.support.arguments import check_dense, check_kind
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError

STEP = "Writing a file"  # for the status line of the command
TABLE_SUFFIXES = (".csv", ".tsv", ".npy")

# Apostrophes that are there already count too, so that taking one off always gives the label back.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_SIGNED_NUMBER = re.compile(r"[+-]([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")


def check_writable(path: str | Path, suffixes: Collection[str] = ()) -> None:
    """Refuse an output file before the work starts.

    Parameters
    ----------
    path : str or pathlib.Path
        The file to write.
    suffixes : collection of str, optional
        The endings that its name may have, written like ``".npz"``. None means any.

    Raises
    ------
    InputError
        If the file cannot be written, or has another ending.

    Examples
    --------
    >>> check_writable("fit.txt", [".npz"])
    Traceback (most recent call last):
    protocols.support.errors.InputError: cannot write fit.txt: its name must end in .npz
    """
    check_kind("the path", path, (str, os.PathLike), "the name of a file")
    if suffixes and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
    with _explained(path):
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise InputError(f"cannot write {path}: permission denied")


def write_atomically(path: str | Path, content: bytes | str) -> None:
    """Write a file. If anything goes wrong, a file that was there stays as it was.

    Parameters
    ----------
    path : str or pathlib.Path
        The file to write.
    content : bytes or str
        Text is written as UTF-8.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "note.txt")
    ...     write_atomically(path, "done")
    ...     path.read_bytes()
    b'done'
    """
    check_kind("the content", content, (str, bytes, bytearray, memoryview), "text or bytes")
    with _replacing(path) as file:
        file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)


def save_arrays(path: str | Path, arrays: Mapping[str, Any]) -> None:
    """Write a plain .npz file with no pickles, holding `format`. The same arrays give the same bytes.

    Parameters
    ----------
    path : str or pathlib.Path
        The file to write.
    arrays : mapping
        The arrays by name, as a result's ``arrays()`` gives them.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "fit.npz")
    ...     save_arrays(path, {"left": np.eye(2)})
    ...     with np.load(path) as saved:
    ...         saved.files
    ['format', 'left']
    """
    check_kind("arrays", arrays, Mapping, "a mapping from names to arrays")
    with _replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, array in sorted({**arrays, "format": np.int64(1)}.items()):
            member = zipfile.ZipInfo(f"{name}.npy")  # dated 1980, not now
            member.compress_type = (
                zipfile.ZIP_DEFLATED if np.asarray(array).dtype == bool else zipfile.ZIP_STORED
            )
            with archive.open(member, "w", force_zip64=True) as stream:
                np.save(stream, np.asarray(array, order="C"), allow_pickle=False)


def csv_text(rows: Iterable[Iterable[Any]], separator: str = ",") -> str:
    r"""Write rows as CSV text that is safe to open in a spreadsheet.

    Parameters
    ----------
    rows : iterable of iterables
        The cells. None and NaN are empty, and text that a spreadsheet would run gets an apostrophe.
    separator : str, optional
        One character.

    Returns
    -------
    str
        One line a row.

    Raises
    ------
    InputError
        If `rows` is not a collection of rows.

    Examples
    --------
    >>> csv_text([["=1+1", -2.5, None, "a,b"]])
    '\'=1+1,-2.5,,"a,b"\n'
    """
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\r\n")  # quotes both kinds of line end
    for row in check_kind("rows", rows, Iterable, "a collection of rows"):
        writer.writerow(map(_cell, check_kind("each of the rows", row, Iterable, "a collection of cells")))
        text.seek(text.tell() - 2)
        text.write("\n")
        text.truncate()
    return text.getvalue()


def unguarded(cell: str) -> str:
    """Take off the apostrophe that `csv_text` puts before a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_table(path: str | Path, table: Any, label_title: str = "", dialect: Dialect | None = None) -> None:
    r"""Write a matrix as .csv or .tsv with its labels, or a tensor of any order as .npy.

    Parameters
    ----------
    path : str or pathlib.Path
        The file to write.
    table : array_like
        A `Table`, a DataFrame, an array, or any other form of data.
    label_title : str, optional
        The name of the column of row labels.
    dialect : optional
        The ``dialect`` of a `Reading`. The text then has that file's separator, decimal mark, encoding and
        line ends. The default is UTF-8 with commas and decimal points.

    Raises
    ------
    InputError
        If the file cannot be written, or its ending does not suit the data.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "table.csv")
    ...     write_table(path, [[1, None]])
    ...     path.read_text(encoding="utf-8")
    '1.0,NA\n'
    """
    check_writable(path, TABLE_SUFFIXES)
    table, suffix = as_table(table), Path(path).suffix.lower()
    check_dense(table.values.shape, "a table")
    values = dense(table.values)
    if suffix == ".npy":
        with _replacing(path) as file:
            np.save(file, values)
        return
    if values.ndim != 2:
        raise InputError(f"cannot write {path}: a tensor of {show_shape(values.shape)} needs .npy")
    row_labels, column_labels = table.labels
    names = column_labels or [f"V{column + 1}" for column in range(values.shape[1])]
    # The corner marks row labels that look like numbers as labels.
    header = [label_title or "rownames", *names] if row_labels else column_labels or ()
    given = check_kind("the dialect", dialect or Dialect(), Dialect, "that of a Reading")
    form = suited(given, suffix, "".join(chain(header, row_labels or ())))
    encoder = codecs.getincrementalencoder(form.encoding)()

    def line(cells: Iterable[Any]) -> bytes:
        return encoder.encode(csv_text([cells], form.separator).removesuffix("\n") + form.newline)

    with _replacing(path) as file:
        file.write(encoder.encode(form.start) + (line(header) if header else b""))
        for index, row in enumerate(values):
            cells = ["NA" if math.isnan(value) else value for value in row.tolist()]
            if form.decimal == ",":
                cells = [str(cell).replace(".", ",") for cell in cells]
            file.write(line([row_labels[index], *cells] if row_labels else cells))


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) and not _SIGNED_NUMBER.fullmatch(value) else value
    return None if isinstance(value, float | np.floating) and math.isnan(value) else value


@contextmanager
def _replacing(path: str | Path) -> Iterator[IO[bytes]]:
    """A draft beside the target, which takes its place once it is complete."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".protile-{secrets.token_hex(8)}.part")
    with spared(ALWAYS), _explained(path), _removed_if_terminated(draft):
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _removed_if_terminated(draft: Path) -> Iterator[None]:
    """SIGTERM and SIGHUP end Python without running any `finally`, so they remove the draft first.

    A handler of the host program's is left alone, and only the main thread may set one.
    """

    def terminate(number: int, frame: object) -> None:
        try:
            draft.unlink(missing_ok=True)
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for name in ("SIGTERM", "SIGHUP"):
                number = getattr(signal, name, None)
                if number is not None and signal.getsignal(number) is signal.SIG_DFL:
                    signal.signal(number, terminate)
                    stack.callback(signal.signal, number, signal.SIG_DFL)
        yield


@contextmanager
def _explained(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}") from None
