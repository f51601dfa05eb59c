"""A graph as a masked problem: A = I, and W observes the diagonal and the edges (Theorem 35)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.labels import with_columns_as_rows
from lowrank.data.norms import FROBENIUS
from lowrank.data.table import as_table
from lowrank.structural.leverage import as_answer
from protocols.support.arguments import check_dense, check_shape
from protocols.support.arrays import Bools, Floats, Ints, show_shape
from protocols.support.errors import InputError
from protocols.support.labels import Labels
from rectangles.inputs.containers import is_a


@dataclass(frozen=True, eq=False)
class Instance:
    """`adjacency` is a symmetric CSR array of ones with an empty diagonal. W itself is never built."""

    adjacency: Any
    labels: Labels = ()

    @property
    def n(self) -> int:
        return int(self.adjacency.shape[0])

    @property
    def degrees(self) -> Ints:
        counts: Ints = np.diff(self.adjacency.indptr).astype(np.int64)
        return counts

    @property
    def arcs(self) -> tuple[Ints, Ints]:
        """The cells of W off the diagonal, row by row: each edge in both directions."""
        return np.repeat(np.arange(self.n), self.degrees), self.adjacency.indices

    def neighbours(self, vertex: int) -> Ints:
        starts = self.adjacency.indptr
        around: Ints = self.adjacency.indices[starts[vertex] : starts[vertex + 1]]
        return around

    def restrict(self, vertices: Ints) -> Instance:
        return Instance(self.adjacency[vertices][:, vertices])

    def accept(self, answer: Any) -> Factored:
        """An n x n answer, as factors."""
        return as_answer(answer, (self.n, self.n), self)

    def residuals(self, answer: Factored) -> tuple[Floats, Floats]:
        """L - A on the diagonal, and on the arcs."""
        return np.einsum("ij,ij->i", *answer.factors) - 1, answer.at(*self.arcs)

    def cost(self, answer: Factored) -> float:
        """|(A - L) o W|."""
        return sum(map(FROBENIUS, self.residuals(answer)))

    def sound_rows(self, answer: Factored, tolerance: float) -> Bools:
        """The rows on which every observed cell of L is less than `tolerance` from A."""
        diagonal, arcs = self.residuals(answer)
        sound: Bools = np.abs(diagonal) < tolerance
        sound[self.arcs[0][np.abs(arcs) >= tolerance]] = False
        return sound


def as_instance(graph: Any) -> Instance:
    """From a networkx graph, in the order of its vertices, or from an adjacency matrix.

    Directions, weights and repeated edges play no part in a colouring, and are dropped.
    """
    from scipy.sparse import csr_array

    if isinstance(graph, Instance):
        return graph
    names = None
    if is_a(graph, "networkx.Graph"):
        import networkx as nx

        if not (names := list(graph)):
            raise InputError("the graph has no vertices")
        check_shape((len(names), len(names)))
        cells = nx.to_scipy_sparse_array(graph, weight=None)
        labels: Labels = (tuple(map(str, names)),) * 2
    else:
        table = as_table(graph, "the adjacency matrix")
        if len(shape := table.values.shape) != 2 or shape[0] != shape[1]:
            raise InputError(f"an adjacency matrix must be square, not {show_shape(shape)}")
        table = with_columns_as_rows(table)
        cells, labels = table.values, table.labels
    cells = csr_array(cells)
    if not np.isfinite(cells.data).all():
        raise InputError("the adjacency matrix has a missing or infinite cell")
    if len(loops := np.flatnonzero(cells.diagonal())):
        name = names[loops[0]] if names else int(loops[0])
        raise InputError(f"vertex {name!r} is joined to itself, so no colouring is proper")
    joined = cells != 0
    return Instance(csr_array(joined + joined.T, dtype=np.float64), labels)


def graph_problem(graph: Any) -> tuple[Floats, Bools]:
    """Write a graph as a masked problem, whose optimum at rank k is 0 if the graph has a k-colouring.

    Parameters
    ----------
    graph : networkx.Graph or array_like
        A graph, or its adjacency matrix. Directions, weights and repeated edges are dropped.

    Returns
    -------
    data : numpy.ndarray
        The identity matrix.
    mask : numpy.ndarray
        True on the diagonal and on the edges.

    Raises
    ------
    InputError
        If the graph has a loop, or is too large for dense arrays.

    Examples
    --------
    >>> graph_problem([[0, 1, 0], [1, 0, 1], [0, 1, 0]])[1].astype(int)
    array([[1, 1, 0],
           [1, 1, 1],
           [0, 1, 1]])
    """
    instance = as_instance(graph)
    check_dense((instance.n, instance.n))
    observed = np.eye(instance.n, dtype=bool)
    observed[instance.arcs] = True
    return np.eye(instance.n), observed


@dataclass(frozen=True, eq=False)
class Round:
    """One factorization, of the subgraph on the vertices left, and how many of them it coloured."""

    vertices: Ints
    factors: Factored
    cost: float
    coloured: int
