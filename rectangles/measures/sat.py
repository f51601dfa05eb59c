"""Whether so many rectangles cover, or partition, the ones: a question for CaDiCaL."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, count, pairwise
from typing import TypeAlias

import numpy as np

from protocols.support.arrays import Bools, Ints
from rectangles.tables.bitsets import BitRectangle, as_set

SOLVER = "cadical195"
_CONFLICTS = 1000

Clause: TypeAlias = list[int]


def satisfy(clauses: Iterator[Clause]) -> Generator[None, None, set[int] | None]:
    """The true variables of a model, or None if there is none, in steps of a thousand conflicts."""
    from pysat.solvers import Solver

    with Solver(name=SOLVER) as solver:
        for number, clause in enumerate(clauses, 1):
            solver.add_clause(clause)
            if number % 50_000 == 0:
                yield
        while True:
            solver.conf_budget(_CONFLICTS)
            # On the main thread PySAT takes over Ctrl-C and jumps out of the solver, which leaves it broken.
            with ThreadPoolExecutor(1) as thread:
                answer = thread.submit(solver.solve_limited).result()
            if answer is not None:
                return {literal for literal in solver.get_model() if literal > 0} if answer else None
            yield


def tiles_by_sat(
    cells: Bools, ones: Ints, size: int, fooling: Sequence[BitRectangle], *, disjoint: bool
) -> Generator[None, None, list[BitRectangle] | None]:
    """At most `size` tiles that hold all of `ones`, or None if there are none.

    `cells` may also be a stack of tables, one a label. Each rectangle then lies in the ones of any one table.
    Symmetry is broken twice: the t-th cell of a fooling set goes to rectangle t, and the other rectangles
    are sorted by their rows.
    """
    fresh = count(1)
    right = cells.reshape(-1, *cells.shape[-2:])
    rows, columns, labels = (
        [[next(fresh) for _ in range(size)] for _ in range(length)] for length in np.roll(right.shape, -1)
    )

    def clauses() -> Iterator[Clause]:
        for t, (row, column) in enumerate(fooling):
            yield [rows[row.bit_length() - 1][t]]
            yield [columns[column.bit_length() - 1][t]]
        for first, second in combinations(labels, 2):
            yield from ([-one, -other] for one, other in zip(first, second, strict=True))
        for i, j in np.argwhere(~right.all(axis=0)).tolist():
            ways = [labels[label] for label in np.flatnonzero(right[:, i, j])]
            yield from ([-rows[i][t], -columns[j][t], *(way[t] for way in ways)] for t in range(size))
        for i, j in ones.tolist():
            holds = [next(fresh) for _ in range(size)]
            yield holds
            for held, row, column in zip(holds, rows[i], columns[j], strict=True):
                yield from ([-held, row], [-held, column], [held, -row, -column])
            if disjoint:
                yield from ([-first, -second] for first, second in combinations(holds, 2))
        for t, after in pairwise(range(len(fooling), size)):
            tied = next(fresh)
            yield [tied]
            for row_in in rows:
                still = next(fresh)
                yield [-tied, row_in[t], -row_in[after]]
                yield from ([-tied, row_in[t], still], [-tied, -row_in[after], still])
                tied = still

    true = yield from satisfy(clauses())
    if true is None:
        return None

    def side(variables: list[list[int]], t: int) -> int:
        return as_set(index for index, inside in enumerate(variables) if inside[t] in true)

    return [tile for t in range(size) if all(tile := (side(rows, t), side(columns, t)))]
