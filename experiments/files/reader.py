"""The one reader. A file's format is told by its content, so that pipes and odd names work too."""

from __future__ import annotations

import copy
import dataclasses
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from experiments.files.arrays import read_npy, read_npz
from experiments.files.block import find_block
from experiments.files.cells import COMMENT, NUMBER, missing_numbers
from experiments.files.columns import warn_of_missing_codes
from experiments.files.delimited import parse_text
from experiments.files.dialect import Dialect
from experiments.files.graphs import adjacency_graph, is_dimacs, read_dimacs
from experiments.files.grid import Grid
from experiments.files.long import long_table
from experiments.files.market import BANNER, read_market
from experiments.files.matlab import has_mat_header, read_mat
from experiments.files.naming import EDGE_ENDS, ROW_NAMES, is_binary
from experiments.files.read_options import ReadOptions, Remarks
from experiments.files.selection import narrowed
from experiments.files.shipped import is_shipped, shipped
from experiments.files.sources import check_bytes, decode, opened, parsing, peek, read_all, split_variable
from experiments.files.symmetry import from_triangle
from experiments.files.wide import wide_table
from experiments.files.workbook import parse_workbook
from lowrank.data.correlation import correlate, is_symmetric
from lowrank.data.labels import label_warnings, with_columns_as_rows
from lowrank.data.problem import dense, stored
from lowrank.data.table import as_table
from protocols.support.arguments import check_dense, check_kind
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.options import option
from protocols.support.text import counted
from rectangles.inputs.table import Table

_DEFAULTS = ReadOptions()
_NOT_READ = {
    rb"MATLAB 7\.[03]": "a MATLAB 7.3 file, which is HDF5; in MATLAB, use save -v7",
    rb"\x89HDF": "an HDF5 or NetCDF-4 file; open it with h5py or xarray, and use numpy.save",
    rb"CDF[\x01\x02\x05]": "a NetCDF file; open it with xarray, and use numpy.save",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": "a Stata file; in Stata, use export delimited",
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
    """A table that was read, with what the reader has to say about it. It goes wherever data does.

    Attributes
    ----------
    table : Table
        The values, with NaN in the missing cells, and the labels of each axis.
    notes : tuple of str
        Short phrases that say what was read.
    warnings : tuple of str
        The reader's guesses, each with the option that settles it.
    label_title : str
        The name of the column of row labels, if it has one.
    dialect : object
        The separator, decimal mark, encoding and line ends of a text table, for `write_table`.

    Examples
    --------
    >>> read_table("networkx:karate_club").table.values.shape
    (34, 34)
    """

    table: Table
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    label_title: str = ""
    dialect: Dialect = dataclasses.field(default_factory=Dialect)


@dataclass(frozen=True)
class GraphReading:
    """A networkx graph whose node v, from 1, is the file's row or DIMACS vertex v, called `names[v - 1]`."""

    graph: Any
    names: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_table(source: str | Path, options: ReadOptions = _DEFAULTS) -> Reading:
    """Read a matrix or a tensor from a file of any known format.

    Parameters
    ----------
    source : str or pathlib.Path
        A path, ``-`` for standard input, ``networkx:NAME`` or ``matplotlib:elevation``. ``FILE:NAME`` picks
        an array or a sheet.
    options : ReadOptions, optional
        What the reader should not guess.

    Returns
    -------
    Reading
        The table, with notes and warnings.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. The message names the cause, or the option.

    Examples
    --------
    >>> read_table("networkx:les_miserables").notes
    ('77 x 77', 'the weighted adjacency matrix of a graph')
    """
    remarks = Remarks()
    with _opened(source, options, remarks) as content:
        table = _table(content, options, remarks)
    notes = (show_shape(table.values.shape), *remarks.notes)
    warnings = (*remarks.warnings, *label_warnings(table.labels))
    return Reading(table, notes, warnings, remarks.label_title, remarks.dialect)


def read_graph(source: str | Path, options: ReadOptions = _DEFAULTS) -> GraphReading:
    """Read an undirected graph: a DIMACS file, a list of edges, or an adjacency matrix in any format.

    Parameters
    ----------
    source : str or pathlib.Path
        As for `read_table`.
    options : ReadOptions, optional
        What the reader should not guess. `long` names the columns of a list of edges.

    Returns
    -------
    GraphReading
        The networkx `graph` on the vertices 1 to n, their `names`, and the reader's `notes` and `warnings`.

    Raises
    ------
    InputError
        If the file cannot be read, or its matrix is not square and symmetric.

    Examples
    --------
    >>> read_graph("networkx:les_miserables").names[:2]
    ('Napoleon', 'Myriel')
    """
    remarks = Remarks()
    with _opened(source, options, remarks) as content:
        if isinstance(content, Grid) and (ends := options.long or _edge_columns(content, options, remarks)):
            options = dataclasses.replace(options, long=ends, absent="zero", symmetric=True)
        table = with_columns_as_rows(_table(content, options, remarks))
        rows, columns, *_ = table.labels
        graph, notes = adjacency_graph(table.values), (show_shape(table.values.shape), *remarks.notes)
    return GraphReading(graph, rows or columns or tuple(map(str, graph)), notes, tuple(remarks.warnings))


def _edge_columns(grid: Grid, options: ReadOptions, remarks: Remarks) -> str | None:
    """The `--long` under which a table is a list of edges; None if it may be an adjacency matrix."""
    width, last = int(grid.filled[-1]), len(grid.lines) - 1
    heads = grid.row(int((grid.starts_with(COMMENT) | (grid.filled < 2)).argmin()))[:20]
    named = [place for place in range(len(heads)) if EDGE_ENDS.match(",".join(heads[place:]))]
    numbered = width > 2 and bool(grid.keys or ROW_NAMES.fullmatch(heads[0]) or heads[0].lower() == "id")
    left = named[0] if named else int(numbered)
    spare = width - left - 2  # the columns after the two ends
    weighted = spare == 1 and grid.kinds[last, left + 2] == NUMBER
    ends = f"{left + 1},{left + 2}"
    # A weight matters only if it is 0, for no edge. Without the weights, an edge may be listed twice.
    if weighted and 0 in grid.values[:, left + 2]:
        ends += f",{left + 3}"
    if named:
        return ends
    if spare < 0:
        return None
    # After the ends there may be a weight, or the attributes that networkx writes in braces.
    if spare and not weighted and not grid.row(last)[left + 2].startswith("{"):
        return None
    with suppress(InputError):
        table = _table(copy.deepcopy(grid.take(np.arange(last + 1) < 100)), options, Remarks())
        if (values := table.values).shape == values.T.shape:
            if all(table.labels) or is_binary(values) or not np.nan_to_num(np.diagonal(values)).any():
                return None
            remarks.warnings.append(
                "the table is square but was read as a list of edges, since it has a diagonal"
            )
    return ends


@contextmanager
def _opened(source: str | Path, options: ReadOptions, remarks: Remarks) -> Iterator[Any]:
    """What a source holds. A refusal inside names the file."""
    check_kind("options", options, ReadOptions)
    if is_shipped(name := str(check_kind("the source", source, (str, os.PathLike), "a path"))):
        yield shipped(name, remarks)
    else:
        path, variable = split_variable(name)
        with opened(path) as stream:
            yield _content(
                stream, path, dataclasses.replace(options, variable=variable or options.variable), remarks
            )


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
            return parse_workbook(stream, archive, options, remarks)
    version_4 = ".mat" in Path(path.lower()).suffixes and start[:20].count(0) > 11
    if version_4 or has_mat_header(start):
        return read_mat(stream, options.variable, remarks)
    if options.variable is not None:
        raise InputError(f"{option('variable')} is for .mat, .npz and .xlsx files, and this is none of them")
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


def _table(content: Any, options: ReadOptions, remarks: Remarks) -> Table:
    if options.absent == "zero" and options.long is None:
        raise InputError(
            f"{option('absent', 'zero')} is for a list of cells; name its columns with {option('long')}"
        )
    if not isinstance(content, Grid):
        table = _from_array(content, options, remarks)
    else:
        layout = wide_table if options.long is None else long_table
        table = layout(find_block(content, options, remarks), options, remarks)
    table = as_table(table, "the table")
    if missing := int(np.isnan(stored(table.values)).sum()):
        remarks.notes.append(counted(missing, "missing cell"))
    warn_of_missing_codes(table, remarks)
    if not options.correlate:
        return table
    remarks.notes.insert(0, f"correlations over {counted(table.values.shape[0], 'row')}")
    remarks.label_title, correlations = "", correlate(table)
    if is_symmetric(dense(table.values)):
        remarks.warnings.append(
            f"the data looks like correlations or covariances already; leave out {option('correlate', True)}"
        )
    elif missing:
        remarks.warnings.append("each correlation uses the rows that have both of its columns")
    return correlations


def _from_array(array: Any, options: ReadOptions, remarks: Remarks) -> Table:
    if options.long is not None:
        raise InputError(f"{option('long')} is for text tables and workbooks")
    with np.errstate(invalid="ignore", over="ignore"):
        table = as_table(array, "it")
    codes, mirrors = missing_numbers(options.missing), options.symmetric or options.diagonal is False
    if 0 in codes or mirrors:
        check_dense(table.values.shape)
        table = Table(dense(table.values), table.labels)
    if codes:
        stored(table.values)[np.isin(stored(table.values), codes)] = np.nan
    if mirrors:
        table = from_triangle(table, options, remarks) or table
    return narrowed(table, options, remarks)
