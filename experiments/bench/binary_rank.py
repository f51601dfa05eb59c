"""Our binary rank against a plain SAT encoding with the same solver, in CPU seconds of one run."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count
from pathlib import Path

import numpy as np

from experiments.files import read_text
from protocols.support.arguments import stream
from protocols.support.arrays import Bools
from protocols.support.errors import InputError
from rectangles.measures import bounds
from rectangles.measures.sat import Clause, satisfy


@dataclass(frozen=True)
class RankTimings:
    """`capped` counts the matrices on which the plain encoding was stopped, so `ratio` is a lower bound."""

    matrices: int
    ours: float
    plain: float
    capped: int
    disagreements: int

    @property
    def ratio(self) -> float:
        return self.plain / self.ours


def compare(matrices: Sequence[Bools], cap: float = 1.0) -> RankTimings:
    """Time both on each matrix. A rank of ours that is not exact, or not the peer's, is a disagreement."""
    plain_rank(np.eye(2, dtype=bool), cap)  # neither side pays for imports
    ours = plain = 0.0
    capped = disagreements = 0
    for cells in matrices:
        start = time.process_time()
        bracket = bounds(cells, only="binary_rank").brackets["binary_rank"]
        middle = time.process_time()
        rank = plain_rank(cells, cap)
        ours, plain = ours + middle - start, plain + time.process_time() - middle
        capped += rank is None
        disagreements += not bracket.exact or rank not in (None, bracket.upper)
    return RankTimings(len(matrices), ours, plain, capped, disagreements)


def plain_rank(cells: Bools, cap: float) -> int | None:
    """The binary rank by the textbook encoding, or None after `cap` CPU seconds.

    It starts below the shorter side and stops at the real rank, as anyone would. It breaks no symmetry.
    """
    deadline = time.process_time() + cap
    best, least = int(min(cells.shape)), int(np.linalg.matrix_rank(cells.astype(float)))
    while best > least:
        steps = satisfy(_clauses(cells, best - 1))
        try:
            while time.process_time() < deadline:
                next(steps)
            return None
        except StopIteration as answer:
            if answer.value is None:
                break
        finally:
            steps.close()
        best -= 1
    return best


def _clauses(cells: Bools, size: int) -> Iterator[Clause]:
    """W = U V: a zero is in no rectangle, and a one in exactly one."""
    fresh = count(1)
    left, right = ([[next(fresh) for _ in range(size)] for _ in range(side)] for side in cells.shape)
    for (i, j), cell in np.ndenumerate(cells):
        pairs = list(zip(left[i], right[j], strict=True))
        if not cell:
            yield from ([-u, -v] for u, v in pairs)
            continue
        yield (products := [next(fresh) for _ in pairs])
        yield from ([-a, -b] for a, b in combinations(products, 2))
        for product, (u, v) in zip(products, pairs, strict=True):
            yield from ([-product, u], [-product, v], [product, -u, -v])


def generated(number: int, seed: int = 0) -> list[Bools]:
    """10 x 10 matrices: every other one is random, and the rest have rows that add up in pairs to one vector.

    Such pairs lower the real rank without lowering the binary rank as much, so a proof is needed.
    """
    rng = stream(seed)
    matrices = []
    for index in range(number):
        cells = rng.random((10, 10)) < rng.uniform(0.3, 0.7)
        total = rng.random(10) < 0.5
        for pair in range(int(rng.integers(2, 6)) * (index % 2)):
            cells[2 * pair] &= total
            cells[2 * pair + 1] = total & ~cells[2 * pair]
        matrices.append(cells)
    return matrices


def read_matrices(path: str | Path) -> list[Bools]:
    """One JSON object a line, whose `rows` are strings of 0s and 1s."""
    matrices = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        try:
            digits = np.array([list(row) for row in json.loads(line)["rows"]])
        except (ValueError, KeyError, TypeError):
            digits = np.array([])
        if digits.ndim != 2 or not digits.size or not np.isin(digits, ["0", "1"]).all():
            raise InputError(f"line {number} of {path} needs `rows`: equally long strings of 0s and 1s")
        matrices.append(digits == "1")
    if not matrices:
        raise InputError(f"{path} holds no matrix")
    return matrices
