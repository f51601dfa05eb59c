"""The one reader. A file's format is told by its content, so that pipes and odd names work too."""

from __future__ import annotations

import dataclasses
import os
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from experiments.files.arrays import read_npy, read_npz
from experiments.files.cells import missing_numbers
from experiments.files.delimited import parse_text
from experiments.files.frame import find_frame
from experiments.files.graphs import adjacency_graph, is_dimacs, read_dimacs
from experiments.files.grid import Grid
from experiments.files.long import long_table
from experiments.files.market import BANNER, read_market
from experiments.files.matlab import has_mat_header, read_mat
from experiments.files.options import ReadOptions, Remarks, some
from experiments.files.selection import select
from experiments.files.shipped import is_shipped, shipped
from experiments.files.sources import check_bytes, decode, opened, parsing, peek, read_all, split_variable
from experiments.files.triangle import mirrored
from experiments.files.wide import wide_table
from experiments.files.workbook import parse_workbook
from lowrank.data.correlation import correlate
from lowrank.data.labels import is_shuffled, label_warnings
from lowrank.data.problem import dense, stored
from lowrank.data.table import Table, as_table
from protocols.arrays import show_shape
from protocols.errors import InputError
from protocols.limits import check_dense
from protocols.text import counted

__all__ = ["GraphReading", "Reading", "read_graph", "read_table", "split_variable"]

_DEFAULTS = ReadOptions()
_NOT_READ = {
    rb"MATLAB 7\.[03]|\x89HDF": "an HDF5 or MATLAB 7.3 file; in MATLAB, use save -v7",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx",
    rb"RD[XA][23]\n|X\n\0\0": "one of R's own files; use write.csv",
    rb"# Created by Octave": "in Octave's own format; use save -v7",
    rb"PAR1|ARROW1": "a Parquet or Arrow file; save it as CSV",
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded; use numpy.save",
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a document or a picture, not a table",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML, not a table",
    rb"\s*(\{\s*\"|\[\s*[\[{])": "JSON or a printed array; save it as CSV",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


@dataclass(frozen=True)
class Reading:
    """A table, short phrases that say what was read, and the guesses that the user must not miss.

    `label_title` is the name of the column of row labels, if it has one.
    """

    table: Table
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    label_title: str = ""


@dataclass(frozen=True)
class GraphReading:
    """A networkx graph whose node v, from 1, is the file's row or DIMACS vertex v, called `names[v - 1]`."""

    graph: Any
    names: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_table(source: str | Path, options: ReadOptions = _DEFAULTS) -> Reading:
    """Read a path, `-` for standard input, or `networkx:NAME`. `FILE:NAME` picks an array or a sheet.

    >>> read_table("networkx:les_miserables").notes
    ('77 x 77', 'the weighted adjacency matrix of a graph')
    """
    reading = _read(source, options)
    return dataclasses.replace(reading, warnings=reading.warnings + label_warnings(reading.table.labels))


def _read(source: str | Path, options: ReadOptions) -> Reading:
    remarks = Remarks()
    if is_shipped(str(source)):
        content, note = shipped(str(source))
        remarks.notes.append(note)
        table = _from_array(content, options, remarks)
    else:
        path, variable = split_variable(str(source))
        options = dataclasses.replace(options, variable=variable or options.variable)
        with opened(path) as stream:
            content = _content(stream, path, options, remarks)
            table = (_from_grid if isinstance(content, Grid) else _from_array)(content, options, remarks)
    if missing := int(np.isnan(stored(table.values)).sum()):
        remarks.notes.append(counted(missing, "missing cell"))
    if options.correlate:
        remarks.notes.insert(0, f"correlations over {counted(table.values.shape[0], 'row')}")
        if missing:
            remarks.warnings.append("each correlation uses the rows that have both of its columns")
        table = correlate(table)
    notes = (show_shape(table.values.shape), *remarks.notes)
    return Reading(table, notes, tuple(remarks.warnings), "" if options.correlate else remarks.label_title)


def read_graph(source: str | Path, options: ReadOptions = _DEFAULTS) -> GraphReading:
    """Read an adjacency matrix from any source of `read_table`. Named columns are matched to the rows.

    >>> read_graph("networkx:les_miserables").names[:2]
    ('Napoleon', 'Myriel')
    """
    reading = _read(source, options)
    values, (rows, columns, *_) = reading.table.values, reading.table.labels
    if is_shuffled(reading.table.labels):
        place = {name: index for index, name in enumerate(columns or ())}
        values = values[:, [place[name] for name in rows or ()]]
    graph = adjacency_graph(values)
    return GraphReading(graph, rows or columns or tuple(map(str, graph)), reading.notes, reading.warnings)


def _content(stream: IO[bytes], path: str, options: ReadOptions, remarks: Remarks) -> Any:
    """A `Grid` from the formats that have cells of text, and an array from the others."""
    start = peek(stream)
    for magic, what in _NOT_READ.items():
        if re.match(magic, start):
            raise InputError(f"it is {what}")
    if start.startswith(b"PK\x03\x04"):
        with parsing("archive"), zipfile.ZipFile(stream) as archive:
            if any(name.endswith(".npy") for name in archive.namelist()):
                return read_npz(archive, stream, options.variable, remarks)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(
                    "it is an archive, but neither .xlsx nor .npz; unpack it, or save it as .xlsx"
                )
            check_bytes(sum(member.file_size for member in archive.infolist()))
        return parse_workbook(stream, options, remarks)
    version_4 = ".mat" in Path(path.lower()).suffixes and start[:20].count(0) > 11
    if version_4 or has_mat_header(start):
        return read_mat(stream, options.variable, remarks)
    if options.variable is not None:
        raise InputError("--variable is for .mat, .npz and .xlsx files, and this is none of them")
    if start.startswith(b"\x93NUMPY"):
        return read_npy(stream)
    if os.path.isfile(path):
        check_bytes(os.path.getsize(path))
    text = decode(read_all(stream), options.encoding, remarks)
    if banner := BANNER.match(text):
        return read_market(text, banner[1], remarks)
    if ".mtx" in Path(path.lower()).suffixes:
        raise InputError("a Matrix Market file must start with %%MatrixMarket")
    return read_dimacs(text, remarks) if is_dimacs(text) else parse_text(text, options, remarks)


def _from_grid(grid: Grid, options: ReadOptions, remarks: Remarks) -> Table:
    frame = find_frame(grid, options, remarks)
    if options.long is None:
        return as_table(wide_table(frame, options, remarks), "the table")
    return _adjusted(long_table(frame, options.long, remarks), options, remarks)


def _from_array(array: Any, options: ReadOptions, remarks: Remarks) -> Table:
    if options.long is not None:
        raise InputError("--long is for text tables and workbooks")
    with np.errstate(invalid="ignore", over="ignore"):
        table = as_table(array, "it")
    if codes := missing_numbers(options.missing):
        values = _dense(table) if 0 in codes else table.values
        cells = stored(values)
        cells[np.isin(cells, codes)] = np.nan
        table = Table(values, table.labels)
    return _adjusted(table, options, remarks)


def _adjusted(table: Table, options: ReadOptions, remarks: Remarks) -> Table:
    """--symmetric, --columns and --drop, on a table that is complete."""
    if options.symmetric:
        table = Table(mirrored(_dense(table), table.labels, False, True, remarks), table.labels)
    if options.columns is None and options.drop is None:
        return table
    rows, names, *others = table.labels
    width = table.values.shape[1]
    columns = select(options, names, width)
    if left_out := sorted(set(range(width)) - set(columns)):
        remarks.notes.append(f"left out {some([names[c] if names else f'column {c + 1}' for c in left_out])}")
    return as_table(
        Table(table.values[:, columns], (rows, names and tuple(names[c] for c in columns), *others))
    )


def _dense(table: Table) -> Any:
    check_dense(table.values.shape)
    return dense(table.values)
