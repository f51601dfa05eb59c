"""The polynomial step of Theorems 42 and 43: fill the open diagonal cells so that the rank is at most k.

The paper's unknowns are the factors. Here they are the open cells themselves, and Gaussian elimination
turns "rank at most k" into equations, which are linear in each unknown when k known pivots exist.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from lowrank.recursion.polynomials import (
    CaseBudget,
    Poly,
    SolutionPiece,
    System,
    UndecidedError,
    pieces,
    plain_unknown,
    size,
)
from lowrank.recursion.rationals import Exact, is_negative, is_psd

Cells: TypeAlias = dict[tuple[int, int], Poly]
"""The cells of a matrix that are not identically zero."""

Known: TypeAlias = dict[int, Any]
"""The diagonal cells of L that are held fixed, as SymPy rationals."""

Minor: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]


def violated_minor(matrix: Exact, known: Known, k: int) -> Minor | None:
    """Rows and columns of a (k+1)-minor that no filling makes zero, if elimination comes upon one."""
    cells = _cells(matrix, known)[1]
    chosen = []
    for _ in range(k + 1):
        at = _known_pivot(cells)
        if at is None:
            return None
        chosen.append(at)
        cells = _schur(cells, at)
    return tuple(sorted(i for i, _ in chosen)), tuple(sorted(j for _, j in chosen))


def complete(matrix: Exact, known: Known, k: int, psd: bool, budget: CaseBudget) -> list[Any] | None:
    """A diagonal of L that agrees with `known`, or None if there is none. May raise `UndecidedError`."""
    search = _CompletionSearch(matrix, psd, budget)
    for rank in range(k + 1) if psd else [k]:
        if (diagonal := search.fill(known, rank)) is not None:
            return diagonal
    if search.doubt:
        raise search.doubt
    return None


@dataclass
class _CompletionSearch:
    """The search through the families of solutions, of which `pieces` gives one point each.

    For a real L, any point will do. In factor analysis a point is valid only if L and D are both PSD. The
    valid diagonals form a compact set, and at the least rank that has any, the signature of L is constant
    along a family. So if a family holds a valid point, then either a smaller family does, or it has one with
    some D_ii = 0. Trying the ranks upward, and pinning each moving D_ii to 0 in turn, misses none.
    """

    matrix: Exact
    psd: bool
    budget: CaseBudget
    doubt: UndecidedError | None = None
    seen: set[tuple[int, frozenset[int]]] = field(default_factory=set)

    def fill(self, known: Known, rank: int) -> list[Any] | None:
        if (rank, frozenset(known)) in self.seen:
            return None
        self.seen.add((rank, frozenset(known)))
        system, cells = _cells(self.matrix, known)
        moving: set[int] = set()
        for case in _rank_at_most(system, cells, rank, self.budget):
            with self._noting_doubt():
                for piece in pieces(case, self.budget):
                    if not self.psd or self._valid(piece):
                        return [piece.field.to_sympy(value) for value in piece.point]
                    moving |= piece.moving
        for i in sorted(moving):
            if (diagonal := self.fill({**known, i: self.matrix[i, i]}, rank)) is not None:
                return diagonal
        return None

    @contextmanager
    def _noting_doubt(self) -> Iterator[None]:
        """A stuck case rules out the answer "none", but another case may still hold a solution."""
        try:
            yield
        except UndecidedError as doubt:
            self.doubt = doubt

    def _valid(self, piece: SolutionPiece) -> bool:
        from sympy.polys.matrices import DomainMatrix

        rows = DomainMatrix.from_Matrix(self.matrix).convert_to(piece.field).to_list()
        for i, value in enumerate(piece.point):
            if is_negative(piece.field, rows[i][i] - value):
                return False
            rows[i][i] = value
        return is_psd(DomainMatrix(rows, self.matrix.shape, piece.field))


def _cells(matrix: Exact, known: Known) -> tuple[System, Cells]:
    """L with unknown i in each open diagonal cell, and the system that fixes the other unknowns."""
    from sympy import QQ, ring

    polynomials, *unknowns = ring(f"x:{matrix.rows}", QQ)
    cells = {(i, j): polynomials(cell) for i, row in enumerate(matrix.tolist()) for j, cell in enumerate(row)}
    for i, unknown in enumerate(unknowns):
        cells[i, i] = polynomials(known[i]) if i in known else unknown
    solved = tuple((i, cells[i, i], polynomials.one) for i in known)
    return System(polynomials, solved=solved), {at: entry for at, entry in cells.items() if entry}


def _rank_at_most(system: System, cells: Cells, rank: int, budget: CaseBudget) -> Iterator[System]:
    """Systems whose solutions together are the fillings of at most this rank."""
    while not system.contradictory:
        budget.spend()
        if rank >= min(len({i for i, _ in cells}), len({j for _, j in cells})):
            yield system
            return
        if rank == 0:
            yield system.given(cells.values())
            return
        at = _known_pivot(cells) or min(cells, key=lambda at: size(cells[at]))
        pivot = cells[at]
        # Either the pivot is not zero, and its Schur complement has a rank lower by one; or it is zero.
        yield from _rank_at_most(system.given(nonzero=[pivot]), _schur(cells, at), rank - 1, budget)
        system = system.given([pivot])
        cells = {other: entry for other, entry in cells.items() if other != at}
        if (unknown := plain_unknown(pivot)) is not None:
            system = system.eliminate(unknown, pivot)
            value = -pivot.coeff_wrt(unknown, 0) / pivot.coeff_wrt(unknown, 1).LC
            changed = {
                other: entry.compose(entry.ring.gens[unknown], value)
                for other, entry in cells.items()
                if entry.degree(unknown)
            }
            cells = {other: entry for other, entry in (cells | changed).items() if entry}


def _known_pivot(cells: Cells) -> tuple[int, int] | None:
    """A cell free of unknowns. One off the diagonal is preferred, since the diagonal is a guess."""
    constants = (at for at, entry in cells.items() if entry.is_ground)
    return min(constants, key=lambda at: at[0] == at[1], default=None)


def _schur(cells: Cells, at: tuple[int, int]) -> Cells:
    """The Schur complement of a cell, up to a factor: its rank is one less wherever that cell is not zero."""
    pivot = cells[at]
    column = {i: entry for (i, j), entry in cells.items() if j == at[1] and i != at[0]}
    row = {j: entry for (i, j), entry in cells.items() if i == at[0] and j != at[1]}
    rest = {(i, j): entry for (i, j), entry in cells.items() if i != at[0] and j != at[1]}
    if pivot.is_ground:
        row = {j: entry / pivot.LC for j, entry in row.items()}
    else:
        rest = {other: entry * pivot for other, entry in rest.items()}
    for i, left in column.items():
        for j, right in row.items():
            rest[i, j] = rest.get((i, j), pivot.ring.zero) - left * right
    return {other: entry for other, entry in rest.items() if entry}
