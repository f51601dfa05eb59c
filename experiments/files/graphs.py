"""DIMACS files, and graphs from adjacency matrices."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from experiments.files.read_options import Remarks, brief
from experiments.files.sources import lines_of
from protocols.support.arguments import check_shape
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.options import option
from protocols.support.text import counted

MAX_VERTICES = 2**20  # networkx keeps several dictionaries for each

_PROBLEM = re.compile(r"p\s+(?:edges?|col)\s+([0-9]{1,30})\s+([0-9]{1,30})", re.IGNORECASE)
_EDGE = re.compile(r"e\s+([0-9]{1,30})\s+([0-9]{1,30})(\s+[-+.\de]+)?", re.IGNORECASE)


def is_dimacs(text: str) -> bool:
    """Whether the text has a problem line, or a run of edges, which shows a damaged DIMACS file."""
    signs = r"^[ \t]*p[ \t]+(?:edges?|col)\b|^(?:e[ \t]+\d+[ \t]+\d+[ \t]*\n){3}"
    return re.search(signs, text[: 2**20], re.MULTILINE | re.IGNORECASE) is not None


def read_dimacs(text: str, remarks: Remarks) -> Any:
    """The sparse adjacency matrix. An edge may be listed in both directions, and counted either way."""
    from scipy.sparse import coo_array

    vertices, promised, edges, weighed = 0, 0, [], []
    for number, line in enumerate(map(str.strip, lines_of(text)), 1):
        if not line or line[0] in "cC#%`":
            continue
        if vertices and line[:2] in ("n ", "n\t"):  # the weight of a vertex
            weighed.append(number)
        elif not vertices and (problem := _PROBLEM.fullmatch(line)):
            vertices, promised = map(int, problem.groups())
            check_shape((vertices, vertices))
        elif vertices and (edge := _EDGE.fullmatch(line)):
            ends = int(edge[1]), int(edge[2])
            if not 1 <= min(ends) <= max(ends) <= vertices:
                raise InputError(f"line {number} ({brief(line)}) names a vertex outside 1 to {vertices:,}")
            edges.append(ends)
            if edge[3] and edge[3].strip() != "1":
                weighed.append(number)
        else:
            form = "e VERTEX VERTEX" if vertices else "p edge VERTICES EDGES"
            raise InputError(f"line {number} of the DIMACS graph should be `{form}`, not {brief(line)!r}")
    if not vertices:
        raise InputError("the DIMACS graph has no line `p edge VERTICES EDGES`")
    if len(edges) < promised != 2 * len(edges):
        raise InputError(
            f"it is cut short: it promises {counted(promised, 'edge')}, but lists {len(edges):,}"
        )
    if len(edges) not in (promised, 2 * promised):
        remarks.warnings.append(f"the graph promises {counted(promised, 'edge')}, but lists {len(edges):,}")
    if weighed:
        remarks.warnings.append(
            f"the weights, from line {weighed[0]} on, were ignored: every edge of a DIMACS graph is 1; "
            f"{option('long')} with {option('absent', 'zero')} reads a list of weighted edges"
        )
    ends_of = np.array(edges, dtype=np.int64).reshape(-1, 2).T - 1
    one_way = coo_array((np.ones(len(edges)), tuple(ends_of)), shape=(vertices, vertices))
    remarks.notes.append("the adjacency matrix of a DIMACS graph")
    return (one_way + one_way.T).tocsr().sign()


def adjacency_graph(values: Any) -> Any:
    """Row i is vertex i + 1, as in DIMACS. Any value but 0 is an edge, and one triangle is enough."""
    import networkx as nx
    from scipy.sparse import coo_array

    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not {show_shape(values.shape)}; "
            f"for a list of edges, name its columns with {option('long')}"
        )
    if values.shape[0] > MAX_VERTICES:
        raise InputError(
            f"a graph of {values.shape[0]:,} vertices is above the limit of {MAX_VERTICES:,} (2^20)"
        )
    entries = coo_array(values)
    rows, columns = (axis.astype(np.int64) + 1 for axis in entries.coords)
    if len(unknown := np.flatnonzero(np.isnan(entries.data) & (rows != columns))):
        raise InputError(f"the adjacency of vertices {rows[unknown[0]]} and {columns[unknown[0]]} is missing")
    present = (entries.data != 0) & ~np.isnan(entries.data)
    edges = set(zip(rows[present].tolist(), columns[present].tolist(), strict=True))
    lone = min(edges - {(v, u) for u, v in edges}, default=None)
    if lone and any(u < v for u, v in edges) and any(u > v for u, v in edges):
        raise InputError(
            f"the adjacency matrix is not symmetric: it has {lone}, counted from 1, but not its mirror"
        )
    graph = nx.empty_graph(range(1, values.shape[0] + 1))
    graph.add_edges_from(sorted(edges))
    return graph
